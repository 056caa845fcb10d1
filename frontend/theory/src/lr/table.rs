//! LR parse tables. The four methods differ only in the lookaheads on which an item reduces.
//!
//! Precedence settles shift/reduce conflicts exactly as in yacc. A conflict that remains is kept in
//! the table with yacc's choice first: a shift, or else the earliest rule.

use std::cmp::Ordering;

use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;

use super::{Collection, Method, lalr};
use crate::grammar::{Associativity, Grammar, RuleId, Sets, Symbol};
use crate::{IndexMap, IndexSet, Limit, Result, graph};

#[derive(Clone, Debug)]
pub struct Table<'a> {
    pub(super) grammar: &'a Grammar,
    method: Method,
    collection: Collection,
    /// For each state, what its complete items do and on which lookaheads.
    reductions: Vec<Vec<(Action, FixedBitSet)>>,
    /// What is left in each cell for which several actions competed.
    contested: IndexMap<(usize, Symbol), Vec<Action>>,
    /// The cells that `%nonassoc` makes an error, whatever else is left in them.
    forbidden: IndexSet<(usize, Symbol)>,
    resolutions: Vec<Resolution>,
    reachable: IndexSet<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Shift(usize),
    Accept,
    Reduce(RuleId),
}

#[derive(Clone, Debug)]
pub struct Conflict {
    pub state: usize,
    pub lookahead: Symbol,
    pub actions: Vec<Action>,
}

/// Counted as bison does: a cell with a shift and n reductions has 1 and n − 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ConflictCounts {
    pub shift_reduce: usize,
    pub reduce_reduce: usize,
}

/// A shift/reduce conflict that precedence settled.
#[derive(Clone, Debug)]
pub struct Resolution {
    pub state: usize,
    pub lookahead: Symbol,
    pub rule: RuleId,
    /// `None` makes the cell an error.
    pub winner: Option<Action>,
    /// What decided, if the levels were equal.
    pub by_associativity: Option<Associativity>,
}

impl<'a> Table<'a> {
    pub fn new(grammar: &'a Grammar, method: Method) -> Result<Self> {
        let sets = Sets::new(grammar);
        let mut collection = match method {
            Method::Lr1 => Collection::lr1(grammar, &sets)?,
            Method::Lr0 | Method::Slr | Method::Lalr => Collection::lr0(grammar, &sets)?,
        };
        if method == Method::Lalr {
            lalr::add_lookaheads(&mut collection, grammar);
        }
        let reduction = |&entry| match (collection.place(entry).rule, method) {
            (None, _) => (Action::Accept, sets.first_of(&[grammar.end()])),
            (Some(rule), Method::Lr0) => {
                (Action::Reduce(rule), grammar.lookaheads().map(Symbol::index).collect())
            }
            (Some(rule), Method::Slr) => {
                (Action::Reduce(rule), sets.follow_set(grammar.rule(rule).head).clone())
            }
            (Some(rule), _) => (Action::Reduce(rule), collection.lookaheads_of(entry).clone()),
        };
        let reductions = collection.states.iter().map(|state| {
            let complete =
                state.entries.iter().filter(|&&entry| collection.place(entry).next.is_none());
            complete.map(reduction).collect()
        });
        let reductions = reductions.collect();
        let (contested, forbidden, resolutions, reachable) = Default::default();
        let mut table = Self {
            grammar,
            method,
            collection,
            reductions,
            contested,
            forbidden,
            resolutions,
            reachable,
        };
        table.settle_conflicts()?;
        table.reachable = graph::reach([0], |state| table.successors(state).map(|(_, next)| next));
        Ok(table)
    }

    pub fn method(&self) -> Method {
        self.method
    }

    pub fn collection(&self) -> &Collection {
        &self.collection
    }

    /// The cell of the ACTION table. It is empty for an error, and the parser takes the first.
    pub fn actions(&self, state: usize, lookahead: Symbol) -> Vec<Action> {
        if self.forbidden.contains(&(state, lookahead)) {
            return Vec::new();
        }
        let settled = self.contested.get(&(state, lookahead));
        settled.cloned().unwrap_or_else(|| self.candidates(state, lookahead))
    }

