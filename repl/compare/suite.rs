//! Compares many programs, several at a time, and sums up.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{io, thread};

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use tercet_vm::Interrupt;

use super::command::{defines_main, read_companion};
use super::verdict::Verdict;
use super::{Conditions, Ending, Plan};
use crate::cli::Outcome;
use crate::error::Error;
use crate::message::Severity;
use crate::pipeline::{Input, InputKind};
use crate::render::{Document, Format};
use crate::terminal;

/// As much as a main thread has.
const WORKER_STACK_BYTES: usize = 8 << 20;

/// What is kept of one program's comparison.
struct Entry {
    verdict: Verdict,
    explanation: Document,
    json: Value,
    /// The engines that were skipped, each with its reason.
    skipped: Vec<(String, String)>,
}

pub(super) fn run(
    plan: &Plan,
    paths: &[PathBuf],
    timeout: Duration,
    jobs: Option<NonZeroUsize>,
    format: Format,
) -> Outcome {
    let mut inputs = Vec::new();
    paths.iter().try_for_each(|path| collect(path, &mut inputs))?;
    let files = inputs.len();
    inputs.retain(|input| input.kind == InputKind::Tac || defines_main(input));
    if inputs.is_empty() {
        return Err(Error::usage(
            "there is no program to compare: no .c file there defines `main`",
        )
        .into());
    }
    let cancel = terminal::catch_interrupts();
    let jobs = jobs.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let entries = in_parallel(&inputs, jobs, &cancel, |input| {
        compare(plan, input, timeout, &cancel, format)
    })?;

    terminal::print(&match format {
        Format::Json => format!("{:#}\n", as_json(&entries)),
        _ => summary(&inputs, &entries, files - inputs.len()).render(format),
    })?;
    Ok(entries.iter().map(|entry| entry.verdict).max().unwrap_or(Verdict::Agree).status())
}

/// Reads a file, or the C and TAC files at any depth in a directory, in the order of their names.
fn collect(path: &Path, inputs: &mut Vec<Input>) -> Result<(), Error> {
    if !path.is_dir() {
        inputs.push(Input::read(path)?);
        return Ok(());
    }
    let listing =
        path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut children: Vec<PathBuf> = listing.map_err(Error::file("read", path))?;
    children.retain(|child| {
        let is_hidden =
            child.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let is_source = child.is_file()
            && child.extension().is_some_and(|extension| extension == "c" || extension == "tac");
        !is_hidden && (is_source || child.is_dir() && !child.is_symlink())
    });
    children.sort();
    children.iter().try_for_each(|child| collect(child, inputs))
}

fn in_parallel(
    inputs: &[Input],
    jobs: usize,
    cancel: &Interrupt,
    work: impl Fn(&Input) -> Entry + Sync,
) -> io::Result<Vec<Entry>> {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}");
    let bar = ProgressBar::new(inputs.len() as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let results: Vec<OnceLock<Entry>> = inputs.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let worker = || {
        let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for index in claims.take_while(|&index| index < inputs.len() && !cancel.is_requested()) {
            bar.set_message(inputs[index].name.clone());
            results[index].get_or_init(|| work(&inputs[index]));
            bar.inc(1);
        }
    };
    thread::scope(|scope| {
        let start = |_| {
            thread::Builder::new()
                .stack_size(WORKER_STACK_BYTES)
                .spawn_scoped(scope, worker)
                .map(drop)
        };
        (0..jobs.min(inputs.len())).try_for_each(start)
    })?;
    bar.finish_and_clear();
    if cancel.is_requested() {
        return Err(io::ErrorKind::Interrupted.into());
    }
    Ok(results.into_iter().filter_map(OnceLock::into_inner).collect())
}

fn compare(
    plan: &Plan,
    input: &Input,
    timeout: Duration,
    cancel: &Interrupt,
    format: Format,
) -> Entry {
    let path = input.path.clone().unwrap_or_default();
    let attempt = || {
        let subject = plan.compile(std::slice::from_ref(input), plan.options.frontend.checks)?;
        let input = read_companion(&path, "in")?.unwrap_or_default().into();
        let directory = path.parent().map(Path::to_owned).unwrap_or_default();
        let expected = read_companion(&path, "expected")?.filter(|_| plan.arguments.is_empty());
        subject.compare(&Conditions { input, directory, timeout, cancel: cancel.clone() }, expected)
    };
    let (mut explanation, mut skipped) = (Document::new(), Vec::new());
    let (verdict, mut json) = match attempt() {
        Ok(comparison) => {
            comparison.explain(&mut explanation);
            skipped.extend(comparison.trials.iter().filter_map(|trial| match &trial.ending {
                Ending::Skipped(reason) => Some((trial.engine.clone(), reason.clone())),
                _ => None,
            }));
            (comparison.verdict, if format == Format::Json { comparison.json() } else { json!({}) })
        }
        Err(error) => {
            let messages = error
                .downcast()
                .unwrap_or_else(|other| Error::input(format!("{other:#}")))
                .into_messages();
            if let Some(first) =
                messages.iter().find(|message| message.severity != Severity::Warning)
            {
                explanation.code(first.to_string());
            }
            (
                Verdict::Invalid,
                json!({ "verdict": Verdict::Invalid, "agree": false, "diagnostics": messages }),
            )
        }
    };
    json["file"] = input.name.as_str().into();
    Entry { verdict, explanation, json, skipped }
}

fn tally(entries: &[Entry]) -> BTreeMap<Verdict, usize> {
    let mut counts = BTreeMap::new();
    entries.iter().for_each(|entry| *counts.entry(entry.verdict).or_default() += 1);
    counts
}

fn as_json(entries: &[Entry]) -> Value {
    let programs: Vec<&Value> = entries.iter().map(|entry| &entry.json).collect();
    let agree = entries.iter().all(|entry| entry.verdict <= Verdict::SameFault);
    let summary = tally(entries);
    json!({ "agree": agree, "total": entries.len(), "summary": summary, "programs": programs })
}

/// Each program that did not simply agree, and then the counts.
fn summary(inputs: &[Input], entries: &[Entry], without_main: usize) -> Document {
    let mut document = Document::new();
    let mut skipped: BTreeMap<_, Vec<&str>> = BTreeMap::new();
    for (input, entry) in inputs.iter().zip(entries) {
        if entry.verdict == Verdict::Agree {
            entry
                .skipped
                .iter()
                .for_each(|skip| skipped.entry(skip).or_default().push(&input.name));
        } else {
            document.heading(&input.name).blocks.extend_from_slice(&entry.explanation.blocks);
        }
    }
    for ((engine, reason), programs) in skipped {
        let which = if let [only] = programs[..] {
            only.to_owned()
        } else {
            format!("{} programs", programs.len())
        };
        document.text(format!("{engine} was skipped for {which}: {reason}."));
    }
    let counts = tally(entries).into_iter().map(|(verdict, count)| {
        let words = match verdict {
            Verdict::Agree => "in agreement",
            Verdict::SameFault => "with the same fault on every engine",
            Verdict::Incomparable => "not comparable",
            Verdict::Unfinished => "stopped",
            Verdict::Faulty => "at fault",
            Verdict::Invalid => "with errors",
            Verdict::Differ => "with a difference",
        };
        format!("{count} {words}")
    });
    let (total, counts) = (entries.len(), counts.collect::<Vec<_>>().join(", "));
    let left_out = if without_main > 0 {
        format!(" Files left out for having no `main`: {without_main}.")
    } else {
        String::new()
    };
    document
        .text(format!("{total} program{}: {counts}.{left_out}", if total == 1 { "" } else { "s" }));
    document
}
