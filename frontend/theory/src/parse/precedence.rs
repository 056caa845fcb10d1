//! Operator-precedence relations and their parser (Floyd, 1963).
//!
//! The relations find each handle by its terminals alone. The classic parser stops there and so
//! accepts too much. This one also tracks which nonterminals each reduced phrase can be.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;

use super::{Move, Order, Parse, Tree};
use crate::grammar::{Associativity, Grammar, RuleId, Sentence, Symbol};
use crate::stacks::Stack;
use crate::{Error, IndexMap, Limit, Result, graph, lr};

#[derive(Clone, Debug)]
pub struct Relations<'a> {
    grammar: &'a Grammar,
    leading: Vec<FixedBitSet>,
    trailing: Vec<FixedBitSet>,
    table: BTreeMap<(Symbol, Symbol), BTreeSet<Relation>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    Yields,
    Equals,
    Takes,
}

#[derive(Clone, Debug)]
pub struct RelationConflict {
    pub left: Symbol,
    pub right: Symbol,
    /// Each relation between them, with a rule that calls for it.
    pub sources: Vec<(Relation, RuleId)>,
    /// A shortest start of a sentence after which `left` is the top terminal and `right` may come.
    pub input: Option<Vec<Symbol>>,
}

impl Relation {
    pub fn sign(self) -> &'static str {
        match self {
            Self::Yields => "⋖",
            Self::Equals => "≐",
            Self::Takes => "⋗",
        }
    }
}

/// A reduced stretch of input: the rule by which each nonterminal derives it, and its sub-phrases.
struct Phrase {
    ways: IndexMap<Symbol, RuleId>,
    parts: Vec<usize>,
}

/// A terminal on the stack, or the index of a phrase.
#[derive(Clone, Copy)]
enum Part {
    Terminal(Symbol),
    Phrase(usize),
}

impl<'a> Relations<'a> {
    /// Declared precedence settles pairs that both yield and take.
    pub fn new(grammar: &'a Grammar) -> Result<Self> {
        if let Some(rule) = grammar.non_operator_rule() {
            let rule = grammar.rule_text(rule);
            return Err(Error::invalid(format!(
                "this is not an operator grammar: {rule} is empty or has two nonterminals side by side"
            )));
        }
        let leading = outer_terminals(grammar, |body| [body.first(), body.get(1)]);
        let trailing = outer_terminals(grammar, |body| [body.last(), body.iter().nth_back(1)]);
        let mut relations = Self { grammar, leading, trailing, table: BTreeMap::new() };
        let mut budget = Limit::WORK.budget();
        let whole = vec![grammar.end(), grammar.start(), grammar.end()];
        for body in grammar.rules().values().map(|rule| &rule.body).chain([&whole]) {
            for (left, relation, right) in relations.within(body) {
                budget.spend(10)?;
                relations.table.entry((left, right)).or_default().insert(relation);
            }
        }
        relations.table.remove(&(grammar.end(), grammar.end()));
        relations.apply_declarations();
        Ok(relations)
    }

    /// The terminals that can be the first terminal in what `nonterminal` derives.
    pub fn leading(&self, nonterminal: Symbol) -> impl Iterator<Item = Symbol> {
        self.leading[nonterminal.index()].ones().map(Symbol::new)
    }

    pub fn trailing(&self, nonterminal: Symbol) -> impl Iterator<Item = Symbol> {
        self.trailing[nonterminal.index()].ones().map(Symbol::new)
    }

    pub fn between(&self, left: Symbol, right: Symbol) -> impl Iterator<Item = Relation> {
        self.table.get(&(left, right)).into_iter().flatten().copied()
    }

    /// The pairs of terminals with more than one relation.
    pub fn conflicts(&self) -> Vec<(Symbol, Symbol)> {
        self.table
            .iter()
            .filter(|(_, relations)| relations.len() > 1)
            .map(|(&pair, _)| pair)
            .collect()
    }

