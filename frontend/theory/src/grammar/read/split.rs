//! Decides which symbols a word stands for: `aSb` is three, but `id` and `stmt` are one each.
//!
//! A grammar is compact if its heads are single capitals, perhaps with digits or primes, and its
//! writer does not rely on blanks. There, words fall apart into letters unless they look like
//! words. Elsewhere a word is split only if its capitals are all heads.

use hashbrown::HashSet;

use super::scan::{Kind, Piece};
use super::statements::File;
use crate::notation::{self, split_while};

const COMMON_TOKENS: &str = "id num number int digit letter if then else fi while do od for begin end and \
    or not true false op relop addop mulop float real char bool var let in of to mod div error ident";

pub(super) struct Splitter {
    heads: HashSet<String>,
    tokens: HashSet<String>,
    /// The names before a dot in actions, such as `E1` in `E1.val`.
    occurrences: HashSet<String>,
    pub is_compact: bool,
}

impl Splitter {
    pub fn new(file: &File) -> Self {
        let pieces = || file.rules.iter().flat_map(|rule| &rule.body);
        let actions = pieces().filter(|piece| piece.kind == Kind::Action);
        let is_in_name = |character| notation::is_word_character(character) || character == '\'';
        let before_dots = actions.flat_map(|action| action.text.split('.').rev().skip(1));
        let occurrences = before_dots.filter_map(|text| text.rsplit(|it| !is_in_name(it)).next());
        let mut splitter = Self {
            heads: heads(file),
            tokens: file.tokens.iter().cloned().collect(),
            occurrences: occurrences.map(str::to_owned).collect(),
            is_compact: false,
        };
        let is_symbol = |piece: &Piece| !piece.is("|") && piece.kind != Kind::Action;
        let are_apart = |[a, b]: &[Piece; 2]| is_symbol(a) && is_symbol(b) && !b.is_glued;
        let uses_blanks = file.rules.iter().any(|rule| rule.body.array_windows().any(are_apart));
        let has_glued_head = |piece: &Piece| {
            piece.is_word() && !piece.text.contains('-') && splitter.word(&piece.text).len() > 1
        };
        splitter.is_compact = splitter.heads.iter().all(|head| is_short_name(head))
            && (!uses_blanks || pieces().any(has_glued_head));
        splitter
    }

    /// Splits the words among `pieces`. Says whether any two symbols then have no blank between.
    pub fn split(&self, pieces: &mut Vec<Piece>) -> bool {
        for piece in std::mem::take(pieces) {
            if !piece.is_word() {
                pieces.push(piece);
                continue;
            }
            for (index, text) in self.word(&piece.text).into_iter().enumerate() {
                let kind = if text == "-" { Kind::Mark } else { Kind::Word };
                pieces.push(Piece {
                    kind,
                    text: text.to_owned(),
                    is_glued: piece.is_glued || index > 0,
                });
            }
        }
        let is_bare = |piece: &Piece| {
            matches!(piece.kind, Kind::Word | Kind::Mark)
                && !piece.is("|")
                && !piece.text.ends_with('>')
        };
        pieces.array_windows().any(|[a, b]| b.is_glued && is_bare(a) && is_bare(b))
    }

    pub fn is_head(&self, word: &str) -> bool {
        self.heads.contains(word)
    }

    /// The symbol that a word such as `E1`, `E_1` or `T1'` is an occurrence of.
    pub fn without_subscript(&self, word: &str) -> String {
        let unprimed = word.trim_end_matches('\'');
        let stem = unprimed.trim_end_matches(char::is_numeric);
        let symbol = format!("{}{}", stem.trim_end_matches('_'), &word[unprimed.len()..]);
        let is_numbered = stem != unprimed && !stem.is_empty() && !self.is_head(word);
        let is_occurrence = self.occurrences.contains(word)
            || !self.occurrences.is_empty() && self.is_head(&symbol);
        if is_numbered && is_occurrence { symbol } else { word.to_owned() }
    }

