//! The Cocke-Younger-Kasami parser: for ever longer stretches of the sentence, which nonterminals of
//! a grammar in Chomsky normal form derive it.

use super::{Order, Tree};
use crate::grammar::{Grammar, Rewrite, RuleId, Sentence, Shortest, Symbol};
use crate::{IndexMap, Limit, Result};

#[derive(Clone, Debug)]
pub struct Cyk {
    /// The given grammar, converted unless it was in normal form or its language is empty.
    pub grammar: Grammar,
    pub tree: Option<Tree>,
    /// By length less one and by start: each nonterminal, its rule and the length of its left part.
    cells: Vec<Vec<IndexMap<Symbol, (RuleId, usize)>>>,
}

impl Cyk {
    pub fn new(given: &Grammar, sentence: &Sentence) -> Result<Self> {
        let length = sentence.tokens.len();
        Limit::WORK.check(length.saturating_pow(3) / 6)?;
        let mut cyk = Self { grammar: given.clone(), tree: None, cells: Vec::new() };
        if Shortest::new(given).length(given.start()).is_none() {
            return Ok(cyk);
        }
        if !given.is_in_chomsky_normal_form() {
            cyk.grammar = given.rewrite(Rewrite::ChomskyNormalForm)?.grammar;
        }
        let names: Vec<_> =
            sentence.tokens.iter().map(|it| it.terminal.map(|it| given.name(it))).collect();
        cyk.fill(&names)?;
        cyk.tree = cyk
            .derivation(length)
            .map(|it| Tree::new(&cyk.grammar, &it, Order::Leftmost))
            .transpose()?;
        Ok(cyk)
    }

    /// The nonterminals that derive the `length` tokens from `start` on.
    pub fn cell(&self, start: usize, length: usize) -> Vec<Symbol> {
        let row = self.cells.get(length - 1);
        let mut symbols: Vec<_> =
            row.into_iter().flat_map(|row| row[start].keys().copied()).collect();
        symbols.sort_unstable();
        symbols
    }

    fn fill(&mut self, terminals: &[Option<&str>]) -> Result<()> {
        let mut by_terminal = hashbrown::HashMap::<_, IndexMap<_, _>>::new();
        let mut by_left = cranelift_entity::SecondaryMap::<Symbol, Vec<_>>::new();
        for (id, rule) in self.grammar.rules() {
            match rule.body[..] {
                [only] => drop(
                    by_terminal
                        .entry(self.grammar.name(only))
                        .or_default()
                        .insert(rule.head, (id, 0)),
                ),
                [left, right] => by_left[left].push((id, rule.head, right)),
                _ => {}
            }
        }
        let single = |name: &Option<&str>| {
            name.and_then(|it| by_terminal.get(it)).cloned().unwrap_or_default()
        };
        self.cells.push(terminals.iter().map(single).collect());

        let mut budget = Limit::WORK.budget();
        for length in 2..=terminals.len() {
            let mut row = vec![IndexMap::default(); terminals.len() - length + 1];
            for (start, cell) in row.iter_mut().enumerate() {
                for cut in 1..length {
                    let (lefts, rights) =
                        (&self.cells[cut - 1][start], &self.cells[length - cut - 1][start + cut]);
                    for &(rule, head, right) in lefts.keys().flat_map(|&left| &by_left[left]) {
                        budget.spend(1)?;
                        if rights.contains_key(&right) {
                            cell.entry(head).or_insert((rule, cut));
                        }
                    }
                }
            }
            self.cells.push(row);
        }
        Ok(())
    }

    fn derivation(&self, length: usize) -> Option<Vec<RuleId>> {
        let grammar = &self.grammar;
        if length == 0 {
            let mut rules = grammar.rules_of(grammar.start()).iter();
            return rules.find(|&&rule| grammar.rule(rule).body.is_empty()).map(|&rule| vec![rule]);
        }
        let (mut derivation, mut pending) = (Vec::new(), vec![(grammar.start(), 0, length)]);
        while let Some((symbol, start, length)) = pending.pop() {
            let &(rule, cut) = self.cells[length - 1][start].get(&symbol)?;
            derivation.push(rule);
            if let [left, right] = grammar.rule(rule).body[..] {
                pending.extend([(right, start + cut, length - cut), (left, start, cut)]);
            }
        }
        Some(derivation)
    }
}
