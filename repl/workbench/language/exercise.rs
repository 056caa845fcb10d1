//! Works through an exercise on a regular language: first the operation, then each question.

use std::path::Path;

use serde_json::json;
use tercet_theory::machine::Machine;
use tercet_theory::regular::{Automaton, Dialect, Linearity, Regex, Thompson};

use super::{Operation, Options, Side, Stage, construction, conversion, diagram, read_machine};
use crate::error::Error;
use crate::workbench::source::Source;
use crate::workbench::worksheet::{Worksheet, counted, word, wrapped};

/// What an operand is, unless its prefix says otherwise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operands {
    Regexes,
    Files,
}

/// An automaton, and where it came from.
pub(super) enum Subject {
    Regex(Thompson),
    Given(Automaton),
    Built(&'static str, Automaton),
}

impl Subject {
    pub fn automaton(&self) -> &Automaton {
        match self {
            Subject::Regex(thompson) => &thompson.nfa,
            Subject::Given(automaton) | Subject::Built(_, automaton) => automaton,
        }
    }

    pub fn at(&self, stage: Stage) -> tercet_theory::Result<Automaton> {
        match stage {
            Stage::Nfa => Ok(self.automaton().clone()),
            Stage::Dfa => self.automaton().determinized(),
            Stage::Minimal => self.automaton().minimized(),
        }
    }
}

pub(super) struct Exercise<'a> {
    pub options: &'a Options,
    /// The regular expression that the command is about, if there is one.
    pub first: &'a str,
    pub operands: Operands,
    pub sheet: &'a mut Worksheet,
}

impl Exercise<'_> {
    pub fn run(&mut self, subject: Subject) -> Result<(), Error> {
        let options = self.options;
        let subject = self.operate(subject)?;
        // Thompson's NFA is full of ε-moves, which only clutter a conversion.
        let tidy = if self.operands == Operands::Regexes { Stage::Minimal } else { Stage::Nfa };
        let converted = || subject.at(options.stage.unwrap_or(tidy));
        if options.print {
            let automaton = converted()?;
            self.sheet.file(Vec::new(), automaton.to_string());
            self.sheet.illustration(diagram::graph(&automaton));
        }
        if let Some(side) = options.to_grammar {
            let side = if matches!(side, Side::Right) { Linearity::Right } else { Linearity::Left };
            self.sheet.file(Vec::new(), converted()?.to_grammar(side)?.to_string());
        }
        if let Some(method) = options.to_regex {
            conversion::to_regex(self.sheet, &converted()?, method)?;
        }
        if let Some(count) = options.words {
            self.list_words(subject.automaton(), count)?;
        }
        for text in &options.words_to_match {
            diagram::run(self.sheet, &subject.at(options.stage.unwrap_or(Stage::Nfa))?, text)?;
        }
        if let Some(other) = &options.equals {
            self.compare(subject.automaton(), other)?;
        }
        if self.sheet.blocks.is_empty() && options.to_grammar.is_none() {
            return construction::show(self.sheet, &subject, options.stage);
        }
        // A run needs no DFA, so it has an answer even where the DFA is past the limit.
        let minimal = subject.automaton().minimized().ok();
        self.sheet.set("min_dfa_states", minimal.map(|dfa| dfa.states().len()));
        Ok(())
    }

    fn operate(&mut self, mut subject: Subject) -> Result<Subject, Error> {
        if let Some(letters) = &self.options.alphabet {
            let letters: Vec<_> = match letters.contains([',', ' ']) {
                true => letters
                    .split([',', ' '])
                    .filter(|it| !it.is_empty())
                    .map(String::from)
                    .collect(),
                false => letters.chars().map(String::from).collect(),
            };
            let (Subject::Regex(Thompson { nfa: it, .. })
            | Subject::Given(it)
            | Subject::Built(_, it)) = &mut subject;
            *it = it.with_letters(letters)?;
        }
        let this = subject.automaton();
        let (name, result) = match &self.options.operation {
            Operation { union: Some(other), .. } => ("Union", this.union(&self.operand(other)?)),
            Operation { intersect: Some(other), .. } => {
                ("Intersection", this.intersection(&self.operand(other)?))
            }
            Operation { concat: Some(other), .. } => {
                ("Concatenation", this.concatenation(&self.operand(other)?))
            }
            Operation { star: true, .. } => ("Star", this.star()),
            Operation { complement: true, .. } => {
                let letters = diagram::letters(this, &this.letters().collect::<Vec<_>>());
                self.sheet.note(format!(
                    "The complement is over {{{letters}}}; --alphabet adds letters."
                ));
                ("Complement", this.complement())
            }
            _ => return Ok(subject),
        };
        Ok(Subject::Built(name, result?))
    }

    fn operand(&mut self, text: &str) -> Result<Automaton, Error> {
        let path =
            text.strip_prefix("file:").or((self.operands == Operands::Files).then_some(text));
        match (text.strip_prefix("regex:"), path) {
            (None, Some(path)) => {
                match read_machine(&Source::read(Path::new(path), self.sheet)?)? {
                    Machine::Finite(automaton) => Ok(automaton),
                    _ => Err(Error::input(format!("`{path}` is not a finite automaton"))),
                }
            }
            (regex, _) => Ok(self.regex(regex.unwrap_or(text))?.nfa),
        }
    }

    pub fn regex(&mut self, text: &str) -> Result<Thompson, Error> {
        let Options { words_to_match, equals, alphabet, operation, plus_union, .. } = self.options;
        let others = [equals, alphabet, &operation.union, &operation.intersect, &operation.concat];
        let typed = words_to_match
            .iter()
            .chain(others.into_iter().flatten())
            .map(String::as_str)
            .chain([self.first]);
        let extra_characters =
            typed.flat_map(str::chars).filter(|it| !"ελ∅∪·".contains(*it)).collect();
        let (regex, notes) =
            Regex::parse(text, &Dialect { plus_is_union: *plus_union, extra_characters })?;
        self.sheet.notes(notes);
        Ok(Thompson::new(&regex)?)
    }

    fn list_words(&mut self, automaton: &Automaton, count: usize) -> Result<(), Error> {
        let words = automaton.first_words(count)?;
        self.sheet.set(
            "words",
            Vec::from_iter(
                words.iter().map(|it| if it.is_empty() { String::new() } else { word(it) }),
            ),
        );
        match words.len() {
            0 if count > 0 => self.sheet.text("The language is empty."),
            found if found < count => {
                self.sheet.heading(format!("The language has {}", counted(found, "word")))
            }
            found => self.sheet.heading(format!("The first {}", counted(found, "word"))),
        };
        if !words.is_empty() {
            self.sheet.code(wrapped(words.iter().map(|it| word(it)), ", "));
        }
        Ok(())
    }

    fn compare(&mut self, automaton: &Automaton, other: &str) -> Result<(), Error> {
        let difference = automaton.difference(&self.operand(other)?)?;
        self.sheet.answer(difference.is_none());
        self.sheet.set("equal", difference.is_none());
        let Some(difference) = difference else {
            self.sheet.text("The languages are equal.");
            return Ok(());
        };
        let (side, text) =
            (if difference.accepted_by_first { "first" } else { "second" }, word(&difference.word));
        self.sheet.set("difference", json!({ "word": difference.word, "only_in": side }));
        let evidence = format!("{text}, which only the {side} has");
        self.sheet
            .text(format!("The languages differ. A shortest word that shows it is {evidence}."));
        Ok(())
    }
}
