//! Finds the rules and declarations among the lines of a grammar.

use super::Notation;
use super::scan::{Kind, Line, Piece};
use crate::grammar::Associativity;
use crate::{Error, IndexSet, Result};

/// These serve as arrows only in a file that has no real one.
const WEAK_ARROWS: [&str; 3] = ["=", ":", ":="];

#[derive(Default)]
pub(super) struct File {
    pub rules: Vec<RawRule>,
    pub levels: Vec<(Associativity, Vec<String>)>,
    /// The names in `%token` and precedence lines, which are never split.
    pub tokens: IndexSet<String>,
    pub start: Option<String>,
    pub notation: Notation,
    /// The terminals that stand in quotes somewhere.
    pub quoted: IndexSet<String>,
    pub has_weak_arrows: bool,
    pub guessed: bool,
    pub notes: Vec<String>,
}

pub(super) struct RawRule {
    pub line: usize,
    pub head: Vec<Piece>,
    pub body: Vec<Piece>,
}

impl File {
    pub fn read(lines: Vec<Line>) -> Result<Self> {
        let pieces = || lines.iter().flat_map(|line| &line.pieces);
        let quoted = pieces().filter(|it| it.kind == Kind::Quoted && !it.text.is_empty());
        let mut file =
            Self { quoted: quoted.map(|it| it.text.clone()).collect(), ..Self::default() };
        file.has_weak_arrows = !pieces().any(|piece| piece.kind == Kind::Arrow);

        let parts = lines.into_iter().flat_map(|line| file.one_rule_each(line));
        let mut lines = parts.collect::<Vec<_>>().into_iter().peekable();
        while let Some(mut line) = lines.next() {
            let is_lone_head = line.pieces.len() == 1 && !line.is_indented;
            if let Some(next) = lines.next_if(|it| is_lone_head && file.is_arrow(&it.pieces[0])) {
                line.pieces.extend(next.pieces);
            }
            let number = line.number;
            file.add(line).map_err(|error| error.at(number))?;
        }
        file.drop_terminators();
        Ok(file)
    }

    fn is_arrow(&self, piece: &Piece) -> bool {
        piece.kind == Kind::Arrow || self.has_weak_arrows && piece.is_any(&WEAK_ARROWS)
    }

    /// Cuts `S -> A b; A -> a` in two.
    fn one_rule_each(&self, line: Line) -> Vec<Line> {
        let separators: &[_] = if self.has_weak_arrows { &[";"] } else { &[";", ","] };
        let mut parts = vec![Line { pieces: Vec::new(), ..line }];
        for (index, piece) in line.pieces.iter().enumerate() {
            let starts_rule =
                matches!(&line.pieces[index + 1..], [a, b, ..] if a.is_word() && self.is_arrow(b));
            if starts_rule && piece.is_any(separators) {
                parts.push(Line { number: line.number, is_indented: false, pieces: Vec::new() });
            } else if let Some(part) = parts.last_mut() {
                part.pieces.push(piece.clone());
            }
        }
        parts.retain(|part| !part.pieces.is_empty());
        parts
    }

    fn add(&mut self, Line { number, is_indented, mut pieces }: Line) -> Result<()> {
        if pieces[0].is_word() && self.declare(&pieces[0].text, &pieces[1..])? {
            return Ok(());
        }
        let arrow = pieces.iter().position(|piece| self.is_arrow(piece));
        let is_head = |head: &[Piece]| !self.has_weak_arrows || without_number(head).len() == 1;
        match (arrow, self.rules.last_mut()) {
            (Some(0), Some(rule)) => {
                pieces[0] = Piece::bar();
                rule.body.extend(pieces);
            }
            (_, Some(rule)) if pieces[0].is("|") => rule.body.extend(pieces),
            (Some(arrow @ 1..), _) if is_head(&pieces[..arrow]) => {
                let head = without_number(&pieces[..arrow]).to_vec();
                if head.len() == 1 && !head[0].is_word() {
                    return Err(Error::invalid(format!("`{}` cannot head a rule", head[0].text)));
                }
                let mut body = pieces.split_off(arrow + 1);
                if body.iter().any(|piece| piece.kind == Kind::Arrow) {
                    let advice = "put `;` or a new line between rules";
                    self.notes.push(format!(
                        "Line {number}: a second arrow is read as a terminal; {advice}."
                    ));
                }
                body.iter_mut().take(1).for_each(|first| first.is_glued = false);
                self.rules.push(RawRule { line: number, head, body });
            }
            (_, Some(rule)) if is_indented || pieces[0].is(";") || ends_open(&rule.body) => {
                self.guessed |=
                    !ends_open(&rule.body) && pieces[0].kind != Kind::Action && !pieces[0].is(";");
                rule.body.extend(pieces);
            }
            _ => {
                return Err(Error::invalid(
                    "expected a rule such as `S -> a S b | ε`, or `|` to go on with one",
                ));
            }
        }
        Ok(())
    }

    /// Whether `word` starts a declaration.
    fn declare(&mut self, word: &str, arguments: &[Piece]) -> Result<bool> {
        let is_separator = |piece: &Piece| piece.is(",") && piece.is_glued;
        let names = arguments.iter().filter(|it| !is_separator(it)).map(|it| it.text.clone());
        match (word, Associativity::from_directive(word), arguments) {
            (_, Some(associativity), _) => {
                self.tokens.extend(names.clone());
                self.levels.push((associativity, names.collect()));
            }
            ("%token", ..) => self.tokens.extend(names),
            ("%start", _, [name]) => self.start = Some(name.text.clone()),
            ("%start", ..) => return Err(Error::invalid("`%start` takes one name")),
            ("%bnf", ..) => self.notation = Notation::Bnf,
            ("%ebnf", ..) => self.notation = Notation::Ebnf,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A `;` or `.` that ends the rules is punctuation, unless it may well be a terminal.
    fn drop_terminators(&mut self) {
        for mark in [";", "."] {
            let is_ended = |rule: &RawRule| rule.body.last().is_some_and(|last| last.is(mark));
            let all_are_ended = self.rules.iter().all(is_ended);
            let is_formal = self.has_weak_arrows || self.quoted.contains(mark);
            if is_formal
                || all_are_ended && (!self.quoted.is_empty() || mark == "." && self.rules.len() > 1)
            {
                for rule in &mut self.rules {
                    self.guessed |=
                        rule.body.pop_if(|last| last.is(mark)).is_some() && self.quoted.is_empty();
                }
            } else if all_are_ended && self.rules.len() > 1 {
                self.notes
                    .push(format!("Every rule ends with `{mark}`, which is read as a terminal."));
            }
        }
    }
}

fn ends_open(body: &[Piece]) -> bool {
    body.last().is_some_and(|last| last.is("|"))
}

/// A head without the `1.`, `1)` or `(1)` that numbers its rule.
fn without_number(head: &[Piece]) -> &[Piece] {
    let rest = if head[0].is("(") { &head[1..] } else { head };
    match rest {
        [number, close, name @ ..]
            if !name.is_empty()
                && number.text.parse::<u32>().is_ok()
                && close.is_any(&[".", ")", ":"]) =>
        {
            name
        }
        _ => head,
    }
}
