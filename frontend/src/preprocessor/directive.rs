//! Recognizes directives, and obeys the small ones.

use super::include::Search;
use super::{Outcome, Preprocessor};
use crate::diagnostic::{Diagnostic, closest_spelling};
use crate::lexer::{Token, TokenKind};
use crate::reader::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Directive {
    If(Test),
    Elif(Test),
    Else,
    Endif,
    Define,
    Undef,
    Include,
    IncludeNext,
    Line,
    Error,
    Warning,
    Pragma,
    Ident,
}

/// What decides whether a group of lines is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Expression,
    Defined,
    NotDefined,
}

const DIRECTIVES: &[(&str, Directive)] = &[
    ("define", Directive::Define),
    ("include", Directive::Include),
    ("if", Directive::If(Test::Expression)),
    ("ifdef", Directive::If(Test::Defined)),
    ("ifndef", Directive::If(Test::NotDefined)),
    ("elif", Directive::Elif(Test::Expression)),
    ("elifdef", Directive::Elif(Test::Defined)),
    ("elifndef", Directive::Elif(Test::NotDefined)),
    ("else", Directive::Else),
    ("endif", Directive::Endif),
    ("undef", Directive::Undef),
    ("include_next", Directive::IncludeNext),
    ("line", Directive::Line),
    ("error", Directive::Error),
    ("warning", Directive::Warning),
    ("pragma", Directive::Pragma),
    ("ident", Directive::Ident),
];

impl Preprocessor<'_, '_> {
    /// Obeys the directive whose `#` is the next token.
    pub(super) fn directive(&mut self) -> Outcome<()> {
        let Some((name, directive)) = self.directive_name() else { return Ok(()) };
        match directive {
            Some(Directive::If(test)) => return self.begin_conditional(name, test),
            Some(directive @ (Directive::Elif(_) | Directive::Else | Directive::Endif)) => {
                return self.end_kept_group(name, directive);
            }
            Some(Directive::Include) => return self.include(name, Search::FromStart),
            Some(Directive::IncludeNext) => return self.include(name, Search::PastCurrentFile),
            Some(Directive::Define) => self.define(name),
            Some(Directive::Undef) => self.undefine(name),
            Some(Directive::Line) => {
                let line = self.expanded_line(name)?;
                self.renumber(name, &line);
            }
            Some(Directive::Error) => {
                let message = format!("#error {}", self.file().lexer.skip_line());
                return self.fatal(Problem::ErrorDirective, name.span, message.trim_end());
            }
            Some(Directive::Warning) => {
                let message = format!("#warning {}", self.file().lexer.skip_line());
                self.report(Problem::WarningDirective, name.span, message);
            }
            Some(Directive::Pragma) => {
                let text = self.file().lexer.skip_line().to_owned();
                self.pragma(&text, name.span);
            }
            Some(Directive::Ident) => drop(self.file().lexer.skip_line()),
            // `# 12 "file.c"`, as other preprocessors write.
            None if name.kind == TokenKind::Number => {
                let line = [vec![name], self.rest_of_line()].concat();
                self.renumber(name, &line);
            }
            None => return self.unknown_directive(name),
        }
        Ok(())
    }

    /// Takes the `#` and the word after it. A `#` alone on its line has none, and does nothing.
    pub(super) fn directive_name(&mut self) -> Option<(Token, Option<Directive>)> {
        self.take_token();
        let name = self.next_in_line()?;
        let known = DIRECTIVES.iter().find(|(spelling, _)| *spelling == self.text(name));
        Some((name, known.map(|&(_, directive)| directive)))
    }

    pub(super) fn next_in_line(&mut self) -> Option<Token> {
        (!self.file().lexer.at_line_end()).then(|| self.take_token())
    }

    pub(super) fn rest_of_line(&mut self) -> Vec<Token> {
        std::iter::from_fn(|| self.next_in_line()).collect()
    }

    pub(super) fn expanded_line(&mut self, directive: Token) -> Outcome<Vec<Token>> {
        let line = self.rest_of_line();
        self.expand_in_isolation(line, directive.span)
    }

    /// Takes the name of a macro after `#define`, `#ifdef` and their kin.
    pub(super) fn macro_name(&mut self, directive: Token) -> Option<Token> {
        let name = self.next_in_line();
        if name
            .is_some_and(|name| name.kind == TokenKind::Identifier && self.text(name) != "defined")
        {
            return name;
        }
        let message = format!("`#{}` needs the name of a macro", self.text(directive));
        self.report(Problem::MalformedDirective, name.unwrap_or(directive).span, message);
        self.file().lexer.skip_line();
        None
    }

    /// Passes over what should have been an empty rest of the line.
    pub(super) fn finish_directive(&mut self, directive: Token) {
        if let Some(extra) = self.next_in_line() {
            let message = format!("the extra text after `#{}` is ignored", self.text(directive));
            self.report(Problem::ExtraTokens, extra.span, message);
            self.file().lexer.skip_line();
        }
    }

    fn undefine(&mut self, directive: Token) {
        if let Some(name) = self.macro_name(directive) {
            self.state.macros.set(name.text, None);
            self.finish_directive(directive);
        }
    }

    /// `#line` changes `__LINE__` and `__FILE__`. Diagnostics keep to the real text.
    fn renumber(&mut self, directive: Token, line: &[Token]) {
        let number = line.first().and_then(|&number| self.text(number).parse::<u32>().ok());
        let name = line.get(1).copied();
        let Some(number) =
            number.filter(|_| name.is_none_or(|name| name.kind == TokenKind::String))
        else {
            let message =
                "`#line` needs a line number, and after it at most a file name in double quotes";
            return self.report(Problem::MalformedDirective, directive.span, message);
        };
        let next_line = self.physical_line(directive.span) + 1;
        let file = self.file();
        file.line_shift = i64::from(number) - next_line;
        file.presumed_name = name.or(file.presumed_name);
    }

    /// Whatever the directive was meant to do has not happened, so the rest would only mislead.
    fn unknown_directive(&mut self, name: Token) -> Outcome<()> {
        let message = format!("there is no directive `#{}`", self.text(name));
        let error = Diagnostic::new(Problem::UnknownDirective, name.span, message);
        let meant = match self.text(name) {
            "elseif" | "elsif" => Some("elif"),
            "import" => Some("include"),
            word => closest_spelling(word, DIRECTIVES.iter().map(|&(spelling, _)| spelling)),
        };
        self.give_up(match meant {
            Some(meant) => error.with_fix(format!("did you mean `#{meant}`?"), name.span, meant),
            None => error.with_note("a comment in C starts with `//`"),
        })
    }
}
