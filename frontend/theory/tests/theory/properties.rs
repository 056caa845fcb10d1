//! Seeded random expressions, automata and grammars, on which independent methods must agree.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use tercet_theory::grammar::Rewrite;
use tercet_theory::machine::Pushdown;
use tercet_theory::parse::Ambiguity;
use tercet_theory::regular::{Elimination, Linearity, Solution};

use super::*;

const LONGEST_WORD: usize = 4;

type Language = BTreeSet<String>;

/// The words over a and b up to `LONGEST_WORD`, shortest first.
fn words() -> Vec<String> {
    let spell =
        |length, bits: usize| (0..length).rev().map(|at| ['a', 'b'][bits >> at & 1]).collect();
    (0..=LONGEST_WORD)
        .flat_map(|length| (0..1 << length).map(move |bits| spell(length, bits)))
        .collect()
}

fn concatenate(left: &Language, right: &Language) -> Language {
    let all = left.iter().flat_map(|a| right.iter().map(move |b| format!("{a}{b}")));
    all.filter(|word| word.len() <= LONGEST_WORD).collect()
}

fn star(language: &Language) -> Language {
    (0..LONGEST_WORD)
        .fold(Language::from([String::new()]), |all, _| &all | &concatenate(&all, language))
}

fn language(automaton: &Automaton) -> Language {
    words().into_iter().filter(|word| matches(automaton, word)).collect()
}

/// An expression, and its short words worked out from the definitions of the operators.
fn random_regex(random: &mut Rng, depth: usize) -> (String, Language) {
    if depth == 0 {
        let leaves: [(_, &[&str]); 6] = [
            ("a", &["a"]),
            ("b", &["b"]),
            ("ab", &["ab"]),
            ("[ab]", &["a", "b"]),
            ("ε", &[""]),
            ("∅", &[]),
        ];
        let (text, words) = leaves[random.usize(..leaves.len())];
        return (text.to_owned(), words.iter().map(|it| it.to_string()).collect());
    }
    let ((a, left), (b, right)) =
        (random_regex(random, depth - 1), random_regex(random, depth - 1));
    match random.usize(..7) {
        0 | 1 => (format!("({a}|{b})"), &left | &right),
        2 | 3 => (format!("{a}{b}"), concatenate(&left, &right)),
        4 => (format!("({a})*"), star(&left)),
        5 => (format!("({a})+"), concatenate(&left, &star(&left))),
        _ => (format!("({a})?"), &left | &Language::from([String::new()])),
    }
}

fn random_automaton(random: &mut Rng) -> Automaton {
    let mut text =
        format!("alphabet: a b\nstates: 0 1 2 3\nstart: 0\naccept: {}\n", random.usize(..4));
    for _ in 0..random.usize(3..9) {
        let letter = ["a", "b", "a", "b", "ε"][random.usize(..5)];
        text += &format!("{} {letter} {}\n", random.usize(..4), random.usize(..4));
    }
    finite(&text)
}

fn random_grammar(random: &mut Rng) -> Grammar {
    let heads = &["S", "A", "B"][..random.usize(1..=3)];
    let symbols = [heads, &["a", "b"], &["a", "b"][..heads.len() - 1]].concat();
    let mut text = String::from("%bnf\n");
    for head in heads {
        for _ in 0..random.usize(1..=3) {
            let body: Vec<_> =
                (0..random.usize(..4)).map(|_| symbols[random.usize(..symbols.len())]).collect();
            text += &format!("{head} -> {}\n", body.join(" "));
        }
    }
    grammar(&text)
}

/// The short sentences of a grammar, as the least solution of its rules.
fn sentences(grammar: &Grammar) -> Language {
    let terminal = |it| (it, Language::from([grammar.name(it).to_owned()]));
    let mut known: BTreeMap<_, _> = grammar.terminals().map(terminal).collect();
    known.extend(grammar.nonterminals().map(|it| (it, Language::new())));
    loop {
        let before = known.clone();
        for rule in grammar.rules().values() {
            let words = rule
                .body
                .iter()
                .fold(Language::from([String::new()]), |all, it| concatenate(&all, &known[it]));
            known.entry(rule.head).or_default().extend(words);
        }
        if known == before {
            return known[&grammar.start()].clone();
        }
    }
}

#[test]
fn nfa_dfa_and_minimal_dfa_agree() {
    let mut random = Rng::with_seed(1);
    for _ in 0..150 {
        let (text, expected) = random_regex(&mut random, 3);
        let nfa = nfa(&text);
        let minimal = nfa.minimized().unwrap();
        for automaton in [&nfa, &nfa.determinized().unwrap(), &minimal] {
            assert_eq!(language(automaton), expected, "{text}");
        }
        let listed: Vec<_> =
            nfa.first_words(expected.len()).unwrap().iter().map(|it| it.concat()).collect();
        assert_eq!(listed, Vec::from_iter(words().into_iter().filter(|it| expected.contains(it))));
        // Another DFA for the same language must shrink to the same size.
        let again = self::nfa(&Elimination::new(&minimal).unwrap().regex.to_string());
        assert_eq!(again.minimized().unwrap().states().len(), minimal.states().len(), "{text}");
    }
}

