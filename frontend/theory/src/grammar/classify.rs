//! What kind of grammar this is, and what is wrong with it.

use cranelift_entity::EntityRef;

use super::{Grammar, Rule, RuleId, Sets, Shortest, Symbol};
use crate::graph;
use crate::regular::Linearity;

/// The most restricted form in the Chomsky hierarchy that all the rules have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChomskyType {
    Unrestricted,
    ContextSensitive,
    ContextFree,
    Regular(Linearity),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Useless {
    /// It derives no sentence.
    Unproductive,
    /// No derivation of a sentence passes through it.
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeftRecursion {
    /// One of its own rules starts with it.
    Direct,
    /// It comes back to itself through other rules or nullable symbols.
    Indirect,
}

impl ChomskyType {
    pub fn number(self) -> u8 {
        match self {
            Self::Unrestricted => 0,
            Self::ContextSensitive => 1,
            Self::ContextFree => 2,
            Self::Regular(_) => 3,
        }
    }
}

impl Grammar {
    pub fn chomsky_type(&self) -> ChomskyType {
        self.linearity().map_or(ChomskyType::ContextFree, ChomskyType::Regular)
    }

    /// The nonterminals that are of no use. A rule with an unproductive one reaches nothing.
    pub fn useless(&self) -> Vec<(Symbol, Useless)> {
        let shortest = Shortest::new(self);
        let contexts = graph::reach([self.start], |head| {
            let bodies = self.rules_of(head).iter().map(|&rule| &self.rules[rule].body);
            bodies.filter(|body| shortest.length_of(body).is_some()).flatten().copied()
        });
        let why = |symbol| match shortest.length(symbol) {
            None => Some((symbol, Useless::Unproductive)),
            Some(_) => (!contexts.contains(&symbol)).then_some((symbol, Useless::Unreachable)),
        };
        self.nonterminals().filter_map(why).collect()
    }

    pub fn left_recursive(&self) -> Vec<(Symbol, LeftRecursion)> {
        let on_cycle = graph::on_cycle(&self.left_corners());
        let kind = |head| {
            let mut bodies = self.rules_of(head).iter().map(|&rule| &self.rules[rule].body);
            let is_direct = bodies.any(|body| body.first() == Some(&head));
            (head, if is_direct { LeftRecursion::Direct } else { LeftRecursion::Indirect })
        };
        self.nonterminals().filter(|head| on_cycle[head.index()]).map(kind).collect()
    }

    /// A rule that is empty or has two nonterminals side by side. An operator grammar has none.
    pub fn non_operator_rule(&self) -> Option<RuleId> {
        self.rules.keys().find(|&rule| {
            let body = &self.rules[rule].body;
            let are_adjacent = |pair: &[Symbol; 2]| !pair.iter().any(|&it| self.is_terminal(it));
            body.is_empty() || body.array_windows().any(are_adjacent)
        })
    }

    /// Every body is one terminal or two nonterminals. A start that is in no body may derive ε.
    pub fn is_in_chomsky_normal_form(&self) -> bool {
        let start_is_used = self.rules.values().any(|rule| rule.body.contains(&self.start));
        self.rules.values().all(|Rule { head, body, .. }| match body[..] {
            [] => *head == self.start && !start_is_used,
            [only] => self.is_terminal(only),
            [left, right] => !self.is_terminal(left) && !self.is_terminal(right),
            _ => false,
        })
    }

    /// For each symbol, those that can come first in one of its rules.
    pub(super) fn left_corners(&self) -> Vec<Vec<usize>> {
        let sets = Sets::new(self);
        let mut corners = vec![Vec::new(); self.symbol_count()];
        for rule in self.rules.values() {
            corners[rule.head.index()].extend(sets.leading(&rule.body).iter().map(|it| it.index()));
        }
        corners
    }
}
