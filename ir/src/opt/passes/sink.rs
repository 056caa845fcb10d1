//! Moves an instruction down its block, where that saves work later on.
//!
//! - In `a[i++] = x` the step comes before the last use of the old `i`, so both values are live and
//!   need a copy between them. After the store, the step can overwrite `i`.
//! - If the old value is still needed in a later block, the step is made there, in place of the
//!   copy.
//! - The VM makes one operation of a step and the test of it that ends the block, and one of an
//!   index check and its access, if they stand together.

use cranelift_entity::SecondaryMap;
use hashbrown::HashMap;

use crate::analysis::{Definitions, Flow, Liveness, Site, Uses, phi_operands};
use crate::edit::{self, Edits};
use crate::opt::Target;
use crate::opt::context::Context;
use crate::opt::faults::is_pure;
use crate::opt::report::report;
use crate::tac::{
    BasicBlock, BinaryOp, Check, CheckKind, Function, Instruction, Op, Operand, Rvalue, Transfer,
    Var,
};

/// How many instructions one may move past.
const MAX_DISTANCE: usize = 48;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let flow = context.flow(function);
    repeat_steps(function, context, &flow);
    let passed_on = phi_operands(function);
    // For each variable, the one that a φ will overwrite with it. A loop's φ counts most.
    let mut replaces = SecondaryMap::<Var, Option<Var>>::new();
    for place in function.order.iter().flat_map(|&block| &passed_on[block]) {
        if let (old, Operand::Var(new)) = place.get(function)
            && (replaces[new].is_none() || flow.loops.headed_by(place.block).is_some())
        {
            replaces[new] = Some(old);
        }
    }
    let fuses = context.target == Target::Vm;
    for block in function.order.clone() {
        for index in (0..function.blocks[block].instructions.len()).rev() {
            let data = &function.blocks[block];
            let Instruction { op, location } = &data.instructions[index];
            let found = match *op {
                Op::Assign { dest, ref value }
                    if is_pure(value)
                        && let Some(old) = replaces[dest] =>
                {
                    let step = fuses.then(|| distance_to_test(data, index, dest, value)).flatten();
                    step.or_else(|| distance_past_old(data, index, dest, old, value))
                }
                Op::Check(Check { kind: CheckKind::Index { .. }, operands: [checked, _] })
                    if fuses =>
                {
                    distance_to_access(function, context, &data.instructions[index + 1..], checked)
                }
                _ => None,
            };
            if let Some((distance @ 1.., why)) = found {
                report!(context.log, *location => "moved {} down: {}", op, why);
                function.blocks[block].instructions[index..=index + distance].rotate_left(1);
            }
        }
    }
}

/// Where `new = old + 1` leaves both values live, computes it again on each edge to a φ.
fn repeat_steps(function: &mut Function, context: &mut Context<'_>, flow: &Flow) {
    if flow.loops.is_empty() {
        return;
    }
    let definitions = Definitions::new(function);
    let is_carried = |var| match definitions.site(var) {
        Site::Phi(block, _) => flow.loops.headed_by(block).is_some(),
        _ => false,
    };
    let liveness = Liveness::bounded(function, &flow.graph, is_carried);
    let passed_on = phi_operands(function);
    let mut repeated = Vec::new();
    for from in function.order.clone() {
        let ends_iteration =
            flow.graph.successors(from).iter().any(|&to| flow.dominators.dominates(to, from));
        if flow.loops.depth(from) == 0 || !ends_iteration && flow.graph.successors(from).len() > 1 {
            continue;
        }
        let mut again = HashMap::new();
        for place in &passed_on[from] {
            let Operand::Var(new) = place.get(function).1 else { continue };
            let (Site::Instruction(home, index), Some(step)) =
                (definitions.site(new), definitions.instruction(function, new))
            else {
                continue;
            };
            if let Instruction { op: Op::Assign { value, .. }, location } = *step
                && let Rvalue::Binary {
                    op: BinaryOp::Add | BinaryOp::Sub,
                    lhs: Operand::Var(old),
                    rhs: Operand::Const(_),
                    ..
                } = value
                && home != from
                && flow.loops.innermost(home) == flow.loops.innermost(from)
                && flow.graph.successors(home).iter().any(|&next| {
                    flow.loops.depth(next) >= flow.loops.depth(home)
                        && liveness.is_live_in(next, old)
                })
            {
                report!(context.log, location =>
                    "moved {} to the end of the iteration: the old value is needed until then",
                    &step.op);
                *place.get_mut(function) =
                    Operand::Var(*again.entry(Operand::Var(new)).or_insert_with(|| {
                        let dest = edit::new_version(function, new);
                        function.blocks[from]
                            .instructions
                            .push(edit::assign(dest, value, location));
                        dest
                    }));
                repeated.push((new, home, index as usize));
            }
        }
        for operand in function.blocks[from].terminator.transfer.operands_mut() {
            *operand = again.get(operand).map_or(*operand, |&var| var.into());
        }
    }
    if !repeated.is_empty() {
        let uses = Uses::new(function);
        let unused = repeated.into_iter().filter(|&(var, ..)| uses.count(var) == 0);
        let mut edits = Edits::default();
        unused.for_each(|(_, block, index)| edits.remove(block, index));
        edits.finish(function);
    }
}

/// The instructions after `index` that come before any use of `var`.
fn before_use(block: &BasicBlock, index: usize, var: Var) -> &[Instruction] {
    let later = &block.instructions[index + 1..];
    let count =
        later.iter().take(MAX_DISTANCE).take_while(|i| i.op.uses().all(|read| read != var)).count();
    &later[..count]
}

fn distance_past_old(
    block: &BasicBlock,
    index: usize,
    new: Var,
    old: Var,
    value: &Rvalue,
) -> Option<(usize, &'static str)> {
    let own_operand = match *value {
        Rvalue::Binary { lhs, rhs: Operand::Const(_), .. } => lhs.var(),
        _ => None,
    };
    let reads_old =
        |i: &Instruction| i.op.uses().any(|read| read == old || Some(read) == own_operand);
    let last = before_use(block, index, new).iter().rposition(reads_old)?;
    Some((last + 1, "past the last use of the old value, it can overwrite that"))
}

fn distance_to_test(
    block: &BasicBlock,
    index: usize,
    new: Var,
    value: &Rvalue,
) -> Option<(usize, &'static str)> {
    let transfer = &block.terminator.transfer;
    let distance = before_use(block, index, new).len();
    let is_tested_step = matches!(value, Rvalue::Binary { op: BinaryOp::Add | BinaryOp::Sub, .. })
        && matches!(transfer, Transfer::Branch { .. })
        && transfer.uses().any(|read| read == new);
    (is_tested_step && index + distance + 1 == block.instructions.len())
        .then_some((distance, "the VM joins it to the test"))
}

fn distance_to_access(
    function: &Function,
    context: &Context<'_>,
    later: &[Instruction],
    checked: Operand,
) -> Option<(usize, &'static str)> {
    for (distance, Instruction { op, .. }) in later.iter().take(MAX_DISTANCE).enumerate() {
        if op.addresses().iter().any(|address| address.index == checked) {
            return Some((distance, "the VM joins it to the access"));
        }
        if !matches!(op, Op::Assign { .. }) || context.is_observable(function, op) {
            break;
        }
    }
    None
}
