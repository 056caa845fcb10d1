//! Lowering: the typed tree becomes three-address code.
//!
//! This is the textbook's syntax-directed translation. An expression is translated in one of five
//! ways, by what its context wants of it:
//!
//! | Method   | Context        | Gives                                        | In           |
//! |----------|----------------|----------------------------------------------|--------------|
//! | `value`  | `x = E`        | an operand                                   | `expression` |
//! | `effect` | `E;`           | nothing                                      | `expression` |
//! | `branch` | `if (E)`       | jumps to one of two blocks                   | `condition`  |
//! | `place`  | `E = x`, `&E`  | a variable or an address                     | `place`      |
//! | `record` | `s = E`, `E.m` | the address of a struct's or a union's value | `record`     |
//!
//! Operands are evaluated from left to right. The arithmetic that the user wrote is left as it is,
//! for the optimizer to show its work on; only what lowering itself adds is folded. Run-time checks
//! go in as instructions, ahead of the operations that they guard.
//!
//! Lowering sees only programs that passed the checker, so it reports nothing.

mod abi;
mod arithmetic;
mod assignment;
mod bit_field;
mod builder;
mod call;
mod condition;
mod expression;
mod function;
mod globals;
mod index;
mod missing_result;
mod place;
mod record;
mod scanned;
mod statement;
mod tidy;
mod unset;

#[cfg(test)]
mod tests;

use hashbrown::HashSet;
use tercet_ir::link;
use tercet_ir::tac::{self, CheckLevel};

use crate::check::Mode;
use crate::source::SourceMap;
use crate::typed::{Linkage, Origin, Program, SymbolId, Unit};
use globals::Globals;

/// Translates what `unit` defines. Whatever else it names is imported.
pub(crate) fn lower(
    program: &Program,
    unit: &Unit,
    sources: &SourceMap,
    mode: Mode,
    checks: CheckLevel,
) -> tac::Module {
    let mut globals = Globals::new(program, unit, sources, mode, checks);
    for object in &unit.objects {
        globals.define_object(object);
    }
    for &id in &unit.functions {
        let function = function::lower_function(&mut globals, id);
        globals.define_function(program[id].symbol, function);
    }

    // A header's functions and a literal in a `sizeof` are kept only if some code needs them.
    let is_wanted = |&id: &SymbolId| {
        let symbol = &program[id];
        let is_users = symbol.origin == Origin::Declared && !sources.is_system(symbol.span);
        is_users || symbol.linkage() == Some(Linkage::External) || globals.is_replaceable(id)
    };
    let functions = unit.functions.iter().map(|&id| program[id].symbol);
    let defined = unit.objects.iter().map(|object| object.symbol).chain(functions);
    let top_level = unit.top_level.map(|id| program[id].symbol);
    let roots: Vec<_> = defined.filter(is_wanted).chain(top_level).chain(unit.result).collect();
    let roots: HashSet<_> =
        roots.into_iter().map(|id| globals.symbol(id, program[id].span)).collect();

    let mut module = globals.into_module();
    link::retain_reachable(&mut module, |symbol, _| roots.contains(&symbol));
    module
}
