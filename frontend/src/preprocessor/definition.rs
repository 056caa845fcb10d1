//! `#define`: reads a macro's body once into [`Piece`]s, so that each use only has to copy them.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Preprocessor;
use super::builtin::Builtin;
use crate::diagnostic::Diagnostic;
use crate::lexer::{Token, TokenKind};
use crate::names::Name;
use crate::reader::Problem;
use crate::source::Span;

#[derive(Debug)]
pub(super) enum Macro {
    Builtin(Builtin),
    Defined(Definition),
}

#[derive(Debug)]
pub(super) struct Definition {
    pub name: Token,
    /// `None` for an object-like macro.
    pub parameters: Option<Parameters>,
    pub body: Vec<Piece>,
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Parameters {
    /// The position of each name. In a variadic macro, the last stands for the variable arguments.
    pub positions: HashMap<Name, usize>,
    pub is_variadic: bool,
}

/// A part of a macro's body. `token` is its first token.
#[derive(Debug)]
pub(super) struct Piece {
    pub token: Token,
    pub kind: PieceKind,
    /// Whether `#` stands before it.
    pub is_stringified: bool,
    /// Whether `##` joins it to the piece before.
    pub is_pasted: bool,
}

#[derive(Debug, PartialEq)]
pub(super) enum PieceKind {
    Verbatim,
    Parameter(usize),
    /// `__VA_OPT__(pieces)`
    IfVariableArguments(Vec<Piece>),
}

/// Two definitions are the same if they are spelt and spaced alike.
impl PartialEq for Piece {
    fn eq(&self, other: &Piece) -> bool {
        let form =
            |it: &Piece| (it.token.text, it.token.follows_space, it.is_stringified, it.is_pasted);
        form(self) == form(other) && self.kind == other.kind
    }
}

/// What is wrong with a definition, and where.
type Flaw = (Span, &'static str);

impl Preprocessor<'_, '_> {
    pub(super) fn define(&mut self, directive: Token) {
        let Some(name) = self.macro_name(directive) else { return };
        let mut line = self.rest_of_line();
        let definition = match self.definition(name, &mut line) {
            Ok(definition) => definition,
            Err((span, message)) => {
                return self.report(Problem::InvalidMacroDefinition, span, message);
            }
        };
        self.check_redefinition(&definition);
        self.state.macros.set(name.text, Some(Arc::new(Macro::Defined(definition))));
    }

    fn definition(&mut self, name: Token, line: &mut [Token]) -> Result<Definition, Flaw> {
        let (parameters, body) = match line {
            [open, ..] if open.kind == TokenKind::OpenParen && !open.follows_space => {
                let unclosed = (open.span, "this list of parameters has no `)`");
                let close =
                    line.iter().position(|it| it.kind == TokenKind::CloseParen).ok_or(unclosed)?;
                (Some(self.parameters(&line[1..close], line[close].span)?), &mut line[close + 1..])
            }
            _ => (None, line),
        };
        if let Some(first) = body.first_mut() {
            first.follows_space = false;
        }
        let allows_option = parameters.as_ref().is_some_and(|it| it.is_variadic);
        let body = self.pieces(body, parameters.as_ref(), allows_option)?;
        Ok(Definition { name, parameters, body })
    }

    fn parameters(&mut self, tokens: &[Token], close: Span) -> Result<Parameters, Flaw> {
        use TokenKind::{Comma, Ellipsis, Identifier};
        let mut parameters = Parameters::default();
        for parameter in tokens.split(|it| it.kind == Comma).filter(|_| !tokens.is_empty()) {
            let span = parameter.first().map_or(close, |first| first.span);
            if parameters.is_variadic {
                return Err((span, "`...` must be the last parameter of a macro"));
            }
            let name = match *parameter {
                [name] if name.kind == Identifier => name.text,
                [dots] if dots.kind == Ellipsis => self.context.names.intern("__VA_ARGS__"),
                [name, dots] if (name.kind, dots.kind) == (Identifier, Ellipsis) => name.text,
                _ => {
                    return Err((
                        span,
                        "the parameters of a macro are plain names, with commas between them",
                    ));
                }
            };
            parameters.is_variadic = parameter.last().is_some_and(|last| last.kind == Ellipsis);
            if parameters.positions.insert(name, parameters.positions.len()).is_some() {
                return Err((span, "the macro already has a parameter of this name"));
            }
        }
        Ok(parameters)
    }

    fn pieces(
        &self,
        mut tokens: &[Token],
        parameters: Option<&Parameters>,
        allows_option: bool,
    ) -> Result<Vec<Piece>, Flaw> {
        for end in tokens.first().into_iter().chain(tokens.last()) {
            if end.kind == TokenKind::HashHash {
                return Err((end.span, "`##` needs a token on each side"));
            }
        }
        let mut pieces = Vec::with_capacity(tokens.len());
        let mut is_pasted = false;
        while let Some(&token) = tokens.split_off_first() {
            if token.kind == TokenKind::HashHash {
                is_pasted = true;
                continue;
            }
            let is_stringified = token.kind == TokenKind::Hash && parameters.is_some();
            let operand =
                if is_stringified { *tokens.split_off_first().unwrap_or(&token) } else { token };
            let kind = match parameters.and_then(|it| it.positions.get(&operand.text)) {
                Some(&position) => PieceKind::Parameter(position),
                None if allows_option && self.text(operand) == "__VA_OPT__" => {
                    let inner = take_parenthesized(&mut tokens)
                        .ok_or((operand.span, "`__VA_OPT__` needs parentheses after it"))?;
                    PieceKind::IfVariableArguments(self.pieces(inner, parameters, false)?)
                }
                None if is_stringified => {
                    return Err((token.span, "`#` in a macro must be followed by a parameter"));
                }
                None => PieceKind::Verbatim,
            };
            pieces.push(Piece {
                token,
                kind,
                is_stringified,
                is_pasted: std::mem::take(&mut is_pasted),
            });
        }
        Ok(pieces)
    }

    fn check_redefinition(&mut self, new: &Definition) {
        let Some(Macro::Defined(old)) = self.state.macros[new.name.text].as_deref() else { return };
        let differs = old.parameters != new.parameters || old.body != new.body;
        if differs && !self.context.sources.is_system(new.name.span) {
            let message =
                format!("the macro `{}` is defined again, differently", self.text(new.name));
            let warning = Diagnostic::new(Problem::MacroRedefined, new.name.span, message);
            self.context
                .diagnostics
                .report(warning.with_label(old.name.span, "its earlier definition"));
        }
    }
}

/// Takes `( ... )` from the front of `tokens`, and gives what is inside.
fn take_parenthesized<'t>(tokens: &mut &'t [Token]) -> Option<&'t [Token]> {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.kind == TokenKind::OpenParen)
            - i32::from(token.kind == TokenKind::CloseParen);
        depth <= 0
    })?;
    tokens.split_off(..=close)?.get(1..close)
}
