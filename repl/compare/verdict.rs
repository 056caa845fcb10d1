//! Decides what a set of runs shows. Engines are said to differ only when nothing about the program
//! explains it.

use serde::Serialize;
use tercet_frontend::source::decode_text;

use super::{Ending, Trial};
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
    /// `hidden_fault` is asked only if the runs differ for no other known reason.
    pub fn judge(
        trials: Vec<Trial>,
        expected: Option<Vec<u8>>,
        hidden_fault: impl FnOnce() -> Option<Message>,
    ) -> Comparison {
        let has_expected = expected.is_some();
        let mut comparison = Comparison {
            trials,
            verdict: Verdict::Agree,
            difference: None,
            fault: None,
            summary: String::new(),
            has_expected,
        };
        (comparison.verdict, comparison.summary) =
            comparison.weigh(expected.as_deref(), hidden_fault);
        comparison
    }

    fn weigh(
        &mut self,
        expected: Option<&[u8]>,
        hidden_fault: impl FnOnce() -> Option<Message>,
    ) -> (Verdict, String) {
        if let Some(broken) =
            self.trials.iter().find(|trial| matches!(trial.ending, Ending::Broken(_)))
        {
            return (Verdict::Differ, format!("{} could not run the program.", broken.engine));
        }
        let finished: Vec<&Trial> =
            self.trials.iter().filter(|trial| trial.ending.is_finished()).collect();
        let unfinished = self
            .trials
            .iter()
            .any(|trial| matches!(trial.ending, Ending::TimedOut | Ending::TooMuchOutput));
        let Some(&reference) = finished.first() else {
            return (
                Verdict::Unfinished,
                "The program was stopped on every engine: it may never end.".to_owned(),
            );
        };
        let seen = &reference.observations;
        let masks = seen.printed_address;
        let view = |output: &[u8]| if masks { without_addresses(output) } else { output.to_vec() };
        let dissenters: Vec<&Trial> = (finished.iter().copied())
            .filter(|trial| {
                !trial.ending.matches(&reference.ending)
                    || view(&trial.output) != view(&reference.output)
            })
            .collect();
        self.difference = dissenters.iter().find_map(|other| {
            first_difference([
                (&reference.engine, &view(&reference.output)),
                (&other.engine, &view(&other.output)),
            ])
        });
        let names =
            dissenters.iter().map(|trial| trial.engine.as_str()).collect::<Vec<_>>().join(", ");
        let differ = format!("The engines differ: {names} against {}.", reference.engine);

        if let Ending::Fault { report, is_check, .. } = &reference.ending {
            self.fault = report.as_deref().cloned();
            let is_ours = |trial: &&Trial| !trial.engine.starts_with("cc");
            return match dissenters[..] {
                [] if !unfinished => (Verdict::SameFault, "The engines agree: all stop at this fault of the program.".to_owned()),
                _ if *is_check && dissenters.iter().any(is_ours) => (Verdict::Differ, differ),
                _ => (Verdict::Faulty, "The program is at fault. C does not say what happens from there on, and not every engine checks for it.".to_owned()),
            };
        }
        let unexpected = expected.and_then(|expected| {
            let (expected, output) = (decode_text(expected), decode_text(&reference.output));
            let texts = [&expected, &output].map(|text| text.trim_end_matches('\n').as_bytes());
            first_difference([("expected", &view(texts[0])), (&reference.engine, &view(texts[1]))])
        });
        if !dissenters.is_empty() {
            self.fault = hidden_fault();
            let cause =
                [(seen.printed_address, "prints an address"), (seen.read_clock, "reads the clock")];
            return match cause.into_iter().find(|(holds, _)| *holds) {
                _ if self.fault.is_some() => (Verdict::Faulty, "The program is at fault, as `--checks full` shows, and so its runs need not agree.".to_owned()),
                Some((_, cause)) => (Verdict::Incomparable, format!("The runs cannot be compared, because the program {cause}.")),
                None if names.starts_with("cc") => (Verdict::Differ, differ + " One cause can be the order in which operands are evaluated, which C leaves open."),
                None => (Verdict::Differ, differ),
            };
        } else if unexpected.is_some() {
            self.difference = unexpected;
            return (
                Verdict::Differ,
                "The engines agree, but the output is not the expected one.".to_owned(),
            );
        } else if unfinished {
            return (
                Verdict::Unfinished,
                "Some runs were stopped. Those that ended agree.".to_owned(),
            );
        }
        let but = if seen.printed_address {
            ", apart from the addresses that the program prints"
        } else {
            ""
        };
        let and = if self.has_expected { ", and the output is as expected" } else { "" };
        (Verdict::Agree, format!("The engines agree{but}{and}."))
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
