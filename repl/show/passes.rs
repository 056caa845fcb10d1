//! The optimizer step by step: for each pass that changed something, the reasons and a diff.

use std::fmt;

use hashbrown::{HashMap, HashSet};
use serde_json::json;
use similar::{Algorithm, ChangeTag, DiffOp};
use tercet_ir::opt::{self, Pass, Step};
use tercet_ir::tac::{Function, Module, Name};
use tercet_ir::text::{Line, LineKind, Names, Printer};

use super::Subject;
use crate::render::{Document, Table};

/// The unchanged lines that a diff keeps around each change.
const CONTEXT_LINES: usize = 3;
/// Aligning takes time that grows with the square of the changes. Past this many changed lines, a
/// diff is the whole old function and then the whole new one.
const MOST_ALIGNED_CHANGES: usize = 2000;

/// What the optimizer did to the functions of a [`Subject`].
pub(crate) struct History {
    pub changes: Vec<Change>,
    pub optimized: Module,
}

/// What one pass did to one function.
pub(crate) struct Change {
    pub function: Name,
    pub pass: Pass,
    pub reasons: Vec<String>,
    pub diff: Vec<Edit>,
}

pub(crate) enum Edit {
    Kept(String),
    Removed(String),
    Added(String),
    /// Unchanged lines that are left out.
    Gap,
}

impl History {
    pub fn record(subject: &Subject<'_>, options: &opt::Options) -> History {
        let mut optimized = subject.module.clone();
        let mut changes = Vec::new();
        let mut observe = |step: &Step<'_>| {
            if subject.shows(step.module, step.before.symbol) {
                changes.push(Change::of(step));
            }
        };
        opt::optimize(&mut optimized, options, Some(&mut observe));

        // The optimizer takes the functions in an order of its own. A reader wants the source's.
        let module = subject.module;
        let names = module.functions.values().map(|function| &module.symbols[function.symbol].name);
        let positions: HashMap<_, _> = names.zip(0..).collect();
        changes.sort_by_key(|change| positions.get(&change.function));
        History { changes, optimized }
    }

    pub(super) fn add_to(&self, document: &mut Document, subject: &Subject<'_>) {
        for Change { function, pass, reasons, diff } in &self.changes {
            let place = subject.title(function).map(|title| format!(", in {title}"));
            document.heading(format!("{pass}: {}{}", pass.summary(), place.unwrap_or_default()));
            if !reasons.is_empty() {
                document.text(reasons.join("\n"));
            }
            document.code(diff.iter().map(|edit| format!("{edit}\n")).collect::<String>());
        }
        if self.changes.is_empty() {
            document.text("No pass changed anything.");
        }
        let changes = self.changes.iter().map(|Change { function, pass, reasons, diff }| {
            let diff: Vec<_> = diff.iter().map(Edit::to_string).collect();
            json!({ "function": &**function, "pass": pass.name(), "reasons": reasons, "diff": diff })
        });
        document.set("changes", changes.collect::<Vec<_>>());
        self.add_counts(document, subject);
    }

    fn add_counts(&self, document: &mut Document, subject: &Subject<'_>) {
        let counts = |module: &Module| -> Vec<(Name, usize)> {
            let shown = module.functions.values().filter(|it| subject.shows(module, it.symbol));
            shown
                .map(|it| (module.symbols[it.symbol].name.clone(), instruction_count(module, it)))
                .collect()
        };
        let (before, after) =
            (counts(subject.module), HashMap::<_, _>::from_iter(counts(&self.optimized)));
        if before.len() > 1 {
            let mut table = Table::new(["function", "before", "after"]).align_right(1..3);
            for (name, count) in &before {
                let left = after.get(name).map_or("removed".to_owned(), usize::to_string);
                table.row([name.to_string(), count.to_string(), left]);
            }
            document.table(table);
        }
        let before: usize = before.iter().map(|(_, count)| count).sum();
        let after: usize = after.values().sum();
        document.text(format!("instructions: {before} before, {after} after"));
        document.set("instructions_before", before).set("instructions_after", after);
    }
}

impl Change {
    fn of(step: &Step<'_>) -> Change {
        let symbols = &step.module.symbols;
        let listing = |function| -> Vec<String> {
            Printer::new(symbols, function, step.names)
                .body_lines()
                .iter()
                .map(Line::to_string)
                .collect()
        };
        let (before, after) = (listing(step.before), step.after.map(listing).unwrap_or_default());
        Change {
            function: symbols[step.before.symbol].name.clone(),
            pass: step.pass,
            reasons: step.reasons.iter().map(|reason| reason.text.clone()).collect(),
            diff: diff(&before, &after),
        }
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Edit::Kept(line) => write!(f, "  {line}"),
            Edit::Removed(line) => write!(f, "- {line}"),
            Edit::Added(line) => write!(f, "+ {line}"),
            Edit::Gap => f.write_str("      ⋮"),
        }
    }
}

/// The instructions that a listing shows, each `param` among them.
fn instruction_count(module: &Module, function: &Function) -> usize {
    let names = Names::new(&module.symbols, function);
    let lines = Printer::new(&module.symbols, function, &names).body_lines();
    lines.iter().filter(|line| line.kind == LineKind::Instruction).count()
}

fn diff(before: &[String], after: &[String]) -> Vec<Edit> {
    let [old, new] = [before, after].map(HashSet::<_>::from_iter);
    let operations = if old.symmetric_difference(&new).count() <= MOST_ALIGNED_CHANGES {
        similar::capture_diff_slices(Algorithm::Myers, before, after)
    } else {
        vec![DiffOp::Replace {
            old_index: 0,
            old_len: before.len(),
            new_index: 0,
            new_len: after.len(),
        }]
    };
    let mut edits = Vec::new();
    for hunk in similar::group_diff_ops(operations, CONTEXT_LINES) {
        edits.extend((!edits.is_empty()).then_some(Edit::Gap));
        let lines = hunk.iter().flat_map(|operation| operation.iter_changes(before, after));
        edits.extend(lines.map(|line| match line.tag() {
            ChangeTag::Equal => Edit::Kept(line.value()),
            ChangeTag::Delete => Edit::Removed(line.value()),
            ChangeTag::Insert => Edit::Added(line.value()),
        }));
    }
    edits
}
