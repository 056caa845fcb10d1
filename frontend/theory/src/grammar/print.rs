//! The text of grammars and their parts. A printed grammar reads back as the same grammar.

use std::fmt::{self, Display};

use super::{AnyGrammar, Grammar, Notation, Reading, RuleId, Symbol};
use crate::IndexSet;
use crate::notation::quote;

impl Grammar {
    /// Symbols with blanks between them, or `ε` for none.
    pub fn spell(&self, symbols: &[Symbol]) -> String {
        spell(symbols.iter().map(|&symbol| self.label(symbol)))
    }

    /// `E → E + T`
    pub fn rule_text(&self, rule: RuleId) -> String {
        format!("{} → {}", self.label(self.rules[rule].head), self.spell(&self.rules[rule].body))
    }

    /// `E → E • + T`
    pub fn item_text(&self, rule: RuleId, dot: usize) -> String {
        let mut labels: Vec<_> = self.rules[rule].body.iter().map(|&it| self.label(it)).collect();
        labels.insert(dot, "•");
        format!("{} → {}", self.label(self.rules[rule].head), labels.join(" "))
    }

    fn text(&self, quote_terminals: bool) -> String {
        let declared = |name: &String| {
            let is_word = name.chars().all(char::is_alphanumeric);
            if is_word && !quote_terminals { name.clone() } else { quote(name) }
        };
        let symbol = |&symbol: &Symbol| match quote_terminals && self.is_terminal(symbol) {
            true => quote(self.name(symbol)),
            false => self.label(symbol).to_owned(),
        };
        let alternative = |&rule: &RuleId| {
            let rule = &self.rules[rule];
            let precedence =
                rule.extras.precedence.as_ref().map(|it| format!(" %prec {}", declared(it)));
            spell(rule.body.iter().map(symbol)) + &precedence.unwrap_or_default()
        };

        let mut out = String::new();
        if self.nonterminals().next() != Some(self.start) {
            out += &format!("%start {}\n", self.name(self.start));
        }
        let named = self.rules.values().filter_map(|rule| rule.extras.precedence.as_ref());
        let unranked: IndexSet<_> =
            named.filter(|&name| !self.precedence.contains_key(name)).collect();
        out.extend(unranked.into_iter().map(|name| format!("%token {}\n", declared(name))));
        for (associativity, names) in &self.declarations.levels {
            out +=
                &format!("{} {}\n", associativity.directive(), spell(names.iter().map(declared)));
        }
        for head in self.nonterminals() {
            let alternatives: Vec<_> = self.rules_of(head).iter().map(alternative).collect();
            out += &format!("{} -> {}\n", self.name(head), alternatives.join(" | "));
        }
        out
    }
}

impl Display for Grammar {
    /// Terminals go bare if the reader takes them as they are meant, and in quotes if not.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (bare, quoted) = (self.text(false), self.text(true));
        let reads_back = matches!(
            Reading::new(&bare, Notation::Guess),
            Ok(Reading { grammar: AnyGrammar::ContextFree(read), .. }) if read.text(true) == quoted
        );
        out.write_str(if reads_back { &bare } else { &quoted })
    }
}

pub(super) fn spell(names: impl Iterator<Item = impl Into<String>>) -> String {
    let names: Vec<String> = names.map(Into::into).collect();
    if names.is_empty() { "ε".to_owned() } else { names.join(" ") }
}
