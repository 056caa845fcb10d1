//! Errors and warnings, as data.
//!
//! Each stage lists what it can find in one `conditions!` table, which gives every condition its
//! name and [`Level`]. [`Diagnostics::report`] is the one place where a level and the user's flags
//! become a [`Severity`]. Nothing here prints.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::headers;
use crate::names::Name;
use crate::source::{SourceFile, SourceMap, Span};
use crate::types::RecordId;

/// The most errors that one run keeps. Those after it are seldom more than echoes.
pub const MAX_ERRORS: usize = 100;
/// The most warnings that one run keeps.
pub const MAX_WARNINGS: usize = 1000;

/// Something found in the user's program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub condition: Condition,
    pub severity: Severity,
    /// The cause, in plain words: lower case, no full stop, code in backquotes.
    pub message: String,
    /// The place. [`SourceMap::expansions`] gives the macros that it came through.
    pub span: Span,
    /// More places, such as the other declaration. A label on `span` itself annotates it.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub fix: Option<Fix>,
    pub(crate) lack: Option<Box<Lack>>,
}

/// Something whose absence may cause many diagnostics. They are shown as one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Lack {
    /// The `#include` that would declare this name.
    Header { header: &'static str, name: String },
    /// The definition of a struct or union.
    Definition(RecordId),
    /// The prototype of a function that is called before its definition.
    Prototype(Name),
}

/// A place that helps to explain a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// An edit that would cure a diagnostic. An empty span inserts; an empty replacement deletes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub message: String,
    pub span: Span,
    pub replacement: String,
}

/// A kind of mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    /// As in `-Wno-NAME` and in JSON: `unused-variable`.
    pub name: &'static str,
    pub level: Level,
}

/// When a condition is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Error,
    /// A warning unless `-w` is given.
    Warning,
    /// A warning under `-Wall`.
    All,
    /// A warning under `-Wextra`.
    Extra,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// The user's choice of warnings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WarningOptions {
    /// `-w`
    pub silent: bool,
    /// `-Wall`
    pub all: bool,
    /// `-Wextra`
    pub extra: bool,
    /// `-Werror`
    pub as_errors: bool,
    /// `-WNAME`
    pub enabled: Vec<String>,
    /// `-Wno-NAME`
    pub disabled: Vec<String>,
}

/// Collects the diagnostics of a run.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    options: WarningOptions,
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

