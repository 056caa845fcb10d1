//! Breakpoints, on lines and on functions.

use std::path::Path;

use tercet_frontend::diagnostic::closest_spelling;
use tercet_vm::PausedCall;

use super::motion::Arrival;
use super::{Debugger, line_of, name_of};
use crate::error::Error;

#[derive(Default)]
pub(super) struct Breakpoints {
    /// Numbered from 1. A deleted one leaves its number unused.
    all: Vec<Option<Breakpoint>>,
}

enum Breakpoint {
    Line { file: String, line: u32 },
    Function(String),
}

impl Breakpoints {
    /// The number of a breakpoint at which a call has just arrived.
    pub fn at(&self, call: &PausedCall<'_>, arrival: Arrival) -> Option<usize> {
        let is_here = |breakpoint: &Breakpoint| match breakpoint {
            Breakpoint::Line { file, line } => line_of(call) == Some((file, *line)),
            Breakpoint::Function(name) => arrival == Arrival::Call && name == name_of(call),
        };
        self.all
            .iter()
            .position(|breakpoint| breakpoint.as_ref().is_some_and(is_here))
            .map(|index| index + 1)
    }

    pub fn listing(&self) -> String {
        let lines: Vec<String> =
            (1..=self.all.len()).filter_map(|number| self.describe(number)).collect();
        if lines.is_empty() { "There are no breakpoints.".to_owned() } else { lines.join("\n") }
    }

    /// Deletes the breakpoint with this number or, with none, all of them.
    pub fn delete(&mut self, number: &str) -> Result<String, Error> {
        if number.is_empty() {
            self.all.fill_with(|| None);
            return Ok("All breakpoints are deleted.".to_owned());
        }
        let slot = number
            .parse::<usize>()
            .ok()
            .and_then(|number| self.all.get_mut(number.checked_sub(1)?));
        slot.and_then(Option::take)
            .ok_or_else(|| Error::usage(format!("there is no breakpoint {number}")))?;
        Ok(format!("Breakpoint {number} is deleted."))
    }

    fn describe(&self, number: usize) -> Option<String> {
        Some(match self.all[number - 1].as_ref()? {
            Breakpoint::Line { file, line } => format!("Breakpoint {number} at {file}:{line}"),
            Breakpoint::Function(name) => format!("Breakpoint {number} in {name}"),
        })
    }
}

impl Debugger<'_> {
    /// `place` is `LINE`, `FILE:LINE` or `FUNCTION`.
    pub(super) fn add_breakpoint(&mut self, place: &str) -> Result<String, Error> {
        let (file, line) =
            place.rsplit_once(':').map_or((None, place), |(file, line)| (Some(file), line));
        let breakpoint = match line.parse() {
            Ok(line) => self.line_with_code(file, line)?,
            Err(_) => self.function_named(place)?,
        };
        self.breakpoints.all.push(Some(breakpoint));
        Ok(self.breakpoints.describe(self.breakpoints.all.len()).unwrap_or_default())
    }

    /// The first line from `line` on that has code.
    fn line_with_code(&self, file: Option<&str>, line: u32) -> Result<Breakpoint, Error> {
        let wanted =
            file.or_else(|| Some(line_of(&self.selected_call().ok()?)?.0)).unwrap_or_default();
        let places = self.programs.iter().flat_map(|(program, _)| {
            let locations = program
                .functions
                .values()
                .flat_map(|function| program.listing(function))
                .map(|line| line.location);
            locations
                .filter(|at| at.line >= line.max(1))
                .filter_map(|at| Some((at.line, program.files.get(at.file)?)))
        });
        let found = places.filter(|(_, file)| Path::new(&***file).ends_with(wanted)).min();
        let (line, file) = found.ok_or_else(|| {
            Error::usage(format!("`{wanted}` has no code on line {line} or after it"))
        })?;
        Ok(Breakpoint::Line { file: file.to_string(), line })
    }

    fn function_named(&self, name: &str) -> Result<Breakpoint, Error> {
        if self.function_names().any(|known| known == name) {
            return Ok(Breakpoint::Function(name.to_owned()));
        }
        let hint = closest_spelling(name, self.function_names())
            .map(|meant| format!("; did you mean `{meant}`?"));
        Err(Error::usage(format!(
            "the program defines no function `{name}`{}",
            hint.unwrap_or_default()
        )))
    }

    pub(super) fn function_names(&self) -> impl Iterator<Item = &str> {
        let programs = self.programs.iter().map(|(program, _)| program);
        programs.flat_map(|program| {
            program
                .functions
                .values()
                .map(|function| program.symbols[function.symbol].source_name())
        })
    }
}
