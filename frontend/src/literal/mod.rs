//! From the spelling of a literal to its value. `#if` and the parser share this.

mod number;
mod text;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::reader::Problem;
use crate::source::Span;

pub(crate) use number::Number;
pub(crate) use text::encoding_of;

/// A literal's token, and where to report what is wrong with it.
pub(crate) struct Literal<'a> {
    pub spelling: &'a str,
    pub span: Span,
    pub diagnostics: &'a mut Diagnostics,
}

impl Literal<'_> {
    fn report(&mut self, problem: Problem, message: impl Into<String>) {
        self.diagnostics.report(Diagnostic::new(problem, self.span, message));
    }

    fn reject<T>(&mut self, problem: Problem, message: impl Into<String>) -> Option<T> {
        self.report(problem, message);
        None
    }
}
