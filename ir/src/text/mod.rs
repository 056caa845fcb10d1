//! Three-address code as text: printing it, and reading it back.
//!
//! ```text
//! function sum(n: i32): i32 {
//!     var s: i32
//!     s = 0
//! L1:
//!     ifFalse n > 0 goto L2
//!     s = s + n
//!     n = n - 1
//!     goto L1
//! L2:
//!     return s
//! }
//! ```
//!
//! Types stand in the declarations. An instruction names one, after `as`, only where its operands
//! do not imply it; the printer and the reader share those rules, in `implied`.
//!
//! The reader also takes the looser code of an exercise sheet, which has no declarations at all.

mod implied;
mod names;
mod print;
mod read;
pub(crate) mod spelling;

pub use names::Names;
pub use print::{Line, LineKind, Locations, Printer, print_body, print_function, print_module};
pub(crate) use print::{inline_literal, layout_text};
pub use read::{FRAGMENT, ParseError, looks_temporary, parse, parse_with_live};

use cranelift_entity::PrimaryMap;

use crate::tac::{Symbol, SymbolData};

/// The version of the text form, which a module states on its first line.
pub const FORMAT_VERSION: u32 = 1;

/// A module's symbols: all that the text of one function needs from its module.
pub type Symbols = PrimaryMap<Symbol, SymbolData>;

#[cfg(test)]
mod tests;
