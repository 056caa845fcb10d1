//! Everything that the lexer, the preprocessor and the parser can find wrong.

use crate::diagnostic::conditions;

conditions! {
    pub(crate) enum Problem {
        // Characters and literals.
        StrayCharacter = "stray-character" => Error,
        LookalikeCharacter = "lookalike-character" => Error,
        UnclosedComment = "unclosed-comment" => Error,
        UnclosedQuote = "unclosed-quote" => Error,
        InvalidNumber = "invalid-number" => Error,
        InvalidEscape = "invalid-escape" => Error,
        EmptyCharacter = "empty-character" => Error,
        MixedStringPrefixes = "mixed-string-prefixes" => Error,
        LiteralOutOfRange = "literal-range" => Warning,
        UnknownEscape = "unknown-escape" => Warning,
        SeveralCharacters = "multichar" => Warning,

        // The preprocessor.
        UnknownDirective = "unknown-directive" => Error,
        MalformedDirective = "malformed-directive" => Error,
        UnbalancedConditional = "unbalanced-conditional" => Error,
        InvalidCondition = "invalid-condition" => Error,
        InvalidMacroDefinition = "invalid-macro-definition" => Error,
        MacroArguments = "macro-arguments" => Error,
        InvalidPaste = "invalid-paste" => Error,
        HeaderNotFound = "header-not-found" => Error,
        ErrorDirective = "error-directive" => Error,
        WarningDirective = "cpp" => Warning,
        ExtraTokens = "extra-tokens" => Warning,
        MacroRedefined = "macro-redefined" => Warning,
        MalformedPragma = "pragmas" => Warning,

        // The parser.
        UnexpectedToken = "unexpected-token" => Error,
        MissingSemicolon = "missing-semicolon" => Error,
        MissingBracket = "missing-bracket" => Error,
        MisspeltKeyword = "misspelt-keyword" => Error,
        UnknownType = "unknown-type" => Error,
        InvalidSpecifiers = "invalid-specifiers" => Error,
        OutsideFunction = "outside-function" => Error,
        ElseWithoutIf = "else-without-if" => Error,
        ImplicitInt = "implicit-int" => Warning,
        OldStyleDefinition = "old-style-definition" => Warning,
        LastMemberSemicolon = "member-semicolon" => Warning,

        // Any of them.
        Unsupported = "unsupported" => Error,
        CPlusPlus = "c-plus-plus" => Error,
        LimitReached = "limit" => Error,
    }
}
