//! Sets, tables and conflicts, on the cases that such tools tend to get wrong.

use tercet_theory::grammar::{Rewrite, Sets};
use tercet_theory::lr::ConflictCounts;
use tercet_theory::parse::Ambiguity;
use tercet_theory::{Error, Limit};

use super::*;

const DANGLING_ELSE: &str = "S -> if e then S else S | if e then S | a";

fn symbol(grammar: &Grammar, name: &str) -> Symbol {
    grammar.lookaheads().chain(grammar.nonterminals()).find(|&it| grammar.name(it) == name).unwrap()
}

fn counts(text: &str, method: Method) -> (usize, usize) {
    let ConflictCounts { shift_reduce, reduce_reduce } =
        Table::new(&grammar(text), method).unwrap().conflict_counts();
    (shift_reduce, reduce_reduce)
}

/// The tree as text, with parentheses round each node that has several children.
fn bracketed(grammar: &Grammar, tree: &Tree, node: usize) -> String {
    let children = tree.nodes[node].children.iter().map(|&child| bracketed(grammar, tree, child));
    match &children.collect::<Vec<_>>()[..] {
        [] => grammar.name(tree.nodes[node].symbol).to_owned(),
        [only] => only.clone(),
        several => format!("({})", several.concat()),
    }
}

#[test]
fn first_and_follow_under_mutual_and_nullable_left_recursion() {
    let grammar = grammar("S -> A z\nA -> B x | A y | ε\nB -> A w | v C\nC -> u B | ε");
    let sets = Sets::new(&grammar);
    let spell = |members: Vec<Symbol>| grammar.spell(&members);
    assert_eq!(spell(sets.first(symbol(&grammar, "A")).collect()), "y w v");
    assert_eq!(spell(sets.first(symbol(&grammar, "B")).collect()), "y w v");
    assert_eq!(spell(sets.follow(symbol(&grammar, "A")).collect()), "z y w");
    assert_eq!(spell(sets.follow(symbol(&grammar, "C")).collect()), "x");
}

#[test]
fn a_nullable_body_that_is_not_empty_gets_follow_entries() {
    let grammar = grammar("S -> A\nA -> a | ε");
    let table = LlTable::new(&grammar);
    let rules: Vec<_> =
        table.cell(grammar.start(), grammar.end()).map(|it| grammar.rule_text(it)).collect();
    assert_eq!(rules, ["S → A"]);
}

#[test]
fn a_grammar_that_is_lr1_but_not_lalr() {
    let text = "S -> a A d | b B d | a B e | b A e\nA -> c\nB -> c";
    assert_eq!((counts(text, Method::Lalr), counts(text, Method::Lr1)), ((0, 2), (0, 0)));
    let states = |method| Table::new(&grammar(text), method).unwrap().collection().state_count();
    assert_eq!((states(Method::Lalr), states(Method::Lr1)), (13, 14));
}

#[test]
fn lalr_lookaheads_are_those_of_the_merged_lr1_states() {
    for text in [
        "S -> L = R | R\nL -> * R | id\nR -> L",
        "S -> A B C d | e A f\nA -> a A B | ε\nB -> b | ε\nC -> c S | ε",
    ] {
        let grammar = grammar(text);
        let merged = |method| {
            let (table, mut found) =
                (Table::new(&grammar, method).unwrap(), std::collections::BTreeSet::new());
            for state in 0..table.collection().state_count() {
                let mut core: Vec<_> =
                    table.collection().items(state).map(|it| (it.rule, it.dot)).collect();
                core.sort();
                for item in table.collection().items(state) {
                    found.extend(
                        item.lookaheads.iter().map(|&it| (core.clone(), item.rule, item.dot, it)),
                    );
                }
            }
            found
        };
        assert_eq!(merged(Method::Lalr), merged(Method::Lr1));
    }
}

#[test]
fn conflicts_come_with_their_items_and_a_shortest_input() {
    let grammar = grammar(DANGLING_ELSE);
    let explain = |method| Table::new(&grammar, method).unwrap().explanations().next().unwrap();
    let items: Vec<_> =
        explain(Method::Lalr).items.iter().map(|(_, item)| item.text(&grammar)).collect();
    assert_eq!(items, ["S → if e then S • else S", "S → if e then S •"]);
    assert_eq!(grammar.spell(&explain(Method::Lalr).input.unwrap()), "if e then a");
    assert_eq!(grammar.spell(&explain(Method::Lr1).input.unwrap()), "if e then if e then a");

    let grammar = self::grammar("S -> A x | b b A y\nA -> B | C\nB -> ε\nC -> ε");
    let inputs: Vec<_> =
        LlTable::new(&grammar).conflicts().map(|it| grammar.spell(&it.input.unwrap())).collect();
    assert_eq!(inputs, ["ε", "b b"]);

    let grammar = self::grammar("E -> E + E | id");
    let conflict = Relations::new(&grammar).unwrap().explanations().next().unwrap();
    assert_eq!(
        (conflict.sources.len(), grammar.spell(&conflict.input.unwrap())),
        (2, "id + id".to_owned())
    );
}

