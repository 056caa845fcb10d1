//! What can go wrong, and the limits that keep every algorithm quick.

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A line of a file cannot be read. Lines count from 1.
    #[error("line {line}: {message}")]
    Syntax { line: usize, message: String },
    /// The input is wrong as a whole, or is not of the kind that an algorithm needs.
    #[error("{0}")]
    Invalid(String),
    #[error("this needs more than the limit of {} {}", .0.most, .0.unit)]
    Limit(Limit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub most: usize,
    pub unit: &'static str,
}

impl Limit {
    pub const STATES: Self = Self { most: 50_000, unit: "automaton states" };
    pub const TERMINALS: Self = Self { most: 5_000, unit: "terminals or letters" };
    pub const GRAMMAR_SIZE: Self = Self { most: 200_000, unit: "symbols in a grammar" };
    pub const REGEX_SIZE: Self = Self { most: 100_000, unit: "symbols in a regular expression" };
    pub const NESTING: Self = Self { most: 250, unit: "levels of nesting" };
    pub const PARSE_STEPS: Self = Self { most: 1_000_000, unit: "parser steps" };
    pub const TREE_NODES: Self = Self { most: 1_000_000, unit: "tree nodes" };
    pub const ATTRIBUTE_TEXT: Self = Self { most: 20_000_000, unit: "bytes of attribute values" };
    /// Items, set members and moves that one construction may handle.
    pub const WORK: Self = Self { most: 20_000_000, unit: "steps in one construction" };

    pub(crate) fn check(self, amount: usize) -> Result<()> {
        if amount <= self.most { Ok(()) } else { Err(Error::Limit(self)) }
    }

    pub(crate) fn budget(self) -> Budget {
        Budget { limit: self, spent: 0 }
    }
}

/// A running total that may not pass its limit.
pub(crate) struct Budget {
    limit: Limit,
    spent: usize,
}

impl Budget {
    pub fn spend(&mut self, amount: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(amount);
        self.limit.check(self.spent)
    }
}

impl Error {
    pub(crate) fn syntax(line: usize, message: impl Into<String>) -> Self {
        Self::Syntax { line, message: message.into() }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }

    /// Blames `line` for an error that has no place yet.
    pub(crate) fn at(self, line: usize) -> Self {
        match self {
            Self::Invalid(message) => Self::Syntax { line, message },
            other => other,
        }
    }
}
