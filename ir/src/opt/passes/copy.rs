//! Copy propagation. After `x = y`, uses of `x` can read `y`; in SSA form neither changes again.
//!
//! A φ whose operands are all one value is a copy too. Where a temporary is only a step on the way
//! to a named variable, as in `t1 = a + b; x = t1`, the name is the one that stays: `x = a + b`.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::edit::{self, Substitution};
use crate::opt::context::Context;
use crate::opt::report::report;
use crate::tac::{Function, Location, Op, Operand, Phi, Rvalue, Transfer, Var};

/// Finding that one φ is a copy can reveal another, one for each level of nested loops.
const MAX_ROUNDS: usize = 4;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let mut substitution = Substitution::default();
    let mut copies = Vec::new();
    for instruction in function.instructions() {
        if let Op::Assign { dest, value: Rvalue::Copy(source @ Operand::Var(_)) } = instruction.op {
            substitution.set(dest, source);
            copies.push((dest, instruction.location));
        }
    }
    for _ in 0..MAX_ROUNDS {
        let known = copies.len();
        for (_, block) in function.ordered_blocks() {
            for phi in &block.phis {
                if let Some(value) = sole_value(phi, &mut substitution) {
                    substitution.set(phi.dest, value);
                    copies.push((phi.dest, block.terminator.location));
                }
            }
        }
        if copies.len() == known {
            break;
        }
    }
    if !copies.is_empty() {
        let replaced = substitution.apply(function);
        let heirs = heirs(function, &copies, &mut substitution);
        for (dest, location) in copies {
            let Operand::Var(source) = substitution.resolve(dest.into()) else {
                context.log.change();
                continue;
            };
            if heirs[source] == Some(dest) {
                report!(context.log, location =>
                    "computed {} in place of {}, which was copied to it", dest, source);
            } else if replaced.in_sight.contains(dest) || replaced.in_phis.contains(dest) {
                report!(context.log, location =>
                    "replaced {} by {}, of which it is a copy", dest, source);
            }
        }
        if !heirs.is_empty() {
            inherit(function, &heirs);
        }
    }
}

/// The one value other than itself that a φ can have, unless it is known to be a copy already.
fn sole_value(phi: &Phi, substitution: &mut Substitution) -> Option<Operand> {
    let itself = Operand::Var(phi.dest);
    if substitution.resolve(itself) != itself {
        return None;
    }
    let values = phi.incoming.iter().map(|&(_, operand)| substitution.resolve(operand));
    let mut others = values.filter(|&value| value != itself);
    others.next().filter(|&first| others.all(|value| value == first))
}

/// For each variable that should give way to a copy of it, that copy.
fn heirs(
    function: &Function,
    copies: &[(Var, Location)],
    substitution: &mut Substitution,
) -> SecondaryMap<Var, Option<Var>> {
    let mut fixed = EntitySet::new();
    for (_, block) in function.ordered_blocks() {
        if let leave @ Transfer::Leave(_) = &block.terminator.transfer {
            fixed.extend(leave.uses());
        }
    }
    fixed.extend(function.parameters.iter().map(|parameter| parameter.variable));
    let rank = |var: Var| (fixed.contains(var), function.variables[var].name.is_some());
    let mut heirs = SecondaryMap::<Var, Option<Var>>::new();
    for &(dest, _) in copies {
        if let Operand::Var(source) = substitution.resolve(dest.into())
            && function.type_of(source) == function.type_of(dest)
            && !fixed.contains(source)
            && rank(dest) > rank(heirs[source].unwrap_or(source))
        {
            heirs[source] = Some(dest);
        }
    }
    heirs
}

/// Deletes the copies to the heirs, and puts each heir in the place of its source.
fn inherit(function: &mut Function, heirs: &SecondaryMap<Var, Option<Var>>) {
    let mut is_heir = EntitySet::new();
    is_heir.extend(heirs.values().flatten().copied());
    edit::each_block(function, |_, block| {
        block.phis.retain(|phi| !is_heir.contains(phi.dest));
        block.instructions.retain(|i| !i.op.dest().is_some_and(|dest| is_heir.contains(dest)));
        edit::rename_variables(block, |var| heirs[var].unwrap_or(var));
    });
}