    pub fn explanations(&self) -> impl Iterator<Item = RelationConflict> {
        let grammar = self.grammar;
        let mut sources = BTreeMap::new();
        for (id, rule) in grammar.rules() {
            for relation in self.within(&rule.body) {
                sources.entry(relation).or_insert(id);
            }
        }
        // The parser compares the two terminals wherever an LR parser would have `left` as its top
        // terminal and an action on `right`, so the LR automaton supplies the examples.
        let inputs =
            lr::Table::new(grammar, lr::Method::Lalr).map(|it| it.inputs_by_top_terminal());
        let inputs = inputs.unwrap_or_default();
        self.conflicts().into_iter().map(move |(left, right)| {
            let source = |relation| Some((relation, *sources.get(&(left, relation, right))?));
            let sources = self.between(left, right).filter_map(source).collect();
            let mut fitting =
                inputs.iter().filter(|(top, next, _)| *top == left && next.contains(&right));
            RelationConflict { left, right, sources, input: fitting.next().map(|it| it.2.clone()) }
        })
    }

    /// In a conflict it shifts.
    pub fn parse(&self, sentence: &Sentence) -> Result<Parse> {
        let (grammar, end) = (self.grammar, self.grammar.end());
        let mut parse = Parse::new();
        // Each part, with the stack as it is shown once that part is on it.
        let mut parts = vec![(Part::Terminal(end), parse.push(Stack::EMPTY, &[end]))];
        let (mut phrases, mut position) = (Vec::new(), 0);
        loop {
            let stack = parts[parts.len() - 1].1;
            let top = terminals_from_top(&parts).next().map_or(end, |(_, terminal)| terminal);
            let Some(next) = sentence.lookahead(grammar, position) else { break };
            if (top, next) == (end, end) {
                let Some(derivation) = self.derivation(&phrases) else { break };
                parse.record(stack, position, Move::Accept)?;
                parse.tree = Some(Tree::new(grammar, &derivation, Order::Leftmost)?);
                return Ok(parse);
            }
            let Some(relation) = self.between(top, next).next() else { break };
            if relation == Relation::Takes {
                let start = self.handle_start(&parts);
                let handle: Vec<_> = parts[start..].iter().map(|&(part, _)| part).collect();
                let phrase = self.reduce(&handle, &phrases);
                let Some((&head, &rule)) = phrase.ways.first() else { break };
                parse.record(stack, position, Move::Reduce(rule))?;
                parts.truncate(start);
                parts.push((Part::Phrase(phrases.len()), parse.push(parts[start - 1].1, &[head])));
                phrases.push(phrase);
            } else {
                parse.record(stack, position, Move::Shift(None))?;
                parts.push((Part::Terminal(next), parse.push(stack, &[next])));
                position += 1;
            }
            parse.steps.last_mut().expect("a step was just recorded").relation = Some(relation);
        }
        parse.reject(parts[parts.len() - 1].1, position, Vec::new())
    }

    fn within(&self, body: &[Symbol]) -> Vec<(Symbol, Relation, Symbol)> {
        let is_terminal = |symbol| self.grammar.is_terminal(symbol);
        let terminals: Vec<_> = body.iter().copied().filter(|&it| is_terminal(it)).collect();
        let mut found: Vec<_> =
            terminals.array_windows().map(|&[a, b]| (a, Relation::Equals, b)).collect();
        for &[left, right] in body.array_windows() {
            if !is_terminal(right) {
                found.extend(self.leading(right).map(|first| (left, Relation::Yields, first)));
            } else if !is_terminal(left) {
                found.extend(self.trailing(left).map(|last| (last, Relation::Takes, right)));
            }
        }
        found
    }

