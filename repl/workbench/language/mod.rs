//! `tercet regex` and `tercet automaton`. Both describe a regular language, so they share their
//! operations and questions.

mod construction;
mod conversion;
pub(super) mod diagram;
mod exercise;

use tercet_theory::machine::{Jflap, Machine};
use tercet_theory::regular::Thompson;

use super::machine::{self, MachineOptions};
use super::source::{Source, SourceArgs};
use super::worksheet::Worksheet;
use crate::cli::output::OutputArgs;
use crate::error::Error;
use exercise::{Exercise, Operands, Subject};

#[derive(clap::Args)]
#[command(
    after_help = "Notation: | or ∪, *, +, ?, {2,5}, [a-z], [^a], ε, ∅ and \\ to escape. Blanks mean nothing,
and . is an ordinary character. OTHER is a regular expression, or file:PATH for an automaton.

Examples:
  tercet regex '(a|b)*abb'
  tercet regex '(a|b)*abb' --match aabb
  tercet regex 'a*' --equals 'aa*|ε'
  tercet regex '(0+1)*1' --plus-union --complement --words 10
  tercet regex '(a|b)*abb' --stage minimal -o dfa.svg"
)]
pub(crate) struct RegexArgs {
    /// The regular expression
    #[arg(allow_hyphen_values = true)]
    regex: String,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    pub(super) output: OutputArgs,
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
    pub(super) output: OutputArgs,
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
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "10")]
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
