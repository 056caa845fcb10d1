//! The macros whose value is worked out at each use.

use std::time::{SystemTime, UNIX_EPOCH};

use super::include::Search;
use super::substitute::escape;
use super::{Outcome, Preprocessor};
use crate::check::is_builtin;
use crate::lexer::{Token, TokenKind, keyword};
use crate::parser::is_known_attribute;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    Date,
    Time,
    HasInclude,
    HasAttribute,
    HasFunction,
}

pub(super) const BUILTINS: &[(&str, Builtin)] = &[
    ("__LINE__", Builtin::Line),
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__COUNTER__", Builtin::Counter),
    ("__DATE__", Builtin::Date),
    ("__TIME__", Builtin::Time),
    ("__has_include", Builtin::HasInclude),
    ("__has_attribute", Builtin::HasAttribute),
    ("__has_c_attribute", Builtin::HasAttribute),
    ("__has_builtin", Builtin::HasFunction),
];

const SECONDS_PER_DAY: u64 = 24 * 60 * 60;

impl Preprocessor<'_, '_> {
    pub(super) fn expand_builtin(&mut self, builtin: Builtin, name: Token) -> Outcome<Token> {
        let span = name.span;
        Ok(match builtin {
            Builtin::Line => {
                let line = self.physical_line(span) + self.file().line_shift;
                self.number(line.max(0) as u64, span)
            }
            Builtin::File | Builtin::FileName if let Some(presumed) = self.file().presumed_name => {
                Token { span, ..presumed }
            }
            Builtin::File | Builtin::FileName | Builtin::BaseFile => {
                let id = if builtin == Builtin::BaseFile {
                    self.open_files[0].id
                } else {
                    self.file().id
                };
                let path = self.context.sources.file(id).name();
                let last_part = path.rsplit('/').next().filter(|_| builtin == Builtin::FileName);
                self.string(escape(last_part.unwrap_or(path)), span)
            }
            Builtin::IncludeLevel => self.number(self.open_files.len() as u64 - 1, span),
            Builtin::Counter => {
                self.state.settings.counter += 1;
                self.number(self.state.settings.counter - 1, span)
            }
            Builtin::Date => self.string(date(now() / SECONDS_PER_DAY), span),
            Builtin::Time => {
                let seconds = now() % SECONDS_PER_DAY;
                self.string(
                    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
                    span,
                )
            }
            Builtin::HasInclude | Builtin::HasAttribute | Builtin::HasFunction => {
                let operand = self.collect_arguments(name, 1)?.0.concat();
                let answer = self.has(builtin, operand, span)?;
                self.number(answer.into(), span)
            }
        })
    }

    pub(super) fn physical_line(&self, span: Span) -> i64 {
        let sources = &self.context.sources;
        sources.range(span).map_or(0, |(file, range)| sources.file(file).line(range.start).into())
    }

    fn has(&mut self, question: Builtin, mut operand: Vec<Token>, span: Span) -> Outcome<bool> {
        let last_word = operand.last().map_or("", |&last| self.text(last));
        match question {
            Builtin::HasAttribute => Ok(is_known_attribute(last_word)),
            Builtin::HasFunction => {
                let is_keyword =
                    last_word.starts_with("__builtin_") && keyword(last_word).is_some();
                Ok(is_keyword || is_builtin(last_word))
            }
            _ => {
                if operand.first().is_some_and(|first| first.kind == TokenKind::Identifier) {
                    operand = self.expand_in_isolation(operand, span)?;
                }
                let header = self.header_name(&operand, span)?;
                Ok(self.find_header(&header, Search::FromStart)?.is_some())
            }
        }
    }

    fn number(&mut self, value: u64, span: Span) -> Token {
        self.make_token(TokenKind::Number, &value.to_string(), span)
    }

    fn string(&mut self, escaped: String, span: Span) -> Token {
        self.make_token(TokenKind::String, &format!("\"{escaped}\""), span)
    }
}

/// Seconds since 1970, in UTC.
fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_secs())
}

/// The day that is `days` after the start of 1970, as `Jan  1 1970`.
fn date(mut days: u64) -> String {
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let mut year = 1970u64;
    loop {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let lengths = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        for (month, length) in MONTHS.iter().zip(lengths) {
            if days < length {
                return format!("{month} {:2} {year}", days + 1);
            }
            days -= length;
        }
        year += 1;
    }
}

#[test]
fn dates_follow_the_calendar() {
    assert_eq!(date(0), "Jan  1 1970");
    assert_eq!(date(11_016), "Feb 29 2000");
    assert_eq!(date(20_088), "Dec 31 2024");
}
