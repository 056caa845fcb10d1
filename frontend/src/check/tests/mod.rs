//! Tests of the checker, through a [`Session`] as its callers use it.

mod declarations;
mod diagnostics;
mod entries;
mod initializers;

use std::fmt::Write;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, WarningOptions};
use crate::typed::{StaticData, Unit};
use crate::{Mode, NoFiles, Options, Session};

fn session_with(warnings: WarningOptions) -> Session {
    Session::new(&Options { warnings, ..Options::default() }, Arc::new(NoFiles))
}

fn session() -> Session {
    session_with(WarningOptions::default())
}

/// A diagnostic on one line, with its labels, notes and fix below.
fn describe(session: &Session, diagnostic: &Diagnostic) -> String {
    let quote = |span| session.sources().text(span);
    let severity = if diagnostic.is_error() { "error" } else { "warning" };
    let Diagnostic { condition, span, message, labels, notes, fix, .. } = diagnostic;
    let mut text = format!("  {severity}[{}] at «{}»: {message}\n", condition.name, quote(*span));
    for label in labels {
        writeln!(text, "    see «{}»: {}", quote(label.span), label.message).unwrap();
    }
    for note in notes {
        writeln!(text, "    note: {note}").unwrap();
    }
    if let Some(fix) = fix {
        writeln!(text, "    fix: {} («{}» to {:?})", fix.message, quote(fix.span), fix.replacement)
            .unwrap();
    }
    text
}

/// Checks and lowers a text that must give no message.
#[track_caller]
fn accept_in(session: &mut Session, text: &str, mode: Mode) -> Unit {
    let translation = session.translate("test.c", text, mode);
    let messages: String = translation.diagnostics.iter().map(|it| describe(session, it)).collect();
    assert!(messages.is_empty(), "{messages}");
    translation.compiled.expect("there are no errors").unit
}

#[track_caller]
fn accept(text: &str) {
    accept_in(&mut session(), text, Mode::Unit);
}

/// Has the checker itself assert each of `facts`, which `;` separates, after `declarations`.
#[track_caller]
fn assert_facts(declarations: &str, facts: &str) {
    let mut text = format!(
        "#define is(e, T) _Generic(&(e), __typeof__(T) *: 1, default: 0)
         #define gives(e, T) _Generic((e), T: 1, default: 0)
         #define at(T, member) __builtin_offsetof(T, member)
         {declarations}\n"
    );
    for fact in facts.split(';').map(str::trim).filter(|fact| !fact.is_empty()) {
        writeln!(text, "_Static_assert({fact}, {fact:?});").unwrap();
    }
    accept(&text);
}

/// The first contents of the global `x`, and the names that its relocations refer to.
#[track_caller]
fn data_of_x(text: &str) -> (StaticData, Vec<String>) {
    let mut session = session();
    let unit = accept_in(&mut session, text, Mode::Unit);
    let program = session.program();
    let object = unit.objects.into_iter().find(|it| &*program[it.symbol].name == "x");
    let mut data = object.expect("the text defines x").data;
    data.bytes.resize(data.size as usize, 0);
    let targets = data
        .relocations
        .iter()
        .map(|it| format!("{}{:+}", program[it.target].name, it.addend))
        .collect();
    (data, targets)
}
