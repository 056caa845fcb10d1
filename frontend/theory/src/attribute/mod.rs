//! Syntax-directed definitions (Knuth, 1968): attributes on a parse tree, given by rules such as
//! `E -> E1 + T { E.val = E1.val + T.val }`.
//!
//! An attribute that a rule defines for its head is synthesized, and one that it defines for a
//! symbol of its body is inherited.

mod evaluate;
mod parser;
mod value;

use cranelift_entity::PrimaryMap;

pub use evaluate::{Evaluation, Instance};
pub use value::Value;

use crate::grammar::{Grammar, RuleId, Symbol};
use crate::{Error, IndexMap, Result};

#[derive(Clone, Debug)]
pub struct Definition<'a> {
    grammar: &'a Grammar,
    statements: PrimaryMap<RuleId, Vec<Statement>>,
    attributes: IndexMap<(Symbol, String), Flow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Synthesized,
    Inherited,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Class {
    /// Every attribute is synthesized. Such a definition is L-attributed too.
    SAttributed,
    /// Inherited attributes come only from above and from the left.
    LAttributed,
    /// This statement of this rule looks elsewhere.
    Neither { rule: RuleId, statement: String },
}

/// An assignment, or a call that is made for its effect.
#[derive(Clone, Debug)]
struct Statement {
    text: String,
    target: Option<Reference>,
    /// The right side in postfix order.
    code: Vec<Operation>,
    /// How many symbols of the body come before its action.
    position: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Reference {
    /// 0 for the head, and from 1 for the symbols of the body.
    occurrence: usize,
    attribute: String,
}

#[derive(Clone, Debug)]
enum Operation {
    Constant(Value),
    Load(Reference),
    Binary(&'static str),
    Call(String, usize),
    /// Skip this many operations, always or if the top of the stack is false.
    Skip(usize),
    SkipUnless(usize),
}

impl Statement {
    fn uses(&self) -> impl Iterator<Item = &Reference> {
        self.code.iter().filter_map(|operation| match operation {
            Operation::Load(reference) => Some(reference),
            _ => None,
        })
    }
}

impl<'a> Definition<'a> {
    pub fn new(grammar: &'a Grammar) -> Result<Self> {
        if !grammar.has_actions() {
            return Err(Error::invalid(
                "no rule has an action such as `{ E.val = E1.val + T.val }`",
            ));
        }
        let mut definition =
            Self { grammar, statements: PrimaryMap::new(), attributes: IndexMap::default() };
        for (id, rule) in grammar.rules() {
            let at_line = |error: Error| error.at(rule.extras.line);
            definition.statements.push(parser::statements(grammar, rule).map_err(at_line)?);
            definition.declare(id).map_err(at_line)?;
        }
        Ok(definition)
    }

    /// Each attribute that some rule defines.
    pub fn attributes(&self) -> impl Iterator<Item = (Symbol, &str, Flow)> {
        self.attributes.iter().map(|((symbol, name), &flow)| (*symbol, name.as_str(), flow))
    }

    /// The rule with its symbols as they were written, as in `E → E1 + T`.
    pub fn rule_text(&self, id: RuleId) -> String {
        let rule = self.grammar.rule(id);
        match rule.extras.spellings.is_empty() {
            true => self.grammar.rule_text(id),
            false => {
                format!("{} → {}", self.grammar.name(rule.head), rule.extras.spellings.join(" "))
            }
        }
    }

    pub fn statements(&self, rule: RuleId) -> impl Iterator<Item = &str> {
        self.statements[rule].iter().map(|statement| statement.text.as_str())
    }

    pub fn class(&self) -> Class {
        for (rule, statements) in &self.statements {
            if let Some(statement) = statements.iter().find(|it| !self.flows_rightwards(rule, it)) {
                return Class::Neither { rule, statement: statement.text.clone() };
            }
        }
        let is_synthesized = self.attributes.values().all(|&flow| flow == Flow::Synthesized);
        if is_synthesized { Class::SAttributed } else { Class::LAttributed }
    }

    fn flows_rightwards(&self, rule: RuleId, statement: &Statement) -> bool {
        let Some(target) = statement.target.as_ref().filter(|it| it.occurrence > 0) else {
            return true;
        };
        statement.uses().all(|used| {
            let key = (self.symbol(rule, used), used.attribute.clone());
            let is_inherited = self.attributes.get(&key) == Some(&Flow::Inherited);
            match used.occurrence {
                0 => is_inherited,
                own if own == target.occurrence => is_inherited && used != target,
                sibling => sibling < target.occurrence,
            }
        })
    }

    fn declare(&mut self, rule: RuleId) -> Result<()> {
        let mut defined = hashbrown::HashSet::new();
        for target in self.statements[rule].iter().filter_map(|statement| statement.target.as_ref())
        {
            let symbol = self.symbol(rule, target);
            let name = format!("{}.{}", self.grammar.name(symbol), target.attribute);
            let flow = if target.occurrence == 0 { Flow::Synthesized } else { Flow::Inherited };
            if !defined.insert(target) {
                return Err(Error::invalid(format!("this rule defines {name} twice")));
            }
            if *self.attributes.entry((symbol, target.attribute.clone())).or_insert(flow) != flow {
                return Err(Error::invalid(format!("{name} is both synthesized and inherited")));
            }
        }
        Ok(())
    }

    fn symbol(&self, rule: RuleId, reference: &Reference) -> Symbol {
        let rule = self.grammar.rule(rule);
        reference.occurrence.checked_sub(1).map_or(rule.head, |index| rule.body[index])
    }
}
