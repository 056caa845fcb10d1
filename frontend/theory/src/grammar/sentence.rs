//! Cuts typed text into a grammar's terminals.

use hashbrown::HashMap;

use super::{Grammar, Symbol};
use crate::notation::{self, is_word_character, split_while};

/// The terminals that a number or a name may stand for, by their usual names.
const NUMBER_TERMINALS: [&str; 7] =
    ["num", "number", "digit", "intnum", "constant", "const", "integer"];
const NAME_TERMINALS: [&str; 5] = ["id", "ident", "identifier", "name", "var"];

#[derive(Clone, Debug, Default)]
pub struct Sentence {
    pub tokens: Vec<Token>,
    /// Whether some text had to be cut where it had no blank.
    pub was_split: bool,
}

#[derive(Clone, Debug)]
pub struct Token {
    /// `None` for text that is no terminal, which every parser rejects.
    pub terminal: Option<Symbol>,
    pub text: String,
}

impl Sentence {
    /// The terminal at `position`, or `$` past the last token.
    pub(crate) fn lookahead(&self, grammar: &Grammar, position: usize) -> Option<Symbol> {
        self.tokens.get(position).map_or(Some(grammar.end), |token| token.terminal)
    }
}

impl Grammar {
    /// Reads `id + id` or `id+id`. A final `$` is dropped, and `ε` is the empty sentence.
    pub fn sentence(&self, text: &str) -> Sentence {
        Cutter::new(self).sentence(text)
    }

    /// Like `sentence`, for attributes: a number stands for `num` or `digit` and any other word for
    /// `id`, if the grammar has such terminals. `TERMINAL:text` says it outright.
    pub fn sentence_with_lexemes(&self, text: &str) -> Sentence {
        let find = |names: &[&str]| {
            names.iter().find_map(|name| {
                self.terminals().find(|&it| self.name(it).eq_ignore_ascii_case(name))
            })
        };
        let (number, name) = (find(&NUMBER_TERMINALS), find(&NAME_TERMINALS));
        Cutter { number, name, has_lexemes: true, ..Cutter::new(self) }.sentence(text)
    }

    pub(crate) fn sentence_of(&self, terminals: &[Symbol]) -> Sentence {
        let token = |&it: &Symbol| Token { terminal: Some(it), text: self.label(it).to_owned() };
        Sentence { tokens: terminals.iter().map(token).collect(), was_split: false }
    }
}

struct Cutter<'a> {
    terminals: HashMap<&'a str, Symbol>,
    longest: usize,
    has_lexemes: bool,
    number: Option<Symbol>,
    name: Option<Symbol>,
}

impl<'a> Cutter<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let mut terminals: HashMap<_, _> =
            grammar.terminals().map(|it| (grammar.name(it), it)).collect();
        for (alias, name) in &grammar.declarations.aliases {
            if let Some(&terminal) = terminals.get(name.as_str()) {
                terminals.entry(alias).or_insert(terminal);
            }
        }
        let longest = terminals.keys().map(|name| name.len()).max().unwrap_or(0);
        Self { terminals, longest, has_lexemes: false, number: None, name: None }
    }

    fn sentence(&self, text: &str) -> Sentence {
        let mut sentence = Sentence::default();
        let text = text.trim();
        let mut rest =
            text.strip_suffix('$').filter(|_| !self.is_terminal_end(text)).unwrap_or(text);
        while !rest.is_empty() {
            let (chunk, mut after) = split_while(rest, |character| !character.is_whitespace());
            let tokens = match notation::unquote(rest) {
                _ if self.terminals.contains_key(chunk) => vec![self.token(chunk)],
                Some((name, after_quote)) if self.terminals.contains_key(name.as_str()) => {
                    after = after_quote;
                    vec![self.token(&name)]
                }
                _ if notation::is_epsilon(chunk) => Vec::new(),
                _ => self.cut(chunk),
            };
            sentence.was_split |= tokens.len() > 1;
            sentence.tokens.extend(tokens);
            rest = after.trim_start();
        }
        sentence
    }

    /// Whether the `$` that ends `text` belongs to a terminal.
    fn is_terminal_end(&self, text: &str) -> bool {
        self.terminals.keys().any(|name| text.ends_with(name))
    }

    fn cut(&self, chunk: &str) -> Vec<Token> {
        if let Some((name, text)) = chunk.split_once(':').filter(|(_, text)| !text.is_empty())
            && self.has_lexemes
            && !self.terminals.keys().any(|terminal| terminal.starts_with(':'))
            && let Some(&terminal) = self.terminals.get(name)
        {
            return vec![Token { terminal: Some(terminal), text: text.to_owned() }];
        }
        if let Some(tokens) = self.segment(chunk).filter(|_| self.name.or(self.number).is_none()) {
            return tokens;
        }
        let (mut tokens, mut rest) = (Vec::new(), chunk);
        while let Some(first) = rest.chars().next() {
            let in_number = |it: char| first.is_ascii_digit() && it == '.' && self.number.is_some();
            let is_like = |it| is_word_character(it) == is_word_character(first) || in_number(it);
            let (run, after) = split_while(rest, is_like);
            let class = if run.parse::<f64>().is_ok() && first.is_ascii_digit() {
                self.number
            } else {
                self.name.filter(|_| is_word_character(first))
            };
            match class.filter(|_| !self.terminals.contains_key(run)) {
                Some(terminal) => tokens.push(Token { terminal: Some(terminal), text: run.into() }),
                None => tokens.extend(self.segment(run).unwrap_or_else(|| self.unknown(run))),
            }
            rest = after;
        }
        tokens
    }

    /// Among symbols of one character, only the stray ones are unknown; otherwise the whole run is.
    fn unknown(&self, run: &str) -> Vec<Token> {
        match self.longest == 1 || !run.starts_with(is_word_character) {
            true => run.split_inclusive(|_| true).map(|text| self.token(text)).collect(),
            false => vec![self.token(run)],
        }
    }

    fn segment(&self, text: &str) -> Option<Vec<Token>> {
        let names =
            notation::segment(text, self.longest, |name| self.terminals.contains_key(name))?;
        Some(names.into_iter().map(|name| self.token(name)).collect())
    }

    fn token(&self, text: &str) -> Token {
        Token { terminal: self.terminals.get(text).copied(), text: text.to_owned() }
    }
}
