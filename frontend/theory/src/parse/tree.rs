//! Parse trees. A tree and a leftmost or rightmost derivation each determine the other, so parsers
//! only list the rules they used.

use crate::grammar::{Grammar, RuleId, Symbol};
use crate::{Limit, Result};

/// The root is node 0, and each node comes after its parent.
#[derive(Clone, Debug)]
pub struct Tree {
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub symbol: Symbol,
    /// The rule that expands a nonterminal.
    pub rule: Option<RuleId>,
    pub children: Vec<usize>,
    /// A terminal's position in the sentence.
    pub token: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Leftmost,
    Rightmost,
}

impl Tree {
    pub(crate) fn new(grammar: &Grammar, derivation: &[RuleId], order: Order) -> Result<Self> {
        let leaf =
            |&symbol: &Symbol| Node { symbol, rule: None, children: Vec::new(), token: None };
        let mut tree = Self { nodes: vec![leaf(&grammar.start())] };
        let mut open = vec![0];
        for &rule in derivation {
            let (node, first) =
                (open.pop().expect("a rule has a nonterminal to expand"), tree.nodes.len());
            tree.nodes.extend(grammar.rule(rule).body.iter().map(leaf));
            Limit::TREE_NODES.check(tree.nodes.len())?;
            let children: Vec<_> = (first..tree.nodes.len()).collect();
            let inner =
                children.iter().copied().filter(|&it| !grammar.is_terminal(tree.nodes[it].symbol));
            order.schedule(&mut open, inner);
            (tree.nodes[node].rule, tree.nodes[node].children) = (Some(rule), children);
        }
        let leaves = tree.walk(Order::Leftmost).filter(|&node| tree.nodes[node].rule.is_none());
        for (position, node) in leaves.collect::<Vec<_>>().into_iter().enumerate() {
            tree.nodes[node].token = Some(position);
        }
        Ok(tree)
    }

    /// Each step's rule and the sentential form after it.
    pub fn derivation(&self, order: Order) -> impl Iterator<Item = (RuleId, Vec<Symbol>)> {
        let mut form = vec![0];
        self.walk(order).filter_map(move |node| {
            let rule = self.nodes[node].rule?;
            let at = form.iter().position(|&other| other == node)?;
            form.splice(at..=at, self.nodes[node].children.iter().copied());
            Some((rule, form.iter().map(|&node| self.nodes[node].symbol).collect()))
        })
    }

    /// The nodes, each before its children.
    pub fn walk(&self, order: Order) -> impl Iterator<Item = usize> {
        let mut pending = vec![0];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            order.schedule(&mut pending, self.nodes[node].children.iter().copied());
            Some(node)
        })
    }
}

impl Order {
    /// Pushes siblings so that they are popped in this order.
    fn schedule(self, stack: &mut Vec<usize>, siblings: impl DoubleEndedIterator<Item = usize>) {
        match self {
            Self::Leftmost => stack.extend(siblings.rev()),
            Self::Rightmost => stack.extend(siblings),
        }
    }
}
