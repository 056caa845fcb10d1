//! Whether the REPL should wait for another line.
//!
//! The last semicolon of an entry is optional, so the question is not whether the text parses but
//! whether it plainly goes on. That is decided from its tokens alone, which changes no state.

use crate::lexer::TokenKind::{self, *};
use crate::lexer::{Category, scan};

/// Whether `text` stops in the middle of something: inside brackets, a comment or an `#if`, after
/// an operator, or before the body of a statement or function. Text that is wrong is complete.
///
/// ```
/// use tercet_frontend::reader::is_incomplete;
/// assert!(is_incomplete("int square(int n)") && is_incomplete("x = 1 +"));
/// assert!(!is_incomplete("square(3)") && !is_incomplete("x = 1 + )"));
/// ```
pub fn is_incomplete(text: &str) -> bool {
    // The tokens outside all brackets, in which `(`, `[` and `{` stand for whole groups.
    let mut outline: Vec<TokenKind> = Vec::new();
    let mut open: Vec<TokenKind> = Vec::new();
    let mut last_group_declares = false;
    let (mut open_conditionals, mut in_directive, mut previous) = (0, false, End);
    for lexeme in scan(text) {
        let kind = lexeme.kind;
        in_directive = if lexeme.starts_line { kind == Hash } else { in_directive };
        match kind {
            UnclosedComment => return true,
            Comment => continue,
            _ if in_directive => match &text[lexeme.range] {
                "if" | "ifdef" | "ifndef" if previous == Hash => open_conditionals += 1,
                "endif" if previous == Hash => open_conditionals -= 1,
                _ => {}
            },
            UnclosedQuote => return ends_in_backslash(text),
            _ if kind.closes_group() => match (open.pop(), kind) {
                (Some(OpenParen), CloseParen)
                | (Some(OpenBracket), CloseBracket)
                | (Some(OpenBrace), CloseBrace) => {}
                _ => return false,
            },
            _ => {
                if open.is_empty() {
                    outline.push(kind);
                    last_group_declares = false;
                }
                last_group_declares |= open.len() == 1
                    && kind == Identifier
                    && is_word(previous)
                    && previous != Sizeof;
                open.extend(kind.opens_group().then_some(kind));
            }
        }
        previous = kind;
    }
    !open.is_empty()
        || open_conditionals > 0
        || ends_in_backslash(text)
        || goes_on(&outline, last_group_declares)
}

fn ends_in_backslash(text: &str) -> bool {
    text.strip_suffix('\n').unwrap_or(text).ends_with('\\')
}

fn is_word(kind: TokenKind) -> bool {
    matches!(kind.category(), Category::Identifier | Category::Keyword)
}

fn goes_on(outline: &[TokenKind], last_group_declares: bool) -> bool {
    let mut unfinished_loops = 0usize;
    let mut ends_in_loop_test = false;
    for (index, &kind) in outline.iter().enumerate() {
        if kind == While
            && unfinished_loops > 0
            && matches!(outline[index - 1], Semicolon | OpenBrace)
        {
            unfinished_loops -= 1;
            ends_in_loop_test = index + 2 == outline.len();
        }
        unfinished_loops += usize::from(kind == Do);
    }
    let statement =
        outline.rsplit(|&kind| matches!(kind, Semicolon | OpenBrace)).next().unwrap_or_default();
    match outline {
        _ if unfinished_loops > 0 => true,
        [.., While, OpenParen] => !ends_in_loop_test,
        [.., If | For | Switch, OpenParen] => true,
        [.., Identifier, OpenParen] => is_function_heading(statement, last_group_declares),
        [.., Struct | Union | Enum, Identifier] => true,
        [.., Typedef, Struct | Union | Enum, OpenBrace]
        | [.., Typedef, _, Identifier, OpenBrace] => true,
        [.., Semicolon | OpenParen | OpenBracket | OpenBrace | PlusPlus | MinusMinus] | [] => false,
        [.., Break | Continue | Return] => false,
        [.., last] => matches!(last.category(), Category::Punctuator | Category::Keyword),
    }
}

/// Tells `int f(void)` and `Node *f(int x)` from `f(x)` and `a * f(x)`.
fn is_function_heading(statement: &[TokenKind], has_named_parameter: bool) -> bool {
    let [words @ .., Identifier, OpenParen] = statement else { return false };
    let is_type =
        words.iter().all(|&kind| kind.is_specifier() || matches!(kind, Identifier | Star));
    is_type
        && words.first().is_some_and(|&first| {
            first.is_specifier() || words == [Identifier] || has_named_parameter
        })
}
