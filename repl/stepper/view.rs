//! What the stepper shows of the place where the program stands.

use tercet_vm::{Frame, Memory, PausedCall, Place};

use super::{Debugger, line_of, name_of};
use crate::error::Error;
use crate::message::stack_lines;
use crate::value;

/// How many lines or instructions a listing has on each side of the present one.
const CONTEXT: usize = 5;

impl Debugger<'_> {
    /// `in gcd, at gcd.c:4`
    pub(super) fn heading(&self) -> Result<String, Error> {
        let call = self.selected_call()?;
        let place = line_of(&call).map(|(file, line)| format!(", at {file}:{line}"));
        Ok(format!("in {}{}", name_of(&call), place.unwrap_or_default()))
    }

    /// The line that runs next, or the heading if its text is not to be had.
    pub(super) fn current_line(&self) -> Result<String, Error> {
        let quoted = line_of(&self.selected_call()?)
            .and_then(|(file, line)| Some(numbered(line, self.sources.line(file, line)?)));
        quoted.map_or_else(|| self.heading(), Ok)
    }

    pub(super) fn source_listing(&self) -> Result<String, Error> {
        let (file, here) = line_of(&self.selected_call()?).unwrap_or_default();
        let lines = (here.saturating_sub(CONTEXT as u32)..=here.saturating_add(CONTEXT as u32))
            .filter_map(|line| {
                Some(format!(
                    "{} {}",
                    marker(line == here),
                    numbered(line, self.sources.line(file, line)?)
                ))
            });
        let text = lines.collect::<Vec<_>>().join("\n");
        if text.is_empty() {
            Err(Error::usage("the source of this code is not to be had"))
        } else {
            Ok(text)
        }
    }

    /// The instructions around the next one.
    pub(super) fn code_listing(&self) -> Result<String, Error> {
        let call = self.selected_call()?;
        let near = call
            .program()
            .listing(call.function())
            .into_iter()
            .filter(|line| line.pc.abs_diff(call.pc()) <= CONTEXT);
        let lines = near
            .map(|line| format!("{} {:>5}  {}", marker(line.pc == call.pc()), line.pc, line.text));
        Ok(lines.collect::<Vec<_>>().join("\n"))
    }

    pub(super) fn stack_line(&self) -> Result<String, Error> {
        Ok(format!("stack: {}", operand_stack(&self.selected_call()?, self.runtime().memory())))
    }

    pub(super) fn backtrace(&self) -> String {
        let frame = |call: PausedCall<'_>| {
            let place = line_of(&call).map(|(file, line)| Place {
                file: file.into(),
                line,
                column: call.location().column,
            });
            Frame { function: name_of(&call).into(), place }
        };
        let frames: Vec<Frame> = self.stepper.calls().map(frame).collect();
        stack_lines(self.fault.as_ref().map_or(&frames, |fault| &fault.stack)).join("\n")
    }
}

/// `[1, 2]`, with the top last.
pub(super) fn operand_stack(call: &PausedCall<'_>, memory: &Memory) -> String {
    let values = call
        .operand_stack()
        .into_iter()
        .map(|value| value::display_word(value.ty, value.word, memory));
    format!("[{}]", values.collect::<Vec<_>>().join(", "))
}

/// A line of source after its number, with nothing in it that a terminal would obey.
pub(super) fn numbered(number: u32, text: &str) -> String {
    format!(
        "{number:>4} | {}",
        text.trim_end().replace('\t', "    ").replace(char::is_control, "\u{fffd}")
    )
}

fn marker(is_here: bool) -> char {
    if is_here { '>' } else { ' ' }
}