    fn word<'a>(&self, word: &'a str) -> Vec<&'a str> {
        if self.is_whole(word) {
            return vec![word];
        }
        if word.contains('-') {
            let is_operand = |part: &str| part.len() < 2 || self.is_head(part);
            if !self.is_compact
                && !word.split('-').any(is_operand)
                && !word.split('-').all(is_common)
            {
                return vec![word];
            }
            return word
                .split('-')
                .flat_map(|part| [vec!["-"], self.word(part)])
                .flatten()
                .skip(1)
                .collect();
        }
        self.at_capitals(word).unwrap_or_else(|| vec![word])
    }

    fn is_whole(&self, word: &str) -> bool {
        self.is_head(&self.without_subscript(word))
            || self.tokens.contains(word)
            || self.occurrences.contains(word)
            || word.starts_with(['<', '%', '\\'])
            || word.contains('_')
            || notation::is_epsilon(word)
            || is_common(word)
            || !self.is_compact && is_short_name(word)
    }

    fn at_capitals<'a>(&self, word: &'a str) -> Option<Vec<&'a str>> {
        let capitals = word.chars().filter(char::is_ascii_uppercase).count();
        let is_capitalized =
            capitals == 1 && word.len() > 2 && word.starts_with(char::is_uppercase);
        if !self.is_compact
            && (capitals == 0 || is_capitalized && word.chars().all(char::is_alphabetic))
        {
            return None;
        }
        let (mut symbols, mut rest) = (Vec::new(), word);
        while !rest.is_empty() {
            let (run, after) = split_while(rest, |character| !character.is_ascii_uppercase());
            if run.is_empty() {
                let (name, after) = rest.split_at(self.capital_length(rest));
                let is_known = self.is_head(&self.without_subscript(name));
                let is_token_name = capitals == word.len() && capitals > 3;
                symbols.push((is_known || self.is_compact && !is_token_name).then_some(name)?);
                rest = after;
                continue;
            }
            if is_common(run) || self.tokens.contains(run) || run.contains('\'') {
                symbols.push(run);
            } else if looks_like_a_word(run) {
                symbols.push(self.is_compact.then_some(run)?);
            } else {
                symbols.extend(run.split_inclusive(|_| true));
            }
            rest = after;
        }
        Some(symbols)
    }

    /// The length of the longest head that starts `text`, or else of its capital and primes.
    fn capital_length(&self, text: &str) -> usize {
        let suffix = split_while(&text[1..], |it| it.is_numeric() || it == '\'').0;
        let ends = suffix.char_indices().take(8).map(|(at, it)| 1 + at + it.len_utf8());
        let is_name = |&end: &usize| self.is_head(&self.without_subscript(&text[..end]));
        let end = ends.filter(is_name).last().unwrap_or(1);
        end + split_while(&text[end..], |character| character == '\'').0.len()
    }
}

/// In a compact grammar that is not context-free, such as one with `CB -> BC`, each capital on a
/// left side is a nonterminal.
fn heads(file: &File) -> HashSet<String> {
    let words = || {
        file.rules.iter().flat_map(|rule| &rule.head).filter(|it| it.is_word()).map(|it| &it.text)
    };
    let bodies: Vec<_> =
        file.rules.iter().flat_map(|rule| &rule.body).map(|it| it.text.as_str()).collect();
    let is_tiny =
        |head: &String| head.len() <= 4 && head.contains(|it: char| it.is_ascii_uppercase());
    let is_several = |head: &String| {
        let is_used = |text: &str| bodies.iter().any(|word| word.contains(text));
        !is_short_name(head)
            && head.split_inclusive(|_| true).all(is_used)
            && (head.starts_with(char::is_lowercase) || !is_used(head))
    };
    let has_context = file.rules.iter().any(|rule| rule.head.len() > 1);
    if has_context {
        return words()
            .filter(|word| word.starts_with(|it: char| it.is_uppercase() || it == '<'))
            .cloned()
            .collect();
    }
    if words().next().is_some_and(|it| is_short_name(it))
        && words().all(is_tiny)
        && words().any(is_several)
    {
        return words()
            .flat_map(|word| word.matches(char::is_uppercase))
            .map(str::to_owned)
            .collect();
    }
    words().cloned().collect()
}

/// `E`, `A1`, `T'`
fn is_short_name(word: &str) -> bool {
    let suffix = word.strip_prefix(|character: char| character.is_ascii_uppercase());
    suffix.is_some_and(|suffix| suffix.chars().all(|it| it.is_numeric() || it == '\''))
}

fn is_common(word: &str) -> bool {
    let is_one_case = word == word.to_lowercase() || word == word.to_uppercase();
    is_one_case && COMMON_TOKENS.split(' ').any(|token| token.eq_ignore_ascii_case(word))
}

/// `cat` does; `abc`, `aab` and `xyz` do not.
fn looks_like_a_word(run: &str) -> bool {
    let distinct: HashSet<_> = run.chars().collect();
    distinct.len() >= 3
        && run.contains(['a', 'e', 'i', 'o', 'u'])
        && run.contains(|it| ('g'..='w').contains(&it))
}
