//! Chooses a parser, runs it on a sentence, and shows the outcome with its derivations and tree.

use tercet_theory::grammar::{Grammar, Sentence};
use tercet_theory::lr;
use tercet_theory::parse::{
    Ambiguity, Chart, Cyk, LlTable, Order, Parse, Rejection, Relations, Tree, descend,
};

use super::{Method, Parser, trace};
use crate::error::Error;
use crate::render::{self, Table};
use crate::workbench::Verdict;
use crate::workbench::worksheet::{Worksheet, joined, wrapped};

/// A derivation grows with the square of its tree, so a larger tree is shown without.
const LARGEST_TREE_DERIVED: usize = 500;

pub(super) enum Run {
    Stack {
        name: &'static str,
        parse: Parse,
        /// Whether the table has conflicts, so that the parser may reject a good sentence.
        may_be_wrong: bool,
    },
    Earley(Chart),
    Cyk(Box<Cyk>),
}

impl Run {
    pub fn new(
        grammar: &Grammar,
        sentence: &Sentence,
        parser: Option<Parser>,
    ) -> Result<Run, Error> {
        Ok(match parser {
            Some(Parser::Table(method)) => Run::with_table(grammar, sentence, method)?,
            Some(Parser::Descent) => Run::Stack {
                name: "Backtracking",
                parse: descend(grammar, sentence)?,
                may_be_wrong: false,
            },
            Some(Parser::Cyk) => Run::Cyk(Box::new(Cyk::new(grammar, sentence)?)),
            Some(Parser::Earley) => Run::Earley(Chart::new(grammar, sentence)?),
            None => Run::simplest(grammar, sentence)?,
        })
    }

    pub fn trees(&self) -> &[Tree] {
        match self {
            Run::Stack { parse, .. } => parse.tree.as_slice(),
            Run::Earley(chart) => &chart.trees,
            Run::Cyk(cyk) => cyk.tree.as_slice(),
        }
    }

    /// Says why the sentence was rejected. It fails if only the parser's conflicts are to blame.
    pub fn explain_rejection(
        &self,
        sheet: &mut Worksheet,
        grammar: &Grammar,
        sentence: &Sentence,
    ) -> Result<(), Error> {
        let errors = match self {
            Run::Stack { name, may_be_wrong: true, .. }
                if Chart::new(grammar, sentence)?.is_accepted() =>
            {
                return Err(Error::input(format!(
                    "the sentence is in the language, but the {} table has conflicts and its first choice \
                     failed; see --conflicts, or use --method earley",
                    name.replace("Operator", "operator")
                )));
            }
            Run::Stack { parse, .. } => &parse.errors,
            Run::Earley(chart) => chart.rejection.as_slice(),
            Run::Cyk(_) => &[],
        };
        let lines = errors.iter().map(|error| describe(grammar, sentence, error));
        sheet.text(joined(lines.chain(["Rejected.".to_owned()]), "\n"));
        Ok(())
    }

    fn with_table(grammar: &Grammar, sentence: &Sentence, method: Method) -> Result<Run, Error> {
        let (name, parse, may_be_wrong) = match method {
            Method::Ll1 => {
                let table = LlTable::new(grammar);
                ("LL(1)", table.parse(sentence)?, !table.contested_cells().is_empty())
            }
            Method::Lr(method) => {
                let table = lr::Table::new(grammar, method)?;
                (method.name(), table.parse(sentence)?, !table.conflicts().is_empty())
            }
            Method::Operator => {
                let relations = Relations::new(grammar)?;
                (
                    "Operator-precedence",
                    relations.parse(sentence)?,
                    !relations.conflicts().is_empty(),
                )
            }
        };
        Ok(Run::Stack { name, parse, may_be_wrong })
    }

    /// Precedence and `error` are meant for an LALR parser, so it goes first if they are there.
    fn simplest(grammar: &Grammar, sentence: &Sentence) -> Result<Run, Error> {
        let earley = || Chart::new(grammar, sentence);
        if grammar.has_precedence() || grammar.error_token().is_some() {
            return Ok(match Run::with_table(grammar, sentence, Method::Lr(lr::Method::Lalr)) {
                Ok(run @ Run::Stack { may_be_wrong: false, .. }) => run,
                Ok(run) if !run.trees().is_empty() || !earley()?.is_accepted() => run,
                _ => Run::Earley(earley()?),
            });
        }
        let suits = |method: &Method| match *method {
            Method::Lr(method) => {
                lr::Table::new(grammar, method).is_ok_and(|it| it.is_conflict_free_as_written())
            }
            _ => LlTable::new(grammar).contested_cells().is_empty(),
        };
        match [Method::Ll1, Method::Lr(lr::Method::Slr), Method::Lr(lr::Method::Lalr)]
            .into_iter()
            .find(suits)
        {
            Some(method) => Run::with_table(grammar, sentence, method),
            None => Ok(Run::Earley(earley()?)),
        }
    }
}

