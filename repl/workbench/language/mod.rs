//! `tercet regex` and `tercet automaton`. Both describe a regular language, so they share their
//! operations and questions.

mod construction;
mod conversion;
pub(super) mod diagram;

use std::path::Path;

use serde_json::json;
use tercet_theory::machine::{Jflap, Machine};
use tercet_theory::regular::{Automaton, Dialect, Linearity, Regex, Thompson};

use super::Output;
use super::machine::{self, MachineOptions};
use super::source::{Source, SourceArgs};
use super::worksheet::{Worksheet, counted, word, wrapped};
use crate::error::Error;

#[derive(clap::Args)]
#[command(
    after_help = "Notation: | or ∪, *, +, ?, {2,5}, [a-z], [^a], ε, ∅ and \\ to escape. Blanks mean nothing,
and . is an ordinary character. OTHER is a regular expression, or file:PATH for an automaton.

Examples:
  tercet regex '(a|b)*abb'
  tercet regex '(a|b)*abb' --match aabb
  tercet regex 'a*' --equals 'aa*|ε'
  tercet regex '(0+1)*1' --plus-union --complement --words 10
  tercet regex '(a|b)*abb' --stage minimal --format svg > dfa.svg"
)]
pub(crate) struct RegexArgs {
    /// The regular expression
    #[arg(allow_hyphen_values = true)]
    regex: String,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    pub(super) output: Output,
}

#[derive(clap::Args)]
#[command(
    after_help = "The file is a transition table or a JFLAP file. OTHER is another file, or regex:R.

Examples:
  tercet automaton examples/theory/ends-abb.nfa
  tercet automaton examples/theory/ends-abb.nfa --to-regex equations
  tercet automaton examples/theory/ends-abb.nfa --equals 'regex:(a|b)*abb'
  tercet automaton examples/theory/palindromes.pda --run 0110
  tercet automaton -e 'start: p' -e 'accept: q' -e 'p a q' -e 'q b p' --words 5"
)]
pub(crate) struct AutomatonArgs {
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    pub(super) output: Output,
}

#[derive(clap::Args)]
struct Options {
    /// Trace a run on a word, and end with status 0 if it is accepted; may be repeated
    #[arg(long = "match", visible_alias = "run", value_name = "WORD", allow_hyphen_values = true)]
    words_to_match: Vec<String>,
    /// End with status 0 if the languages are equal, or give a shortest word that tells them apart
    #[arg(long, value_name = "OTHER", allow_hyphen_values = true)]
    equals: Option<String>,
    /// List the first N words of the language
    #[arg(long, value_name = "N")]
    words: Option<usize>,
    /// Convert to a regular expression
    #[arg(long, value_enum, value_name = "METHOD", num_args = 0..=1, default_missing_value = "elimination")]
    to_regex: Option<conversion::Method>,
    /// Print a right- or left-linear grammar
    #[arg(long, value_enum, value_name = "SIDE", num_args = 0..=1, default_missing_value = "right")]
    #[arg(conflicts_with_all = ["words_to_match", "equals", "words", "to_regex", "print"])]
    to_grammar: Option<Side>,
    /// Print the automaton as a file that `tercet automaton` reads
    #[arg(long, conflicts_with_all = ["words_to_match", "equals", "words", "to_regex"])]
    print: bool,
    /// The one automaton to show, run, print or convert
    #[arg(long, value_enum)]
    stage: Option<Stage>,
    /// Read + in a regular expression as union
    #[arg(long)]
    plus_union: bool,
    /// More letters, for a complement: `abc`, or `if,then,else`
    #[arg(long, value_name = "LETTERS", allow_hyphen_values = true)]
    alphabet: Option<String>,
    #[command(flatten)]
    operation: Operation,
}

