//! Regular expressions as shared trees, and their text, which the parser reads back.

use std::fmt::{self, Display, Write};
use std::rc::Rc;

use crate::{IndexSet, Limit, Result, notation};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Regex(Rc<Node>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Node {
    size: usize,
    depth: usize,
    kind: Kind,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// `∅`
    Nothing,
    Epsilon,
    Letter(String),
    /// `[a-z]`, sorted.
    Class(Vec<char>),
    Union(Vec<Regex>),
    Sequence(Vec<Regex>),
    Repeat(Regex, Repetition),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Repetition {
    Star,
    Plus,
    Optional,
}

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Union,
    Sequence,
    Atom,
}

impl Regex {
    /// Checks the limits on size and depth, so every walk over an expression may recurse.
    pub(super) fn new(kind: Kind) -> Result<Self> {
        let size = 1 + kind.parts().iter().map(|part| part.0.size).sum::<usize>();
        let depth = 1 + kind.parts().iter().map(|part| part.0.depth).max().unwrap_or(0);
        Limit::REGEX_SIZE.check(size)?;
        Limit::NESTING.check(depth)?;
        Ok(Self(Rc::new(Node { size, depth, kind })))
    }

    pub(super) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub(super) fn size(&self) -> usize {
        self.0.size
    }

    pub(super) fn sequence(mut parts: Vec<Self>) -> Result<Self> {
        match parts.len() {
            0 => Self::new(Kind::Epsilon),
            1 => Ok(parts.remove(0)),
            _ => Self::new(Kind::Sequence(parts)),
        }
    }

    pub(super) fn union(mut parts: Vec<Self>) -> Result<Self> {
        match parts.len() {
            0 => Self::new(Kind::Nothing),
            1 => Ok(parts.remove(0)),
            _ => Self::new(Kind::Union(parts)),
        }
    }

    /// `self other`, without needless ε.
    pub(super) fn then(&self, other: &Self) -> Result<Self> {
        let factors = [self, other].into_iter().flat_map(|regex| match regex.kind() {
            Kind::Epsilon => &[],
            Kind::Sequence(parts) => parts.as_slice(),
            _ => std::slice::from_ref(regex),
        });
        Self::sequence(factors.cloned().collect())
    }

    /// `self | other`, with no alternative twice.
    pub(super) fn or(&self, other: &Self) -> Result<Self> {
        let both = self.alternatives().iter().chain(other.alternatives());
        Self::union(both.collect::<IndexSet<_>>().into_iter().cloned().collect())
    }

    /// `self*`, by way of `(ε|r)* = r*` and `r** = r*`.
    pub(super) fn star(&self) -> Result<Self> {
        let parts = self.alternatives().iter().filter(|part| *part.kind() != Kind::Epsilon);
        let inner = Self::union(parts.cloned().collect())?;
        match inner.kind() {
            Kind::Nothing => Self::new(Kind::Epsilon),
            Kind::Repeat(_, Repetition::Star) => Ok(inner),
            _ => Self::new(Kind::Repeat(inner, Repetition::Star)),
        }
    }

    fn alternatives(&self) -> &[Self] {
        match self.kind() {
            Kind::Nothing => &[],
            Kind::Union(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub(super) fn collect_letters(&self, letters: &mut IndexSet<String>) {
        match self.kind() {
            Kind::Letter(name) => letters.extend([name.clone()]),
            Kind::Class(members) => letters.extend(members.iter().map(char::to_string)),
            kind => kind.parts().iter().for_each(|part| part.collect_letters(letters)),
        }
    }

    /// The text as it must stand before another factor: in parentheses if it is a union.
    pub fn as_factor(&self) -> String {
        fmt::from_fn(|out| self.write(out, Binding::Sequence)).to_string()
    }

    fn write(&self, out: &mut fmt::Formatter, context: Binding) -> fmt::Result {
        let (binding, separator) = match self.kind() {
            Kind::Nothing => return out.write_char('∅'),
            Kind::Epsilon => return out.write_char('ε'),
            Kind::Letter(name) => return out.write_str(&letter(name)),
            Kind::Class(members) => return out.write_str(&character_class(members)),
            Kind::Repeat(inner, repetition) => {
                inner.write(out, Binding::Atom)?;
                return out.write_char(match repetition {
                    Repetition::Star => '*',
                    Repetition::Plus => '+',
                    Repetition::Optional => '?',
                });
            }
            Kind::Union(_) => (Binding::Union, "|"),
            Kind::Sequence(parts) if spells_epsilon(parts) => (Binding::Sequence, " "),
            Kind::Sequence(_) => (Binding::Sequence, ""),
        };
        let (open, close) = if binding < context { ("(", ")") } else { ("", "") };
        for (index, part) in self.kind().parts().iter().enumerate() {
            out.write_str(if index == 0 { open } else { separator })?;
            part.write(out, binding)?;
        }
        out.write_str(close)
    }
}

impl Kind {
    fn parts(&self) -> &[Regex] {
        match self {
            Self::Union(parts) | Self::Sequence(parts) => parts,
            Self::Repeat(inner, _) => std::slice::from_ref(inner),
            Self::Nothing | Self::Epsilon | Self::Letter(_) | Self::Class(_) => &[],
        }
    }
}

impl Display for Regex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.write(out, Binding::Union)
    }
}

/// Sorted characters in brackets, with runs as ranges.
pub fn character_class(members: &[char]) -> String {
    let member = |&character: &char| escape(character, "\\]^-");
    let runs = members.chunk_by(|&a, &b| u32::from(a) + 1 == u32::from(b)).map(|run| match run {
        [first, _, .., last] => format!("{}-{}", member(first), member(last)),
        _ => run.iter().map(member).collect(),
    });
    format!("[{}]", runs.collect::<String>())
}

fn letter(name: &str) -> String {
    match notation::single_character(name) {
        Some(it) if notation::is_epsilon_letter(it) || it.is_whitespace() => escape(it, name),
        Some(character) => escape(character, "\\|∪*+?()[]{}∅·\"%"),
        None if name.chars().all(char::is_alphabetic) => format!("{{{name}}}"),
        None => format!("{{{}}}", notation::quote(name)),
    }
}

fn escape(character: char, special: &str) -> String {
    match character {
        '\n' | '\t' | '\r' => character.escape_default().to_string(),
        _ if special.contains(character) => format!("\\{character}"),
        _ => character.to_string(),
    }
}

/// Whether the letters e, p and s meet, so that printing them together might read as `eps`.
fn spells_epsilon(parts: &[Regex]) -> bool {
    let is = |part: &Regex, wanted: &str| {
        let kind =
            if let Kind::Repeat(inner, _) = part.kind() { inner.kind() } else { part.kind() };
        matches!(kind, Kind::Letter(name) if name.eq_ignore_ascii_case(wanted))
    };
    parts.array_windows().any(|[e, p, s]| is(e, "e") && is(p, "p") && is(s, "s"))
}
