//! Triples: quadruples with no result field.
//!
//! A temporary that is assigned once goes by the number of the triple that computes it. Whatever
//! else had a result takes a second triple: `a = b + c` is `(0) + b c` and `(1) = a (0)`.

use cranelift_entity::SecondaryMap;
use tercet_ir::tac::{Block, Var};

use super::quadruples::{Field, Outcome, Quadruple, Quadruples, Word, spell, text};
use crate::render::Table;

pub(super) fn table(quadruples: &Quadruples<'_>) -> Table {
    let function = quadruples.function;
    let mut assignments = SecondaryMap::<Var, u32>::new();
    function.instructions().filter_map(|it| it.op.dest()).for_each(|var| assignments[var] += 1);
    let is_nameless = |var: Var| assignments[var] == 1 && function.variables[var].name.is_none();

    let mut triples = Vec::new();
    let mut computed_by = SecondaryMap::<Var, Option<usize>>::new();
    let mut first_triples = Vec::new();
    for quadruple in &quadruples.list {
        first_triples.push(triples.len());
        match quadruple.result {
            Outcome::Assigns(var) if is_nameless(var) => {
                computed_by[var] = Some(triples.len());
                triples.push(operation(quadruple));
            }
            _ => split(quadruple, &mut triples),
        }
    }
    first_triples.push(triples.len());

    let variable = |var: Var| match computed_by[var] {
        Some(number) => format!("({number})"),
        None => quadruples.printer.variable(var),
    };
    let mut table = Table::new(["", "op", "arg1", "arg2"]).align_right([0]);
    for (number, Triple { op, arguments, target }) in triples.into_iter().enumerate() {
        let mut cells = arguments.map(|field| spell(&field, variable));
        if let Some(target) = target {
            let free = usize::from(!cells[0].is_empty());
            cells[free] = format!("({})", first_triples[quadruples.starts[target]]);
        }
        table.row([format!("({number})"), op].into_iter().chain(cells));
    }
    table
}

struct Triple {
    op: String,
    arguments: [Field; 2],
    /// A jump's target, which takes the first free argument.
    target: Option<Block>,
}

/// Adds the triples of a quadruple whose result needs a place.
fn split(quadruple: &Quadruple, triples: &mut Vec<Triple>) {
    let triple = |op: &str, first, second| Triple {
        op: op.into(),
        arguments: [first, second],
        target: None,
    };
    let previous = text(format!("({})", triples.len()));
    let [first, second] = quadruple.arguments.clone();
    match quadruple.result {
        Outcome::None => triples.push(operation(quadruple)),
        Outcome::Assigns(var) if quadruple.op == "=" => {
            triples.push(triple("=", vec![Word::Variable(var)], first));
        }
        Outcome::Assigns(var) => {
            triples
                .extend([operation(quadruple), triple("=", vec![Word::Variable(var)], previous)]);
        }
        Outcome::Stores(ref place) if second.is_empty() => {
            triples.push(triple(&quadruple.op, place.clone(), first));
        }
        Outcome::Stores(ref place) => {
            triples.extend([triple("[]=", place.clone(), second), triple("=", previous, first)]);
        }
        Outcome::Branches { keyword, target } => {
            let jump = Triple { target: Some(target), ..triple(keyword, previous, vec![]) };
            triples.extend([operation(quadruple), jump]);
        }
        Outcome::Jumps(target) => {
            triples.push(Triple { target: Some(target), ..operation(quadruple) })
        }
    }
}

fn operation(quadruple: &Quadruple) -> Triple {
    Triple { op: quadruple.op.clone(), arguments: quadruple.arguments.clone(), target: None }
}