    /// Whether the grammar is of this method's class, with no help from precedence.
    pub fn is_conflict_free_as_written(&self) -> bool {
        self.contested.is_empty()
    }

    /// The conflicts that precedence leaves.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let cells = self
            .contested
            .iter()
            .filter(|(at, actions)| actions.len() > 1 && self.reachable.contains(&at.0));
        cells
            .map(|(&(state, lookahead), actions)| Conflict {
                state,
                lookahead,
                actions: actions.clone(),
            })
            .collect()
    }

    pub fn conflict_counts(&self) -> ConflictCounts {
        let mut counts = ConflictCounts::default();
        for Conflict { actions, .. } in self.conflicts() {
            let reductions =
                actions.iter().filter(|action| matches!(action, Action::Reduce(_))).count();
            counts.shift_reduce += actions.len() - reductions;
            counts.reduce_reduce += reductions - 1;
        }
        counts
    }

    pub fn resolutions(&self) -> &[Resolution] {
        &self.resolutions
    }

    /// The number of states that a parser can enter once precedence has taken shifts away.
    pub fn reachable_states(&self) -> usize {
        self.reachable.len()
    }

    pub(super) fn successors(&self, state: usize) -> impl Iterator<Item = (Symbol, usize)> {
        self.collection.transitions(state).iter().copied().filter(move |&(symbol, next)| {
            self.contested.get(&(state, symbol)).is_none_or(|it| it.contains(&Action::Shift(next)))
        })
    }

    fn candidates(&self, state: usize, lookahead: Symbol) -> Vec<Action> {
        let shift = self.collection.goto(state, lookahead).map(Action::Shift);
        let reductions =
            self.reductions[state].iter().filter(|(_, on)| on.contains(lookahead.index()));
        let mut actions: Vec<_> = reductions.map(|&(action, _)| action).chain(shift).collect();
        actions.sort_unstable();
        actions
    }

    fn settle_conflicts(&mut self) -> Result<()> {
        let mut budget = Limit::WORK.budget();
        for state in 0..self.collection.state_count() {
            let (mut taken, mut contested) = (self.grammar.empty_set(), self.grammar.empty_set());
            let symbols = self.collection.transitions(state).iter().map(|&(symbol, _)| symbol);
            taken.extend(
                symbols.take_while(|&symbol| self.grammar.is_terminal(symbol)).map(Symbol::index),
            );
            for (_, lookaheads) in &self.reductions[state] {
                contested.union_with(&(&taken & lookaheads));
                taken.union_with(lookaheads);
            }
            for lookahead in contested.ones().map(Symbol::new) {
                budget.spend(8 + self.reductions[state].len())?;
                let actions = self.apply_precedence(state, lookahead);
                self.contested.insert((state, lookahead), actions);
            }
        }
        Ok(())
    }

    fn apply_precedence(&mut self, state: usize, lookahead: Symbol) -> Vec<Action> {
        let mut actions = self.candidates(state, lookahead);
        let (shift @ Action::Shift(_), Some(token)) =
            (actions[0], self.grammar.precedence(lookahead))
        else {
            return actions;
        };
        for reduce in actions.clone() {
            let Action::Reduce(rule) = reduce else { continue };
            let Some(own) = self.grammar.rule_precedence(rule) else { continue };
            let winner = match (own.level.cmp(&token.level), token.associativity) {
                (Ordering::Greater, _) | (Ordering::Equal, Associativity::Left) => Some(reduce),
                (Ordering::Less, _) | (Ordering::Equal, Associativity::Right) => Some(shift),
                (Ordering::Equal, Associativity::None) => None,
                (Ordering::Equal, Associativity::Undeclared) => continue,
            };
            let by_associativity = (own.level == token.level).then_some(token.associativity);
            self.resolutions.push(Resolution { state, lookahead, rule, winner, by_associativity });
            self.forbidden.extend(winner.is_none().then_some((state, lookahead)));
            actions.retain(|&action| Some(action) == winner || action != shift && action != reduce);
            if winner != Some(shift) {
                break;
            }
        }
        actions
    }
}
