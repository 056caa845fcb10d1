//! The LL(1) table and its predictive parser.
//!
//! `A → α` goes under each terminal of FIRST(α), and under FOLLOW(A) too whenever α is nullable,
//! which it may be without being ε.

use cranelift_entity::{EntityRef, PrimaryMap};
use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::{Move, Order, Parse, Tree};
use crate::Result;
use crate::grammar::{Grammar, RuleId, Sentence, Sets, Shortest, Symbol};
use crate::graph::Paths;
use crate::stacks::Stack;

#[derive(Clone, Debug)]
pub struct LlTable<'a> {
    grammar: &'a Grammar,
    sets: Sets,
    /// The lookaheads that select each rule.
    selectors: PrimaryMap<RuleId, FixedBitSet>,
}

#[derive(Clone, Debug)]
pub struct LlConflict {
    pub head: Symbol,
    pub lookahead: Symbol,
    /// Each rule, and whether it is there by FIRST of its body rather than by FOLLOW of its head.
    pub rules: Vec<(RuleId, bool)>,
    /// The fewest terminals after which the parser consults this cell, if any input gets it there.
    pub input: Option<Vec<Symbol>>,
}

impl<'a> LlTable<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let sets = Sets::new(grammar);
        let selectors = grammar.rules().values().map(|rule| {
            let first = sets.first_of(&rule.body);
            if sets.all_nullable(&rule.body) { &first | sets.follow_set(rule.head) } else { first }
        });
        Self { grammar, selectors: selectors.collect(), sets }
    }

    pub fn cell(&self, head: Symbol, lookahead: Symbol) -> impl Iterator<Item = RuleId> {
        let rules = self.grammar.rules_of(head).iter().copied();
        rules.filter(move |&rule| self.selectors[rule].contains(lookahead.index()))
    }

    /// The cells that hold more than one rule.
    pub fn contested_cells(&self) -> Vec<(Symbol, Symbol)> {
        let mut cells = Vec::new();
        for head in self.grammar.nonterminals() {
            let (mut taken, mut contested) = (self.grammar.empty_set(), self.grammar.empty_set());
            for &rule in self.grammar.rules_of(head) {
                contested.union_with(&(&taken & &self.selectors[rule]));
                taken.union_with(&self.selectors[rule]);
            }
            cells.extend(contested.ones().map(|lookahead| (head, Symbol::new(lookahead))));
        }
        cells
    }

    pub fn conflicts(&self) -> impl Iterator<Item = LlConflict> {
        let shortest = Shortest::new(self.grammar);
        let mut paths = HashMap::new();
        self.contested_cells().into_iter().map(move |(head, lookahead)| {
            let rules =
                self.cell(head, lookahead).map(|rule| (rule, self.starts_with(rule, lookahead)));
            let rules: Vec<_> = rules.collect();
            // If every rule is there by FOLLOW, the lookahead really has to follow.
            let follower = rules.iter().all(|&(_, by_first)| !by_first).then_some(lookahead);
            let paths =
                paths.entry(follower).or_insert_with(|| self.ways_down(&shortest, follower));
            let input =
                paths.to(2 * head.index() + usize::from(follower.is_some())).and_then(|steps| {
                    let before = steps
                        .into_iter()
                        .flat_map(|(rule, at)| &self.grammar.rule(rule).body[..at]);
                    shortest.expand(&before.copied().collect::<Vec<_>>())
                });
            LlConflict { head, lookahead, rules, input }
        })
    }

    /// In a conflict it prefers a rule that starts with the lookahead, as for the dangling else.
    pub fn parse(&self, sentence: &Sentence) -> Result<Parse> {
        let grammar = self.grammar;
        if !self.contested_cells().is_empty() {
            super::descent::refuse_left_recursion(grammar)?;
        }
        let mut parse = Parse::new();
        let mut stack = parse.push(Stack::EMPTY, &[grammar.start(), grammar.end()]);
        let (mut position, mut derivation) = (0, Vec::new());
        loop {
            let (top, below) = parse.pop(stack);
            let lookahead = sentence.lookahead(grammar, position);
            let choose =
                |next| self.cell(top, next).min_by_key(|&rule| !self.starts_with(rule, next));
            if lookahead == Some(top) && top == grammar.end() {
                parse.record(stack, position, Move::Accept)?;
                parse.tree = Some(Tree::new(grammar, &derivation, Order::Leftmost)?);
                return Ok(parse);
            } else if lookahead == Some(top) {
                parse.record(stack, position, Move::Match(top))?;
                (stack, position) = (below, position + 1);
            } else if let Some(rule) = lookahead.and_then(choose) {
                parse.record(stack, position, Move::Expand(rule))?;
                stack = parse.push(below, &grammar.rule(rule).body);
                derivation.push(rule);
            } else {
                let fits = |&next: &Symbol| next == top || choose(next).is_some();
                return parse.reject(stack, position, grammar.lookaheads().filter(fits).collect());
            }
        }
    }

    fn starts_with(&self, rule: RuleId, terminal: Symbol) -> bool {
        self.sets.first_of(&self.grammar.rule(rule).body).contains(terminal.index())
    }

    /// Ways from the start to each nonterminal with the least text before it. Node 2n is nonterminal
    /// n, and node 2n + 1 is the same where `follower` can come next.
    fn ways_down(&self, shortest: &Shortest, follower: Option<Symbol>) -> Paths<(RuleId, usize)> {
        let grammar = self.grammar;
        let root = 2 * grammar.start().index() + usize::from(follower == Some(grammar.end()));
        Paths::new(2 * grammar.symbol_count(), root, |node| {
            let mut edges = Vec::new();
            for &rule in grammar.rules_of(Symbol::new(node / 2)) {
                let body = &grammar.rule(rule).body;
                let mut before = 0;
                for (at, (first, is_nullable)) in
                    self.sets.first_of_rests(body).into_iter().enumerate()
                {
                    let follows = follower.is_some_and(|it| first[it.index()])
                        || is_nullable && node % 2 == 1;
                    edges.push((2 * body[at].index() + usize::from(follows), before, (rule, at)));
                    let Some(length) = shortest.length(body[at]) else { break };
                    before = length.saturating_add(before);
                }
            }
            edges
        })
    }
}
