//! Reads a grammar as people type it.
//!
//! `scan` cuts the text into pieces, `statements` finds the rules among them, `split` decides what
//! a word such as `aSb` stands for, and `body` builds the alternatives, expanding EBNF. Where a
//! reading is a guess, the result says so, so that a caller can show what was made of the text.

mod body;
mod general;
mod scan;
mod split;
mod statements;
mod suspects;
mod yacc;

pub use general::GeneralGrammar;
pub(crate) use general::from_characters;

use super::{Draft, Grammar, Name};
use crate::machine::Jflap;
use crate::{Error, Result, notation};

#[derive(Clone, Debug)]
pub struct Reading {
    pub grammar: AnyGrammar,
    /// Whether symbols were split or notation was expanded where the text did not say to.
    pub guessed: bool,
    /// What may not mean what its writer meant.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum AnyGrammar {
    ContextFree(Box<Grammar>),
    General(GeneralGrammar),
}

/// Whether `{ }`, `[ ]`, `( | )`, `*`, `+` and `?` are notation or terminals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Guess,
    Bnf,
    Ebnf,
}

impl Reading {
    /// Reads plain rules, a yacc file (it has a line `%%`) or a JFLAP file.
    pub fn new(text: &str, notation: Notation) -> Result<Self> {
        let exact = |grammar| Self { grammar, guessed: false, notes: Vec::new() };
        let mut reading = if Jflap::recognizes(text) {
            match Jflap::read(text)? {
                Jflap::Grammar(grammar) => exact(grammar),
                _ => return Err(Error::invalid("this JFLAP file holds no grammar")),
            }
        } else if text.lines().any(|line| line.trim_start().starts_with("%%")) {
            let grammar = yacc::read(text)?;
            Self {
                notes: Vec::from_iter(suspects::useless_in_yacc(&grammar)),
                ..exact(grammar.into())
            }
        } else {
            read_plain(&notation::straighten(text), notation)?
        };
        if let AnyGrammar::ContextFree(grammar) = &reading.grammar {
            reading.notes.extend(suspects::empty_language(grammar));
        }
        Ok(reading)
    }
}

impl AnyGrammar {
    pub fn context_free(self) -> Result<Grammar> {
        match self {
            Self::ContextFree(grammar) => Ok(*grammar),
            Self::General(_) => Err(Error::invalid(
                "this needs a context-free grammar, but a rule has several symbols on its left",
            )),
        }
    }
}

impl From<Grammar> for AnyGrammar {
    fn from(grammar: Grammar) -> Self {
        Self::ContextFree(Box::new(grammar))
    }
}

impl std::str::FromStr for Grammar {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Reading::new(text, Notation::Guess)?.grammar.context_free()
    }
}

fn read_plain(text: &str, notation: Notation) -> Result<Reading> {
    let mut file = statements::File::read(scan::lines(text))?;
    let splitter = split::Splitter::new(&file);
    let mut guessed = file.guessed;
    for rule in &mut file.rules {
        guessed |= splitter.split(&mut rule.head) | splitter.split(&mut rule.body);
    }
    if file.rules.iter().any(|rule| rule.head.len() > 1) {
        let grammar = AnyGrammar::General(GeneralGrammar::new(&file.rules)?);
        return Ok(Reading { grammar, guessed, notes: file.notes });
    }

    let mut draft = Draft::default();
    file.rules.iter().for_each(|rule| draft.reserve(&rule.head[0].text));
    draft.start = file.start.as_deref().map(Name::nonterminal);
    let notation = if notation == Notation::Guess { file.notation } else { notation };
    let style = body::Style::new(&file, notation, &splitter);
    guessed |= notation == Notation::Guess && style.is_extended();
    for rule in &file.rules {
        body::add_rules(&mut draft, rule, &style).map_err(|error| error.at(rule.line))?;
    }
    let mut notes = std::mem::take(&mut file.notes);
    notes.extend(suspects::drop_end_marker(&mut draft, &file));
    draft.declarations.levels = file.levels.clone();
    let grammar = draft.finish()?;
    notes.extend(suspects::terminals(&grammar, &file, notation));
    Ok(Reading { grammar: grammar.into(), guessed, notes })
}