#[derive(clap::Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Operations, which come before all else")]
struct Operation {
    /// The words of either language
    #[arg(long, value_name = "OTHER", allow_hyphen_values = true)]
    union: Option<String>,
    /// The words of both languages
    #[arg(long, alias = "intersection", value_name = "OTHER", allow_hyphen_values = true)]
    intersect: Option<String>,
    /// A word of this language and then one of the other
    #[arg(long, value_name = "OTHER", allow_hyphen_values = true)]
    concat: Option<String>,
    /// The other words over the same alphabet
    #[arg(long)]
    complement: bool,
    /// Any number of words in a row
    #[arg(long)]
    star: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Stage {
    /// As given, or from Thompson's construction
    Nfa,
    /// After the subset construction
    Dfa,
    /// After minimization
    Minimal,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    Right,
    Left,
}

/// What an operand is, unless its prefix says otherwise.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operands {
    Regexes,
    Files,
}

/// An automaton, and where it came from.
enum Subject {
    Regex(Thompson),
    Given(Automaton),
    Built(&'static str, Automaton),
}

impl RegexArgs {
    pub(super) fn run(&self, sheet: &mut Worksheet) -> Result<(), Error> {
        let mut exercise = Exercise {
            options: &self.options,
            first: &self.regex,
            operands: Operands::Regexes,
            sheet,
        };
        let subject = Subject::Regex(exercise.regex(&self.regex)?);
        exercise.run(subject)
    }
}

impl AutomatonArgs {
    pub(super) fn run(&self, sheet: &mut Worksheet) -> Result<(), Error> {
        let options = &self.options;
        match read_machine(&self.source.read(sheet)?)? {
            Machine::Finite(automaton) => {
                Exercise { options, first: "", operands: Operands::Files, sheet }
                    .run(Subject::Given(automaton))
            }
            _ if options.needs_finite_automaton() => Err(Error::input(
                "a pushdown automaton or Turing machine can only be shown, run or printed",
            )),
            Machine::Pushdown(it) => {
                machine::pushdown(sheet, it, &options.words_to_match, options.print, &self.machine)
            }
            Machine::Turing(it) => {
                machine::turing(sheet, &it, &options.words_to_match, options.print, &self.machine)
            }
        }
    }
}

impl Options {
    fn needs_finite_automaton(&self) -> bool {
        let Operation { union, intersect, concat, complement, star } = &self.operation;
        [union, intersect, concat, &self.equals, &self.alphabet]
            .iter()
            .any(|operand| operand.is_some())
            || [*complement, *star, self.words.is_some(), self.stage.is_some()].contains(&true)
            || self.to_regex.is_some()
            || self.to_grammar.is_some()
    }
}

impl Subject {
    fn automaton(&self) -> &Automaton {
        match self {
            Subject::Regex(thompson) => &thompson.nfa,
            Subject::Given(automaton) | Subject::Built(_, automaton) => automaton,
        }
    }

    fn at(&self, stage: Stage) -> tercet_theory::Result<Automaton> {
        match stage {
            Stage::Nfa => Ok(self.automaton().clone()),
            Stage::Dfa => self.automaton().determinized(),
            Stage::Minimal => self.automaton().minimized(),
        }
    }
}

struct Exercise<'a> {
    options: &'a Options,
    /// The regular expression that the command is about, if there is one.
    first: &'a str,
    operands: Operands,
    sheet: &'a mut Worksheet,
}

impl Exercise<'_> {
    fn run(&mut self, subject: Subject) -> Result<(), Error> {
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

    fn regex(&mut self, text: &str) -> Result<Thompson, Error> {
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

fn read_machine(source: &Source) -> Result<Machine, Error> {
    if !Jflap::recognizes(&source.text) {
        return source.parse(str::parse);
    }
    source.parse(|text| match Jflap::read(text)? {
        Jflap::Machine(machine) => Ok(machine),
        Jflap::Regex(regex) => Ok(Machine::Finite(Thompson::new(&regex)?.nfa)),
        Jflap::Grammar(grammar) => Ok(Machine::Finite(grammar.context_free()?.to_automaton()?)),
    })
}
