//! Turns the right side of a rule into alternatives. EBNF's options, repetitions and groups become
//! new nonterminals, which recurse on the right so that they suit top-down parsers too.
//!
//! Textbooks use the same brackets and operators as terminals. So they count as EBNF only if the
//! grammar says so or shows a sure sign of it.

use super::Notation;
use super::scan::{Kind, Piece};
use super::split::Splitter;
use super::statements::{File, RawRule};
use crate::grammar::{Draft, Extras, Name};
use crate::{Error, Limit, Result, notation};

pub(super) struct Style<'a> {
    file: &'a File,
    splitter: &'a Splitter,
    /// Whether `*`, `+`, `?` and parentheses may be EBNF.
    operators: bool,
    /// Whether `[ ]` and `{ }` are.
    brackets: bool,
}

impl<'a> Style<'a> {
    pub fn new(file: &'a File, notation: Notation, splitter: &'a Splitter) -> Self {
        let is_ebnf = notation == Notation::Ebnf;
        let mut style = Self { file, splitter, operators: is_ebnf, brackets: is_ebnf };
        if notation == Notation::Guess {
            let sides: Vec<_> = file.rules.iter().map(|rule| Side::new(rule, &style)).collect();
            let shown = |sign: fn(&Side, usize) -> bool| {
                sides.iter().any(|side| (0..side.pieces.len()).any(|index| sign(side, index)))
            };
            let brackets = shown(|side, index| side.shows_brackets(index));
            let operators = brackets || shown(|side, index| side.shows_operators(index));
            (style.brackets, style.operators) = (brackets, operators);
        }
        style
    }

    pub fn is_extended(&self) -> bool {
        self.operators
    }
}

pub(super) fn add_rules(draft: &mut Draft, rule: &RawRule, style: &Style) -> Result<()> {
    let side = Side::new(rule, style);
    let first_helper = draft.rules.len();
    let alternatives = side.alternatives(draft, 0..rule.body.len(), 0)?;
    let helpers = draft.rules.split_off(first_helper);
    let head = Name::nonterminal(side.head);
    for (body, extras) in alternatives {
        draft.rules.push((head.clone(), body, Extras { line: rule.line, ..extras }));
    }
    draft.rules.extend(helpers);
    Ok(())
}

type Alternative = (Vec<Name>, Extras);

struct Side<'a> {
    head: &'a str,
    pieces: &'a [Piece],
    /// For each bracket, where its partner is.
    partner: Vec<Option<usize>>,
    /// For each opening bracket, whether it directly holds a `|` with something on both sides.
    holds_choice: Vec<bool>,
    style: &'a Style<'a>,
}