#[test]
fn precedence_and_associativity_shape_the_tree() {
    let grammar = grammar("%nonassoc <\n%left -\n%right ^\nE -> E < E | E - E | E ^ E | a");
    let (table, relations) =
        (Table::new(&grammar, Method::Lalr).unwrap(), Relations::new(&grammar).unwrap());
    assert!(table.conflicts().is_empty() && !table.is_conflict_free_as_written());
    for (text, expected) in
        [("a-a-a^a^a", Some("((a-a)-(a^(a^a)))")), ("a<a-a", Some("(a<(a-a))")), ("a<a<a", None)]
    {
        let sentence = grammar.sentence(text);
        for parse in [table.parse(&sentence), relations.parse(&sentence)] {
            assert_eq!(
                parse.unwrap().tree.map(|tree| bracketed(&grammar, &tree, 0)).as_deref(),
                expected
            );
        }
    }
}

#[test]
fn recovery_reports_each_bad_statement_once() {
    let grammar = grammar("L -> ε | L S\nS -> id = id ; | error ;");
    let table = Table::new(&grammar, Method::Lalr).unwrap();
    for (text, expected) in
        [("= = ; id = id ; id id id ; id = id ;", &[0, 8][..]), ("id = id ; ?", &[4])]
    {
        let parse = table.parse(&grammar.sentence(text)).unwrap();
        assert_eq!(Vec::from_iter(parse.errors.iter().map(|error| error.position)), expected);
        assert!(!parse.is_accepted());
    }
}

#[test]
fn the_search_for_ambiguity_has_three_answers() {
    let search = |text| Ambiguity::search(&grammar(text), 2_000).unwrap();
    assert!(
        matches!(search(DANGLING_ELSE), Ambiguity::Found { sentence, .. } if sentence.tokens.len() == 9)
    );
    assert!(matches!(search("S -> a S b | ε"), Ambiguity::ExcludedBy(Method::Lalr)));
    assert!(matches!(search("S -> A x y | B x z\nA -> a\nB -> a"), Ambiguity::Exhausted));
    assert!(matches!(search("S -> a S a | b S b | ε"), Ambiguity::Undecided { .. }));
}

#[test]
fn rewrites_give_the_textbook_s_result() {
    let rewritten = |text, rewrite| grammar(text).rewrite(rewrite).unwrap().grammar.to_string();
    assert_eq!(
        rewritten("S -> A a | b\nA -> A c | S d | ε", Rewrite::RemoveLeftRecursion),
        "S -> A a | b\nA -> b d A' | A'\nA' -> c A' | a d A' | ε\n"
    );
    assert_eq!(
        rewritten(DANGLING_ELSE, Rewrite::LeftFactor),
        "S -> if e then S S' | a\nS' -> else S | ε\n"
    );
}

#[test]
fn many_nullable_symbols_in_a_body_do_not_blow_up() {
    let normal = grammar(&format!("S -> {}\nA -> a | ε", "A ".repeat(30)))
        .rewrite(Rewrite::ChomskyNormalForm);
    let normal = normal.unwrap().grammar;
    assert!(
        derives(&normal, "")
            && derives(&normal, &"a ".repeat(30))
            && !derives(&normal, &"a ".repeat(31))
    );
}

#[test]
fn a_long_sentence_needs_no_deep_stack() {
    let grammar = grammar("S -> ( S ) | x");
    let text = format!("{}x{}", "( ".repeat(5_000), " )".repeat(5_000));
    assert!(derives(&grammar, &text));
    assert!(descend(&grammar, &grammar.sentence(&text)).unwrap().is_accepted());
}

#[test]
fn what_would_not_end_is_refused() {
    let grammar = grammar("E -> E + a | a");
    assert!(
        descend(&grammar, &grammar.sentence("a"))
            .unwrap_err()
            .to_string()
            .contains("left-recursive")
    );
    let doubling =
        (1..30).map(|n| format!("A{n} -> A{m} a | A{m} b\n", m = n - 1)).collect::<String>();
    let error = self::grammar(&format!("A0 -> A29 c | d\n{doubling}"))
        .rewrite(Rewrite::RemoveLeftRecursion);
    assert_eq!(error.unwrap_err(), Error::Limit(Limit::GRAMMAR_SIZE));
}
