//! A comparison as a document: one table, and then what it shows.

use std::time::Duration;

use serde_json::{Value, json};

use super::verdict::{Difference, Verdict};
use super::{Comparison, Ending, Trial};
use crate::render::{Document, Table};

/// The most of an output that the table quotes, in characters.
const QUOTED_WIDTH: usize = 32;
/// The most of a differing line that is shown.
const LINE_WIDTH: usize = 100;

impl Comparison {
    pub fn document(&self) -> Document {
        let reference = &self.trials[0];
        let mut table =
            Table::new(["engine", "output", "status", "instructions", "time", "speed-up"])
                .align_right([3, 4, 5]);
        for trial in &self.trials {
            let mut cells = vec![trial.engine.clone(), String::new(), trial.ending.text()];
            if !matches!(trial.ending, Ending::Skipped(_) | Ending::Broken(_)) {
                cells[1] = describe_output(&trial.output);
                cells.extend([
                    trial.instructions.map_or("-".to_owned(), grouped),
                    duration_text(trial.time),
                ]);
                cells.extend(
                    speed_up(reference, trial)
                        .map(|ratio| format!("{ratio:.*}x", if ratio < 0.1 { 3 } else { 1 })),
                );
            }
            table.row(cells);
        }
        let mut document = Document::new();
        document.table(table);
        self.explain(&mut document);
        document
    }

    /// Everything but the table.
    pub(super) fn explain(&self, document: &mut Document) {
        for trial in &self.trials {
            match &trial.ending {
                Ending::Skipped(reason) => {
                    document.text(format!("{} was skipped: {reason}.", trial.engine))
                }
                Ending::Broken(error) => document.code(error),
                Ending::Fault { text, .. } if self.verdict == Verdict::Differ => {
                    document.text(format!("{}: {text}", trial.engine))
                }
                _ => continue,
            };
        }
        if let Some(fault) = &self.fault {
            document.code(fault.to_string());
        }
        if let Some(difference) = &self.difference {
            document.code(difference.text());
        }
        document.text(&self.summary);
    }

    pub(super) fn json(&self) -> Value {
        let engines = self.trials.iter().map(|trial| {
            let (ending, status, detail) = match &trial.ending {
                Ending::Exited(status) => ("exited", Some(*status), None),
                Ending::Fault { text, .. } => {
                    ("fault", Some(crate::error::status::FAULT), Some(text))
                }
                Ending::Killed(signal) => ("killed", None, Some(signal)),
                Ending::TimedOut => ("timed_out", None, None),
                Ending::TooMuchOutput => ("too_much_output", None, None),
                Ending::Skipped(reason) => ("skipped", None, Some(reason)),
                Ending::Broken(error) => ("broken", None, Some(error)),
            };
            json!({
                "engine": trial.engine,
                "ending": ending,
                "status": status,
                "detail": detail,
                "output": String::from_utf8_lossy(&trial.output),
                "instructions": trial.instructions,
                "seconds": trial.time.as_secs_f64(),
                "speed_up": speed_up(&self.trials[0], trial),
            })
        });
        json!({
            "verdict": self.verdict,
            "agree": self.verdict <= Verdict::SameFault,
            "summary": self.summary,
            "has_expected": self.has_expected,
            "difference": self.difference,
            "fault": self.fault,
            "engines": engines.collect::<Vec<_>>(),
        })
    }
}

impl Ending {
    fn text(&self) -> String {
        match self {
            Ending::Exited(status) => status.to_string(),
            Ending::Killed(signal) => signal.clone(),
            Ending::Fault { .. } => "fault".to_owned(),
            Ending::TimedOut => "timed out".to_owned(),
            Ending::TooMuchOutput => "too much output".to_owned(),
            Ending::Skipped(_) => "skipped".to_owned(),
            Ending::Broken(_) => "failed".to_owned(),
        }
    }
}

impl Difference {
    fn text(&self) -> String {
        let [first, second] =
            self.sides.each_ref().map(|side| side.text.as_deref().unwrap_or_default());
        let common = first.chars().zip(second.chars()).take_while(|(a, b)| a == b).count();
        let skipped = common.saturating_sub(LINE_WIDTH / 2);
        let width = self.sides.iter().map(|side| side.engine.len()).max().unwrap_or_default();
        let mut text = format!("The first line that differs is line {}:", self.line);
        for side in &self.sides {
            let line = side.text.as_ref().map_or("(the output has ended)".to_owned(), |line| {
                let shown: String = line.chars().skip(skipped).take(LINE_WIDTH).collect();
                format!("{}{shown:?}", if skipped > 0 { "..." } else { "" })
            });
            text += &format!("\n  {:width$}  {line}", side.engine);
        }
        text
    }
}

pub(crate) fn duration_text(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds >= 1.0 => format!("{seconds:.2} s"),
        seconds if seconds >= 1e-3 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{:.0} µs", seconds * 1e6),
    }
}

fn speed_up(reference: &Trial, trial: &Trial) -> Option<f64> {
    let both_ended =
        [reference, trial].iter().all(|trial| matches!(trial.ending, Ending::Exited(_)));
    (both_ended && !trial.time.is_zero()).then(|| reference.time.div_duration_f64(trial.time))
}

/// A short output itself, or the size of a longer one.
fn describe_output(output: &[u8]) -> String {
    let lines = output.split_inclusive(|&byte| byte == b'\n').count();
    let is_short =
        |text: &&str| text.chars().count() <= QUOTED_WIDTH && !text.contains(char::is_control);
    match str::from_utf8(output.trim_ascii_end()).ok().filter(is_short) {
        _ if output.is_empty() => "(none)".to_owned(),
        Some(text) => text.to_owned(),
        None => format!(
            "{lines} line{}, {} bytes",
            if lines == 1 { "" } else { "s" },
            grouped(output.len() as u64)
        ),
    }
}

/// `1,234,567`
fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
