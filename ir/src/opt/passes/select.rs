//! If-conversion: a branch that only chooses between values becomes `x = a < b ? y : z`.
//!
//! Both ways are then computed, so they must be short and unable to fault. In return there is no
//! branch for the processor to guess wrongly.

use std::mem;

use crate::analysis::Flow;
use crate::edit;
use crate::opt::Target;
use crate::opt::context::Context;
use crate::opt::faults::is_pure;
use crate::opt::report::report;
use crate::tac::{Block, Condition, Function, Instruction, Op, Operand, Rvalue, Transfer, Type};

/// A φ's operands are searched for each branch that meets there.
const MAX_PREDECESSORS: usize = 64;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let flow = context.flow(function);
    for &block in flow.graph.reverse_postorder().iter().rev() {
        let terminator = &function.blocks[block].terminator;
        let (Transfer::Branch { condition, if_true, if_false }, location) =
            (terminator.transfer.clone(), terminator.location)
        else {
            continue;
        };
        let [(yes, join), (no, other_join)] =
            [if_true, if_false].map(|arm| last_edge(function, &flow, block, arm));
        if join != other_join || yes == no || flow.graph.predecessors(join).len() > MAX_PREDECESSORS
        {
            continue;
        }
        let arms = Vec::from_iter([yes, no].into_iter().filter(|&arm| arm != block));
        let phis = function.blocks[join].phis.iter();
        let choices = Vec::from_iter(phis.filter_map(|phi| {
            Some((phi.dest, edit::arriving(phi, yes)?, edit::arriving(phi, no)?))
        }));
        let differing =
            choices.iter().filter(|(_, a, b)| a != b).map(|&(dest, ..)| function.type_of(dest));
        if !pays(
            context.target,
            edit::size(function, &arms) - arms.len(),
            &Vec::from_iter(differing),
        ) {
            continue;
        }
        report!(
            context.log,
            location,
            "replaced the branch on {} by a selection: its ways only choose between values",
            condition
        );
        for arm in arms {
            let moved = mem::take(&mut function.blocks[arm].instructions);
            function.blocks[block].instructions.extend(moved);
        }
        for (position, (like, if_true, if_false)) in choices.into_iter().enumerate() {
            let mut chosen = if_true;
            if if_true != if_false {
                let dest = edit::new_version(function, like);
                let value = selection(condition, if_true, if_false, function.type_of(dest));
                function.blocks[block].instructions.push(edit::assign(dest, value, location));
                chosen = dest.into();
            }
            let incoming = &mut function.blocks[join].phis[position].incoming;
            incoming.retain(|&(from, _)| from != yes && from != no);
            incoming.push((block, chosen));
        }
        function.blocks[block].terminator.transfer = Transfer::Jump(join);
    }
    if context.log.has_changes() {
        edit::remove_unreachable(function);
    }
}

/// The edge by which one way of a branch goes on, past a block that could run on both ways.
fn last_edge(function: &Function, flow: &Flow, from: Block, arm: Block) -> (Block, Block) {
    let data = &function.blocks[arm];
    let is_harmless = |i: &Instruction| match i.op {
        Op::Assign { value: Rvalue::Binary { op, .. }, .. } if op.is_division() => false,
        Op::Assign { ref value, .. } => is_pure(value),
        _ => false,
    };
    match data.terminator.transfer {
        Transfer::Jump(join)
            if flow.graph.predecessors(arm).len() == 1
                && data.phis.is_empty()
                && data.instructions.iter().all(is_harmless) =>
        {
            (arm, join)
        }
        _ => (from, arm),
    }
}

/// Weighs the instructions of both ways, and a selection of each type, against one branch.
fn pays(target: Target, instructions: usize, selections: &[Type]) -> bool {
    let is_cheap = match target {
        Target::Native => {
            instructions + selections.len() <= 5 && !selections.iter().any(|ty| ty.is_float())
        }
        Target::Vm | Target::Reg => instructions + selections.len() <= 2,
    };
    is_cheap && !selections.is_empty()
}

fn selection(condition: Condition, if_true: Operand, if_false: Operand, ty: Type) -> Rvalue {
    let test = match (if_true, if_false) {
        (one, Operand::ZERO) if one == Operand::int(1) => Some(condition),
        (Operand::ZERO, one) if one == Operand::int(1) => condition.negated(),
        _ => None,
    };
    test.filter(|_| ty == Type::I32)
        .map_or(Rvalue::Select { condition, if_true, if_false }, Rvalue::Compare)
}