/// Defines a stage's conditions: `conditions! { enum Problem { Unused = "unused" => All, } }`.
macro_rules! conditions {
    ($(#[$meta:meta])* $visibility:vis enum $table:ident {
        $($(#[$row_meta:meta])* $variant:ident = $name:literal => $level:ident,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $table { $($(#[$row_meta])* $variant,)* }

        impl From<$table> for $crate::diagnostic::Condition {
            fn from(row: $table) -> Self {
                match row {
                    $($table::$variant => {
                        Self { name: $name, level: $crate::diagnostic::Level::$level }
                    })*
                }
            }
        }
    };
}
pub(crate) use conditions;

conditions! {
    enum Overflow {
        TooManyErrors = "too-many-errors" => Error,
        TooManyWarnings = "too-many-warnings" => Warning,
    }
}

impl Diagnostic {
    pub fn new(condition: impl Into<Condition>, span: Span, message: impl Into<String>) -> Self {
        let condition = condition.into();
        let severity =
            if condition.level == Level::Error { Severity::Error } else { Severity::Warning };
        let message = message.into();
        let (labels, notes) = (Vec::new(), Vec::new());
        Diagnostic { condition, severity, message, span, labels, notes, fix: None, lack: None }
    }

    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Suggests an edit. Text from a macro cannot be edited in place, so there it is only a note.
    pub fn with_fix(
        mut self,
        message: impl Into<String>,
        span: Span,
        replacement: impl Into<String>,
    ) -> Self {
        if span.is_from_macro() {
            return self.with_note(message);
        }
        self.fix = Some(Fix { message: message.into(), span, replacement: replacement.into() });
        self
    }

    pub(crate) fn lacking(self, lack: Lack) -> Self {
        Diagnostic { lack: Some(Box::new(lack)), ..self }
    }

    /// Suggests including `header` for `name`, at the top of `file` if there is one to edit.
    pub(crate) fn with_include_fix(
        mut self,
        name: &str,
        header: &'static str,
        file: Option<&SourceFile>,
    ) -> Self {
        self.lack = Some(Box::new(Lack::Header { header, name: name.to_owned() }));
        let advice = format!("add `#include <{header}>`");
        match file {
            Some(file) => self.with_fix(advice, file.span(0..0), format!("#include <{header}>\n")),
            None => self.with_note(advice),
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The header that is to be included, and the name that needs it.
    fn missing_name(&self) -> Option<(&'static str, &str)> {
        match self.lack.as_deref()? {
            Lack::Header { header, name } => Some((header, name)),
            Lack::Definition(_) | Lack::Prototype(_) => None,
        }
    }

    /// Takes over from the `others` that also need `header`.
    fn speak_for<'a>(
        &mut self,
        header: &str,
        others: impl Iterator<Item = &'a Diagnostic> + Clone,
    ) {
        const MOST_LISTED: usize = 5;
        let needs_it = |it: &Diagnostic| it.missing_name().is_some_and(|(own, _)| own == header);
        if !needs_it(self)
            && let Some(other) = others.clone().find(|it| needs_it(it))
        {
            (self.fix, self.notes) = (other.fix.clone(), other.notes.clone());
        }
        let own = self.missing_name().map(|(_, name)| name);
        let names = others.filter_map(|it| Some(it.missing_name()?.1));
        let names: BTreeSet<&str> = names.filter(|&name| Some(name) != own).collect();
        let listed: Vec<_> = names.iter().take(MOST_LISTED).map(|it| format!("`{it}`")).collect();
        let more = if names.len() > MOST_LISTED { " and more" } else { "" };
        if !listed.is_empty() {
            self.notes.push(format!("<{header}> is also needed for {}{more}", listed.join(", ")));
        }
    }
}

impl WarningOptions {
    /// Takes in what follows `-W` in a flag. A warning that only other compilers have does nothing.
    pub fn apply(&mut self, flag: &str) {
        match flag {
            "all" => self.all = true,
            "extra" | "" => self.extra = true,
            "error" => self.as_errors = true,
            "no-error" => self.as_errors = false,
            _ => match flag.strip_prefix("no-") {
                Some(name) => self.disabled.push(name.to_owned()),
                None => self.enabled.push(flag.to_owned()),
            },
        }
    }

    /// How a condition is reported, if at all.
    pub fn severity(&self, condition: Condition) -> Option<Severity> {
        let listed = |names: &[String]| names.iter().any(|name| name == condition.name);
        let wanted = match condition.level {
            Level::Error => return Some(Severity::Error),
            Level::Warning => true,
            Level::All => self.all,
            Level::Extra => self.extra,
        };
        let shown = (wanted || listed(&self.enabled)) && !self.silent && !listed(&self.disabled);
        shown.then_some(if self.as_errors { Severity::Error } else { Severity::Warning })
    }
}

impl Diagnostics {
    pub fn new(options: WarningOptions) -> Diagnostics {
        Diagnostics { options, ..Diagnostics::default() }
    }

    /// Whether a condition would be reported: a costly check can ask first.
    pub fn wants(&self, condition: impl Into<Condition>) -> bool {
        self.options.severity(condition.into()).is_some()
    }

    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        let Some(severity) = self.options.severity(diagnostic.condition) else { return };
        diagnostic.severity = severity;
        let (count, limit, overflow, what) = match severity {
            Severity::Error => (&mut self.errors, MAX_ERRORS, Overflow::TooManyErrors, "errors"),
            Severity::Warning => {
                (&mut self.warnings, MAX_WARNINGS, Overflow::TooManyWarnings, "warnings")
            }
        };
        *count += 1;
        if *count <= limit {
            self.kept.push(diagnostic);
        } else if *count == limit + 1 {
            let message = format!("more than {limit} {what}; the rest are not shown");
            self.kept.push(Diagnostic::new(overflow, Span::default(), message));
        }
    }

    /// The errors reported since the last [`take`](Self::take), kept or not.
    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Hands over everything reported, in the order of the text, and starts afresh.
    /// Warnings about the compiler's own headers are dropped.
    pub fn take(&mut self, sources: &SourceMap) -> Vec<Diagnostic> {
        let mut all = std::mem::take(&mut self.kept);
        all.retain(|found| found.is_error() || !sources.is_system(found.span));
        all.sort_by_cached_key(|found| {
            (found.span == Span::default(), sources.reading_order(found.span))
        });
        all.dedup_by(|a, b| a.span.start == b.span.start && a.message == b.message);
        (self.errors, self.warnings) = (0, 0);
        one_for_each_lack(all)
    }
}

/// Of the diagnostics that one `#include`, definition or prototype would cure, keeps the first error, or
/// else the first warning.
fn one_for_each_lack(all: Vec<Diagnostic>) -> Vec<Diagnostic> {
    #[derive(PartialEq, Eq, Hash)]
    enum Cure {
        Include(&'static str),
        Define(RecordId),
        Declare(Name),
    }
    let missing: BTreeSet<&str> = all.iter().filter_map(|it| Some(it.missing_name()?.0)).collect();
    // `NULL` needs no <stddef.h> once <stdio.h> is there.
    let best_header = |header, name| {
        let mut others = missing.iter().copied().filter(|&other| other != header);
        others
            .find(|other| header == "stddef.h" && headers::declares(other, name))
            .unwrap_or(header)
    };
    let mut groups: HashMap<Cure, Vec<usize>> = HashMap::new();
    for (index, diagnostic) in all.iter().enumerate() {
        let cure = match diagnostic.lack.as_deref() {
            Some(Lack::Header { header, name }) => Cure::Include(best_header(header, name)),
            Some(&Lack::Definition(record)) => Cure::Define(record),
            Some(&Lack::Prototype(function)) => Cure::Declare(function),
            None => continue,
        };
        groups.entry(cure).or_default().push(index);
    }

    let mut kept: Vec<Option<Diagnostic>> = all.into_iter().map(Some).collect();
    for (cure, indices) in groups {
        let mut group: Vec<(usize, Diagnostic)> =
            indices.into_iter().filter_map(|index| Some((index, kept[index].take()?))).collect();
        let leader = group.iter().position(|(_, it)| it.is_error()).unwrap_or(0);
        let (index, mut leader) = group.remove(leader);
        if let Cure::Include(header) = cure {
            leader.speak_for(header, group.iter().map(|(_, other)| other));
        }
        kept[index] = Some(leader);
    }
    kept.into_iter().flatten().collect()
}

/// The candidate that `word` is most likely a misspelling of, if any is close enough.
/// Ties go to the first in the alphabet, so the order of `candidates` does not matter.
pub fn closest_spelling<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_WORD: usize = 64;
    if word.len() > LONGEST_WORD {
        return None;
    }
    let tolerance = (word.len() + 1) / 3;
    let distance = |candidate: &str| match candidate.eq_ignore_ascii_case(word) {
        true => 0,
        false => strsim::osa_distance(word, candidate),
    };
    candidates
        .into_iter()
        .filter(|&candidate| candidate != word && candidate.len().abs_diff(word.len()) <= tolerance)
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
