//! Grammars with several symbols on the left of a rule. All that can be said of one is its type.

use super::AnyGrammar;
use super::statements::RawRule;
use crate::grammar::print::spell;
use crate::grammar::{ChomskyType, Draft, Name};
use crate::{Error, Result, notation};

#[derive(Clone, Debug)]
pub struct GeneralGrammar {
    rules: Vec<(Vec<String>, Vec<String>)>,
}

impl GeneralGrammar {
    /// Context-sensitive if no rule shrinks, though a start that is in no body may derive ε.
    pub fn chomsky_type(&self) -> ChomskyType {
        if self.shrinking_rule().is_some() {
            ChomskyType::Unrestricted
        } else {
            ChomskyType::ContextSensitive
        }
    }

    pub fn shrinking_rule(&self) -> Option<String> {
        let start = &self.rules[0].0;
        let start_is_used = self.rules.iter().any(|(_, right)| right.contains(&start[0]));
        let is_excused = |left: &Vec<String>| left == start && left.len() == 1 && !start_is_used;
        self.rules
            .iter()
            .find(|(left, right)| right.len() < left.len() && !is_excused(left))
            .map(text)
    }

    pub(super) fn new(raw_rules: &[RawRule]) -> Result<Self> {
        let mut rules = Vec::new();
        for rule in raw_rules {
            let left: Vec<_> = rule.head.iter().map(|piece| piece.text.clone()).collect();
            if !left.iter().any(|name| name.starts_with(|it: char| it.is_uppercase() || it == '<'))
            {
                let message = format!(
                    "`{}` is not one name; a name with blanks goes in <brackets>",
                    left.join(" ")
                );
                return Err(Error::syntax(rule.line, message));
            }
            for right in rule.body.split(|piece| piece.is("|")) {
                let names = right.iter().map(|piece| piece.text.clone());
                rules.push((
                    left.clone(),
                    names.filter(|name| !notation::is_epsilon(name)).collect(),
                ));
            }
        }
        Ok(Self { rules })
    }
}

impl std::fmt::Display for GeneralGrammar {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.rules.iter().try_for_each(|rule| writeln!(out, "{}", text(rule)))
    }
}

/// A grammar in which each character is a symbol, as JFLAP has it.
pub(crate) fn from_characters<'a>(
    sides: impl Iterator<Item = (&'a str, &'a str)>,
) -> Result<AnyGrammar> {
    let symbols = |side: &str| side.chars().map(String::from).collect::<Vec<_>>();
    let sides = sides.filter(|(left, _)| !left.is_empty());
    let rules: Vec<_> = sides.map(|(left, right)| (symbols(left), symbols(right))).collect();
    if rules.iter().any(|(left, _)| left.len() > 1) {
        return Ok(AnyGrammar::General(GeneralGrammar { rules }));
    }
    let heads: hashbrown::HashSet<_> = rules.iter().map(|(left, _)| &left[0]).collect();
    let name =
        |text: &String| Name { text: text.as_str().into(), is_terminal: !heads.contains(text) };
    let mut draft = Draft::default();
    rules
        .iter()
        .for_each(|(left, right)| draft.add(name(&left[0]), right.iter().map(name).collect()));
    Ok(draft.finish()?.into())
}

fn text((left, right): &(Vec<String>, Vec<String>)) -> String {
    format!("{} -> {}", spell(left.iter()), spell(right.iter()))
}
