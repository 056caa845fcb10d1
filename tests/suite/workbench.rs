//! The theory workbench: its statuses, its JSON, and that what it prints reads back.

use serde_json::{Value, json};

use crate::harness::{check_all, tercet, tercet_with_input};

const EXPRESSION: &str = "examples/theory/expression.grammar";

fn json(arguments: &[&str]) -> Value {
    let finished = tercet(&[arguments, &["--format", "json"]].concat());
    serde_json::from_str(&finished.stdout).unwrap_or_else(|_| panic!("{finished:#?}"))
}

#[track_caller]
fn assert_shows(arguments: &[&str], status: i32, text: &str) {
    let finished = tercet(arguments);
    assert!(
        finished.status == status && finished.stdout.contains(text),
        "{arguments:?}: {finished:#?}"
    );
}

#[test]
fn summaries_have_the_textbook_s_answers() {
    let textbook = include_str!("../../frontend/theory/tests/textbook.json");
    let textbook: Value = serde_json::from_str(textbook).unwrap();
    check_all(textbook["grammars"].as_array().unwrap(), |case| {
        let rules = case["rules"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|rule| ["-e", rule.as_str().unwrap()]);
        let summary = json(&Vec::from_iter(["grammar"].into_iter().chain(rules)));
        let keys = "nullable first follow useless ll1 lr0 slr lalr lr1 lr0_states lr1_states";
        match keys.split(' ').find(|&key| summary[key] != case[key]) {
            Some(key) => {
                Err(format!("{}: {key} is {}, not {}", case["name"], summary[key], case[key]))
            }
            None => Ok(()),
        }
    });
}

#[test]
fn regex_questions_are_answered_by_status() {
    assert_eq!(json(&["regex", "(a|b)*abb"])["min_dfa_states"], 4);
    assert_shows(&["regex", "(a|b)*abb", "--match", "babb"], 0, "Accepted");
    assert_shows(&["regex", "a*", "--match", "", "--match", "b"], 1, "`b` is not in the alphabet");
    assert_shows(&["regex", "a+b", "--plus-union", "--equals", "b ∪ a"], 0, "equal");
    assert_shows(&["regex", "a*", "--equals", "a+"], 1, "is ε, which only the first has");
    assert_eq!(
        json(&["regex", "a*b*", "--complement", "--words", "2"])["words"],
        json!(["ba", "aba"])
    );
    assert_eq!(
        json(&["regex", "(aa)*", "--intersect", "(aaa)*", "--to-regex"])["regex"],
        "(aaaaaa)*"
    );
}

#[test]
fn every_method_parses() {
    for method in ["ll1", "slr", "lalr", "lr1", "descent", "earley", "cyk"] {
        let grammar =
            ["grammar", EXPRESSION, "--rewrite", "left-recursion", "--method", method, "--parse"];
        assert_shows(&[&grammar[..], &["id*(id+id)"]].concat(), 0, "Rightmost derivation");
        assert_shows(&[&grammar[..], &["id + * id"]].concat(), 1, "Rejected");
    }
    assert_shows(
        &["grammar", EXPRESSION, "--method", "operator", "--parse", "id + id"],
        0,
        "⋗ reduce",
    );
    assert_shows(&["grammar", "-e", "S->aSa|bSb|ε", "--parse", "abba"], 0, "Earley");
    assert_shows(
        &["grammar", "-e", "E -> - E | id", "--parse", "- x"],
        1,
        "`x`, is not a terminal",
    );
}

#[test]
fn a_parser_with_conflicts_does_not_pass_off_its_failure_as_a_rejection() {
    tercet(&[
        "grammar",
        "examples/theory/lr1-not-lalr.grammar",
        "--method",
        "lalr",
        "--parse",
        "a c e",
    ])
    .assert_says(65, "the sentence is in the language");
}

/// bison 3.8.2 has one more state, for the end marker, and the same conflicts.
#[test]
fn a_full_c_grammar() {
    let answer = json(&["grammar", "examples/theory/c17.y", "--conflicts", "lalr"]);
    let conflicts = &answer["lalr_conflicts"];
    assert_eq!(
        [&answer["lalr_states"], &conflicts["shift_reduce"], &conflicts["reduce_reduce"]],
        [415, 2, 0]
    );
}

