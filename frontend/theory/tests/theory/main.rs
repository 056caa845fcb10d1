//! Tests of the theory crate through its public interface.

mod attributes;
mod parsers;
mod properties;
mod reading;
mod regular;
mod textbook;

use tercet_theory::grammar::{Grammar, Sentence, Symbol};
use tercet_theory::lr::{Method, Table};
use tercet_theory::machine::{Machine, Outcome};
use tercet_theory::parse::{Chart, Cyk, LlTable, Order, Relations, Tree, descend};
use tercet_theory::regular::{Automaton, Thompson};

fn grammar(text: &str) -> Grammar {
    text.parse().unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn machine(text: &str) -> Machine {
    text.parse().unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn finite(text: &str) -> Automaton {
    let Machine::Finite(automaton) = machine(text) else { panic!("not finite:\n{text}") };
    automaton
}

fn nfa(regex: &str) -> Automaton {
    Thompson::new(&regex.parse().unwrap_or_else(|error| panic!("{error} in {regex}"))).unwrap().nfa
}

fn matches(automaton: &Automaton, word: &str) -> bool {
    automaton.run(&automaton.word(word)).unwrap().accepted
}

fn outcome(machine: &Machine, word: &str) -> Outcome {
    match machine {
        Machine::Pushdown(it) => it.run(&it.word(word), 5_000).outcome,
        Machine::Turing(it) => it.run(&it.word(word), 5_000).outcome,
        Machine::Finite(it) if matches(it, word) => Outcome::Accepted,
        Machine::Finite(_) => Outcome::Rejected,
    }
}

#[track_caller]
fn assert_same_language(first: &Automaton, second: &Automaton) {
    assert_eq!(first.difference(second).unwrap(), None, "\n{first}\n{second}");
}

fn derives(grammar: &Grammar, text: &str) -> bool {
    Chart::new(grammar, &grammar.sentence(text)).unwrap().is_accepted()
}

/// Checks that every parser that suits the grammar agrees with Earley's on each sentence, and that
/// each tree is a derivation of it. Returns how many parsers there were.
fn check_parsers<'a>(grammar: &Grammar, sentences: impl Iterator<Item = &'a str>) -> usize {
    type Parser<'a> = Box<dyn Fn(&Sentence) -> Option<Tree> + 'a>;
    let mut parsers: Vec<(&str, Parser)> = Vec::new();
    for method in Method::ALL {
        let table = Table::new(grammar, method).unwrap();
        if table.is_conflict_free_as_written() {
            parsers.push((method.name(), Box::new(move |it| table.parse(it).unwrap().tree)));
        }
    }
    let table = LlTable::new(grammar);
    if table.contested_cells().is_empty() {
        parsers.push(("LL(1)", Box::new(move |it| table.parse(it).unwrap().tree)));
    }
    if let Some(relations) = Relations::new(grammar).ok().filter(|it| it.conflicts().is_empty()) {
        parsers.push(("operator", Box::new(move |it| relations.parse(it).unwrap().tree)));
    }
    if grammar.left_recursive().is_empty() {
        parsers.push(("descent", Box::new(|it| descend(grammar, it).unwrap().tree)));
    }

    for text in sentences {
        let sentence = grammar.sentence(text);
        let chart = Chart::new(grammar, &sentence).unwrap();
        chart.trees.iter().for_each(|tree| check_tree(grammar, tree, &sentence));
        for (name, parser) in &parsers {
            let tree = parser(&sentence);
            assert_eq!(tree.is_some(), chart.is_accepted(), "{name} on `{text}`:\n{grammar}");
            tree.iter().for_each(|tree| check_tree(grammar, tree, &sentence));
        }
        if sentence.tokens.len().is_multiple_of(3) {
            let tree = Cyk::new(grammar, &sentence).unwrap().tree;
            assert_eq!(tree.is_some(), chart.is_accepted(), "CYK on `{text}`:\n{grammar}");
        }
    }
    parsers.len()
}

fn check_tree(grammar: &Grammar, tree: &Tree, sentence: &Sentence) {
    let terminals: Vec<Symbol> = sentence.tokens.iter().filter_map(|it| it.terminal).collect();
    assert_eq!(tree.derivation(Order::Rightmost).last().unwrap().1, terminals, "{grammar}");
    for node in &tree.nodes {
        assert!(node.rule.is_none_or(|rule| grammar.rule(rule).head == node.symbol), "{grammar}");
    }
}
