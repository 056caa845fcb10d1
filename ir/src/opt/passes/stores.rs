//! Dead store elimination.
//!
//! A store is dead if its block writes the same bytes again, or returns from the frame that holds
//! them, before anything can read them. So is every store to a local object that is never read.
//! Where memory is guarded, a store that may fault stays.

use cranelift_entity::EntitySet;

use crate::analysis::{Place, Write};
use crate::edit::Edits;
use crate::opt::context::Context;
use crate::opt::report::report;
use crate::tac::{Access, Address, Base, Function, Local, Op, Rvalue, Transfer};

/// How many later writes a store is compared with.
const MAX_PLACES: usize = 32;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    if function.instructions().all(|instruction| plain_store(&instruction.op).is_none()) {
        return;
    }
    let flow = context.flow(function);
    let aliases = context.aliases(function, &flow);
    let read = read_locals(function);
    let frame = read.iter().take(MAX_PLACES).map(|local| {
        (
            aliases.place(&Address::of(Base::Local(local)), function.locals[local].layout.size),
            "the function returns",
        )
    });
    let frame = Vec::from_iter(frame);
    let mut edits = Edits::default();
    for (block, data) in function.ordered_blocks() {
        let returns = matches!(data.terminator.transfer, Transfer::Return(_));
        let mut doomed: Vec<(Place, &str)> = if returns { frame.clone() } else { Vec::new() };
        for (index, instruction) in data.instructions.iter().enumerate().rev() {
            let (op, location) = (&instruction.op, instruction.location);
            if let (Some(address), Some(Write::Place(place))) = (plain_store(op), aliases.write(op))
            {
                let may_go = !context.guards_memory() || !context.is_observable(function, op);
                if may_go && matches!(address.base, Base::Local(local) if !read.contains(local)) {
                    report!(context.log, location =>
                        "removed {}: nothing reads {}", op, address.base);
                    edits.remove(block, index);
                    continue;
                } else if may_go
                    && let Some(&(_, why)) = doomed.iter().find(|(later, _)| later.covers(&place))
                {
                    report!(context.log, location =>
                        "removed {}: {} before anything reads it", op, why);
                    edits.remove(block, index);
                    continue;
                }
                if doomed.len() >= 2 * MAX_PLACES {
                    doomed.remove(0);
                }
                doomed.push((place, "the place is written again"));
            }
            if let Op::Call(_) = op {
                doomed.retain(|(place, _)| !aliases.is_visible_to_calls(place));
            } else if !doomed.is_empty()
                && let Some(read) = aliases.read(op)
            {
                doomed.retain(|(place, _)| !aliases.may_overlap(place, &read));
            }
        }
    }
    edits.finish(function);
}

/// Where an instruction writes, unless it is volatile.
fn plain_store(op: &Op) -> Option<&Address> {
    match op {
        Op::Store { access: Access { address, volatile: false, .. }, .. }
        | Op::CopyBytes { to: address, volatile: false, .. }
        | Op::ClearBytes { to: address, .. } => Some(address),
        _ => None,
    }
}

/// The local objects that are read, or might be through a pointer.
fn read_locals(function: &Function) -> EntitySet<Local> {
    let mut read = EntitySet::new();
    for instruction in function.instructions() {
        if let Op::Assign {
            value: Rvalue::Load(Access { address, .. }) | Rvalue::AddressOf(address),
            ..
        }
        | Op::CopyBytes { from: address, .. } = &instruction.op
            && let Base::Local(local) = address.base
        {
            read.insert(local);
        }
    }
    read
}
