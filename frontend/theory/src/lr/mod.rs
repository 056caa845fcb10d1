//! Bottom-up parsing: item sets, the four kinds of LR table, their conflicts and their parser.

mod collection;
mod driver;
mod explain;
mod lalr;
mod table;

pub use collection::{Collection, Item};
pub use explain::Explanation;
pub use table::{Action, Conflict, ConflictCounts, Resolution, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Lr0,
    Slr,
    Lalr,
    Lr1,
}

impl Method {
    /// From the weakest to the strongest.
    pub const ALL: [Self; 4] = [Self::Lr0, Self::Slr, Self::Lalr, Self::Lr1];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lr0 => "LR(0)",
            Self::Slr => "SLR(1)",
            Self::Lalr => "LALR(1)",
            Self::Lr1 => "LR(1)",
        }
    }
}
