//! Rewrites that keep a grammar's language.

mod left;
mod simplify;

use super::print::spell;
use super::{Draft, Grammar, Name, Symbol};
use crate::error::Budget;
use crate::{IndexMap, IndexSet, Limit, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    RemoveLeftRecursion,
    LeftFactor,
    RemoveEpsilonRules,
    RemoveUnitRules,
    RemoveUselessSymbols,
    ChomskyNormalForm,
}

#[derive(Clone, Debug)]
pub struct Rewritten {
    pub grammar: Grammar,
    pub steps: Vec<RewriteStep>,
}

#[derive(Clone, Debug)]
pub struct RewriteStep {
    pub reason: String,
    /// The rules that it changed, as they stood after it.
    pub rules: Vec<String>,
}

impl Grammar {
    /// Semantic actions are dropped. So is precedence, unless only useless symbols are removed.
    pub fn rewrite(&self, rewrite: Rewrite) -> Result<Rewritten> {
        let start = Rewritten { grammar: self.clone(), steps: Vec::new() };
        match rewrite {
            Rewrite::RemoveLeftRecursion => left::remove_recursion(start),
            Rewrite::LeftFactor => start.apply(left::factor),
            Rewrite::RemoveEpsilonRules => start.apply(simplify::remove_epsilon_rules),
            Rewrite::RemoveUnitRules => start.apply(simplify::remove_unit_rules),
            Rewrite::RemoveUselessSymbols => simplify::remove_useless_symbols(start),
            Rewrite::ChomskyNormalForm => simplify::chomsky_normal_form(start),
        }
    }

    fn named(&self, symbol: Symbol) -> Name {
        Name { text: self.name(symbol).into(), is_terminal: self.is_terminal(symbol) }
    }
}

impl Rewritten {
    fn apply(mut self, pass: fn(&Grammar, &mut Editor) -> Result<()>) -> Result<Self> {
        let mut editor = Editor::new(&self.grammar);
        pass(&self.grammar, &mut editor)?;
        self.steps.append(&mut editor.steps);
        Ok(Self { grammar: editor.finish()?, steps: self.steps })
    }
}

type Body = Vec<Name>;

/// A grammar's rules, by head, while a pass changes them.
struct Editor {
    bodies: IndexMap<Name, Vec<Body>>,
    /// For each nonterminal, the index of the one it is printed after, if it is new.
    family: Vec<usize>,
    draft: Draft,
    steps: Vec<RewriteStep>,
    growth: Budget,
}

impl Editor {
    fn new(grammar: &Grammar) -> Self {
        let mut draft = Draft::default();
        draft.start = Some(grammar.named(grammar.start));
        grammar.names.values().for_each(|name| draft.reserve(name));
        let body = |&rule| grammar.rule(rule).body.iter().map(|&it| grammar.named(it)).collect();
        let entry = |head| (grammar.named(head), grammar.rules_of(head).iter().map(body).collect());
        let bodies: IndexMap<_, _> = grammar.nonterminals().map(entry).collect();
        let family = (0..bodies.len()).collect();
        Self { bodies, family, draft, steps: Vec::new(), growth: Limit::GRAMMAR_SIZE.budget() }
    }

    fn heads(&self) -> Vec<Name> {
        self.bodies.keys().cloned().collect()
    }

    /// A new nonterminal with no rules yet, printed after `relative`, or last.
    fn introduce(&mut self, wish: &str, relative: Option<&Name>) -> Name {
        let name = self.draft.fresh(wish);
        let index = relative.and_then(|it| self.bodies.get_index_of(it));
        self.family.push(index.map_or(self.bodies.len(), |index| self.family[index]));
        self.bodies.insert(name.clone(), Vec::new());
        name
    }

    /// Replaces the rules of `head`, and says whether that changed them.
    fn set(&mut self, head: &Name, bodies: impl IntoIterator<Item = Body>) -> Result<bool> {
        let size = |body: &Body| 1 + body.len();
        let mut allowance: usize = self.bodies[head].iter().map(size).sum();
        let mut distinct = IndexSet::default();
        for body in bodies {
            self.growth.spend(size(&body).saturating_sub(allowance))?;
            allowance = allowance.saturating_sub(size(&body));
            distinct.insert(body);
        }
        let bodies = Vec::from_iter(distinct);
        let changed = self.bodies[head] != bodies;
        self.bodies[head] = bodies;
        Ok(changed)
    }

    fn record<'a>(&mut self, reason: String, heads: impl IntoIterator<Item = &'a Name>) {
        let rule = |head: &Name| {
            let bodies: Vec<_> = self.bodies[head].iter().map(|body| spell_names(body)).collect();
            match bodies.is_empty() {
                true => format!("{} has no rule left", head.text),
                false => format!("{} -> {}", head.text, bodies.join(" | ")),
            }
        };
        let rules = heads.into_iter().map(rule).collect();
        self.steps.push(RewriteStep { reason, rules });
    }

    fn finish(mut self) -> Result<Grammar> {
        let mut entries: Vec<_> = self.family.into_iter().zip(self.bodies).collect();
        entries.sort_by_key(|&(family, _)| family);
        for (_, (head, bodies)) in entries {
            bodies.into_iter().for_each(|body| self.draft.add(head.clone(), body));
        }
        self.draft.tidied()
    }
}

fn spell_names(names: &[Name]) -> String {
    spell(names.iter().map(|name| &*name.text))
}