    fn apply_declarations(&mut self) {
        for (&(left, right), relations) in self.table.iter_mut().filter(|(_, it)| it.len() > 1) {
            let Some((left, right)) =
                self.grammar.precedence(left).zip(self.grammar.precedence(right))
            else {
                continue;
            };
            match (left.level.cmp(&right.level), left.associativity) {
                (Ordering::Greater, _) | (Ordering::Equal, Associativity::Left) => {
                    relations.retain(|&it| it == Relation::Takes);
                }
                (Ordering::Less, _) | (Ordering::Equal, Associativity::Right) => {
                    relations.remove(&Relation::Takes);
                }
                (Ordering::Equal, Associativity::None) => relations.clear(),
                (Ordering::Equal, Associativity::Undeclared) => {}
            }
        }
    }

    /// The handle starts after the topmost terminal that yields to the next one.
    fn handle_start(&self, parts: &[(Part, Stack)]) -> usize {
        let mut pairs = terminals_from_top(parts).skip(1).zip(terminals_from_top(parts));
        let yielding = pairs.find(|((_, left), (_, right))| {
            self.between(*left, *right).next() == Some(Relation::Yields)
        });
        yielding.map_or(1, |((index, _), _)| index + 1)
    }

    fn reduce(&self, handle: &[Part], phrases: &[Phrase]) -> Phrase {
        let fits = |(&symbol, &part): (&Symbol, &Part)| match part {
            Part::Terminal(terminal) => terminal == symbol,
            Part::Phrase(index) => phrases[index].ways.contains_key(&symbol),
        };
        let mut ways = IndexMap::default();
        for (id, rule) in self.grammar.rules() {
            if rule.body.len() == handle.len() && rule.body.iter().zip(handle).all(fits) {
                ways.entry(rule.head).or_insert(id);
            }
        }
        let mut done = 0;
        while let Some((&symbol, _)) = ways.get_index(done) {
            for (id, rule) in self.grammar.rules().iter().filter(|(_, rule)| rule.body == [symbol])
            {
                ways.entry(rule.head).or_insert(id);
            }
            done += 1;
        }
        let parts = handle.iter().filter_map(|part| match part {
            Part::Phrase(index) => Some(*index),
            Part::Terminal(_) => None,
        });
        Phrase { ways, parts: parts.collect() }
    }

    /// The leftmost derivation of the last phrase from the start symbol, if it has one.
    fn derivation(&self, phrases: &[Phrase]) -> Option<Vec<RuleId>> {
        let mut derivation = Vec::new();
        let mut pending = vec![(self.grammar.start(), phrases.len().checked_sub(1)?)];
        while let Some((symbol, index)) = pending.pop() {
            let rule = *derivation.push_mut(*phrases[index].ways.get(&symbol)?);
            let body = &self.grammar.rule(rule).body;
            let inner = body.iter().copied().filter(|&it| !self.grammar.is_terminal(it));
            let parts = if body.len() == 1 { &[index][..] } else { &phrases[index].parts };
            pending.extend(inner.rev().zip(parts.iter().copied().rev()));
        }
        Some(derivation)
    }
}

fn terminals_from_top(parts: &[(Part, Stack)]) -> impl Iterator<Item = (usize, Symbol)> {
    parts.iter().enumerate().rev().filter_map(|(index, (part, _))| match part {
        Part::Terminal(terminal) => Some((index, *terminal)),
        Part::Phrase(_) => None,
    })
}

/// LEADING or TRAILING, given the two outermost symbols at that end of a body.
fn outer_terminals(
    grammar: &Grammar,
    ends: fn(&[Symbol]) -> [Option<&Symbol>; 2],
) -> Vec<FixedBitSet> {
    let mut sets = vec![grammar.empty_set(); grammar.symbol_count()];
    let mut flows_to = vec![Vec::new(); sets.len()];
    for rule in grammar.rules().values() {
        for &symbol in ends(&rule.body).into_iter().flatten() {
            if grammar.is_terminal(symbol) {
                sets[rule.head.index()].insert(symbol.index());
                break;
            }
            flows_to[symbol.index()].push(rule.head.index());
        }
    }
    graph::propagate(&mut sets, &flows_to);
    sets
}
