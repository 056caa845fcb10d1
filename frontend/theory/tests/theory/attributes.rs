//! Syntax-directed definitions.

use tercet_theory::attribute::{Class, Definition, Evaluation};

use super::*;

fn evaluate(text: &str, input: &str) -> tercet_theory::Result<(Class, Evaluation)> {
    let grammar = grammar(text);
    let (definition, sentence) = (Definition::new(&grammar)?, grammar.sentence_with_lexemes(input));
    let evaluation = definition.evaluate(&Chart::new(&grammar, &sentence)?.trees[0], &sentence)?;
    Ok((definition.class(), evaluation))
}

#[test]
fn inherited_attributes_carry_a_value_through_a_top_down_grammar() {
    let text = "P -> T { print(T.val) }
                T -> F T' { T'.inh = F.val; T.val = T'.syn }
                T' -> - F T1' { T1'.inh = T'.inh - F.val; T'.syn = T1'.syn } | ε { T'.syn = T'.inh }
                F -> num { F.val = num.lexval }";
    let (class, evaluation) = evaluate(text, "10-2.5-3").unwrap();
    assert_eq!((class, evaluation.output), (Class::LAttributed, vec!["4.5".to_owned()]));
}

#[test]
fn actions_run_where_they_stand() {
    let text = "E -> T R\nR -> + T { print('+') } R | ε\nT -> id { print(id.lexeme) }";
    assert_eq!(evaluate(text, "a+b+c").unwrap().1.output.concat(), "ab+c+");
}

#[test]
fn a_value_from_the_right_is_not_l_attributed_but_can_be_evaluated() {
    let text = "S -> A B { A.i = B.s }\nA -> a { print(A.i > 1 ? -2 ^ A.i : 1 / 0) }\nB -> b { B.s = max(1, 2) }";
    let (class, evaluation) = evaluate(text, "a b").unwrap();
    assert!(matches!(class, Class::Neither { statement, .. } if statement == "A.i = B.s"));
    assert_eq!(evaluation.output, ["-4"]);
}

#[test]
fn a_cycle_is_named() {
    let (_, evaluation) = evaluate("A -> B { A.s = B.i; B.i = A.s + 1 }\nB -> b", "b").unwrap();
    let names = evaluation
        .cycle
        .unwrap()
        .into_iter()
        .map(|it| evaluation.instances[it].attribute.clone().unwrap());
    assert_eq!(names.collect::<Vec<_>>(), ["i", "s"]);
}

#[test]
fn mistakes_are_named() {
    for (text, expected) in [
        ("S -> A { S.v = A.w }\nA -> a { A.v = 1 }", "needs A.w, which no rule defines"),
        ("S -> a { S.v = B.v }", "line 1: `B` is not a symbol of this rule"),
        ("S -> A A { S.v = A.v }\nA -> a | ε", "write A1 and A2"),
        ("S -> a { t = a.lexeme }", "expected an assignment to an attribute"),
        ("S -> a { S.v = 1; S.v = 2 }", "defines S.v twice"),
        ("S -> a { S.v = 1 / 0 }", "divides by zero"),
        ("S -> a { S.v = 9 ^ 99 }", "overflows"),
    ] {
        let error = evaluate(text, "a").unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
