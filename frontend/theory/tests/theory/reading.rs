//! Grammars as people type them.

use tercet_theory::grammar::{AnyGrammar, ChomskyType, Notation, Reading, Rewrite};

use super::*;

fn read(text: &str) -> Reading {
    Reading::new(text, Notation::Guess).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

/// Each case is a text and the rules that it means.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let grammar = grammar(text);
        let rules = grammar.nonterminals().map(|head| {
            let bodies =
                grammar.rules_of(head).iter().map(|&rule| grammar.spell(&grammar.rule(rule).body));
            format!("{} → {}", grammar.label(head), bodies.collect::<Vec<_>>().join(" | "))
        });
        assert_eq!(rules.collect::<Vec<_>>().join("; "), *expected, "in\n{text}");
    }
}

#[test]
fn arrows_and_the_empty_string() {
    for arrow in ["->", "→", "::=", "-->", "=>", ":", "="] {
        for empty in ["ε", "ϵ", "λ", "eps", "epsilon", "EPSILON", "%empty", "", "''", "/* empty */"]
        {
            check(&[(&format!("S {arrow} a S | {empty}"), "S → a S | ε")]);
        }
    }
}

#[test]
fn layout() {
    check(&[
        ("S -> A b; A -> a, B -> b", "S → A b; A → a; B → b"),
        ("# title\nS -> a S  # more\n  | b // less\n  -> c", "S → a S | b | c"),
        ("1. S -> a A\n(2) A -> b\n3) A -> c", "S → a A; A → b | c"),
        ("list\n  : list item\n  | item\n  ;\nitem : x ;", "list → list item | item; item → x"),
        ("S -> A b .\nA -> .", "S → A b; A → ε"),
        ("S -> id = E ;\nE -> id", "S → id = E ;; E → id"),
        ("S -> E $\nE -> x", "S → E; E → x"),
        ("E\u{a0}→ T E’\nE’ → + T E’ | ε", "E → T E'; E' → + T E' | ε"),
        (
            "<if stmt> ::= if <e>then<if stmt> | <e>\n<e> ::= x < x",
            "<if stmt> → if <e> then <if stmt> | <e>; <e> → x < x",
        ),
        (
            "expr-list -> expr-list , string-literal | id-id",
            "expr-list → expr-list , string-literal | id - id",
        ),
    ]);
}

#[test]
fn compact_rules() {
    check(&[
        ("E->E+T|T\nT->T*F|F\nF->(E)|id", "E → E + T | T; T → T * F | F; F → ( E ) | id"),
        ("E -> TE'\nE' -> +TE' | ε\nT -> num", "E → T E'; E' → + T E' | ε; T → num"),
        ("S -> aSb | ab", "S → a S b | a b"),
        ("S->0S1|01", "S → 0 S 1 | 0 1"),
        ("S->iEtS|iEtSeS|a\nE->b", "S → i E t S | i E t S e S | a; E → b"),
        ("S->SS+|SS*|a", "S → S S + | S S * | a"),
        ("S->(S)S|()|[S]", "S → ( S ) S | ( ) | [ S ]"),
        ("E->E-E|E<=E|E||E|id-id", "E → E - E | E <= E | E '||' E | id - id"),
        ("S->A1A2\nA1->aA1|cat\nA2->NUMBER", "S → A1 A2; A1 → a A1 | cat; A2 → NUMBER"),
        ("S -> IF E THEN S | ab\nE -> Expr", "S → IF E THEN S | ab; E → Expr"),
        ("%token ab\nS->abS|ab", "S → ab S | ab"),
    ]);
    assert!(read("S->aSb|ab").guessed);
    assert!(!read("E -> E + T | ( E ) | id").guessed);
}

