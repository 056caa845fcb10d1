//! Turns what goes wrong in the VM into messages: faults with their call stacks, leaks, and names
//! that nothing defines.

use serde::Serialize;
use tercet_ir::tac::Violation;
use tercet_vm::{Cause, Fault, Frame, Leak, LinkError, Place};

use super::{Message, Severity, Sources};

/// The longest cycle of calls that is recognized as a recursion.
const LONGEST_CYCLE: usize = 8;
/// A cycle is folded once it has come round this many more times.
const FEWEST_REPEATS: usize = 3;
/// A stack that is longer than twice this, even when folded, loses its middle.
const ENTRIES_AT_EACH_END: usize = 12;

/// A line of a call stack.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub(crate) enum StackEntry {
    Call {
        function: String,
        file: Option<String>,
        line: Option<u32>,
        column: Option<u32>,
    },
    /// The last `cycle` calls come `repeats` more times.
    Recursion {
        cycle: usize,
        repeats: usize,
    },
    Gap {
        omitted: usize,
    },
}

impl Message {
    pub(crate) fn from_fault(fault: &Fault, sources: &Sources) -> Message {
        let mut message =
            Message::new(Severity::Fault, fault.to_string()).at(sources.mark_place(fault.place()));
        for (place, label) in fault.cause.related_places() {
            message = message.with_related(sources.mark_place(Some(place)), label);
        }
        message.notes.extend(fault.cause.hint().map(str::to_owned));
        if let Cause::Check(Violation::Unset { variable }) = &*fault.cause {
            message
                .notes
                .extend(fault.place().and_then(|place| why_unset(variable, place, sources)));
        }
        message.stack = folded(&fault.stack);
        message
    }

    pub(crate) fn from_leak(leak: &Leak, sources: &Sources) -> Message {
        let Leak { place, blocks, bytes } = leak;
        let text = match blocks {
            1 => format!("memory leak: a block of {bytes} bytes allocated here is never freed"),
            _ => format!(
                "memory leak: {blocks} blocks allocated here, {bytes} bytes in all, are never freed"
            ),
        };
        Message::new(Severity::Fault, text).at(sources.mark_place(place.as_ref()))
    }

    pub(crate) fn from_link_error(error: &LinkError, sources: &Sources) -> Message {
        let place = match error {
            LinkError::Undefined { place, .. } | LinkError::KindMismatch { place, .. } => {
                place.as_ref()
            }
            _ => None,
        };
        Message::error(error.to_string()).at(sources.mark_place(place))
    }
}

fn why_unset(variable: &str, place: &Place, sources: &Sources) -> Option<String> {
    if let Some(function) = variable.strip_suffix(".result") {
        return Some(format!("`{function}` ended without returning a value"));
    }
    let note = "`scanf` stores nothing if the input has ended or does not match: test its result";
    is_scanned(variable, place, sources).then(|| note.to_owned())
}

/// Whether a line shortly before `place` seems to read `variable` with `scanf`.
fn is_scanned(variable: &str, place: &Place, sources: &Sources) -> bool {
    const LINES_SEARCHED: usize = 40;
    let is_in_name = |next: char| next.is_alphanumeric() || next == '_';
    let lines = (1..=place.line).rev().take(LINES_SEARCHED);
    let calls = lines.filter_map(|line| sources.line(&place.file, line)?.split_once("scanf"));
    let mut addressed = calls.flat_map(|(_, arguments)| arguments.split('&').skip(1));
    addressed.any(|text| text.split(|next| !is_in_name(next)).next() == Some(variable))
}

/// A call stack as lines of text, the innermost call first.
pub(crate) fn stack_lines(frames: &[Frame]) -> Vec<String> {
    folded(frames).iter().map(StackEntry::text).collect()
}

impl StackEntry {
    pub(super) fn text(&self) -> String {
        match self {
            StackEntry::Call {
                function,
                file: Some(file),
                line: Some(line),
                column: Some(column),
            } => {
                format!("in {function}, at {file}:{line}:{column}")
            }
            StackEntry::Call { function, .. } => format!("in {function}"),
            StackEntry::Recursion { cycle: 1, repeats } => {
                format!("... the same call, {repeats} more times")
            }
            StackEntry::Recursion { cycle, repeats } => {
                format!("... the same {cycle} calls, {repeats} more times")
            }
            StackEntry::Gap { omitted } => format!("... {omitted} more calls"),
        }
    }

    fn of(frame: &Frame) -> StackEntry {
        let place = frame.place.as_ref();
        StackEntry::Call {
            function: frame.function.to_string(),
            file: place.map(|place| place.file.to_string()),
            line: place.map(|place| place.line),
            column: place.map(|place| place.column),
        }
    }

    fn calls(&self) -> usize {
        match *self {
            StackEntry::Call { .. } => 1,
            StackEntry::Recursion { cycle, repeats } => cycle * repeats,
            StackEntry::Gap { omitted } => omitted,
        }
    }
}

fn folded(mut frames: &[Frame]) -> Vec<StackEntry> {
    let mut entries = Vec::new();
    while !frames.is_empty() {
        let repeats_of = |cycle: usize| {
            let rounds = frames.chunks_exact(cycle);
            (cycle, rounds.skip(1).take_while(|round| **round == frames[..cycle]).count())
        };
        let recursion =
            (1..=LONGEST_CYCLE).map(repeats_of).find(|&(_, repeats)| repeats >= FEWEST_REPEATS);
        let (cycle, repeats) = recursion.unwrap_or((1, 0));
        entries.extend(frames[..cycle].iter().map(StackEntry::of));
        entries.extend(recursion.map(|_| StackEntry::Recursion { cycle, repeats }));
        frames = &frames[cycle * (repeats + 1)..];
    }
    if entries.len() > 2 * ENTRIES_AT_EACH_END + 1 {
        // A note of recursion stays with the calls that it speaks of.
        let end = entries.len() - ENTRIES_AT_EACH_END;
        let splits_cycle = |at: &usize| {
            let mut later = entries[*at..].iter().enumerate();
            later.any(|(calls, entry)| match entry {
                StackEntry::Recursion { cycle, .. } => *cycle > calls,
                _ => false,
            })
        };
        let end = (end..entries.len()).find(|at| !splits_cycle(at)).unwrap_or(entries.len());
        let omitted = entries[ENTRIES_AT_EACH_END..end].iter().map(StackEntry::calls).sum();
        entries.splice(ENTRIES_AT_EACH_END..end, [StackEntry::Gap { omitted }]);
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(functions: &str) -> Vec<String> {
        let frame = |name: char| Frame { function: name.to_string().into(), place: None };
        stack_lines(&functions.chars().map(frame).collect::<Vec<_>>())
    }

    #[test]
    fn a_recursion_is_folded_whatever_its_cycle() {
        assert_eq!(lines("ffm"), ["in f", "in f", "in m"]);
        assert_eq!(lines("gfffffm"), ["in g", "in f", "... the same call, 4 more times", "in m"]);
        assert_eq!(
            lines("ababababam"),
            ["in a", "in b", "... the same 2 calls, 3 more times", "in a", "in m"]
        );
    }

    #[test]
    fn a_long_irregular_stack_loses_its_middle() {
        let lines = lines(&"abcdefghij".repeat(10));
        assert_eq!((lines.len(), lines[12].as_str()), (25, "... 76 more calls"));
    }
}
