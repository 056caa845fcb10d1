//! Loop-invariant code motion: what gives the same value in every iteration moves before the loop.
//!
//! Inner loops go first, so an instruction can leave several. One that cannot fault may move from
//! anywhere in the loop. One that can moves only from the top of the header, where it would have
//! been the first thing to happen anyway; `rotate` and `peel` make more of those cases.

use std::cell::OnceCell;

use cranelift_entity::SecondaryMap;

use crate::analysis::{Definitions, Flow, Loop, Range, Ranges, Uses};
use crate::edit::Edits;
use crate::opt::Target;
use crate::opt::context::Context;
use crate::opt::faults::Touch;
use crate::opt::invariance::LoopWrites;
use crate::opt::report::{Quote, report};
use crate::tac::{Access, Block, Function, Instruction, Op, Rvalue, Var};

/// How many values may leave one loop. Each is live all through it, so a huge loop would otherwise
/// cost later passes the square of its size.
const MAX_MOVED: usize = 256;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let Some(flow) = context.loop_flow(function) else { return };
    let definitions = Definitions::new(function);
    let (aliases, uses, ranges) = (OnceCell::new(), OnceCell::new(), OnceCell::new());
    let mut moved_to = SecondaryMap::<Var, Option<Block>>::new();
    for of in flow.loops.iter() {
        let Some(preheader) = flow.preheader(of) else { continue };
        let writes = LoopWrites::new(&flow, of);
        let mut moved = Vec::new();
        for block in flow.own_blocks(of) {
            let mut comes_first = block == flow.loops.header(of);
            let runs_always = OnceCell::new();
            for (index, instruction) in function.blocks[block].instructions.iter().enumerate() {
                let op = &instruction.op;
                let is_fixed = |var: Var| {
                    let home = moved_to[var].or_else(|| definitions.block(var.into()));
                    home.is_none_or(|home| !flow.loops.contains(of, home))
                };
                // A variable that has moved may have left the test that gave it its range.
                let range_of = |var: Var| {
                    let ranges = ranges
                        .get_or_init(|| Ranges::new(function, &flow, &Definitions::new(function)));
                    moved_to[var]
                        .is_none()
                        .then(|| ranges.of(function, var.into(), function.type_of(var)))
                };
                let is_observable = context.is_observable(function, op);
                let aliases = || aliases.get_or_init(|| context.aliases(function, &flow));
                if moved.len() < MAX_MOVED
                    && !is_restart(op, || uses.get_or_init(|| Uses::new(function)))
                    && writes.is_invariant(function, op, is_fixed, aliases)
                    && (comes_first
                        || !is_observable
                        || is_safe_load(function, context, op, range_of))
                    && pays(op, context.target, || {
                        *runs_always.get_or_init(|| flow.runs_every_iteration(of, block))
                    })
                {
                    op.dest().into_iter().for_each(|dest| moved_to[dest] = Some(preheader));
                    moved.push((block, index));
                    explain(function, context, &flow, of, instruction);
                } else if is_observable {
                    comes_first = false;
                }
            }
        }
        let mut edits = Edits::default();
        for (block, index) in moved {
            edits.at_end(preheader, function.blocks[block].instructions[index].clone());
            edits.remove(block, index);
        }
        edits.finish(function);
    }
}

/// Whether this loads from a named object, with an index whose whole range lies in it.
fn is_safe_load(
    function: &Function,
    context: &Context<'_>,
    op: &Op,
    range_of: impl FnOnce(Var) -> Option<Range>,
) -> bool {
    let Op::Assign { value: Rvalue::Load(Access { ty, address, .. }), .. } = *op else {
        return false;
    };
    let Some(room) = context.room(function, address.base, Touch::Read) else { return false };
    address.index.var().and_then(range_of).is_some_and(|index| {
        let scaled = index.times(Range::exactly(address.scale.into()));
        let Range { low, high } = scaled.plus(Range::exactly(address.displacement.into()));
        low >= 0 && high + i128::from(ty.size()) <= room.into()
    })
}

/// Whether this is a copy such as the `j = 0` before an inner loop. If it moved, another copy would
/// have to take its place.
fn is_restart<'a>(op: &Op, uses: impl FnOnce() -> &'a Uses) -> bool {
    matches!(*op, Op::Assign { dest, value: Rvalue::Copy(_) } if uses().feeds_phi(dest))
}

/// In native code a value that is kept for a whole loop takes a register from others. That is not
/// worth it for one that is seldom wanted and as quick to compute as to fetch.
fn pays(op: &Op, target: Target, runs_always: impl FnOnce() -> bool) -> bool {
    let is_trivial = match op {
        Op::Assign { value: Rvalue::AddressOf(address), .. } => address.constant_offset().is_some(),
        Op::Assign { value: Rvalue::Load(access), .. } => {
            access.address.constant_offset().is_some()
        }
        _ => false,
    };
    target != Target::Native || !is_trivial || runs_always()
}

fn explain(
    function: &Function,
    context: &mut Context<'_>,
    flow: &Flow,
    of: Loop,
    moved: &Instruction,
) {
    if !context.log.change() {
        return;
    }
    let (log, location, op) = (&mut context.log, moved.location, &moved.op);
    let the_loop = Quote::the_loop(function, flow, of);
    match (op, &op.uses().collect::<Vec<_>>()[..]) {
        (&Op::Assign { value: Rvalue::Load(access), .. }, _) => {
            report!(
                log,
                location,
                "moved {} out of {}: nothing in it writes {}",
                op,
                the_loop,
                access
            );
        }
        (_, []) => report!(log, location, "moved {} out of {}: it reads no variable", op, the_loop),
        (_, &[only]) => {
            report!(
                log,
                location,
                "moved {} out of {}: {} does not change in it",
                op,
                the_loop,
                only
            );
        }
        (_, &[first, second]) if first != second => {
            report!(
                log,
                location,
                "moved {} out of {}: {} and {} do not change in it",
                op,
                the_loop,
                first,
                second
            );
        }
        _ => report!(
            log,
            location,
            "moved {} out of {}: its operands do not change in it",
            op,
            the_loop
        ),
    }
}
