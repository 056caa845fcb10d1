//! The lexer: text to tokens.
//!
//! [`scan`] is the plain form, for highlighting. The preprocessor reads a file through a `Lexer`,
//! which drops comments, interns spellings and knows where lines end. Words stay identifiers until
//! macros have been expanded, because a macro may have a keyword's name.

pub(crate) mod lookalike;
mod scanner;
mod token;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::names::Names;
use crate::source::{SourceFile, Span};
use scanner::Scanner;

pub use scanner::Lexeme;
pub use token::{Category, KEYWORDS, Token, TokenKind};

/// The tokens and comments of any text, valid or not, with keywords told from identifiers.
///
/// ```
/// use tercet_frontend::lexer::{TokenKind, scan};
/// let kinds: Vec<_> = scan("int x // y").map(|lexeme| lexeme.kind).collect();
/// assert_eq!(kinds, [TokenKind::Int, TokenKind::Identifier, TokenKind::Comment]);
/// ```
pub fn scan(text: &str) -> impl Iterator<Item = Lexeme> {
    let mut scanner = Scanner::new(text, 0);
    std::iter::from_fn(move || {
        let mut lexeme = scanner.next_lexeme();
        if lexeme.kind == TokenKind::Identifier {
            lexeme.kind = keyword(&text[lexeme.range.clone()]).unwrap_or(lexeme.kind);
        }
        (lexeme.kind != TokenKind::End).then_some(lexeme)
    })
}

/// The keyword with this spelling.
pub(crate) fn keyword(word: &str) -> Option<TokenKind> {
    KEYWORDS.iter().find(|(spelling, _)| *spelling == word).map(|&(_, kind)| kind)
}

/// The kind of token that `text` is, if it is exactly one.
pub(crate) fn single_token(text: &str) -> Option<TokenKind> {
    let lexeme = Scanner::new(text, 0).next_lexeme();
    let is_token = !matches!(lexeme.kind.category(), Category::Comment | Category::Invalid);
    (is_token && lexeme.range == (0..text.len())).then_some(lexeme.kind)
}

/// The tokens of one file, with one of lookahead.
pub(crate) struct Lexer {
    text: Arc<str>,
    /// The offset of the file in its source map.
    base: u32,
    next: Lexeme,
    /// Where the last token taken ended.
    taken_until: usize,
    /// A lookalike of a space that stands before `next`.
    odd_space: Option<Span>,
    /// The lookalikes among the tokens taken. Each was read as what it stands for.
    pub lookalikes: Vec<Span>,
    pub unclosed_comment: Option<Span>,
}

impl Lexer {
    pub fn new(file: &SourceFile) -> Lexer {
        let text = file.shared_text();
        let start = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
        let mut lexer = Lexer {
            text,
            base: file.span(0..0).start,
            next: Lexeme { kind: TokenKind::End, range: 0..0, starts_line: true },
            taken_until: 0,
            odd_space: None,
            lookalikes: Vec::new(),
            unclosed_comment: None,
        };
        lexer.look_from(start);
        lexer
    }

    pub fn peek(&self) -> TokenKind {
        self.next.kind
    }

    /// Whether the current line has no more tokens.
    pub fn at_line_end(&self) -> bool {
        self.next.starts_line || self.next.kind == TokenKind::End
    }

    pub fn at_directive(&self) -> bool {
        self.next.starts_line && self.next.kind == TokenKind::Hash
    }

    pub fn take(&mut self, names: &mut Names) -> Token {
        let Lexeme { mut kind, range, starts_line } = self.next.clone();
        let span = self.span(range.clone());
        let mut spelling = spelling(kind, &self.text[range.clone()]);
        self.lookalikes.extend(self.odd_space);
        if let Some(lookalike) = self.next_lookalike() {
            self.lookalikes.push(span);
            spelling = lookalike.repair(&spelling).into();
            kind = single_token(&spelling).unwrap_or(TokenKind::Lookalike);
        }
        let gap = &self.text[self.taken_until..range.start];
        let follows_space = !gap.is_empty() && scanner::continuation_length(gap) != Some(gap.len());
        let token =
            Token { starts_line, follows_space, ..Token::new(kind, names.intern(&spelling), span) };
        self.look_from(range.end);
        token
    }

    /// Takes `<name>` after `#include`, where the usual rules for tokens do not hold.
    pub fn take_angled_name(&mut self) -> Option<(String, Span)> {
        let start = self.next.range.start;
        let line = self.text[start..].lines().next().filter(|_| !self.at_line_end())?;
        let name = line.strip_prefix('<')?.split_once('>')?.0.to_owned();
        let end = start + name.len() + 2;
        self.lookalikes.extend(self.odd_space);
        self.look_from(end);
        Some((name, self.span(start..end)))
    }

    /// Passes over the rest of the line, and returns its text.
    pub fn skip_line(&mut self) -> &str {
        let start = self.taken_until;
        while !self.at_line_end() {
            self.look_from(self.next.range.end);
        }
        self.text[start..self.taken_until].trim()
    }

    /// Passes over everything up to the next directive, or the end.
    pub fn skip_to_directive(&mut self) {
        while !self.at_directive() && self.next.kind != TokenKind::End {
            self.look_from(self.next.range.end);
        }
    }

    fn look_from(&mut self, position: usize) {
        self.taken_until = position;
        self.odd_space = None;
        let mut scanner = Scanner::new(&self.text, position);
        let mut starts_line = false;
        loop {
            self.next = scanner.next_lexeme();
            starts_line |= self.next.starts_line;
            let Range { start, end } = self.next.range;
            match self.next.kind {
                TokenKind::Comment => {}
                TokenKind::UnclosedComment => {
                    self.unclosed_comment = Some(self.span(start..start + 2))
                }
                _ if self.next_lookalike().is_some_and(lookalike::Lookalike::is_blank) => {
                    self.odd_space = self.odd_space.or(Some(self.span(start..end)));
                }
                _ => break,
            }
        }
        self.next.starts_line = starts_line;
    }

    fn next_lookalike(&self) -> Option<lookalike::Lookalike> {
        if self.next.kind != TokenKind::Lookalike {
            return None;
        }
        self.text[self.next.range.start..].chars().next().and_then(lookalike::find)
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.base + range.start as u32, self.base + range.end as u32)
    }
}

/// A lexeme's text with its lines joined and, in an identifier, `\u00e9` written as `é`.
fn spelling(kind: TokenKind, mut text: &str) -> Cow<'_, str> {
    if !text.bytes().any(|byte| byte == b'\\') {
        return text.into();
    }
    let mut clean = String::new();
    while let Some(first) = text.chars().next() {
        if let Some(length) = scanner::continuation_length(text) {
            text = &text[length..];
            continue;
        }
        let letter = scanner::extended_letter(text).filter(|_| kind == TokenKind::Identifier);
        let (character, length) = letter.unwrap_or((first, first.len_utf8()));
        clean.push(character);
        text = &text[length..];
    }
    clean.into()
}
