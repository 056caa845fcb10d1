//! Tokens and their kinds. One table gives every punctuator and keyword its spelling.

use crate::names::Name;
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// The spelling, with continued lines joined.
    pub text: Name,
    pub span: Span,
    pub(crate) starts_line: bool,
    pub(crate) follows_space: bool,
    /// A macro's name that was met inside its own expansion, and so is never replaced.
    pub(crate) is_painted: bool,
}

/// The classes into which a textbook sorts tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    Keyword,
    Identifier,
    Number,
    Character,
    String,
    Punctuator,
    Comment,
    Invalid,
}

macro_rules! token_kinds {
    (
        others { $($(#[$doc:meta])* $other:ident = $description:literal in $category:ident,)* }
        punctuators { $($punctuator:ident = $symbol:literal,)* }
        keywords { $($(#[$note:meta])* $keyword:ident = $word:literal $(| $alias:literal)*,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum TokenKind {
            $($(#[$doc])* $other,)*
            $($punctuator,)*
            $($(#[$note])* $keyword,)*
        }

        /// Every spelling of every keyword.
        pub const KEYWORDS: &[(&str, TokenKind)] =
            &[$(($word, TokenKind::$keyword), $(($alias, TokenKind::$keyword),)*)*];

        impl TokenKind {
            /// How a punctuator or keyword is written, or what any other token is.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Self::$other => $description,)*
                    $(Self::$punctuator => $symbol,)*
                    $(Self::$keyword => $word,)*
                }
            }

            pub fn category(self) -> Category {
                match self {
                    $(Self::$other => Category::$category,)*
                    $(Self::$punctuator)|* => Category::Punctuator,
                    $(Self::$keyword)|* => Category::Keyword,
                }
            }
        }
    };
}

token_kinds! {
    others {
        Identifier = "identifier" in Identifier,
        /// A preprocessing number, which may yet turn out to be no number: `1e+x`.
        Number = "number" in Number,
        Character = "character" in Character,
        String = "string" in String,
        Comment = "comment" in Comment,
        UnclosedComment = "unclosed comment" in Comment,
        /// A quote with no partner, and the rest of its line.
        UnclosedQuote = "unclosed quote" in Invalid,
        /// What a word processor makes of a quote, a dash or a space.
        Lookalike = "lookalike character" in Invalid,
        /// A character that starts no token.
        Stray = "stray character" in Invalid,
        End = "end of input" in Invalid,
    }
    punctuators {
        OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]",
        OpenBrace = "{", CloseBrace = "}", Semicolon = ";", Comma = ",", Colon = ":",
        Question = "?", Dot = ".", Arrow = "->", Ellipsis = "...", Hash = "#", HashHash = "##",
        Plus = "+", Minus = "-", Star = "*", Slash = "/", Percent = "%",
        PlusPlus = "++", MinusMinus = "--", Tilde = "~", Bang = "!",
        Ampersand = "&", Pipe = "|", Caret = "^", ShiftLeft = "<<", ShiftRight = ">>",
        AndAnd = "&&", OrOr = "||", EqualEqual = "==", NotEqual = "!=",
        Less = "<", Greater = ">", LessEqual = "<=", GreaterEqual = ">=",
        Assign = "=", PlusAssign = "+=", MinusAssign = "-=", StarAssign = "*=",
        SlashAssign = "/=", PercentAssign = "%=", AmpersandAssign = "&=", PipeAssign = "|=",
        CaretAssign = "^=", ShiftLeftAssign = "<<=", ShiftRightAssign = ">>=",
    }
    keywords {
        Void = "void", Bool = "_Bool", Char = "char", Short = "short", Int = "int", Long = "long",
        Float = "float", Double = "double", Unsigned = "unsigned",
        Signed = "signed" | "__signed" | "__signed__",
        Struct = "struct", Union = "union", Enum = "enum",
        Typeof = "typeof" | "__typeof" | "__typeof__",
        Typedef = "typedef", Extern = "extern", Static = "static", Auto = "auto",
        Register = "register",
        Const = "const" | "__const" | "__const__",
        Volatile = "volatile" | "__volatile" | "__volatile__",
        Restrict = "restrict" | "__restrict" | "__restrict__",
        Inline = "inline" | "__inline" | "__inline__",
        Noreturn = "_Noreturn", Alignas = "_Alignas",
        Attribute = "__attribute__" | "__attribute",
        Extension = "__extension__",
        If = "if", Else = "else", Switch = "switch", Case = "case", Default = "default",
        While = "while", Do = "do", For = "for",
        Goto = "goto", Break = "break", Continue = "continue", Return = "return",
        Sizeof = "sizeof",
        Alignof = "_Alignof" | "__alignof" | "__alignof__",
        Generic = "_Generic", StaticAssert = "_Static_assert",
        VaArg = "__builtin_va_arg", Offsetof = "__builtin_offsetof",
        TypesCompatible = "__builtin_types_compatible_p",
        /// From here on, the keywords are known only to be refused by name.
        Asm = "__asm__" | "__asm",
        Atomic = "_Atomic",
        ThreadLocal = "_Thread_local" | "__thread",
        Complex = "_Complex" | "__complex__" | "_Imaginary" | "__real__" | "__imag__",
        ExoticType = "__int128" | "__int128_t" | "__uint128_t" | "_BitInt" | "__auto_type"
            | "_Float16" | "_Float32" | "_Float64" | "_Float128" | "__float128"
            | "_Decimal32" | "_Decimal64" | "_Decimal128",
        LocalLabel = "__label__",
    }
}

impl Token {
    /// A token that stands in the middle of a line, with no space before it.
    pub(crate) fn new(kind: TokenKind, text: Name, span: Span) -> Token {
        Token { kind, text, span, starts_line: false, follows_space: false, is_painted: false }
    }

    /// This token, set off from the one before it as `other` is.
    pub(crate) fn spaced_like(self, other: Token) -> Token {
        Token { starts_line: other.starts_line, follows_space: other.follows_space, ..self }
    }
}

impl TokenKind {
    pub(crate) fn opens_group(self) -> bool {
        matches!(self, Self::OpenParen | Self::OpenBracket | Self::OpenBrace)
    }

    pub(crate) fn closes_group(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket | Self::CloseBrace)
    }

    /// What this token does to the number of open braces.
    pub(crate) fn brace_change(self) -> isize {
        isize::from(self == Self::OpenBrace) - isize::from(self == Self::CloseBrace)
    }

    /// Whether this keyword is part of the name of a type.
    pub fn is_type_keyword(self) -> bool {
        use TokenKind::*;
        matches!(self, Void | Bool | Char | Short | Int | Long | Float | Double | Signed | Unsigned)
            || matches!(self, Struct | Union | Enum | Typeof | Complex | ExoticType)
    }

    /// Whether this keyword can start a declaration.
    pub(crate) fn is_specifier(self) -> bool {
        use TokenKind::*;
        self.is_type_keyword()
            || matches!(self, Typedef | Extern | Static | Auto | Register | ThreadLocal)
            || matches!(self, Const | Volatile | Restrict | Atomic)
            || matches!(self, Inline | Noreturn | Alignas | Attribute)
    }

    /// Whether this keyword starts a statement.
    pub(crate) fn is_statement_keyword(self) -> bool {
        use TokenKind::*;
        matches!(self, If | Else | Switch | Case | Default | While | Do | For)
            || matches!(self, Goto | Break | Continue | Return)
    }
}

impl Category {
    pub fn name(self) -> &'static str {
        match self {
            Category::Keyword => "keyword",
            Category::Identifier => "identifier",
            Category::Number => "number",
            Category::Character => "character",
            Category::String => "string",
            Category::Punctuator => "punctuator",
            Category::Comment => "comment",
            Category::Invalid => "invalid",
        }
    }
}
