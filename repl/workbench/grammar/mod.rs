//! `tercet grammar`: reads a grammar, rewrites it if asked, and then shows what was asked for.

mod attributes;
mod method;
mod parsing;
mod summary;
mod tables;
mod trace;

use clap::ValueEnum;
use tercet_theory::grammar::{self, AnyGrammar, Grammar, Notation, Reading};
use tercet_theory::lr;
use tercet_theory::machine::Pushdown;

use super::language::diagram;
use super::machine;
use super::source::SourceArgs;
use super::worksheet::Worksheet;
use crate::cli::output::OutputArgs;
use crate::error::Error;
use method::{Method, Parser};

#[derive(clap::Args)]
#[command(
    after_help = "The file has rules such as `E -> E + T | T`, or is a yacc or JFLAP file. With no option, this
prints a summary.

Examples:
  tercet grammar examples/theory/expression.grammar
  tercet grammar -e 'E->E+T|T; T->(E)|id' --rewrite left-recursion --table ll1
  tercet grammar examples/theory/expression.grammar --items lr0 -o items.svg
  tercet grammar examples/theory/expression.grammar --parse 'id + id * id' --method slr
  tercet grammar examples/theory/dangling-else.grammar --conflicts lalr --ambiguous
  tercet grammar examples/theory/calculator.sdd --evaluate '3 * 5 + 4'"
)]
#[command(group(clap::ArgGroup::new("conversion").conflicts_with("view")))]
#[command(group(clap::ArgGroup::new("view").multiple(true)))]
pub(crate) struct GrammarArgs {
    #[command(flatten)]
    source: SourceArgs,
    /// Rewrite the grammar first. With no other option, print the result so that it reads back
    #[arg(long, value_enum, value_delimiter = ',', value_name = "STEPS")]
    rewrite: Vec<Rewrite>,
    /// Show the summary, even beside other options
    #[arg(long, aliases = ["first", "follow"], group = "view")]
    summary: bool,
    /// Show the item sets and their automaton
    #[arg(long, value_enum, ignore_case = true, value_name = "KIND", group = "view")]
    items: Option<Items>,
    /// Show a parse table and its conflicts
    #[arg(long, value_enum, ignore_case = true, value_name = "KIND", group = "view")]
    table: Option<Method>,
    /// Explain only a table's conflicts, and end with status 1 if it has any
    #[arg(long, value_enum, ignore_case = true, value_name = "KIND", group = "view")]
    conflicts: Option<Method>,
    /// Trace a parse, and end with status 0 if the sentence is accepted
    #[arg(long, value_name = "SENTENCE", allow_hyphen_values = true, group = "view")]
    parse: Option<String>,
    /// The parser to use. By default it is the simplest that suits the grammar
    #[arg(long, value_enum, ignore_case = true, group = "view")]
    method: Option<Parser>,
    /// Search for a sentence with two trees: status 0 if there is one, 1 if there is none
    #[arg(long, group = "view")]
    ambiguous: bool,
    /// How many derivations that search tries before it answers "undecided"
    #[arg(long, value_name = "N", default_value_t = machine::DEFAULT_MAX_STEPS, value_parser = machine::step_counts())]
    max_steps: u32,
    /// List the attributes, and say whether the definition is S- or L-attributed
    #[arg(long, group = "view")]
    attributes: bool,
    /// Evaluate the attributes on a sentence, in which numbers and names may stand for num and id
    #[arg(long, value_name = "SENTENCE", allow_hyphen_values = true, group = "view")]
    evaluate: Option<String>,
    /// Print the grammar as it was read
    #[arg(long, group = "conversion")]
    print: bool,
    /// Print the finite automaton of a right- or left-linear grammar
    #[arg(long, group = "conversion")]
    to_automaton: bool,
    /// Print a pushdown automaton for the grammar
    #[arg(long, group = "conversion")]
    to_pushdown: bool,
    /// Read { }, [ ], ( | ), *, + and ? as EBNF
    #[arg(long)]
    ebnf: bool,
    /// Read them all as terminals
    #[arg(long, conflicts_with = "ebnf")]
    bnf: bool,
    #[command(flatten)]
    pub(super) output: OutputArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Rewrite {
    /// Remove direct and indirect left recursion
    LeftRecursion,
    /// Factor out common prefixes
    LeftFactor,
    /// Remove ε-rules
    Epsilon,
    /// Remove unit rules
    Unit,
    /// Remove useless symbols
    Useless,
    /// Convert to Chomsky normal form
    #[value(alias = "chomsky")]
    Cnf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Items {
    #[value(aliases = ["lr(0)", "slr", "slr(1)"])]
    Lr0,
    #[value(aliases = ["lalr(1)", "lalr1"])]
    Lalr,
    #[value(aliases = ["lr(1)", "clr"])]
    Lr1,
}

impl GrammarArgs {
    pub(super) fn run(&self, sheet: &mut Worksheet) -> Result<(), Error> {
        let notation = match (self.ebnf, self.bnf) {
            (true, _) => Notation::Ebnf,
            (_, true) => Notation::Bnf,
            _ => Notation::Guess,
        };
        let source = self.source.read(sheet)?;
        let Reading { grammar, guessed, notes } =
            source.parse(|text| Reading::new(text, notation))?;
        sheet.notes(notes);
        let converts =
            self.print || self.to_automaton || self.to_pushdown || !self.rewrite.is_empty();
        if let AnyGrammar::General(general) = &grammar
            && !converts
            && !self.has_views()
        {
            summary::general(sheet, general);
            return Ok(());
        }
        let mut grammar = grammar.context_free()?;
        if guessed && !self.print {
            sheet.note(format!("The grammar was read as\n{}", indented(&grammar.to_string())));
        }
        let steps = self.apply_rewrites(sheet, &mut grammar)?;
        if self.has_views() || self.summary || !converts {
            if !self.rewrite.is_empty() {
                sheet.heading("Rewritten grammar").code(grammar.to_string());
            }
            return self.show_views(sheet, &grammar);
        }
        if self.to_automaton {
            let automaton = grammar.to_automaton()?;
            sheet.file(Vec::new(), automaton.to_string());
            sheet.illustration(diagram::graph(&automaton));
        } else if self.to_pushdown {
            machine::print_pushdown(sheet, &Pushdown::from_grammar(&grammar));
        } else {
            sheet.file(steps, grammar.to_string());
        }
        Ok(())
    }

    fn has_views(&self) -> bool {
        [
            self.items.is_some(),
            self.table.is_some(),
            self.conflicts.is_some(),
            self.method.is_some(),
        ]
        .contains(&true)
            || [self.parse.is_some(), self.evaluate.is_some(), self.ambiguous, self.attributes]
                .contains(&true)
    }

    /// Returns the steps, as text.
    fn apply_rewrites(
        &self,
        sheet: &mut Worksheet,
        grammar: &mut Grammar,
    ) -> Result<Vec<String>, Error> {
        let mut steps = Vec::new();
        for &rewrite in &self.rewrite {
            let rewritten = grammar.rewrite(rewrite.into())?;
            if grammar.has_actions()
                || grammar.has_precedence() && !rewritten.grammar.has_precedence()
            {
                sheet.note("The rewritten grammar is without its actions and precedence.");
            }
            for step in rewritten.steps {
                steps.push(step.reason + if step.rules.is_empty() { "" } else { ":" });
                steps.extend(step.rules.iter().map(|rule| indented(rule)));
            }
            *grammar = rewritten.grammar;
        }
        Ok(steps)
    }

    fn show_views(&self, sheet: &mut Worksheet, grammar: &Grammar) -> Result<(), Error> {
        if self.summary || !self.has_views() {
            summary::show(sheet, grammar);
        }
        if let Some(items) = self.items {
            tables::items(sheet, grammar, items.into())?;
        }
        let has_sentence = self.parse.is_some() || self.evaluate.is_some();
        let lone_method = match self.method.filter(|_| !has_sentence) {
            Some(Parser::Table(method)) => Some(method),
            Some(_) => {
                return Err(Error::usage("this method needs a sentence: add --parse 'SENTENCE'"));
            }
            None => None,
        };
        if let Some(method) = self.table.or(lone_method) {
            tables::table(sheet, grammar, method)?;
        }
        if let Some(kind) = self.conflicts {
            let has_none = tables::conflicts(sheet, grammar, kind)?;
            sheet.answer(has_none);
        }
        if let Some(text) = &self.parse {
            parsing::show(sheet, grammar, text, self.method)?;
        }
        if self.ambiguous {
            parsing::ambiguity(sheet, grammar, self.max_steps as usize)?;
        }
        if self.attributes || self.evaluate.is_some() {
            attributes::show(sheet, grammar, self.evaluate.as_deref(), self.method)?;
        }
        Ok(())
    }
}

fn indented(text: &str) -> String {
    super::worksheet::joined(text.lines().map(|line| format!("  {line}")), "\n")
}

impl From<Rewrite> for grammar::Rewrite {
    fn from(rewrite: Rewrite) -> Self {
        match rewrite {
            Rewrite::LeftRecursion => Self::RemoveLeftRecursion,
            Rewrite::LeftFactor => Self::LeftFactor,
            Rewrite::Epsilon => Self::RemoveEpsilonRules,
            Rewrite::Unit => Self::RemoveUnitRules,
            Rewrite::Useless => Self::RemoveUselessSymbols,
            Rewrite::Cnf => Self::ChomskyNormalForm,
        }
    }
}

impl From<Items> for lr::Method {
    fn from(items: Items) -> Self {
        match items {
            Items::Lr0 => Self::Lr0,
            Items::Lalr => Self::Lalr,
            Items::Lr1 => Self::Lr1,
        }
    }
}
