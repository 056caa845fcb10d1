//! Expressions, automata, scanners and machines, and the files that describe them.

use tercet_theory::machine::Jflap;
use tercet_theory::regular::{Dialect, Elimination, Lexer, Minimization, Regex, Subsets};
use tercet_theory::{Error, Limit};

use super::*;

fn jflap(kind: &str, states: &str, transitions: &[&str]) -> Machine {
    let transitions: String =
        transitions.iter().map(|it| format!("<transition>{it}</transition>")).collect();
    let text = format!(
        "<structure><type>{kind}</type><automaton>{states}{transitions}</automaton></structure>"
    );
    let Jflap::Machine(machine) = Jflap::read(&text).unwrap() else {
        panic!("no machine in {text}")
    };
    machine
}

#[test]
fn the_working_matches_the_textbook_s() {
    let nfa = nfa("(a|b)*abb");
    let numbers =
        |states: &[_]| states.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
    let subsets = Subsets::new(&nfa).unwrap();
    let members: Vec<_> = subsets.members.values().map(|set| numbers(set)).collect();
    assert_eq!(
        members,
        ["0 1 2 4 7", "1 2 3 4 6 7 8", "1 2 4 5 6 7", "1 2 4 5 6 7 9", "1 2 4 5 6 7 10"]
    );
    let minimization = Minimization::new(&subsets.dfa).unwrap();
    let round = |round| {
        minimization.partition(round).iter().map(|it| numbers(it)).collect::<Vec<_>>().join(", ")
    };
    let rounds: Vec<_> = (0..=minimization.rounds()).map(round).collect();
    assert_eq!(rounds, ["0 1 2 3, 4", "0 1 2, 3, 4", "0 2, 1, 3, 4"]);
}

#[test]
fn notations() {
    for (text, plain) in [
        ("a ∪ b·c", "a|bc"),
        ("a|eps|λ|", "a?"),
        ("a{2,3}b{2,}", "aaa?bbb*"),
        ("[a-c]\\d", "(a|b|c)[0123456789]"),
        ("steps", "s t e p s"),
    ] {
        assert_same_language(&nfa(text), &nfa(plain));
    }
    let (regex, _) =
        Regex::parse("(0+1)*1", &Dialect { plus_is_union: true, ..Dialect::default() }).unwrap();
    assert_eq!(regex.to_string(), "(0|1)*1");
    assert!(matches(&nfa("[^a]\\ ."), "b .") && !matches(&nfa("a."), "ab"));
    assert!("a(b".parse::<Regex>().unwrap_err().to_string().starts_with("character 2"));
}

#[test]
fn minimizing_a_partial_dfa_keeps_its_language() {
    let dfa = finite("start: p\naccept: p q\np a q\np b p\nq a p\nq c trap\ntrap a trap");
    assert_eq!(dfa.minimized().unwrap().states().len(), 2);
    assert!(!matches(&dfa.minimized().unwrap(), "ab"));
    // A move to a dead state is as good as none.
    let dfa = finite("start: p\naccept: p q\np a q\nq a p\nq b trap");
    assert_eq!(dfa.minimized().unwrap().states().len(), 1);
}

#[test]
fn a_converted_regex_is_valid_whatever_the_letters() {
    for moves in
        ["p * q\nq ( p\nq | q\np 'ε' q", "p if q\nq <= p\nq 10 q", "p e r\nr p s\ns s q", "q a q"]
    {
        let automaton = finite(&format!("start: p\naccept: q\n{moves}"));
        assert_same_language(
            &automaton,
            &nfa(&Elimination::new(&automaton).unwrap().regex.to_string()),
        );
    }
}

#[test]
fn a_blow_up_names_its_limit_and_a_long_chain_is_none() {
    assert_eq!(nfa("(a|b)*a(a|b){30}").determinized().unwrap_err(), Error::Limit(Limit::STATES));
    assert_eq!("a{1000}{1000}".parse::<Regex>().unwrap_err(), Error::Limit(Limit::REGEX_SIZE));
    assert_eq!("(".repeat(9_999).parse::<Regex>().unwrap_err(), Error::Limit(Limit::NESTING));
    assert_eq!(nfa("a{10000}").minimized().unwrap().states().len(), 10_001);
}

