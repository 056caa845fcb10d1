//! A stretch of source text.

use cranelift_entity::entity_impl;
use cranelift_entity::packed_option::PackedOption;

/// A range of offsets in a [`SourceMap`](super::SourceMap).
///
/// A span always covers text where the user can see it. A token from a macro's body has the span
/// of the macro's use, and remembers the expansion; a token from an argument keeps its own span.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
    expansion: PackedOption<ExpansionId>,
}

/// An [`Expansion`](super::Expansion) in a source map.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExpansionId(u32);
entity_impl!(ExpansionId, "expansion");

/// The default span is in no file.
impl Default for Span {
    fn default() -> Span {
        Span::new(0, 0)
    }
}

impl Span {
    pub(crate) fn new(start: u32, end: u32) -> Span {
        Span { start, end, expansion: None.into() }
    }

    /// The smallest span that covers both. It comes from a macro if either one covers all of it
    /// and does.
    pub fn to(self, other: Span) -> Span {
        let whole = Span::new(self.start.min(other.start), self.end.max(other.end));
        let covering =
            [self, other].into_iter().filter(|s| s.start == whole.start && s.end == whole.end);
        Span { expansion: covering.filter_map(Span::expansion).min().into(), ..whole }
    }

    /// The empty span just before this one: the place to insert text in front.
    pub fn before(self) -> Span {
        Span { end: self.start, ..self }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    /// The innermost macro use that produced this text.
    pub fn expansion(self) -> Option<ExpansionId> {
        self.expansion.expand()
    }

    pub fn is_from_macro(self) -> bool {
        self.expansion.is_some()
    }

    pub(super) fn within(self, expansion: ExpansionId) -> Span {
        Span { expansion: expansion.into(), ..self }
    }
}
