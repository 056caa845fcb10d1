//! Decides what a set of runs shows. Engines are said to differ only when nothing about the program
//! explains it.

use serde::Serialize;
use tercet_frontend::source::decode_text;

use super::{Ending, REFEREE, Trial};
use crate::error::status;
use crate::message::Message;

pub(crate) struct Comparison {
    /// The first is the reference.
    pub(super) trials: Vec<Trial>,
    pub(super) verdict: Verdict,
    pub(super) difference: Option<Difference>,
    /// The program's fault, if it has one.
    pub(super) fault: Option<Message>,
    /// The verdict in a sentence.
    pub(super) summary: String,
    pub(super) has_expected: bool,
}

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Verdict {
    Agree,
    /// Every engine stops at the same fault.
    SameFault,
    /// The output depends on something that cannot be made the same.
    Incomparable,
    /// Some run was stopped.
    Unfinished,
    /// The program has a fault that not every engine stops at.
    Faulty,
    /// The program could not be compiled.
    Invalid,
    Differ,
}

/// The first line on which two outputs differ. A side that has ended has no line.
#[derive(Serialize)]
pub(super) struct Difference {
    pub line: usize,
    pub sides: [Side; 2],
}

#[derive(Serialize)]
pub(super) struct Side {
    pub engine: String,
    pub text: Option<String>,
}

impl Verdict {
    pub fn status(self) -> u8 {
        match self {
            Verdict::Agree | Verdict::SameFault | Verdict::Incomparable => status::YES,
            Verdict::Unfinished | Verdict::Faulty => status::FAULT,
            Verdict::Invalid => status::INPUT,
            Verdict::Differ => status::NO,
        }
    }
}

impl Comparison {
    /// `hidden_fault` is asked only if the runs differ although the reference has no fault.
    pub fn judge(
        trials: Vec<Trial>,
        expected: Option<&[u8]>,
        hidden_fault: impl FnOnce() -> Option<Message>,
    ) -> Comparison {
        let evidence = Evidence::gather(&trials, expected);
        let fault = evidence.as_ref().and_then(|evidence| match &evidence.reference.ending {
            Ending::Fault { report, .. } => report.as_deref().cloned(),
            _ if evidence.dissenters.is_empty() => None,
            _ => hidden_fault(),
        });
        let broken = trials.iter().find(|trial| matches!(trial.ending, Ending::Broken(_)));
        let (verdict, summary) = match (broken, &evidence) {
            (Some(trial), _) => {
                (Verdict::Differ, format!("{} could not run the program.", trial.engine))
            }
            (_, None) => (Verdict::Unfinished, NEVER_ENDS.to_owned()),
            (_, Some(evidence)) if evidence.dissenters.is_empty() => evidence.weigh_agreement(),
            (_, Some(evidence)) => evidence.weigh_dissent(fault.is_some()),
        };
        let difference = evidence.and_then(|evidence| evidence.difference);
        Comparison { trials, verdict, difference, fault, summary, has_expected: expected.is_some() }
    }
}

const NEVER_ENDS: &str = "The program was stopped on every engine: it may never end.";
const RUNS_PAST: &str = "The program is at fault. C does not say what happens from there on, and \
                         not every engine checks for it.";
const HIDDEN: &str =
    "The program is at fault, as `--checks full` shows, so its runs need not agree.";
const OPEN_ORDER: &str = " One cause can be the order of evaluation, which C leaves open.";

/// How the runs that came to an end stand to each other.
struct Evidence<'a> {
    /// The first of them.
    reference: &'a Trial,
    /// Those that ended otherwise, or printed something else.
    dissenters: Vec<&'a Trial>,
    /// From a dissenter's output or, if there is no dissenter, from the expected one.
    difference: Option<Difference>,
    has_expected: bool,
    some_were_stopped: bool,
}