#[test]
fn operations_and_conversions_give_the_right_language() {
    let mut random = Rng::with_seed(2);
    for _ in 0..120 {
        let (first, second) = (random_automaton(&mut random), random_automaton(&mut random));
        let (a, b) = (language(&first), language(&second));
        assert_eq!(language(&first.minimized().unwrap()), a);
        assert_eq!(language(&first.union(&second).unwrap()), &a | &b);
        assert_eq!(language(&first.intersection(&second).unwrap()), &a & &b);
        assert_eq!(language(&first.complement().unwrap()), &Language::from_iter(words()) - &a);
        assert_eq!(language(&first.star().unwrap()), star(&a));
        assert_eq!(
            language(&finite(&first.concatenation(&second).unwrap().to_string())),
            concatenate(&a, &b)
        );
        if let Some(word) = words().into_iter().find(|word| a.contains(word) != b.contains(word)) {
            assert_eq!(first.difference(&second).unwrap().unwrap().word.concat(), word);
        }
        assert_same_language(&first, &nfa(&Elimination::new(&first).unwrap().regex.to_string()));
        assert_same_language(&first, &nfa(&Solution::new(&first).unwrap().regex.to_string()));
        for side in [Linearity::Right, Linearity::Left] {
            match first.to_grammar(side) {
                Ok(linear) => assert_same_language(
                    &first,
                    &grammar(&linear.to_string()).to_automaton().unwrap(),
                ),
                Err(_) => assert!(a.is_empty()),
            }
        }
    }
}

#[test]
fn rewrites_keep_the_language_and_read_back() {
    let mut random = Rng::with_seed(3);
    for _ in 0..150 {
        let original = random_grammar(&mut random);
        let expected = sentences(&original);
        type Goal = fn(&Grammar) -> bool;
        let goals: [(Rewrite, Goal); 6] = [
            (Rewrite::RemoveLeftRecursion, |it| it.left_recursive().is_empty()),
            (Rewrite::RemoveUselessSymbols, |it| it.useless().is_empty()),
            (Rewrite::ChomskyNormalForm, Grammar::is_in_chomsky_normal_form),
            (Rewrite::RemoveEpsilonRules, |it| {
                it.rules().values().all(|rule| !rule.body.is_empty() || rule.head == it.start())
            }),
            (Rewrite::RemoveUnitRules, |it| {
                it.rules().values().all(|rule| rule.body.len() != 1 || it.is_terminal(rule.body[0]))
            }),
            (Rewrite::LeftFactor, |it| {
                let starts: BTreeSet<_> =
                    it.rules().values().map(|rule| (rule.head, rule.body.first())).collect();
                starts.len() == it.rules().len()
            }),
        ];
        for (rewrite, is_reached) in goals {
            let Ok(result) = original.rewrite(rewrite) else {
                assert_eq!(original.useless()[0].0, original.start(), "{rewrite:?} of\n{original}");
                continue;
            };
            let read = grammar(&result.grammar.to_string());
            assert_eq!(sentences(&read), expected, "{rewrite:?} of\n{original}gave\n{read}");
            assert!(is_reached(&read), "{rewrite:?} of\n{original}gave\n{read}");
        }
    }
}

#[test]
fn every_conflict_free_parser_agrees_with_earley() {
    let (mut random, words, mut parsers) = (Rng::with_seed(4), words(), 0);
    for _ in 0..200 {
        let grammar = random_grammar(&mut random);
        let expected = sentences(&grammar);
        let pushdown = machine(&Pushdown::from_grammar(&grammar).to_string());
        for word in &words {
            assert_eq!(derives(&grammar, word), expected.contains(word), "`{word}`:\n{grammar}");
        }
        if let Some(word) = expected.first() {
            assert_ne!(outcome(&pushdown, word), Outcome::Rejected, "`{word}`:\n{grammar}");
        }
        parsers += check_parsers(&grammar, words.iter().map(String::as_str));
    }
    assert!(parsers > 400, "only {parsers} parsers were tried");
}

#[test]
fn the_ambiguity_search_finds_what_short_sentences_show() {
    let mut random = Rng::with_seed(5);
    for _ in 0..100 {
        let grammar = random_grammar(&mut random);
        let has_two_trees =
            |word: &String| Chart::new(&grammar, &grammar.sentence(word)).unwrap().trees.len() == 2;
        if words().iter().any(has_two_trees) {
            let found = Ambiguity::search(&grammar, 200_000).unwrap();
            let Ambiguity::Found { sentence, trees } = found else {
                panic!("{found:?} for\n{grammar}")
            };
            trees.iter().for_each(|tree| check_tree(&grammar, tree, &sentence));
            let rules =
                |tree: &Tree| tree.derivation(Order::Leftmost).map(|it| it.0).collect::<Vec<_>>();
            assert_ne!(rules(&trees[0]), rules(&trees[1]));
        }
    }
}

#[test]
fn any_text_is_read_or_refused_and_what_is_read_prints_back() {
    let pieces: Vec<_> =
        "S A E' a b id -> -> | | ( ) [ ] { } * + ? ' \" < > <a> ε eps ; , . # $ % \\ %prec %left \
                          %% : = x.y || - 1 é /* */ start: accept: stack: → ^ {2}"
            .split(' ')
            .chain([" ", " ", " ", "\n"])
            .collect();
    let mut random = Rng::with_seed(6);
    for round in 0..4_000 {
        let mut text = String::from(
            ["S -> ", "S->a\nA -> ", "<a> ::= ", "%%\nS: ", "accept:\nstart: S\n", ""][round % 6],
        );
        text.extend((0..random.usize(..9)).map(|_| pieces[random.usize(..pieces.len())]));
        if let Ok(read) = text.parse::<Grammar>() {
            let rules = |it: &Grammar| {
                BTreeSet::from_iter(it.rules().keys().map(|rule| it.rule_text(rule)))
            };
            assert_eq!(rules(&grammar(&read.to_string())), rules(&read), "{text}");
        }
        if let Ok(Machine::Finite(read)) = text.parse() {
            assert_same_language(&finite(&read.to_string()), &read);
        }
        if let Ok(regex) = text.parse() {
            assert_same_language(&Thompson::new(&regex).unwrap().nfa, &nfa(&regex.to_string()));
        }
    }
}
