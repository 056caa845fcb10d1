//! Explains a conflict by the items that disagree and a shortest input that leads to it.

use super::{Action, Conflict, Item, Table};
use crate::grammar::{Shortest, Symbol};
use crate::graph::Paths;

#[derive(Clone, Debug)]
pub struct Explanation {
    pub conflict: Conflict,
    /// Each item with the action that it calls for.
    pub items: Vec<(Action, Item)>,
    /// The symbols on the stack when the parser gets there.
    pub stack: Vec<Symbol>,
    /// The terminals read by then, unless no input of a reasonable length gets there.
    pub input: Option<Vec<Symbol>>,
}

impl Table<'_> {
    pub fn explanations(&self) -> impl Iterator<Item = Explanation> {
        let shortest = Shortest::new(self.grammar);
        let paths = self.shortest_paths(&shortest);
        self.conflicts().into_iter().map(move |conflict| {
            let stack = paths.to(conflict.state).unwrap_or_default();
            Explanation {
                items: self.items_in(&conflict),
                input: shortest.expand(&stack),
                stack,
                conflict,
            }
        })
    }

    /// For each state, shortest first: the last terminal on the stack, the lookaheads that have an
    /// action, and the input that leads there.
    pub(crate) fn inputs_by_top_terminal(&self) -> Vec<(Symbol, Vec<Symbol>, Vec<Symbol>)> {
        let shortest = Shortest::new(self.grammar);
        let paths = self.shortest_paths(&shortest);
        let describe = |state| {
            let stack = paths.to(state)?;
            let top = *stack.iter().rfind(|&&symbol| self.grammar.is_terminal(symbol))?;
            let next = self.grammar.lookaheads().filter(|&it| !self.actions(state, it).is_empty());
            Some((top, next.collect(), shortest.expand(&stack)?))
        };
        let mut inputs: Vec<_> =
            (0..self.collection().state_count()).filter_map(describe).collect();
        inputs.sort_by_key(|(_, _, input)| input.len());
        inputs
    }

    fn shortest_paths(&self, shortest: &Shortest) -> Paths<Symbol> {
        Paths::new(self.collection().state_count(), 0, |state| {
            let edge =
                |(symbol, next)| (next, shortest.length(symbol).unwrap_or(usize::MAX), symbol);
            self.successors(state).map(edge).collect()
        })
    }

    fn items_in(&self, conflict: &Conflict) -> Vec<(Action, Item)> {
        let collection = self.collection();
        let entries = collection.states[conflict.state].entries.iter();
        let items = entries.zip(collection.items(conflict.state)).filter_map(|(&entry, item)| {
            let action = match collection.place(entry).next {
                None => item.rule.map_or(Action::Accept, Action::Reduce),
                Some(next) if next == conflict.lookahead => {
                    Action::Shift(collection.goto(conflict.state, next)?)
                }
                Some(_) => return None,
            };
            conflict.actions.contains(&action).then_some((action, item))
        });
        items.collect()
    }
}
