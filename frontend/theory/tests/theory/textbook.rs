//! Classic course exercises, from `textbook.json`.
//!
//! Answers are for a grammar as written. FIRST leaves ε out, LR state counts have no state for `$`,
//! and DFA state counts have no dead state.

use std::collections::BTreeSet;

use serde_json::Value;
use tercet_theory::grammar::Sets;
use tercet_theory::regular::{Elimination, Keywords, Solution, Subsets};

use super::*;

fn cases(kind: &str) -> Vec<Value> {
    let all: Value = serde_json::from_str(include_str!("../textbook.json")).unwrap();
    all[kind].as_array().filter(|cases| !cases.is_empty()).unwrap().clone()
}

fn strings(value: &Value) -> Vec<&str> {
    value.as_array().unwrap().iter().map(text).collect()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn check_words(case: &Value, accepts: impl Fn(&str) -> bool) {
    for (key, expected) in [("accepts", true), ("rejects", false)] {
        for word in strings(&case[key]) {
            assert_eq!(accepts(word), expected, "`{word}` in {}", case["name"]);
        }
    }
}

fn check_machine(case: &Value, machine: &Machine) {
    check_words(case, |word| {
        assert_ne!(outcome(machine, word), Outcome::Undecided);
        outcome(machine, word) == Outcome::Accepted
    });
}

fn machine_file(case: &Value, settings: &str) -> String {
    let moves = case["transitions"].as_array().unwrap().iter().map(|it| strings(it).join(" "));
    let accept = case.get("accept").map_or("empty stack".to_owned(), |it| strings(it).join(" "));
    let (start, moves) = (text(&case["start"]), moves.collect::<Vec<_>>().join("\n"));
    format!("start: {start}\naccept: {accept}\n{settings}\n{moves}")
}

#[test]
fn grammars() {
    for case in cases("grammars") {
        let (name, grammar) = (&case["name"], grammar(&strings(&case["rules"]).join("\n")));
        let check = |found: Vec<Symbol>, expected: &Value| {
            let found: BTreeSet<_> = found.into_iter().map(|it| grammar.name(it)).collect();
            assert_eq!(found, BTreeSet::from_iter(strings(expected)), "{name}");
        };
        let sets = Sets::new(&grammar);
        check(
            grammar.nonterminals().filter(|&it| sets.is_nullable(it)).collect(),
            &case["nullable"],
        );
        check(grammar.useless().iter().map(|it| it.0).collect(), &case["useless"]);
        for symbol in grammar.nonterminals() {
            check(sets.first(symbol).collect(), &case["first"][grammar.name(symbol)]);
            check(sets.follow(symbol).collect(), &case["follow"][grammar.name(symbol)]);
        }
        assert_eq!(LlTable::new(&grammar).contested_cells().is_empty(), case["ll1"], "{name}");
        for (method, key) in Method::ALL.into_iter().zip(["lr0", "slr", "lalr", "lr1"]) {
            let table = Table::new(&grammar, method).unwrap();
            let states = if method == Method::Lr1 { "lr1_states" } else { "lr0_states" };
            assert_eq!(table.is_conflict_free_as_written(), case[key], "{key} of {name}");
            assert_eq!(table.collection().state_count(), case[states], "{key} of {name}");
        }
        check_words(&case, |sentence| derives(&grammar, sentence));
        check_parsers(&grammar, [&case["accepts"], &case["rejects"]].into_iter().flat_map(strings));
    }
}

#[test]
fn regexes() {
    for case in cases("regexes") {
        let nfa = nfa(text(&case["regex"]));
        let minimal = nfa.minimized().unwrap();
        assert_eq!(minimal.states().len(), case["min_dfa_states"], "{case}");
        check_words(&case, |word| matches(&nfa, word));
        check_words(&case, |word| matches(&minimal, word));
    }
}

#[test]
fn regex_equivalences() {
    for case in cases("regex_equivalences") {
        let difference = nfa(text(&case["a"])).difference(&nfa(text(&case["b"]))).unwrap();
        assert_eq!(difference.is_none(), case["equal"], "{case}");
    }
}

#[test]
fn automata() {
    for case in cases("automata") {
        let automaton = finite(&machine_file(&case, ""));
        assert_eq!(Subsets::new(&automaton).unwrap().dfa.states().len(), case["subset_states"]);
        assert_eq!(automaton.minimized().unwrap().states().len(), case["min_dfa_states"], "{case}");
        assert_same_language(&automaton, &nfa(text(&case["regex"])));
        assert_same_language(
            &automaton,
            &nfa(&Elimination::new(&automaton).unwrap().regex.to_string()),
        );
        assert_same_language(
            &automaton,
            &nfa(&Solution::new(&automaton).unwrap().regex.to_string()),
        );
    }
}

#[test]
fn keyword_searches() {
    for case in cases("keyword_searches") {
        let trie = Keywords::new(strings(&case["keywords"]).into_iter().map(String::from)).unwrap();
        let (_, matches) = trie.search(text(&case["text"])).unwrap();
        let found: Vec<_> =
            matches.iter().map(|it| (it.start, &trie.keywords[it.keyword])).collect();
        assert_eq!(serde_json::json!(found), case["matches"]);
    }
}

#[test]
fn pushdown_automata() {
    for case in cases("pushdown") {
        assert_eq!(case["accept_by"], "empty stack");
        let machine =
            machine(&machine_file(&case, &format!("stack: {}", text(&case["stack_start"]))));
        assert!(
            matches!(&machine, Machine::Pushdown(it) if it.choice().is_none() == case["deterministic"])
        );
        check_machine(&case, &machine);
    }
}

#[test]
fn turing_machines() {
    for case in cases("turing") {
        check_machine(
            &case,
            &machine(&machine_file(&case, &format!("blank: {}", text(&case["blank"])))),
        );
    }
}
