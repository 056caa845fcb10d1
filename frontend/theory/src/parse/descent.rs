//! Recursive descent with backtracking: try each rule in turn, and on a mismatch go back to the
//! latest choice that has a rule left, even into a nonterminal that had already matched.

use super::{Move, Order, Parse, Rejection, Tree};
use crate::grammar::{Grammar, Sentence};
use crate::stacks::Stack;
use crate::{Error, Result};

/// Where the parser stands, and which rule it tries next if a nonterminal is on top.
#[derive(Clone, Copy)]
struct Attempt {
    stack: Stack,
    position: usize,
    alternative: usize,
    rules_used: usize,
}

pub fn descend(grammar: &Grammar, sentence: &Sentence) -> Result<Parse> {
    refuse_left_recursion(grammar)?;
    let mut parse = Parse::new();
    let stack = parse.push(Stack::EMPTY, &[grammar.start(), grammar.end()]);
    let mut attempts = vec![Attempt { stack, position: 0, alternative: 0, rules_used: 0 }];
    let mut furthest = Rejection { position: 0, expected: Vec::new() };
    let mut derivation = Vec::new();
    while let Some(attempt @ Attempt { stack, position, alternative, rules_used }) = attempts.pop()
    {
        derivation.truncate(rules_used);
        let (top, below) = parse.pop(stack);
        if let Some(&rule) = grammar.rules_of(top).get(alternative) {
            parse.record(stack, position, Move::Expand(rule))?;
            if alternative + 1 < grammar.rules_of(top).len() {
                attempts.push(Attempt { alternative: alternative + 1, ..attempt });
            }
            derivation.push(rule);
            let stack = parse.push(below, &grammar.rule(rule).body);
            attempts.push(Attempt { stack, position, alternative: 0, rules_used: rules_used + 1 });
        } else if sentence.lookahead(grammar, position) != Some(top) {
            parse.record(
                stack,
                position,
                if attempts.is_empty() { Move::Error } else { Move::Backtrack },
            )?;
            if position > furthest.position {
                furthest = Rejection { position, expected: Vec::new() };
            }
            if position == furthest.position && !furthest.expected.contains(&top) {
                furthest.expected.push(top);
            }
        } else if top == grammar.end() {
            parse.record(stack, position, Move::Accept)?;
            parse.tree = Some(Tree::new(grammar, &derivation, Order::Leftmost)?);
            return Ok(parse);
        } else {
            parse.record(stack, position, Move::Match(top))?;
            attempts.push(Attempt { stack: below, position: position + 1, ..attempt });
        }
    }
    parse.errors.push(furthest);
    Ok(parse)
}

pub(super) fn refuse_left_recursion(grammar: &Grammar) -> Result<()> {
    grammar.left_recursive().first().map_or(Ok(()), |&(symbol, _)| {
        let name = grammar.name(symbol);
        Err(Error::invalid(format!(
            "{name} is left-recursive, so a top-down parser would never stop"
        )))
    })
}