#[test]
fn ebnf_where_it_shows_and_terminals_elsewhere() {
    check(&[
        ("e -> t { + t }\nt -> ( e ) | x", "e → t e_rep; e_rep → + t e_rep | ε; t → ( e ) | x"),
        ("list = \"(\", [ item ], \")\" ;", "list → ( list_opt ); list_opt → item | ε"),
        ("call -> id (, id)*", "call → id call_rep; call_rep → , id call_rep | ε"),
        (
            "n ::= digit+ ('e' | 'E')",
            "n → digit n_rep n_group; n_rep → digit n_rep | ε; n_group → e | E",
        ),
        ("<a> ::= <b>?\n<b> ::= x", "<a> → <a opt>; <a opt> → <b> | ε; <b> → x"),
        ("%ebnf\ns -> if s [ else s ]", "s → if s s_opt; s_opt → else s | ε"),
        (
            "T -> array [ num ] of T | T * | record { T }",
            "T → array [ num ] of T | T * | record { T }",
        ),
        ("R -> R '|' R | R* | ( R ) | a", "R → R '|' R | R * | ( R ) | a"),
        ("B -> ( | ) | [ | ]", "B → ( | ) | [ | ]"),
    ]);
}

#[test]
fn yacc_files() {
    check(&[(
        "%{ int n; /* %% */ %}\n%union { int n; }\n%token <n> NUM \"number\"\n%left '+'\n%%\n\
         e[sum]: e '+' e { $$ = '}'; /* } */ } | \"number\" | { push(); } b '\\n' { pop(); }\n\
         b: %empty ;\n%%\nint main() {",
        "e → e + e | NUM | action1 b \\n; action1 → ε; b → ε",
    )]);
}

#[test]
fn a_misspelt_epsilon_is_pointed_out() {
    for slip in ["epsilion", "espilon", "lambda", "e", "€", "∈", "null", "#"] {
        let notes = read(&format!("S -> a S | {slip}")).notes;
        assert!(notes[0].contains("For the empty string"), "{slip}: {notes:?}");
    }
    assert!(read("S -> a S").notes[0].contains("The language is empty"));
    assert!(read("S -> a B").notes[0].contains("`B` has no rule"));
    assert!(read("S -> if e then S | 'null'").notes.is_empty());
}

#[test]
fn a_printed_grammar_reads_back() {
    for text in [
        "S -> 'ab' | 'cd'",
        "S -> '|' 'eps' 'S' S '->' \"it's\" '\\\\' '#' | ' '",
        "S -> '(' a | b ')' | a '{' b a '}'",
        "%start B\n%left '+' MINUS\nA -> a\nB -> B + B %prec MINUS | A",
        "%%\nepsilon: a.b '$' { mid(); } ';' ;\na.b: '\\n' ';' ;",
    ] {
        let original = grammar(text);
        let factored = original.rewrite(Rewrite::LeftFactor).unwrap().grammar;
        for printed in [original, factored] {
            let again = grammar(&printed.to_string());
            assert_eq!(again.to_string(), printed.to_string());
            assert_eq!(again.terminals().count(), printed.terminals().count(), "{printed}");
        }
    }
}

#[test]
fn chomsky_types() {
    let kind = |text| match read(text).grammar {
        AnyGrammar::ContextFree(grammar) => grammar.chomsky_type(),
        AnyGrammar::General(grammar) => grammar.chomsky_type(),
    };
    assert_eq!(kind("S -> a b S | c").number(), 3);
    assert_eq!(kind("S -> a A | c\nA -> S b"), ChomskyType::ContextFree);
    assert_eq!(kind("S->aSBC|aBC\nCB->BC\naB->ab\nbB->bb\nbC->bc"), ChomskyType::ContextSensitive);
    assert_eq!(kind("S -> a A b\na A b -> c"), ChomskyType::Unrestricted);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, expected) in [
        ("", "there are no rules"),
        ("S -> a\nb c", "line 2: expected a rule"),
        ("%start T\nS -> a", "`T` has no rule"),
        ("S -> a %prec X", "line 1: `%prec` needs a name"),
        ("noun phrase -> the cat", "goes in <brackets>"),
        ("%%\ns: a { b ;", "line 2: this `{` is never closed"),
        (&format!("%ebnf\nS -> {}a{}", "[".repeat(300), "]".repeat(300)), "250 levels of nesting"),
    ] {
        let error = text.parse::<Grammar>().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
