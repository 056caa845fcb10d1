//! Makes a function of the code on an exercise sheet.
//!
//! Such code is a piece of some larger program. A variable that it may read before assigning comes
//! from there, and becomes a parameter. The variables that are live at its end go back there, by
//! [`Transfer::Leave`].

use cranelift_entity::EntitySet;
use hashbrown::HashSet;

use super::body::Builder;
use super::module::Globals;
use super::scope::Binding;
use super::syntax::{Identifier, Line, PlaceForm, Statement};
use super::{Parsed, Position};
use crate::analysis::{FlowGraph, Liveness};
use crate::tac::{Function, Name, Operand, Output, Parameter, Passing, Symbol, Transfer};
use crate::text::implied;

pub(super) fn build(
    globals: &mut Globals,
    symbol: Symbol,
    lines: &[Line],
    live: Option<&[String]>,
) -> Parsed<Function> {
    let mut builder = Builder::new(globals, Function::new(symbol));
    builder.declare_names(lines)?;
    builder.function.result = lines.iter().find_map(|line| match &line.statement {
        Statement::Return(Some(value)) => Some(implied::own_type(builder.hint(value))),
        _ => None,
    });
    let exit = match builder.function.result {
        Some(_) => Transfer::Return(Some(Operand::ZERO)),
        None => Transfer::Leave(outputs(&builder, lines, live)?),
    };
    builder.sheet_exit = Some(exit.clone());
    builder.build_blocks(lines, &exit_labels(lines))?;
    if builder.can_reach_next_line() {
        builder.close(exit)?;
    }

    let mut function = builder.function;
    let parameter = |variable| Parameter { variable, passing: Passing::Value };
    let mut free =
        Liveness::new(&function, &FlowGraph::new(&function)).live_in(function.entry()).to_vec();
    free.sort_unstable();
    function.parameters = free.into_iter().map(parameter).collect();
    Ok(function)
}

/// The variables that are live at the end: those that the user names, or else those that are
/// assigned and not named like temporaries.
fn outputs(builder: &Builder, lines: &[Line], live: Option<&[String]>) -> Parsed<Vec<Output>> {
    let names = match live {
        Some(names) => {
            let nowhere = Position::default();
            names
                .iter()
                .map(|name| Identifier { name: name.as_str().into(), position: nowhere })
                .collect()
        }
        None => stated_live(lines).unwrap_or_else(|| presumed_live(lines)),
    };
    let (mut outputs, mut seen) = (Vec::new(), EntitySet::new());
    for Identifier { name, position } in names {
        match builder.binding(&name) {
            Some(Binding::Variable(var)) if seen.insert(var) => {
                outputs.push(Output { name, ty: builder.function.type_of(var), value: var.into() });
            }
            // What is in memory is always live.
            Some(_) => {}
            None => {
                return Err(position.error(format!(
                    "`{name}` is said to be live, but the code never mentions it"
                )));
            }
        }
    }
    Ok(outputs)
}

fn stated_live(lines: &[Line]) -> Option<Vec<Identifier>> {
    let lists = lines.iter().filter_map(|line| match &line.statement {
        Statement::Live(names) => Some(names.clone()),
        _ => None,
    });
    lists.reduce(|first, second| [first, second].concat())
}

fn presumed_live(lines: &[Line]) -> Vec<Identifier> {
    let assigned = |line: &Line| match &line.statement {
        Statement::Assign { target, .. } if matches!(target.form, PlaceForm::Bare) => {
            Some(Identifier { name: target.base.name()?.clone(), position: line.position })
        }
        _ => None,
    };
    let mut names: Vec<Identifier> =
        lines.iter().filter_map(assigned).filter(|name| !looks_temporary(&name.name)).collect();
    // Code that only fills temporaries is there for its last result.
    if names.is_empty() {
        names.extend(lines.last().and_then(assigned));
    }
    names
}

/// Whether a name is one that textbooks give to temporaries: `t1`, `T1`, `_t1`, `tmp1` or `temp1`.
pub fn looks_temporary(name: &str) -> bool {
    let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
    stem.len() < name.len() && ["t", "T", "tmp", "temp"].contains(&stem.trim_matches('_'))
}

/// The labels that no line bears and that plainly mean the end: `exit`, or a number past the last.
fn exit_labels(lines: &[Line]) -> Vec<&Identifier> {
    let mut known: HashSet<&Name> = HashSet::new();
    known.extend(lines.iter().filter_map(|line| match &line.statement {
        Statement::Label(label) => Some(&label.name),
        _ => None,
    }));
    let last_number = known.iter().filter_map(|name| name.parse::<u64>().ok()).max();
    let means_the_end = |name: &str| match name.parse::<u64>() {
        Ok(number) => last_number.is_some_and(|last| number > last),
        Err(_) => ["exit", "end", "next"].iter().any(|word| name.eq_ignore_ascii_case(word)),
    };
    let targets = lines.iter().flat_map(|line| line.statement.targets());
    targets.filter(|label| means_the_end(&label.name) && known.insert(&label.name)).collect()
}
