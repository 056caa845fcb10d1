//! Fills a macro's body with its arguments, and applies `#` and `##`.
//!
//! An argument is expanded before it is put in, unless it is an operand of `#` or `##`.

use super::definition::{Parameters, Piece, PieceKind};
use super::{Outcome, Preprocessor};
use crate::lexer::{Token, TokenKind, single_token};
use crate::reader::Problem;
use crate::source::Span;

/// The arguments of one use of a macro, one for each parameter.
#[derive(Default)]
pub(super) struct Arguments {
    written: Vec<Vec<Token>>,
    /// Each is worked out when it is first needed.
    expanded: Vec<Option<Vec<Token>>>,
    /// The position of the variable arguments.
    variable: Option<usize>,
    /// Whether the variable arguments were left out, comma and all.
    omits_variable: bool,
}

impl Arguments {
    /// Matches arguments to parameters, if their number fits.
    pub(super) fn new(mut written: Vec<Vec<Token>>, parameters: &Parameters) -> Option<Arguments> {
        let count = parameters.positions.len();
        // `f()` has one empty argument or none, whichever fits.
        let may_be_none = count == usize::from(parameters.is_variadic);
        if may_be_none && written.len() == 1 && written[0].is_empty() {
            written.clear();
        }
        let omits_variable = parameters.is_variadic && written.len() + 1 == count;
        if omits_variable {
            written.push(Vec::new());
        }
        let variable = parameters.is_variadic.then(|| count - 1);
        (written.len() == count).then(|| Arguments {
            written,
            expanded: vec![None; count],
            variable,
            omits_variable,
        })
    }
}

impl Preprocessor<'_, '_> {
    /// Appends `pieces` to `output`. The tokens that do not come from an argument get `span`.
    pub(super) fn substitute(
        &mut self,
        pieces: &[Piece],
        arguments: &mut Arguments,
        span: Span,
        output: &mut Vec<Token>,
    ) -> Outcome<()> {
        // Where the left operand of a `##` would start. If it is empty, there is nothing to paste.
        let mut operand_start = output.len();
        let mut owes_space = false;
        for (index, piece) in pieces.iter().enumerate() {
            let start = output.len();
            let is_operand =
                piece.is_pasted || pieces.get(index + 1).is_some_and(|next| next.is_pasted);
            self.append_piece(piece, is_operand, arguments, span, output)?;
            self.spend((output.len() - start).max(1), span)?;
            owes_space |= piece.token.follows_space && !piece.is_pasted;

            // GNU C: in `, ## __VA_ARGS__` nothing is pasted; the comma goes if they do.
            let is_gnu_comma = piece.is_pasted
                && pieces[index - 1].token.kind == TokenKind::Comma
                && arguments
                    .variable
                    .is_some_and(|position| piece.kind == PieceKind::Parameter(position));
            if is_gnu_comma {
                output.truncate(output.len() - usize::from(arguments.omits_variable));
                continue;
            }
            if let Some(first) = output.get_mut(start) {
                (first.follows_space, first.starts_line) = (std::mem::take(&mut owes_space), false);
            }
            if !piece.is_pasted {
                operand_start = start;
            } else if operand_start < start && start < output.len() {
                let right = output.remove(start);
                output[start - 1] = self.paste(output[start - 1], right, span)?;
            }
        }
        Ok(())
    }

    /// The tokens as text, with one space wherever there was any.
    pub(super) fn spell(&self, tokens: &[Token]) -> String {
        self.spell_each(tokens, |token, text| text.push_str(self.text(token)))
    }

    fn append_piece(
        &mut self,
        piece: &Piece,
        is_operand: bool,
        arguments: &mut Arguments,
        span: Span,
        output: &mut Vec<Token>,
    ) -> Outcome<()> {
        let start = output.len();
        match piece.kind {
            PieceKind::Verbatim => output.push(Token { span, ..piece.token }),
            PieceKind::Parameter(position) if is_operand || piece.is_stringified => {
                output.extend(&arguments.written[position]);
            }
            PieceKind::Parameter(position) => {
                output.extend(self.expanded_argument(arguments, position, span)?)
            }
            PieceKind::IfVariableArguments(ref pieces) => {
                if let Some(position) = arguments.variable
                    && !self.expanded_argument(arguments, position, span)?.is_empty()
                {
                    self.substitute(pieces, arguments, span, output)?;
                }
            }
        }
        if piece.is_stringified {
            let string = self.stringify(&output[start..], span)?;
            output.truncate(start);
            output.push(string);
        }
        Ok(())
    }

    fn expanded_argument<'t>(
        &mut self,
        arguments: &'t mut Arguments,
        position: usize,
        span: Span,
    ) -> Outcome<&'t [Token]> {
        Ok(match &mut arguments.expanded[position] {
            Some(expanded) => expanded,
            unknown => {
                unknown.insert(self.expand_in_isolation(arguments.written[position].clone(), span)?)
            }
        })
    }

    fn stringify(&mut self, tokens: &[Token], span: Span) -> Outcome<Token> {
        self.spend(tokens.iter().map(|&token| self.text(token).len()).sum(), span)?;
        let inner = self.spell_each(tokens, |token, text| match token.kind {
            TokenKind::String | TokenKind::Character | TokenKind::UnclosedQuote => {
                text.push_str(&escape(self.text(token)))
            }
            _ => text.push_str(self.text(token)),
        });
        let literal = format!("\"{inner}\"");
        if single_token(&literal) != Some(TokenKind::String) {
            return self.fatal(
                Problem::InvalidPaste,
                span,
                format!("`#` gives {literal}, which is not a valid string"),
            );
        }
        Ok(self.make_token(TokenKind::String, &literal, span))
    }

    fn paste(&mut self, left: Token, right: Token, span: Span) -> Outcome<Token> {
        let joined = [self.text(left), self.text(right)].concat();
        self.spend(joined.len(), span)?;
        match single_token(&joined) {
            Some(kind) => Ok(self.make_token(kind, &joined, span).spaced_like(left)),
            None => {
                let (left, right) = (self.text(left), self.text(right));
                let message = format!(
                    "`##` joins `{left}` and `{right}` into `{joined}`, which is not one token"
                );
                self.fatal(Problem::InvalidPaste, span, message)
            }
        }
    }

    fn spell_each(&self, tokens: &[Token], write: impl Fn(Token, &mut String)) -> String {
        let mut text = String::new();
        for &token in tokens {
            if token.follows_space && !text.is_empty() {
                text.push(' ');
            }
            write(token, &mut text);
        }
        text
    }
}

/// `text` as it is written between double quotes.
pub(super) fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
}
