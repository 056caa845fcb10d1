//! The reader. It goes from characters to tokens, from tokens to lines of [`syntax`], and from
//! those to a module, which it then verifies. It stops at the first mistake.

mod body;
mod guess;
mod lexer;
mod module;
mod parser;
mod scope;
mod sheet;
mod syntax;
mod values;

pub use sheet::looks_temporary;

use crate::tac::Module;

/// The name of the function that holds the code which stands outside any function.
pub const FRAGMENT: &str = "fragment";

/// A mistake in the text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
pub struct ParseError {
    /// From 1. It is 0 for a mistake that is on no one line.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    pub message: String,
}

/// Reads a module, or the code of an exercise sheet. `path` names the text in its locations.
///
/// ```
/// use tercet_ir::text;
///
/// let module = text::parse("sheet.tac", "t1 := 4 * i; x := a[t1]").unwrap();
/// let fragment = module.functions.values().next().unwrap();
/// assert_eq!(text::print_body(&module, fragment), "    t1 = 4 * i\n    x = a[t1]\n");
/// ```
pub fn parse(path: &str, text: &str) -> Result<Module, ParseError> {
    parse_with_live(path, text, None)
}

/// Like [`parse`]. `live` names the variables that are used after a sheet's code, in place of what
/// the text says.
pub fn parse_with_live(
    path: &str,
    text: &str,
    live: Option<&[String]>,
) -> Result<Module, ParseError> {
    let file = parser::parse(lexer::tokens(text)?)?;
    let module = module::build(path, &file, live)?;
    crate::verify(&module).map_err(|error| {
        // Stated locations are places in the source, not in this text.
        let at = error.location;
        if file.paths.is_empty() {
            Position { line: at.line, column: at.column }.error(error.message)
        } else {
            Position::default().error(error.to_string())
        }
    })?;
    Ok(module)
}

type Parsed<T> = Result<T, ParseError>;

/// A place in the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Position {
    line: u32,
    column: u32,
}

impl Position {
    fn error(self, message: impl Into<String>) -> ParseError {
        ParseError { line: self.line, column: self.column, message: message.into() }
    }
}
