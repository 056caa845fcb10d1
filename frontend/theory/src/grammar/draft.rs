//! A grammar under construction, in which symbols still go by name.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use hashbrown::HashMap;

use super::{Declarations, Extras, Grammar, Precedence, Rule, Symbol};
use crate::notation::{self, is_word_character};
use crate::{Error, IndexSet, Limit, Result};

/// A terminal and a nonterminal may have the same text, as in `if ::= "if" …`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub text: std::rc::Rc<str>,
    pub is_terminal: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Draft {
    /// The head of the first rule, unless it is set.
    pub start: Option<Name>,
    pub rules: Vec<(Name, Vec<Name>, Extras)>,
    pub declarations: Declarations,
    /// The nonterminals so far, each with the last number added to it to make a fresh name.
    taken: HashMap<String, usize>,
}

impl Name {
    pub fn terminal(text: &str) -> Self {
        Self { text: text.into(), is_terminal: true }
    }

    pub fn nonterminal(text: &str) -> Self {
        Self { text: text.into(), is_terminal: false }
    }

    /// Its text without angle brackets.
    pub fn stem(&self) -> &str {
        self.text.strip_prefix('<').and_then(|it| it.strip_suffix('>')).unwrap_or(&self.text)
    }
}

impl Draft {
    pub fn add(&mut self, head: Name, body: Vec<Name>) {
        self.rules.push((head, body, Extras::default()));
    }

    /// Keeps `fresh` from returning this name.
    pub fn reserve(&mut self, text: &str) {
        self.taken.entry_ref(text).or_insert(1);
    }

    /// A new nonterminal, named as much like `wish` as will read back.
    pub fn fresh(&mut self, wish: &str) -> Name {
        let wish = Name::nonterminal(wish);
        let is_plain = |character| is_word_character(character) || character == '\'';
        let parts = wish.stem().split(|it| !is_plain(it) && it != ' ').map(str::trim);
        let stem = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_");
        let is_word = stem.starts_with(char::is_alphabetic) && !notation::is_epsilon(&stem);
        let stem = if is_word { stem } else { format!("Q{stem}") };
        let needs_brackets = wish.text.starts_with('<') || stem.contains(' ');
        let spell = |suffix: &str| match needs_brackets {
            true => format!("<{stem}{suffix}>"),
            false => format!("{stem}{suffix}"),
        };
        let primed = ["", "'", "''"].map(spell).into_iter().find(|it| !self.taken.contains_key(it));
        let text = primed.unwrap_or_else(|| {
            loop {
                let number = self.taken.entry(spell("")).or_default();
                *number += 1;
                let text = spell(&format!("_{number}"));
                if !self.taken.contains_key(&text) {
                    break text;
                }
            }
        });
        self.reserve(&text);
        Name::nonterminal(&text)
    }

    /// Like `finish`, for a grammar that a program made. Rules go that use a nonterminal with no
    /// rule, which would read back as a terminal.
    pub fn tidied(mut self) -> Result<Grammar> {
        let mut rule_count = HashMap::<&Name, usize>::new();
        let mut users = HashMap::<&Name, Vec<usize>>::new();
        for (index, (head, body, _)) in self.rules.iter().enumerate() {
            *rule_count.entry(head).or_default() += 1;
            for name in body.iter().filter(|name| !name.is_terminal) {
                users.entry(name).or_default().push(index);
            }
        }
        let mut is_kept = vec![true; self.rules.len()];
        let mut lost: Vec<_> =
            users.keys().copied().filter(|it| !rule_count.contains_key(it)).collect();
        while let Some(name) = lost.pop() {
            for index in users.remove(name).unwrap_or_default() {
                let head = &self.rules[index].0;
                let count = rule_count.entry(head).or_default();
                *count -= usize::from(std::mem::take(&mut is_kept[index]));
                lost.extend((*count == 0).then_some(head));
            }
        }
        drop((rule_count, users));
        let mut is_kept = is_kept.into_iter();
        self.rules.retain(|_| is_kept.next() == Some(true));
        self.rules.sort_by_key(|(head, ..)| Some(head) != self.start.as_ref());
        if self.rules.first().is_none_or(|(head, ..)| Some(head) != self.start.as_ref()) {
            return Err(Error::invalid("the language is empty, so no rule is left"));
        }
        self.finish()
    }

    /// Every nonterminal in a body must have a rule.
    pub fn finish(self) -> Result<Grammar> {
        Limit::GRAMMAR_SIZE.check(self.rules.iter().map(|(_, body, _)| 1 + body.len()).sum())?;
        let (end, bodies) = (Name::nonterminal("$"), self.rules.iter().flat_map(|rule| &rule.1));
        let mut symbols: IndexSet<_> = bodies.filter(|name| name.is_terminal).collect();
        Limit::TERMINALS.check(symbols.len())?;
        let end = Symbol::new(symbols.insert_full(&end).0);
        symbols.extend(self.rules.iter().map(|(head, ..)| head));
        let symbol = |name: &Name| {
            let unknown = || Error::invalid(format!("`{}` has no rule", name.text));
            symbols.get_index_of(name).map(Symbol::new).ok_or_else(unknown)
        };

        let (mut rules, mut rules_of) = (PrimaryMap::new(), SecondaryMap::<_, Vec<_>>::new());
        for (head, body, extras) in &self.rules {
            let (head, body) = (symbol(head)?, body.iter().map(symbol).collect::<Result<_>>()?);
            rules_of[head].push(rules.push(Rule { head, body, extras: extras.clone() }));
        }
        let start = self.start.as_ref().or(self.rules.first().map(|(head, ..)| head));
        let start = start
            .ok_or_else(|| Error::invalid("there are no rules; one looks like `S -> a S b | ε`"))?;
        let label = |name: &&Name| {
            let is_confusing = symbols.contains(&Name::nonterminal(&name.text))
                || notation::is_epsilon(&name.text)
                || name.text.contains(|it: char| it.is_whitespace() || "|•→".contains(it));
            if name.is_terminal && is_confusing {
                notation::quote(&name.text)
            } else {
                name.text.to_string()
            }
        };
        let mut precedence = HashMap::new();
        for (level, &(associativity, ref names)) in self.declarations.levels.iter().enumerate() {
            for name in names {
                if precedence.insert(name.clone(), Precedence { level, associativity }).is_some() {
                    return Err(Error::invalid(format!(
                        "the precedence of `{name}` is declared twice"
                    )));
                }
            }
        }
        Ok(Grammar {
            names: symbols.iter().map(|name| name.text.to_string()).collect(),
            labels: symbols.iter().map(label).collect(),
            end,
            start: symbol(start)?,
            rules,
            rules_of,
            declarations: self.declarations.clone(),
            precedence,
        })
    }
}
