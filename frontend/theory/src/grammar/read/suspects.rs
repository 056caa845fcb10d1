//! Notes on a grammar that reads without error but may not be the one its writer meant.

use super::Notation;
use super::statements::File;
use crate::grammar::{Draft, Grammar, Name, Shortest, Symbol};

/// What people write for ε, and what is left of it after a wrong encoding.
const LIKE_EPSILON: [&str; 17] = [
    "lambda", "lamda", "empty", "null", "nil", "none", "nothing", "esp", "€", "∈", "є", "Є", "ξ",
    "∅", "#", "@", "^",
];

pub(super) fn empty_language(grammar: &Grammar) -> Option<String> {
    let start = grammar.name(grammar.start);
    let is_empty = Shortest::new(grammar).length(grammar.start).is_none();
    is_empty.then(|| format!("The language is empty: no derivation from {start} comes to an end."))
}

pub(super) fn useless_in_yacc(grammar: &Grammar) -> Option<String> {
    let useless: Vec<_> = grammar.useless().into_iter().map(|(symbol, _)| symbol).collect();
    let names = grammar.spell(&useless);
    (!useless.is_empty()).then(|| {
        format!(
            "bison would first drop what is useless ({names}); --rewrite useless does the same."
        )
    })
}

/// Some books write `S -> E $`. If `$` stands only there, it is the end marker.
pub(super) fn drop_end_marker(draft: &mut Draft, file: &File) -> Option<String> {
    let start = draft.start.clone().or_else(|| Some(draft.rules.first()?.0.clone()))?;
    let marker = Name::terminal("$");
    let fits = |(head, body, _): &(Name, Vec<Name>, _)| {
        let rest = if *head == start {
            body.strip_suffix(std::slice::from_ref(&marker))
        } else {
            Some(&body[..])
        };
        rest.is_some_and(|rest| !rest.contains(&marker) && !rest.contains(&start))
    };
    if file.quoted.contains("$") || !draft.rules.iter().all(fits) {
        return None;
    }
    for (_, body, extras) in draft.rules.iter_mut().filter(|(head, ..)| *head == start) {
        body.pop();
        extras.spellings.pop();
        extras.actions.iter_mut().for_each(|(position, _)| *position = body.len().min(*position));
    }
    Some("`$` is read as the end marker, which parsers add themselves.".to_owned())
}

/// A note for each terminal that may be a slip. Quoting or declaring it says that it is none.
pub(super) fn terminals(grammar: &Grammar, file: &File, notation: Notation) -> Vec<String> {
    let mut has_company = grammar.empty_set();
    for rule in grammar.rules.values().filter(|rule| rule.body.len() > 1) {
        has_company.extend(
            rule.body.iter().filter(|&&it| grammar.is_terminal(it)).map(|it| it.0 as usize),
        );
    }
    let has_epsilon = grammar.rules.values().any(|rule| rule.body.is_empty());
    let note = |terminal: Symbol| {
        let name = grammar.name(terminal);
        if file.quoted.contains(name) || file.tokens.contains(name) {
            return None;
        }
        let lower = name.to_lowercase();
        let is_like_epsilon = strsim::damerau_levenshtein(&lower, "epsilon") <= 2
            || !has_epsilon
                && (LIKE_EPSILON.contains(&lower.as_str()) || ["e", "?"].contains(&name));
        let is_like_head = name.starts_with('<') && name.len() > 2 && name.ends_with('>')
            || name.starts_with(char::is_uppercase) && name.trim_end_matches('\'').len() == 1;
        if is_like_epsilon && !has_company[terminal.0 as usize] {
            Some(format!(
                "`{name}` is read as a terminal. For the empty string, write ε, eps or nothing."
            ))
        } else if is_like_head {
            Some(format!("`{name}` has no rule, so it is read as a terminal."))
        } else if name == "#" {
            Some(
                "`#` is read as a terminal. A comment after a rule needs two blanks before it."
                    .to_owned(),
            )
        } else if notation == Notation::Guess && ["{", "["].contains(&name) {
            Some(format!(
                "`{name}` is read as a terminal. If it is EBNF, add --ebnf or a line %ebnf."
            ))
        } else {
            None
        }
    };
    grammar.terminals().filter_map(note).collect()
}