pub(super) fn show(
    sheet: &mut Worksheet,
    grammar: &Grammar,
    text: &str,
    parser: Option<Parser>,
) -> Result<(), Error> {
    let sentence = grammar.sentence(text);
    if sentence.was_split {
        let tokens = sentence.tokens.iter().map(|token| token.text.as_str());
        sheet.note(format!("The sentence was read as: {}", wrapped(tokens, " ")));
    }
    let run = Run::new(grammar, &sentence, parser)?;
    let mut grammar_of_trees = grammar;
    match &run {
        Run::Stack { name, parse, may_be_wrong } => {
            if *may_be_wrong {
                sheet.note("The table has conflicts. In each, the parser takes the first action.");
            }
            sheet.heading(format!("{name} parse")).table(trace::steps(grammar, &sentence, parse));
        }
        Run::Earley(chart) => {
            sheet.heading("Earley chart").table(trace::chart(grammar, &sentence, chart));
        }
        Run::Cyk(cyk) => {
            grammar_of_trees = &cyk.grammar;
            sheet.heading("In Chomsky normal form").code(cyk.grammar.to_string());
            sheet.heading("CYK table").table(trace::triangle(&sentence, cyk));
        }
    }
    let is_accepted = !run.trees().is_empty();
    if is_accepted {
        trees(sheet, grammar_of_trees, run.trees());
        sheet.text(if run.trees().len() > 1 {
            "Accepted, with more than one tree."
        } else {
            "Accepted."
        });
    } else {
        run.explain_rejection(sheet, grammar, &sentence)?;
    }
    sheet.answer(is_accepted);
    sheet.set("accepted", is_accepted);
    Ok(())
}

pub(super) fn ambiguity(
    sheet: &mut Worksheet,
    grammar: &Grammar,
    max_steps: usize,
) -> Result<(), Error> {
    let (verdict, conclusion) = match Ambiguity::search(grammar, max_steps)? {
        Ambiguity::Found { sentence, trees: both } => {
            let text = joined(sentence.tokens.iter().map(|token| token.text.as_str()), " ");
            trees(sheet, grammar, &both);
            sheet.set("sentence", text.as_str());
            (
                Verdict::Yes,
                format!(
                    "Ambiguous: {} has these two trees.",
                    if text.is_empty() { "ε" } else { &text }
                ),
            )
        }
        Ambiguity::ExcludedBy(method) => {
            (Verdict::No, format!("Not ambiguous: the grammar is {}.", method.name()))
        }
        Ambiguity::Exhausted => {
            (Verdict::No, "Not ambiguous: every derivation was tried.".to_owned())
        }
        Ambiguity::Undecided { depth } => (
            Verdict::Undecided,
            format!(
                "Undecided: no derivation of up to {depth} steps shows an ambiguity.\n\
                 The search stopped at its limit of {max_steps} derivations; --max-steps raises it."
            ),
        ),
    };
    sheet.answer(verdict);
    sheet
        .set("ambiguous", (verdict != Verdict::Undecided).then_some(verdict == Verdict::Yes))
        .text(conclusion);
    Ok(())
}

/// The tree with each node labelled by `label`, and `ε` under each empty rule.
pub(super) fn picture(tree: &Tree, label: impl Fn(usize) -> String) -> render::Tree {
    let mut picture = render::Tree::new(label(0));
    let mut drawn = vec![render::Tree::ROOT; tree.nodes.len()];
    for (index, node) in tree.nodes.iter().enumerate() {
        for &child in &node.children {
            drawn[child] = picture.add(drawn[index], label(child));
        }
        if node.rule.is_some() && node.children.is_empty() {
            picture.add(drawn[index], "ε");
        }
    }
    picture
}

fn trees(sheet: &mut Worksheet, grammar: &Grammar, trees: &[Tree]) {
    for (tree, ordinal) in trees.iter().zip(["First", "Second"]) {
        let title = if trees.len() == 1 {
            "Parse tree".to_owned()
        } else {
            format!("{ordinal} parse tree")
        };
        sheet
            .heading(title)
            .tree(picture(tree, |node| grammar.label(tree.nodes[node].symbol).to_owned()));
        if tree.nodes.len() > LARGEST_TREE_DERIVED {
            sheet.text(format!(
                "Derivations are shown for trees of up to {LARGEST_TREE_DERIVED} nodes."
            ));
            continue;
        }
        let mut table = Table::new(["Leftmost derivation", "Rightmost derivation"]);
        table.row([grammar.label(grammar.start()); 2]);
        for ((_, left), (_, right)) in
            tree.derivation(Order::Leftmost).zip(tree.derivation(Order::Rightmost))
        {
            table.row([left, right].map(|form| format!("⇒ {}", grammar.spell(&form))));
        }
        sheet.table(table);
    }
}

fn describe(grammar: &Grammar, sentence: &Sentence, error: &Rejection) -> String {
    let place = match sentence.tokens.get(error.position) {
        Some(token) if token.terminal.is_none() => {
            return format!(
                "Token {}, `{}`, is not a terminal of the grammar.",
                error.position + 1,
                token.text
            );
        }
        Some(token) => format!("Error at token {}, `{}`", error.position + 1, token.text),
        None => "Error at the end of the sentence".to_owned(),
    };
    let expected = super::tables::symbol_set(grammar, error.expected.iter().copied());
    if error.expected.is_empty() {
        place + "."
    } else {
        format!("{place}: expected one of {expected}.")
    }
}