#[test]
fn what_is_printed_reads_back() {
    let pipe =
        |first: &[&str], second: &[&str]| tercet_with_input(second, tercet(first).stdout).status;
    let rewritten =
        ["grammar", "-e", "E->E+T|T; T->(E)|id", "--rewrite", "left-recursion,left-factor"];
    assert_eq!(pipe(&rewritten, &["grammar", "-", "--conflicts", "ll1"]), 0);
    assert_eq!(
        pipe(&["grammar", EXPRESSION, "--to-pushdown"], &["automaton", "-", "--run", "id+id"]),
        0
    );
    assert_eq!(
        pipe(&["grammar", EXPRESSION, "--to-pushdown"], &["automaton", "-", "--run", "id+"]),
        1
    );
    assert_eq!(
        pipe(&["regex", "a\\ *", "--print"], &["automaton", "-", "--equals", "regex:a\\ *"]),
        0
    );
    let jflap = ["automaton", "examples/theory/even-ones.jff", "--to-grammar", "left"];
    assert_eq!(pipe(&jflap, &["grammar", "-", "--parse", "1010"]), 0);
}

#[test]
fn attributes_are_evaluated() {
    let evaluate = |name: &str, text| {
        json(&["grammar", &format!("examples/theory/{name}.sdd"), "--evaluate", text])
    };
    assert_eq!(evaluate("calculator", "3*(5+4)")["attributes"]["val"], 27);
    assert_eq!(
        evaluate("declarations", "float a, b")["output"],
        json!(["addtype(a, float)", "addtype(b, float)"])
    );
    assert_eq!(
        evaluate("widths", "int[2][3]")["attributes"],
        json!({"type": "array(2, array(3, integer))", "width": 24})
    );
    assert_eq!(
        evaluate("assignment", "a = b + -c")["attributes"]["code"],
        "t1 = minus c\nt2 = b + t1\na = t2\n"
    );
}

#[test]
fn scanners_report_by_status() {
    assert_shows(&["lexer", "examples/theory/tokens.lex", "--text", "x ? 1"], 1, "1:5 │ number");
    assert_eq!(
        json(&["keywords", "he", "she", "--text", "ushers"])["matches"],
        json!([[1, "she"], [2, "he"]])
    );
    assert_shows(&["keywords", "he", "--text", "us"], 1, "0 occurrences");
}

#[test]
fn a_file_may_have_any_encoding_and_line_ends() {
    let utf16: Vec<u8> =
        "\u{feff}S → a S\r\n  | ε\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    tercet_with_input(&["grammar", "-", "--print"], utf16).assert_prints("S -> a S | ε\n");
    let greek = tercet_with_input(&["grammar", "-"], b"S -> a S | \xe5");
    assert!(greek.stdout.contains("Save it as UTF-8"), "{greek:#?}");
}

#[test]
fn the_repl_reaches_it_with_no_quoting() {
    let typed = ":grammar E -> id E'; E' -> + id E' | ε --parse id + id --method ll1\n\
                 :regex a | b* --equals 'b*|a'\n\
                 :automaton examples/theory/ends-abb.nfa --words 1\n\
                 :lexer -e n -> [0-9]+ --text 1 22\n\
                 :keywords he she --text she said\n\
                 :grammar --nonsense\n\
                 :regex\n";
    let finished = tercet_with_input(&[], typed);
    for expected in
        ["LL(1) parse", "are equal", "first 1 word", "│ 22", "2 occurrences", "Examples:"]
    {
        assert!(finished.stdout.contains(expected), "{expected}: {finished:#?}");
    }
    assert!(finished.stderr.contains("'--nonsense'"), "{finished:#?}");
}

#[test]
fn failures_have_their_statuses() {
    tercet(&["grammar", "missing.grammar"]).assert_says(66, "cannot read");
    tercet(&["grammar", "S -> a"]).assert_says(2, "put -e before them");
    tercet(&["grammar", "-e", "S -> a", "-e", "oops"]).assert_says(65, ":2: expected a rule");
    tercet(&["regex", "a(b"]).assert_says(65, "never closed");
    tercet(&["regex", "a{60000}"]).assert_says(70, "limit of 50000 automaton states");
    let endless =
        ["automaton", "-e", "start: q", "-e", "accept:", "-e", "blank: B", "-e", "q B q 1 R"];
    assert_shows(&[&endless[..], &["--run", "", "--max-steps", "50"]].concat(), 70, "Undecided");
}

#[test]
fn symbols_are_escaped_in_every_format() {
    for (format, escaped) in
        [("svg", "&lt;b&gt;&amp;"), ("dot", "<b>&amp;"), ("markdown", r"\<b\>\&"), ("latex", r"\&")]
    {
        assert_shows(
            &["grammar", "-e", "S -> '<b>&'", "--items", "lr0", "--format", format],
            0,
            escaped,
        );
    }
}

#[test]
fn a_reading_that_may_surprise_is_noted() {
    for (arguments, note) in [
        (&["regex", "(0+1)*", "--match", "0"][..], "--plus-union"),
        (&["regex", "[a-z]+", "--match", "ab c"], "blanks in the word are left out"),
        (&["automaton", "examples/theory/palindromes.pda", "--run", "abba"], "`a` is not in the"),
    ] {
        let run = tercet(arguments);
        assert!(run.stdout.contains(note), "{run:#?}");
    }
}