#[test]
fn the_scanner_takes_the_longest_match_and_recovers() {
    let source =
        "d -> [0-9]\nif -> if\nid -> [a-z]([a-z]|d)*\nnumber -> d+(.d+)?\nop -> \"<=\"|<|\"..\"";
    let lexer = Lexer::new(source, &Dialect::default()).unwrap();
    let describe = |lexeme: &tercet_theory::regular::Lexeme| {
        let name = lexeme.definition.map_or("?", |index| &lexer.definitions[index].name);
        format!("{name}:{}", lexeme.text)
    };
    let tokens: Vec<_> = lexer.tokenize("if if2<=1..2.5 é\n<").iter().map(describe).collect();
    assert_eq!(tokens.join(" "), "if:if id:if2 op:<= number:1 op:.. number:2.5 ?:é op:<");
    assert!(
        Lexer::new("id -> [a-z]+\nif -> if", &Dialect::default()).unwrap().notes[0]
            .contains("never match")
    );
}

#[test]
fn transition_tables_in_each_layout() {
    for text in [
        "start: p\naccept: q\np a p\np, a -> q\nδ(q, b) = q",
        "start: p\naccept: q\nδ(p, a) = {p, q}\nδ(p, b) = ∅\nδ(q, b) = {q}",
        "      a       b\n-> p  {p, q}  -\n * q  -       q",
        "| State | a | b |\n|---|---|---|\n| →p | p,q | |\n| *q | ∅ | q |",
        "State │ a      │ b\n──────┼────────┼──\n→ p   │ {p, q} │ -\n *q   │ -      │ q",
    ] {
        assert_same_language(&finite(text), &nfa("a+b*"));
    }
    for (text, expected) in [
        ("accept: q\np a q", "no start state"),
        ("start: p\naccept: r\np a q", "line 2: no move mentions the state `r`"),
        ("a b\n->p p\n*q q q", "line 2: expected a state and 2 cells"),
    ] {
        let error = text.parse::<Machine>().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn jflap_files() {
    let states =
        r#"<state id="0" name="p"><initial/></state><state id="5" name="q"><final/></state>"#;
    let finite = jflap(
        "fa",
        states,
        &["<from>0</from><to>5</to><read>ab</read>", "<from>5</from><to>0</to><read/>"],
    );
    let pushdown = jflap(
        "pda",
        states,
        &[
            "<from>0</from><to>0</to><read>a</read><pop/><push>A</push>",
            "<from>0</from><to>5</to><read>bab</read><pop>AZ</pop><push/>",
        ],
    );
    let turing = jflap(
        "turing",
        states,
        &[
            "<from>0</from><to>0</to><read>a</read><write/><move>R</move>",
            "<from>0</from><to>5</to><read>b</read><write>b</write><move>S</move>",
        ],
    );
    for machine in [finite, pushdown, turing] {
        assert_eq!(
            (outcome(&machine, "abab"), outcome(&machine, "aa")),
            (Outcome::Accepted, Outcome::Rejected)
        );
    }
    let rules = "<production><left>S</left><right>aSb</right></production><production><left>S</left><right/></production>";
    let text = format!("<?xml version=\"1.0\"?><structure><type>grammar</type>{rules}</structure>");
    assert_eq!(grammar(&text).to_string(), "S -> a S b | ε\n");
}

#[test]
fn a_pushdown_automaton_that_pushes_on_epsilon_does_not_hang() {
    let endless = machine("start: p\naccept: q\nstack: Z\np ε ε p A\np a A q ε");
    assert_eq!(
        (outcome(&endless, "a"), outcome(&endless, "aa")),
        (Outcome::Accepted, Outcome::Undecided)
    );
    let left_recursive = machine(
        "start: q\naccept: empty stack\nstack: E\nδ(q, ε, E) = {(q, Ea), (q, a)}\nq a a q ε",
    );
    assert_eq!(outcome(&left_recursive, "aaa"), Outcome::Accepted);
    assert_eq!(outcome(&left_recursive, "aab"), Outcome::Rejected);
}

#[test]
fn a_turing_machine_that_loops_is_not_said_to_reject() {
    let looper = machine("start: p\naccept:\nblank: _\np a q a R\nq _ p _ L\np b r b R\nr _ r x R");
    let outcomes = ["a", "b", "c"].map(|word| outcome(&looper, word));
    assert_eq!(outcomes, [Outcome::Loops, Outcome::Undecided, Outcome::Rejected]);
}
