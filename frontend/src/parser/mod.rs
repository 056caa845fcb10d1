//! The parser: tokens to a syntax tree, by recursive descent.
//!
//! Each function is named for its rule of the grammar, which stands above it. C cannot be parsed
//! without knowing which names are types (`a * b;` declares `b` or multiplies), so the parser keeps
//! [`Scopes`] that say just that.
//!
//! One mistake should give one message. Where it is clear what was meant, as with a missing `;` or
//! a misspelt keyword, the parser says so and carries on as if the text were right. Otherwise the
//! rule fails, and the enclosing statement or declaration skips to where it can resume.

mod attribute;
mod braces;
mod cause;
mod cursor;
mod declaration;
mod declarator;
mod expression;
mod foreign;
mod initializer;
mod primary;
mod record;
mod recovery;
mod specifiers;
mod spelling;
mod statement;
mod unit;

use crate::ast::{Ast, Identifier};
use crate::names::Names;
use crate::preprocessor::Preprocessed;
use crate::reader::{Context, Mode};
use crate::stack::with_room;
use crate::undo::UndoMap;

pub(crate) use attribute::is_known_attribute;
pub(crate) use expression::binary_operator;

/// How deep brackets, statements, declarators and prefix operators may nest.
pub(crate) const MAX_NESTING: usize = 2000;
/// How long a chain may be: `a + b + c`, `else if`, `a ? b : c ? d : e`, or labels in a row.
const MAX_CHAIN: usize = 100_000;

/// What each name means at the current place.
pub(crate) type Scopes = UndoMap<Binding>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Binding {
    #[default]
    Undeclared,
    Type,
    /// A variable, function or enumerator.
    Value,
    Keyword(SoftKeyword),
}

/// A keyword of C23 or GNU C that older programs may declare as a name, which then hides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SoftKeyword {
    Bool,
    True,
    False,
    Nullptr,
    Alignas,
    Alignof,
    StaticAssert,
    TypeofUnqual,
    ThreadLocal,
    Constexpr,
    Asm,
}

/// The scopes before anything has been declared.
pub(crate) fn file_scope(names: &mut Names) -> Scopes {
    let mut scopes = Scopes::default();
    for (spelling, keyword) in [
        ("bool", SoftKeyword::Bool),
        ("true", SoftKeyword::True),
        ("false", SoftKeyword::False),
        ("nullptr", SoftKeyword::Nullptr),
        ("alignas", SoftKeyword::Alignas),
        ("alignof", SoftKeyword::Alignof),
        ("static_assert", SoftKeyword::StaticAssert),
        ("typeof_unqual", SoftKeyword::TypeofUnqual),
        ("thread_local", SoftKeyword::ThreadLocal),
        ("constexpr", SoftKeyword::Constexpr),
        ("asm", SoftKeyword::Asm),
    ] {
        scopes.set(names.intern(spelling), Binding::Keyword(keyword));
    }
    scopes
}

/// Parses a file. Gives `None` if the parser had to give up.
pub(crate) fn parse(
    input: Preprocessed,
    mode: Mode,
    scopes: &mut Scopes,
    context: &mut Context,
) -> Option<Ast> {
    let mut parser = Parser {
        brace_surplus: input.tokens.iter().map(|token| token.kind.brace_change()).sum(),
        input,
        position: 0,
        mode,
        scopes,
        context,
        ast: Ast::default(),
        depth: 0,
        item_start: 0,
        quiet_until: 0,
        progress: Progress::Parsing,
    };
    parser.translation_unit();
    (parser.progress != Progress::Abandoned).then_some(parser.ast)
}

/// A rule has met a mistake, and has reported it unless it was the echo of another.
struct Failed;

type Parsed<T> = Result<T, Failed>;

struct Parser<'a, 'c> {
    input: Preprocessed,
    /// The index of the next token.
    position: usize,
    mode: Mode,
    scopes: &'a mut Scopes,
    context: &'a mut Context<'c>,
    ast: Ast,
    depth: usize,
    /// Where the current top-level item began.
    item_start: usize,
    /// Errors before this token are taken for echoes of the last one.
    quiet_until: usize,
    /// How many more `{` than `}` the file has, less the ones that have been explained.
    brace_surplus: isize,
    progress: Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Parsing,
    /// A `}` is missing: all open blocks end here, and the next item starts.
    ClosingBlocks,
    /// Nothing more is read or reported.
    Abandoned,
}

/// Where a declaration, or a part of one, stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    File,
    Block,
    Parameter,
    Member,
    TypeName,
}

impl Parser<'_, '_> {
    /// Parses a rule that may contain itself.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.check_nesting(self.depth)?;
        self.depth += 1;
        let result = with_room(|| rule(self));
        self.depth -= 1;
        result
    }

    /// Parses a rule whose declarations end with it.
    fn scoped<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.scopes.mark();
        let result = rule(self);
        self.scopes.undo_to(outside);
        result
    }

    fn declare(&mut self, name: Option<Identifier>, binding: Binding) {
        if let Some(Identifier { name, .. }) = name {
            self.scopes.set(name, binding);
        }
    }

    fn check_nesting(&mut self, depth: usize) -> Parsed<()> {
        if depth < MAX_NESTING {
            return Ok(());
        }
        self.limit_reached(format!("this is nested deeper than the limit of {MAX_NESTING} levels"))
    }

    fn check_chain(&mut self, links: usize) -> Parsed<()> {
        if links <= MAX_CHAIN {
            return Ok(());
        }
        self.limit_reached(format!("this chain is longer than the limit of {MAX_CHAIN} links"))
    }
}
