//! A bounded search for a sentence with two parse trees. No method can always decide this.
//!
//! Trying sentences is hopeless for a real language, whose shortest ambiguous one is long. But the
//! cause is small: some nonterminal derives one sentential form in two ways, within a few steps. So
//! the search grows partial trees from every nonterminal until two have the same leaves. It then
//! fills that form out to a sentence and has Earley's parser confirm it.

use cranelift_entity::EntityRef;
use hashbrown::HashSet;

use super::{Chart, Tree};
use crate::Result;
use crate::grammar::{Grammar, RuleId, Sentence, Shortest, Symbol};
use crate::graph::Paths;
use crate::lr::{Method, Table};

/// A long form counts as several, so that the bound on forms also bounds memory.
const SYMBOLS_PER_STEP: usize = 16;
/// How many of the shortest suspects of a round are parsed.
const SUSPECTS_PER_ROUND: usize = 50;

#[derive(Clone, Debug)]
pub enum Ambiguity {
    Found {
        sentence: Sentence,
        trees: Vec<Tree>,
    },
    /// A table with no conflict proves that there is none.
    ExcludedBy(Method),
    /// There are only so many derivations, and all were tried.
    Exhausted,
    /// None shows in derivations of up to `depth` steps.
    Undecided {
        depth: usize,
    },
}

/// The leaves of a partial tree. Those before `open` stay leaves, so each tree is grown just once.
struct Form {
    root: Symbol,
    leaves: Vec<Symbol>,
    open: usize,
}

impl Ambiguity {
    pub fn search(grammar: &Grammar, max_steps: usize) -> Result<Self> {
        let is_proof = |&method: &Method| {
            Table::new(grammar, method).is_ok_and(|it| it.is_conflict_free_as_written())
        };
        if let Some(method) = [Method::Lalr, Method::Lr1].into_iter().find(is_proof) {
            return Ok(Self::ExcludedBy(method));
        }
        let shortest = Shortest::new(grammar);
        let contexts = shortest.contexts();
        let useless: HashSet<_> = grammar.useless().into_iter().map(|(symbol, _)| symbol).collect();
        let roots = grammar.nonterminals().filter(|root| !useless.contains(root));
        let mut forms: Vec<_> =
            roots.map(|root| Form { root, leaves: vec![root], open: 0 }).collect();
        let mut seen: HashSet<_> =
            forms.iter().map(|form| (form.root, form.leaves.clone())).collect();
        let (mut steps, mut depth, mut left_a_suspect) = (0, 0, false);
        while !forms.is_empty() && steps <= max_steps {
            let (mut grown, mut suspects) = (Vec::new(), Vec::new());
            for form in forms.iter().flat_map(|form| form.expansions(grammar, &shortest)) {
                steps += 1 + form.leaves.len() / SYMBOLS_PER_STEP;
                if steps > max_steps {
                    break;
                }
                if !seen.insert((form.root, form.leaves.clone())) {
                    let sentence = form.sentence(grammar, &shortest, &contexts);
                    left_a_suspect |= sentence.is_none();
                    suspects.extend(sentence);
                }
                grown.push(form);
            }
            suspects.sort_by_key(Vec::len);
            left_a_suspect |= suspects.len() > SUSPECTS_PER_ROUND;
            for suspect in suspects.iter().take(SUSPECTS_PER_ROUND) {
                let sentence = grammar.sentence_of(suspect);
                let trees = Chart::new(grammar, &sentence)?.trees;
                if trees.len() > 1 {
                    return Ok(Self::Found { sentence, trees });
                }
            }
            depth += usize::from(steps <= max_steps);
            forms = grown;
        }
        Ok(if steps > max_steps || left_a_suspect {
            Self::Undecided { depth }
        } else {
            Self::Exhausted
        })
    }
}

impl Form {
    fn expansions(&self, grammar: &Grammar, shortest: &Shortest) -> impl Iterator<Item = Self> {
        (self.open..self.leaves.len()).flat_map(move |at| {
            let bodies =
                grammar.rules_of(self.leaves[at]).iter().map(|&rule| &grammar.rule(rule).body);
            bodies.filter(|body| shortest.length_of(body).is_some()).map(move |body| {
                let leaves = [&self.leaves[..at], body, &self.leaves[at + 1..]].concat();
                Self { root: self.root, leaves, open: at }
            })
        })
    }

    /// The shortest sentence whose tree has this one in it.
    fn sentence(
        &self,
        grammar: &Grammar,
        shortest: &Shortest,
        contexts: &Paths<(RuleId, usize)>,
    ) -> Option<Vec<Symbol>> {
        let steps = contexts.to(self.root.index())?;
        let before = steps.iter().flat_map(|&(rule, at)| &grammar.rule(rule).body[..at]);
        let after = steps.iter().rev().flat_map(|&(rule, at)| &grammar.rule(rule).body[at + 1..]);
        shortest.expand(&before.chain(&self.leaves).chain(after).copied().collect::<Vec<_>>())
    }
}