impl<'a> Evidence<'a> {
    fn gather(trials: &'a [Trial], expected: Option<&[u8]>) -> Option<Evidence<'a>> {
        let mut finished = trials.iter().filter(|trial| trial.ending.is_finished());
        let reference = finished.next()?;
        let masks = reference.observations.printed_address;
        let differs = |name: &str, theirs: &[u8], ours: &[u8]| {
            let view =
                |output: &[u8]| if masks { without_addresses(output) } else { output.to_vec() };
            first_difference([(&reference.engine, &view(ours)), (name, &view(theirs))])
        };
        let from_reference =
            |trial: &&Trial| differs(&trial.engine, &trial.output, &reference.output);
        let dissents = |trial: &&Trial| {
            !trial.ending.matches(&reference.ending) || from_reference(trial).is_some()
        };
        let dissenters: Vec<&Trial> = finished.filter(dissents).collect();
        let difference = match expected {
            Some(expected) if dissenters.is_empty() => {
                let tidy = |bytes| decode_text(bytes).trim_end_matches('\n').as_bytes().to_vec();
                differs("expected", &tidy(expected), &tidy(&reference.output))
            }
            _ => dissenters.iter().find_map(from_reference),
        };
        let was_stopped =
            |trial: &Trial| matches!(trial.ending, Ending::TimedOut | Ending::TooMuchOutput);
        let (has_expected, some_were_stopped) =
            (expected.is_some(), trials.iter().any(was_stopped));
        Some(Evidence { reference, dissenters, difference, has_expected, some_were_stopped })
    }

    fn weigh_agreement(&self) -> (Verdict, String) {
        let is_fault = matches!(self.reference.ending, Ending::Fault { .. });
        let (verdict, summary) = match (is_fault, self.some_were_stopped) {
            _ if self.difference.is_some() => {
                (Verdict::Differ, "The engines agree, but the output is not the expected one.")
            }
            (true, true) => (Verdict::Faulty, RUNS_PAST),
            (true, false) => {
                (Verdict::SameFault, "The engines agree: all stop at this fault of the program.")
            }
            (false, true) => {
                (Verdict::Unfinished, "Some runs were stopped. Those that ended agree.")
            }
            (false, false) if self.reference.observations.printed_address => (
                Verdict::Agree,
                "The engines agree, apart from the addresses that the program prints.",
            ),
            (false, false) if self.has_expected => {
                (Verdict::Agree, "The engines agree, and the output is as expected.")
            }
            (false, false) => (Verdict::Agree, "The engines agree."),
        };
        (verdict, summary.to_owned())
    }

    fn weigh_dissent(&self, has_fault: bool) -> (Verdict, String) {
        let names: Vec<&str> = self.dissenters.iter().map(|trial| trial.engine.as_str()).collect();
        let differ =
            format!("The engines differ: {} against {}.", names.join(", "), self.reference.engine);
        let incomparable = |cause| {
            (
                Verdict::Incomparable,
                format!("The runs cannot be compared, because the program {cause}."),
            )
        };
        let only_the_referee = names == [REFEREE];
        // The interpreters share one clock, and native code has only a copy of it.
        let only_native_code = self.dissenters.iter().all(|trial| trial.instructions.is_none());
        let seen = &self.reference.observations;
        match self.reference.ending {
            Ending::Fault { is_check: true, .. } if !only_the_referee => (Verdict::Differ, differ),
            Ending::Fault { .. } => (Verdict::Faulty, RUNS_PAST.to_owned()),
            _ if has_fault => (Verdict::Faulty, HIDDEN.to_owned()),
            _ if seen.printed_address => incomparable("prints an address"),
            _ if seen.read_clock && only_native_code => incomparable("reads the clock"),
            _ if only_the_referee => (Verdict::Differ, differ + OPEN_ORDER),
            _ => (Verdict::Differ, differ),
        }
    }
}

impl Ending {
    fn is_finished(&self) -> bool {
        matches!(self, Ending::Exited(_) | Ending::Fault { .. } | Ending::Killed(_))
    }

    fn matches(&self, other: &Ending) -> bool {
        match (self, other) {
            (Ending::Exited(a), Ending::Exited(b)) => a == b,
            (Ending::Fault { text: a, .. }, Ending::Fault { text: b, .. })
            | (Ending::Killed(a), Ending::Killed(b)) => a == b,
            _ => false,
        }
    }
}

fn first_difference(outputs: [(&str, &[u8]); 2]) -> Option<Difference> {
    let mut lines = outputs.map(|(_, output)| output.split_inclusive(|&byte| byte == b'\n'));
    for line in 1.. {
        let pair = lines.each_mut().map(Iterator::next);
        if pair[0] != pair[1] {
            let side = |at: usize| Side {
                engine: outputs[at].0.to_owned(),
                text: pair[at].map(|bytes| String::from_utf8_lossy(bytes).into_owned()),
            };
            return Some(Difference { line, sides: [side(0), side(1)] });
        }
        pair[0]?;
    }
    None
}

/// The output with the digits taken out of every long hexadecimal number.
fn without_addresses(mut output: &[u8]) -> Vec<u8> {
    const FEWEST_DIGITS: usize = 9;
    let mut masked = Vec::with_capacity(output.len());
    while let Some(start) = output.windows(2).position(|pair| pair == b"0x") {
        let (before, rest) = output.split_at(start + 2);
        let digits = rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        masked.extend_from_slice(before);
        masked.extend_from_slice(if digits >= FEWEST_DIGITS { b"..." } else { &rest[..digits] });
        output = &rest[digits..];
    }
    masked.extend_from_slice(output);
    masked
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trial(engine: &str, ending: Ending, output: &str) -> Trial {
        Trial { output: output.into(), ..Trial::unrun(engine.to_owned(), ending) }
    }

    fn fault(is_check: bool) -> Ending {
        Ending::Fault { text: "fault".to_owned(), report: None, is_check }
    }

    fn judged(trials: [Trial; 2]) -> Comparison {
        Comparison::judge(trials.into(), None, || None)
    }

    #[test]
    fn the_first_differing_line_is_found() {
        let comparison = judged([
            trial("vm", Ending::Exited(0), "a\nb\n"),
            trial("reg", Ending::Exited(0), "a\n"),
        ]);
        let Difference { line, sides: [vm, reg] } = comparison.difference.unwrap();
        assert_eq!(
            (comparison.verdict, line, vm.text.as_deref(), reg.text),
            (Verdict::Differ, 2, Some("b\n"), None)
        );
    }

    #[test]
    fn an_exit_status_is_an_answer_too() {
        assert_eq!(
            judged([trial("vm", Ending::Exited(1), ""), trial("reg", Ending::Exited(2), "")])
                .verdict,
            Verdict::Differ
        );
    }

    #[test]
    fn a_fault_does_not_excuse_an_output_that_was_not_expected() {
        let trials = vec![trial("vm", fault(true), "a\n"), trial("reg", fault(true), "a\n")];
        assert_eq!(Comparison::judge(trials, Some(b"a\nb\n"), || None).verdict, Verdict::Differ);
    }

    #[test]
    fn an_engine_may_run_past_a_fault_of_memory_but_not_past_a_check() {
        let ran_past = |is_check| {
            judged([trial("vm", fault(is_check), ""), trial("native", Ending::Exited(0), "x")])
        };
        assert_eq!(
            (ran_past(false).verdict, ran_past(true).verdict),
            (Verdict::Faulty, Verdict::Differ)
        );
    }
}
