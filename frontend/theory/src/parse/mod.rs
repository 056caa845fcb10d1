//! Parsers other than LR, and the traces and trees that all parsers return.

mod ambiguity;
mod cyk;
mod descent;
mod earley;
mod ll;
mod precedence;
mod tree;

pub use ambiguity::Ambiguity;
pub use cyk::Cyk;
pub use descent::descend;
pub use earley::{Cause, Chart, ChartItem};
pub use ll::{LlConflict, LlTable};
pub use precedence::{Relation, RelationConflict, Relations};
pub use tree::{Node, Order, Tree};

use crate::grammar::{RuleId, Symbol};
use crate::stacks::{Stack, Stacks};
use crate::{Limit, Result};

/// The run of a parser that has a stack.
#[derive(Clone, Debug)]
pub struct Parse {
    pub steps: Vec<Step>,
    /// Present if the sentence was accepted with no error.
    pub tree: Option<Tree>,
    /// More than one only after recovery.
    pub errors: Vec<Rejection>,
    pub(crate) stacks: Stacks<Entry>,
}

/// What the parser did with a stack, at a position in the sentence.
#[derive(Clone, Debug)]
pub struct Step {
    stack: Stack,
    pub position: usize,
    pub action: Move,
    /// What an operator-precedence parser saw between the stack and the input.
    pub relation: Option<Relation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub symbol: Symbol,
    /// An LR parser's state after that symbol.
    pub state: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Expand(RuleId),
    Match(Symbol),
    Backtrack,
    Shift(Option<usize>),
    Reduce(RuleId),
    Accept,
    Error,
    /// The three moves of recovery.
    Pop,
    ShiftError(usize),
    Discard,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    pub position: usize,
    /// Empty if the parser cannot tell.
    pub expected: Vec<Symbol>,
}

impl Parse {
    pub fn is_accepted(&self) -> bool {
        self.tree.is_some()
    }

    /// The stack before a step, from the top down to `$`.
    pub fn stack(&self, step: &Step) -> impl Iterator<Item = Entry> {
        self.stacks.iter(step.stack)
    }

    pub(crate) fn new() -> Self {
        Self { steps: Vec::new(), tree: None, errors: Vec::new(), stacks: Stacks::new() }
    }

    pub(crate) fn record(&mut self, stack: Stack, position: usize, action: Move) -> Result<()> {
        self.steps.push(Step { stack, position, action, relation: None });
        Limit::PARSE_STEPS.check(self.steps.len())
    }

    /// Pushes symbols with no state, so that the first is on top.
    fn push(&mut self, below: Stack, symbols: &[Symbol]) -> Stack {
        self.stacks.push_all(below, symbols.iter().map(|&symbol| Entry { symbol, state: None }))
    }

    fn pop(&self, stack: Stack) -> (Symbol, Stack) {
        let (top, below) = self.stacks.pop(stack).expect("`$` is never popped");
        (top.symbol, below)
    }

    fn reject(mut self, stack: Stack, position: usize, expected: Vec<Symbol>) -> Result<Self> {
        self.record(stack, position, Move::Error)?;
        self.errors.push(Rejection { position, expected });
        Ok(self)
    }
}
