//! A parser's working as a table: stack, input and action, or the chart of Earley or CYK.

use tercet_theory::grammar::{Grammar, Sentence};
use tercet_theory::parse::{Cause, Chart, Cyk, Entry, Move, Parse, Step};

use crate::render::Table;
use crate::workbench::worksheet::{joined, shown_steps};

/// How much of the stack, and of the input, one row shows.
const MOST_SYMBOLS_SHOWN: usize = 24;

pub(super) fn steps(grammar: &Grammar, sentence: &Sentence, parse: &Parse) -> Table {
    let mut table = Table::new(["Stack", "Input", "Action"]).align_right([1]);
    for index in shown_steps(parse.steps.len()) {
        table.row(index.map_or(vec!["…".to_owned()], |index| {
            let step = &parse.steps[index];
            let unread = sentence.tokens[step.position..].iter().map(|token| token.text.clone());
            let input = joined(window(unread.chain(["$".to_owned()])), " ");
            let stack = window(parse.stack(step).map(|entry| stack_entry(grammar, entry)));
            vec![joined(stack.into_iter().rev(), " "), input, action(grammar, step)]
        }));
    }
    table
}

pub(super) fn chart(grammar: &Grammar, sentence: &Sentence, chart: &Chart) -> Table {
    let numbered = chart
        .sets()
        .enumerate()
        .flat_map(|(set, items)| (0..items.len()).map(move |at| (set, at, &items[at])));
    let items: Vec<_> = numbered.collect();
    let mut table = Table::new(["Set", "After", "Item", "Origin", "By"]).align_right([0, 3]);
    for index in shown_steps(items.len()) {
        table.row(index.map_or(vec!["…".to_owned()], |index| {
            let (set, at, item) = items[index];
            let token = set.checked_sub(1).map(|position| sentence.tokens[position].text.clone());
            let [set, token] =
                [Some(set.to_string()), token].map(|it| it.filter(|_| at == 0).unwrap_or_default());
            let cause = match item.cause() {
                Cause::Predict => "predict",
                Cause::Scan => "scan",
                Cause::Complete => "complete",
            };
            vec![
                set,
                token,
                grammar.item_text(item.rule, item.dot),
                item.origin.to_string(),
                cause.to_owned(),
            ]
        }));
    }
    table
}

/// Row n has the nonterminals that derive the n tokens from each column on.
pub(super) fn triangle(sentence: &Sentence, cyk: &Cyk) -> Table {
    let tokens = sentence.tokens.iter().map(|token| token.text.as_str());
    let mut table = Table::new(["Length"].into_iter().chain(tokens)).align_right([0]);
    for length in 1..=sentence.tokens.len() {
        let cell = |start| match &cyk.cell(start, length)[..] {
            [] => "-".to_owned(),
            symbols => joined(symbols.iter().map(|&symbol| cyk.grammar.label(symbol)), ", "),
        };
        table.row(
            [length.to_string()].into_iter().chain((0..=sentence.tokens.len() - length).map(cell)),
        );
    }
    table
}

fn window(mut symbols: impl Iterator<Item = String>) -> Vec<String> {
    let mut shown: Vec<_> = symbols.by_ref().take(MOST_SYMBOLS_SHOWN).collect();
    shown.extend(symbols.next().map(|_| "…".to_owned()));
    shown
}

fn stack_entry(grammar: &Grammar, entry: Entry) -> String {
    match entry.state {
        None => grammar.label(entry.symbol).to_owned(),
        Some(state) if entry.symbol == grammar.end() => state.to_string(),
        Some(state) => format!("{} {state}", grammar.label(entry.symbol)),
    }
}

fn action(grammar: &Grammar, step: &Step) -> String {
    let action = match step.action {
        Move::Expand(rule) => grammar.rule_text(rule),
        Move::Match(terminal) => format!("match {}", grammar.label(terminal)),
        Move::Backtrack => "backtrack".to_owned(),
        Move::Shift(Some(state)) => format!("shift {state}"),
        Move::Shift(None) => "shift".to_owned(),
        Move::Reduce(rule) => format!("reduce {}", grammar.rule_text(rule)),
        Move::Accept => "accept".to_owned(),
        Move::Error => "error".to_owned(),
        Move::Pop => "recover: pop".to_owned(),
        Move::ShiftError(state) => format!("recover: shift error, go to {state}"),
        Move::Discard => "recover: discard the token".to_owned(),
    };
    joined(step.relation.map(|relation| relation.sign()).into_iter().chain([action.as_str()]), " ")
}
