//! Runs the program up to the next place at which the user wants it to stop.

use tercet_ir::tac::FileId;
use tercet_vm::{Host, PausedCall};

use super::{Debugger, Progress};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Motion {
    Instruction,
    /// To the next line, in whichever function.
    Line,
    /// To the next line of this call or an outer one.
    Over,
    /// Until this call returns.
    Out,
    Onward,
}

pub(super) enum Stop {
    Arrived,
    Breakpoint(usize),
    Interrupted,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrival {
    /// At the first line of a call.
    Call,
    Line,
}

/// A stay on one line of one call.
#[derive(Clone, Copy)]
struct Visit {
    height: usize,
    line: (FileId, u32),
    first_pc: usize,
    last_pc: usize,
}

impl Debugger<'_> {
    pub(super) fn advance(&mut self, motion: Motion, host: &mut dyn Host) -> (Progress, Stop) {
        // One visit for each call in progress, the innermost last.
        let mut visits: Vec<Visit> = self.stepper.calls().filter_map(Visit::of).collect();
        visits.reverse();
        let from = if motion == Motion::Line { 0 } else { self.selected };
        let start = self.stepper.calls().nth(from).map_or(0, |call| call.height());
        self.interrupt.take();
        loop {
            // A callback may be called again with no step of its caller in between.
            if let Some(call) = self.stepper.calls().next().filter(PausedCall::is_returning) {
                visits.pop_if(|visit| visit.height == call.height());
            }
            let progress = self.stepper.step(host);
            if motion == Motion::Instruction || !matches!(progress, Ok(None)) {
                return (progress, Stop::Arrived);
            }
            let Some(call) = self.stepper.calls().next() else { continue };
            let Some(now) = Visit::of(call) else { continue };
            let arrival = record(&mut visits, now);
            let is_new_line = arrival.is_some();
            let has_arrived = match motion {
                Motion::Line => is_new_line || now.height < start,
                Motion::Over => is_new_line && now.height == start || now.height < start,
                Motion::Out => now.height < start,
                Motion::Instruction | Motion::Onward => false,
            };
            match arrival.and_then(|arrival| self.breakpoints.at(&call, arrival)) {
                Some(number) => return (progress, Stop::Breakpoint(number)),
                None if has_arrived => return (progress, Stop::Arrived),
                None if self.interrupt.take() => return (progress, Stop::Interrupted),
                None => {}
            }
        }
    }
}

impl Visit {
    /// Where a call stands, unless its instruction belongs to no line.
    fn of(call: PausedCall<'_>) -> Option<Visit> {
        let (location, pc) = (call.location(), call.pc());
        let line = (location.file, location.line);
        location.is_known().then(|| Visit {
            height: call.height(),
            line,
            first_pc: pc,
            last_pc: pc,
        })
    }
}

/// Notes where the program is, and says whether it has come to a line afresh. Going round a loop
/// that lies on one line counts; coming back from a call made on the line does not.
fn record(visits: &mut Vec<Visit>, now: Visit) -> Option<Arrival> {
    while visits.pop_if(|visit| visit.height > now.height).is_some() {}
    match visits.last_mut() {
        Some(visit) if visit.height == now.height => {
            let has_looped = (visit.first_pc..=visit.last_pc).contains(&now.last_pc);
            let is_new = visit.line != now.line || has_looped;
            *visit = if is_new {
                now
            } else {
                Visit { first_pc: visit.first_pc.min(now.first_pc), ..now }
            };
            is_new.then_some(Arrival::Line)
        }
        _ => {
            visits.push(now);
            Some(Arrival::Call)
        }
    }
}