impl<'a> Side<'a> {
    fn new(rule: &'a RawRule, style: &'a Style) -> Self {
        let pieces = &rule.body[..];
        let (mut partner, mut holds_choice) = (vec![None; pieces.len()], vec![false; pieces.len()]);
        let mut open: Vec<usize> = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            let closes = |&mut at: &mut usize| {
                [("(", ")"), ("[", "]"), ("{", "}")]
                    .iter()
                    .any(|(a, b)| pieces[at].is(a) && piece.is(b))
            };
            if piece.is_any(&["(", "[", "{"]) {
                open.push(index);
            } else if let Some(at) = open.pop_if(closes) {
                (partner[at], partner[index]) = (Some(index), Some(at));
                holds_choice[at] &= !pieces[index - 1].is("|");
            } else if let Some(&at) = open.last().filter(|_| piece.is("|")) {
                holds_choice[at] |= !pieces[at + 1].is("|");
            }
        }
        Self { head: &rule.head[0].text, pieces, partner, holds_choice, style }
    }

    /// Brackets are bare while terminals are quoted, hold a choice, or read `term { + term }`.
    fn shows_brackets(&self, index: usize) -> bool {
        let Some(close) = self.closer(index).filter(|_| !self.pieces[index].is("(")) else {
            return false;
        };
        let repeats_operand = self.pieces[index].is("{")
            && close > index + 2
            && self.pieces[..index]
                .last()
                .is_some_and(|before| before.text == self.pieces[close - 1].text);
        self.style.file.quoted.iter().any(|text| text != "|")
            || self.holds_choice[index]
            || repeats_operand
    }

    /// `R -> R*` and the compact `S -> AB+` are about the terminals `*` and `+`.
    fn shows_operators(&self, index: usize) -> bool {
        if !self.is_postfix(index) {
            return self.closer(index).is_some()
                && (self.holds_choice[index] || self.is_quoted_elsewhere(index));
        }
        let operand =
            &self.pieces[self.partner[index - 1].unwrap_or(index - 1).min(index - 1)..index];
        let is_plain =
            !self.style.splitter.is_compact || operand.len() > 1 || self.pieces[index].is("?");
        self.is_quoted_elsewhere(index)
            || self.pieces[index].is_glued
                && is_plain
                && operand.iter().all(|it| it.text != self.head)
    }

    fn is_quoted_elsewhere(&self, index: usize) -> bool {
        self.style.file.quoted.contains(&self.pieces[index].text)
    }

    /// Where the bracket that opens at `index` closes, if it holds anything.
    fn closer(&self, index: usize) -> Option<usize> {
        self.partner[index].filter(|&close| close > index + 1)
    }

    fn is_postfix(&self, index: usize) -> bool {
        let (Some(piece), Some(before)) = (self.pieces.get(index), self.pieces[..index].last())
        else {
            return false;
        };
        let follows_group = before.is_any(&[")", "]", "}"]);
        let next = self.pieces.get(index + 1);
        let is_last = next.is_none_or(|next| next.is_any(&["|", ")", "]", "}"]));
        let clings = piece.is_glued && (is_last || next.is_some_and(|next| !next.is_glued));
        piece.is_any(&["*", "+", "?"])
            && (follows_group || matches!(before.kind, Kind::Word | Kind::Quoted))
            && (self.is_quoted_elsewhere(index) || clings || follows_group && is_last)
    }

    /// Parentheses that would group to no purpose are terminals, as in `( expr )`.
    fn group_end(&self, index: usize) -> Option<usize> {
        self.closer(index).filter(|&close| match self.pieces[index].is("(") {
            true => {
                self.style.operators
                    && (self.holds_choice[index]
                        || self.is_postfix(close + 1)
                        || self.is_quoted_elsewhere(index))
            }
            false => self.style.brackets,
        })
    }

    /// `||` between two symbols is an operator, and elsewhere two bars.
    fn bars(&self, index: usize) -> usize {
        let is_operand = |piece: Option<&Piece>| piece.is_some_and(|piece| !piece.is("|"));
        let is_operator =
            || is_operand(self.pieces[..index].last()) == is_operand(self.pieces.get(index + 1));
        match &self.pieces[index] {
            piece if piece.is("|") => 1,
            piece if piece.is("||") && !is_operator() => 2,
            _ => 0,
        }
    }

    fn alternatives(
        &self,
        draft: &mut Draft,
        range: std::ops::Range<usize>,
        depth: usize,
    ) -> Result<Vec<Alternative>> {
        Limit::NESTING.check(depth)?;
        let (mut finished, mut current) = (Vec::new(), Alternative::default());
        let mut index = range.start;
        while index < range.end {
            let piece = &self.pieces[index];
            let (body, extras) = &mut current;
            if self.bars(index) > 0 {
                finished.extend((0..self.bars(index)).map(|_| std::mem::take(&mut current)));
            } else if piece.kind == Kind::Action {
                extras.actions.push((body.len(), piece.text.clone()));
            } else if piece.is_word() && piece.text == "%prec" {
                index += 1;
                extras.precedence = Some(self.precedence_name(index)?);
            } else if !self.is_nothing(index) {
                let names;
                (names, index) = self.factor(draft, index, depth)?;
                let is_simple = names.len() == 1 && self.pieces[index].is_word();
                let spelling = |name: &Name| {
                    if is_simple { piece.text.clone() } else { name.text.to_string() }
                };
                extras.spellings.extend(names.iter().map(spelling));
                body.extend(names);
            }
            index += 1;
        }
        finished.push(current);
        Ok(finished)
    }

    fn precedence_name(&self, index: usize) -> Result<String> {
        let name = self.pieces.get(index).map(|piece| &piece.text);
        let declared = name.filter(|&name| self.style.file.tokens.contains(name));
        declared.cloned().ok_or_else(|| {
            Error::invalid("`%prec` needs a name from a line such as `%right UMINUS`")
        })
    }

    /// ε, or the comma of ISO EBNF.
    fn is_nothing(&self, index: usize) -> bool {
        let (piece, file) = (&self.pieces[index], self.style.file);
        piece.text.is_empty()
            || piece.is_word()
                && notation::is_epsilon(&piece.text)
                && !self.style.splitter.is_head(&piece.text)
            || piece.is(",") && file.has_weak_arrows && !file.quoted.is_empty()
    }

    /// The symbols for the symbol or group at `index` and its operator, and where those end.
    fn factor(&self, draft: &mut Draft, index: usize, depth: usize) -> Result<(Vec<Name>, usize)> {
        let piece = &self.pieces[index];
        let (choices, mut last) = match self.group_end(index) {
            Some(close) => (self.alternatives(draft, index + 1..close, depth + 1)?, close),
            None => (vec![(vec![self.symbol(piece)], Extras::default())], index),
        };
        if choices.iter().any(|(_, extras)| !extras.actions.is_empty()) {
            return Err(Error::invalid("an action cannot stand inside an EBNF group"));
        }
        let choices: Vec<_> = choices.into_iter().map(|(body, _)| body).collect();
        let mut operator = match piece.text.as_str() {
            "[" if last > index => "?",
            "{" if last > index => "*",
            _ => "",
        };
        if self.style.operators && self.is_postfix(last + 1) {
            last += 1;
            operator = &self.pieces[last].text;
        }
        Ok((self.expand(draft, choices, operator), last))
    }

    fn expand(&self, draft: &mut Draft, mut choices: Vec<Vec<Name>>, operator: &str) -> Vec<Name> {
        if operator == "+" {
            let once = self.expand(draft, choices.clone(), "");
            return [once.clone(), self.expand(draft, vec![once], "*")].concat();
        }
        let role = match operator {
            "?" => "opt",
            "*" => "rep",
            _ if choices.len() == 1 => return choices.remove(0),
            _ => "group",
        };
        let helper = draft.fresh(&match self.head.strip_suffix('>') {
            Some(open_name) => format!("{open_name} {role}>"),
            None => format!("{}_{role}", self.head),
        });
        for mut body in choices {
            body.extend((operator == "*").then(|| helper.clone()));
            draft.add(helper.clone(), body);
        }
        if !operator.is_empty() {
            draft.add(helper.clone(), Vec::new());
        }
        vec![helper]
    }

    fn symbol(&self, piece: &Piece) -> Name {
        if !piece.is_word() {
            return Name::terminal(&piece.text);
        }
        let text = self.style.splitter.without_subscript(&piece.text);
        if self.style.splitter.is_head(&text) {
            Name::nonterminal(&text)
        } else {
            Name::terminal(&text)
        }
    }
}
