//! Earley's parser (1970), which takes any context-free grammar.
//!
//! Set k holds the items that fit the first k tokens, each with the position where its rule began.
//! An item remembers the first two ways it came about. First ways lead only to older items, so they
//! spell out a finite tree, and a second way anywhere in that tree proves the sentence ambiguous.

use std::ops::Range;

use hashbrown::HashMap;

use super::{Order, Rejection, Tree};
use crate::error::Budget;
use crate::grammar::{Grammar, RuleId, Sentence, Symbol};
use crate::{Limit, Result};

#[derive(Clone, Debug)]
pub struct Chart {
    items: Vec<ChartItem>,
    sets: Vec<Range<usize>>,
    /// None if the sentence is rejected, and two if it is ambiguous.
    pub trees: Vec<Tree>,
    pub rejection: Option<Rejection>,
}

#[derive(Clone, Copy, Debug)]
pub struct ChartItem {
    pub rule: RuleId,
    pub dot: usize,
    pub origin: usize,
    ways: [Option<Way>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Predict,
    Scan,
    Complete,
}

/// The item with its dot one place back, and the complete item, if any, that the dot moved over.
#[derive(Clone, Copy, Debug)]
struct Way {
    before: u32,
    child: Option<u32>,
}

impl ChartItem {
    pub fn cause(&self) -> Cause {
        self.ways[0]
            .map_or(Cause::Predict, |way| way.child.map_or(Cause::Scan, |_| Cause::Complete))
    }
}

impl Chart {
    pub fn new(grammar: &Grammar, sentence: &Sentence) -> Result<Self> {
        let (items, current, waiting) = Default::default();
        let mut builder =
            Builder { grammar, items, current, waiting, budget: Limit::WORK.budget() };
        builder.predict(grammar.start(), 0)?;
        let mut sets = vec![builder.close(0, 0)?];
        for (position, token) in sentence.tokens.iter().enumerate() {
            let scanners = token.terminal.and_then(|it| builder.waiting.remove(&(position, it)));
            let Some(scanners) = scanners else { break };
            builder.current.clear();
            scanners.into_iter().try_for_each(|before| builder.advance(before, None))?;
            sets.push(builder.close(sets[position].end, position + 1)?);
        }

        let position = sets.len() - 1;
        let is_root = |&index: &usize| {
            let ChartItem { rule, dot, origin, .. } = builder.items[index];
            origin == 0
                && grammar.rule(rule).head == grammar.start()
                && dot == grammar.rule(rule).body.len()
        };
        let roots: Vec<_> = sets[position].clone().filter(is_root).take(2).collect();
        let mut chart = Self { items: builder.items, sets, trees: Vec::new(), rejection: None };
        match roots[..] {
            [first, ..] if position == sentence.tokens.len() => {
                chart.trees.extend(chart.tree(grammar, first, false)?);
                chart.trees.extend(chart.tree(
                    grammar,
                    roots[roots.len() - 1],
                    roots.len() == 1,
                )?);
            }
            _ => {
                let awaited =
                    grammar.terminals().filter(|&it| builder.waiting.contains_key(&(position, it)));
                let expected = awaited.chain(roots.first().map(|_| grammar.end())).collect();
                chart.rejection = Some(Rejection { position, expected });
            }
        }
        Ok(chart)
    }

    pub fn is_accepted(&self) -> bool {
        self.rejection.is_none()
    }

    pub fn sets(&self) -> impl Iterator<Item = &[ChartItem]> {
        self.sets.iter().map(|range| &self.items[range.clone()])
    }

    /// The tree of first ways. With `detour` it takes a second way once, and is `None` if it meets none.
    fn tree(&self, grammar: &Grammar, root: usize, mut detour: bool) -> Result<Option<Tree>> {
        let mut derivation = Vec::new();
        let mut pending = vec![root];
        while let Some(mut index) = pending.pop() {
            derivation.push(self.items[index].rule);
            Limit::TREE_NODES.check(derivation.len())?;
            let first_child = pending.len();
            while let [Some(first), second] = self.items[index].ways {
                let way = second.filter(|_| std::mem::take(&mut detour)).unwrap_or(first);
                pending.extend(way.child.map(|child| child as usize));
                index = way.before as usize;
            }
            pending[first_child..].reverse();
        }
        (!detour).then(|| Tree::new(grammar, &derivation, Order::Rightmost)).transpose()
    }
}

struct Builder<'a> {
    grammar: &'a Grammar,
    items: Vec<ChartItem>,
    /// The items of the set being built, by rule, dot and origin.
    current: HashMap<(RuleId, usize, usize), usize>,
    /// The items of each set that have a symbol after their dot.
    waiting: HashMap<(usize, Symbol), Vec<usize>>,
    budget: Budget,
}

impl Builder<'_> {
    /// Predicts and completes from item `first` on.
    fn close(&mut self, first: usize, position: usize) -> Result<Range<usize>> {
        // What derives ε may be complete before an item that waits for it turns up.
        let mut empty = HashMap::<Symbol, Vec<usize>>::new();
        let mut index = first;
        while let Some(&ChartItem { rule, dot, origin, .. }) = self.items.get(index) {
            let rule = self.grammar.rule(rule);
            if let Some(&next) = rule.body.get(dot) {
                let waiting = self.waiting.entry((position, next)).or_default();
                waiting.push(index);
                if waiting.len() == 1 {
                    self.predict(next, position)?;
                }
                empty
                    .get(&next)
                    .into_iter()
                    .flatten()
                    .try_for_each(|&it| self.advance(index, Some(it)))?;
            } else {
                if origin == position {
                    empty.entry(rule.head).or_default().push(index);
                }
                let waiting = self.waiting.get(&(origin, rule.head)).cloned().unwrap_or_default();
                waiting.into_iter().try_for_each(|before| self.advance(before, Some(index)))?;
            }
            index += 1;
        }
        Ok(first..index)
    }

    fn predict(&mut self, head: Symbol, origin: usize) -> Result<()> {
        self.grammar.rules_of(head).iter().try_for_each(|&rule| self.add(rule, 0, origin, None))
    }

    fn advance(&mut self, before: usize, child: Option<usize>) -> Result<()> {
        let ChartItem { rule, dot, origin, .. } = self.items[before];
        self.add(
            rule,
            dot + 1,
            origin,
            Some(Way { before: before as u32, child: child.map(|it| it as u32) }),
        )
    }

    fn add(&mut self, rule: RuleId, dot: usize, origin: usize, way: Option<Way>) -> Result<()> {
        let index = *self.current.entry((rule, dot, origin)).or_insert(self.items.len());
        if let Some(known) = self.items.get_mut(index) {
            known.ways[1] = known.ways[1].or(way);
            return self.budget.spend(1);
        }
        self.items.push(ChartItem { rule, dot, origin, ways: [way, None] });
        self.budget.spend(5)
    }
}
