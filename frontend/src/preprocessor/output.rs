//! What the preprocessor hands on, and how that reads as text.

use crate::lexer::{Token, scan};
use crate::names::Names;
use crate::source::{SourceMap, Span};

/// A file after preprocessing.
#[derive(Clone, Debug)]
pub struct Preprocessed {
    /// The last one is `End`.
    pub(crate) tokens: Vec<Token>,
    pub(super) pragmas: Vec<Pragma>,
    initial_pack: Option<u32>,
}

/// A pragma that is meant for a later stage.
#[derive(Clone, Debug)]
pub(super) struct Pragma {
    /// The index of the token that follows it.
    pub before: usize,
    pub text: String,
    pub span: Span,
    /// What `#pragma pack` says from here on.
    pub pack: Option<u32>,
}

impl Preprocessed {
    pub(super) fn new(initial_pack: Option<u32>) -> Preprocessed {
        Preprocessed { tokens: Vec::new(), pragmas: Vec::new(), initial_pack }
    }

    /// The tokens that the parser reads, those of the embedded headers included.
    pub fn tokens(&self) -> &[Token] {
        &self.tokens[..self.tokens.len() - 1]
    }

    /// The user's own part as C text, with its lines and indentation.
    pub fn text(&self, sources: &SourceMap, names: &Names) -> String {
        let mut text = String::new();
        let mut pragmas = self.pragmas.iter().filter(|it| !sources.is_system(it.span)).peekable();
        let mut previous: Option<Token> = None;
        for (index, &token) in self.tokens.iter().enumerate() {
            while let Some(pragma) = pragmas.next_if(|pragma| pragma.before == index) {
                text.extend(previous.take().map(|_| '\n'));
                text.push_str(&format!("#pragma {}\n", pragma.text));
            }
            if sources.is_system(token.span) || index == self.tokens().len() {
                continue;
            }
            match previous {
                Some(previous) if !token.starts_line => {
                    if token.follows_space || would_merge(&names[previous.text], &names[token.text])
                    {
                        text.push(' ');
                    }
                }
                _ => {
                    let (follows_blank_line, indentation) = layout(token.span, sources);
                    text.extend(previous.map(|_| if follows_blank_line { "\n\n" } else { "\n" }));
                    text.push_str(indentation);
                }
            }
            text.push_str(&names[token.text]);
            previous = Some(token);
        }
        text.extend(previous.map(|_| '\n'));
        text
    }

    /// What `#pragma pack` says at the token with this index.
    pub(crate) fn pack_at(&self, index: usize) -> Option<u32> {
        let earlier = &self.pragmas[..self.pragmas.partition_point(|it| it.before <= index)];
        earlier.last().map_or(self.initial_pack, |pragma| pragma.pack)
    }
}

/// Whether two tokens would read as something else with no space between them.
fn would_merge(left: &str, right: &str) -> bool {
    let joined = [left, right].concat();
    joined == ".." || scan(&joined).next().is_some_and(|first| first.range.end != left.len())
}

/// Whether a blank line comes before the line of `span`, and the blanks that come just before it.
fn layout(span: Span, sources: &SourceMap) -> (bool, &str) {
    let before =
        sources.range(span).map_or("", |(file, range)| &sources.file(file).text()[..range.start]);
    let unindented = before.trim_end_matches([' ', '\t']);
    (unindented.ends_with("\n\n"), &before[unindented.len()..])
}
