//! Out of SSA form.
//!
//! A φ is a copy on each edge into its block. Coalescing makes most of those copies `x = x`. The
//! others go at one end of their edge if nothing else passes there, before the branch if that does
//! no harm, and otherwise into a new block.

use std::mem;

use cranelift_entity::{EntitySet, SecondaryMap};
use hashbrown::HashMap;

use super::coalesce::{Versions, coalesce};
use super::parallel_copy;
use crate::analysis::{Flow, only, phi_operands};
use crate::edit::{self, Edits, Listing};
use crate::tac::{
    BasicBlock, Block, Function, Location, Op, Operand, Phi, Rvalue, Transfer, Var, Variable,
};

/// How many copies may go before a forward branch, where they also run on its other path.
const MAX_WASTED_COPIES: usize = 2;

/// How many of a loop's variables are tried for saving their old values, and how many copies for
/// going before a branch. Both searches are quadratic.
const MAX_SAVED: usize = 32;

/// Takes a function out of SSA form. The versions of a variable become one again where they can.
pub fn destruct(function: &mut Function) {
    destruct_with(function, Versions::Rejoin);
}

/// Returns the variable that stands for each one that is gone.
pub(crate) fn destruct_with(
    function: &mut Function,
    versions: Versions,
) -> SecondaryMap<Var, Option<Var>> {
    if !mem::take(&mut function.is_ssa) {
        return SecondaryMap::new();
    }
    let is_fragment = merge_outputs(function);
    let flow = Flow::new(function);
    save_old_values(function, &flow);
    let (representatives, liveness) = coalesce(function, &flow, versions);
    let rename = |var: Var| representatives[var].unwrap_or(var);
    let mut unknown = EntitySet::new();
    unknown.extend(function.variables.keys().filter(|&var| liveness.is_unknown(var)).map(rename));
    edit::each_block(function, |_, block| edit::rename_variables(block, rename));
    place_copies(function, &flow, |block, var| {
        unknown.contains(var) || liveness.live_in(block).iter().any(|&live| rename(live) == var)
    });
    edit::each_block(function, |_, block| {
        block.phis = Vec::new();
        block.instructions.retain(|instruction| match instruction.op {
            Op::Assign { dest, value: Rvalue::Copy(source) } => is_real(&(dest, source)),
            _ => true,
        });
    });
    if is_fragment {
        // Each last block joins the one before it first, so that the label there stays the same.
        edit::merge_chains(function, |_, is_adjacent| is_adjacent);
    }
    if function.order.len() > 1 {
        edit::bypass_empty_blocks(function);
        edit::merge_chains(function, |_, is_adjacent| is_adjacent);
    }
    representatives
}

/// Gives each output of a fragment a φ of its own, with its name, in a new last block. Returns
/// whether the function is a fragment.
fn merge_outputs(function: &mut Function) -> bool {
    let is_leave =
        |block: &Block| matches!(function.blocks[*block].terminator.transfer, Transfer::Leave(_));
    let leaving: Vec<Block> = function.order.iter().copied().filter(is_leave).collect();
    if leaving.is_empty() {
        return false;
    }
    let mut declarations = HashMap::new();
    let parameters =
        function.parameters.iter().map(|parameter| &function.variables[parameter.variable]);
    for variable in parameters.chain(function.variables.values()) {
        declarations.entry((variable.name.clone(), variable.ty)).or_insert(variable.declared_at);
    }
    let mut listing = Listing::new(function);
    for block in leaving {
        let location = function.blocks[block].terminator.location;
        let last = function.new_block(Transfer::Return(None), location);
        let mut leave =
            mem::replace(&mut function.blocks[block].terminator.transfer, Transfer::Jump(last));
        let Transfer::Leave(outputs) = &mut leave else { continue };
        for output in outputs {
            let (name, ty) = (Some(output.name.clone()), output.ty);
            let declared_at = *declarations.get(&(name.clone(), ty)).unwrap_or(&Location::UNKNOWN);
            let dest = function.variables.push(Variable { name, ty, declared_at });
            let incoming = vec![(block, mem::replace(&mut output.value, dest.into()))];
            function.blocks[last].phis.push(Phi { dest, incoming });
        }
        function.blocks[last].terminator.transfer = leave;
        listing.place_after(block, last);
    }
    listing.finish(function);
    true
}

/// The copies of a back edge can go before the latch's branch only if nothing after them needs what
/// they overwrite. So an old value that the test reads is saved first, and one that both ways pass
/// on, as in `previous = current`, is copied once for both.
fn save_old_values(function: &mut Function, flow: &Flow) {
    for of in flow.loops.iter() {
        let header = flow.loops.header(of);
        let Some(latch) = only(flow.latches(of)) else { continue };
        let Transfer::Branch { if_true, if_false, .. } = function.blocks[latch].terminator.transfer
        else {
            continue;
        };
        let other = if if_true == header { if_false } else { if_true };
        let location = function.blocks[latch].terminator.location;
        let carried = Vec::from_iter(function.blocks[header].phis.iter().map(|phi| phi.dest));
        for &old in carried.iter().take(MAX_SAVED) {
            if function.blocks[latch].terminator.transfer.uses().any(|read| read == old) {
                let saved = function.new_temporary(function.type_of(old));
                let data = &mut function.blocks[latch];
                data.instructions
                    .insert(0, edit::assign(saved, Rvalue::Copy(old.into()), location));
                let operands = data.terminator.transfer.operands_mut().into_iter();
                operands
                    .filter(|operand| **operand == old.into())
                    .for_each(|operand| *operand = saved.into());
            }
            let passes_old = |block: Block| {
                function.blocks[block]
                    .phis
                    .iter()
                    .find(|phi| edit::arriving(phi, latch) == Some(old.into()))
            };
            if let Some(heir) = passes_old(header).filter(|_| passes_old(other).is_some()) {
                let saved = edit::new_version(function, heir.dest);
                function.blocks[latch].instructions.push(edit::assign(
                    saved,
                    Rvalue::Copy(old.into()),
                    location,
                ));
                for block in [header, other] {
                    let is_alike = |ty| ty == function.variables[saved].ty;
                    let phis = function.blocks[block]
                        .phis
                        .iter_mut()
                        .filter(|phi| is_alike(function.variables[phi.dest].ty));
                    let edges = phis.flat_map(|phi| &mut phi.incoming);
                    edges
                        .filter(|edge| **edge == (latch, old.into()))
                        .for_each(|edge| edge.1 = saved.into());
                }
            }
        }
    }
}

/// The copies that the φs of `to` need on one edge.
struct Edge {
    to: Block,
    copies: Vec<(Var, Operand)>,
}

fn place_copies(function: &mut Function, flow: &Flow, is_live_in: impl Fn(Block, Var) -> bool) {
    let passed_on = phi_operands(function);
    let mut listing = Listing::new(function);
    let mut edits = Edits::default();
    let mut made_early = HashMap::<Block, Vec<(Var, Operand)>>::new();
    for from in function.order.clone() {
        let mut edges =
            Vec::from_iter(passed_on[from].chunk_by(|a, b| a.block == b.block).map(|places| {
                Edge {
                    to: places[0].block,
                    copies: places.iter().map(|place| place.get(function)).collect(),
                }
            }));
        let terminator = &function.blocks[from].terminator;
        let location = terminator.location;
        let mut early =
            take_early_copies(&mut edges, &terminator.transfer, flow, from, &is_live_in);
        if let &[only] = flow.graph.predecessors(from)
            && let Some(made) = made_early.get(&only)
        {
            early.retain(|copy| {
                !(made.contains(copy) && still_holds(&function.blocks[from], *copy))
            });
        }
        let mut place = |function: &mut Function, block, index, copies: &[_]| {
            for (dest, source) in parallel_copy::sequence(function, copies) {
                edits.before(block, index, edit::assign(dest, Rvalue::Copy(source), location));
            }
        };
        place(function, from, usize::MAX, &early);
        if !early.is_empty() && early.len() <= MAX_SAVED {
            made_early.insert(from, early);
        }
        let mut detours = HashMap::new();
        for Edge { to, mut copies } in edges {
            copies.retain(is_real);
            if flow.graph.predecessors(to).len() == 1 || copies.is_empty() {
                place(function, to, 0, &copies);
            } else {
                let detour = function.new_block(Transfer::Jump(to), location);
                list_detour(function, &mut listing, from, detour, to);
                detours.insert(to, detour);
                place(function, detour, 0, &copies);
            }
        }
        if !detours.is_empty() {
            for target in function.blocks[from].terminator.transfer.targets_mut() {
                *target = *detours.get(target).unwrap_or(target);
            }
        }
    }
    edits.finish(function);
    listing.finish(function);
}

/// Whether a variable that was given a constant before a block has it at the block's end. A loop's
/// guard and its preheader often pass on the same one.
fn still_holds(block: &BasicBlock, (dest, source): (Var, Operand)) -> bool {
    let mut assigned = block.instructions.iter().filter_map(|instruction| instruction.op.dest());
    source.constant().is_some() && block.phis.is_empty() && assigned.all(|var| var != dest)
}

fn is_real(&(dest, source): &(Var, Operand)) -> bool {
    source != dest.into()
}

/// Takes the copies of one edge, if they can go before the terminator. The other edge of a branch
/// then has no need to repeat any of them.
fn take_early_copies(
    edges: &mut Vec<Edge>,
    transfer: &Transfer,
    flow: &Flow,
    from: Block,
    is_live_in: impl Fn(Block, Var) -> bool,
) -> Vec<(Var, Operand)> {
    let real = |edge: &Edge| Vec::from_iter(edge.copies.iter().copied().filter(is_real));
    let &Transfer::Branch { if_true, if_false, .. } = transfer else {
        let only = edges.pop_if(|_| matches!(transfer, Transfer::Jump(_)));
        return only.as_ref().map(real).unwrap_or_default();
    };
    edges.sort_by_key(|edge| !flow.dominators.dominates(edge.to, from));
    for position in 0..edges.len() {
        let (to, copies) = (edges[position].to, real(&edges[position]));
        let other = if to == if_true { if_false } else { if_true };
        let others = edges.get(1 - position).map_or(&[][..], |edge| &edge.copies);
        if copies.is_empty() || copies.len() > MAX_SAVED || flow.graph.predecessors(to).len() == 1 {
            continue;
        }
        let is_needed = |var: Var| {
            transfer.uses().any(|read| read == var)
                || is_live_in(other, var)
                || others.iter().any(|copy| copy.1 == var.into() && !copies.contains(copy))
        };
        let wasted = copies.iter().filter(|copy| !others.contains(copy)).count();
        if is_worth_it(flow, from, to, wasted) && !copies.iter().any(|&(dest, _)| is_needed(dest)) {
            edges.remove(position);
            edges.iter_mut().for_each(|edge| edge.copies.retain(|copy| !copies.contains(copy)));
            return copies;
        }
    }
    Vec::new()
}

/// Whether copies are better run on both paths of a branch than in a block that needs a jump.
fn is_worth_it(flow: &Flow, from: Block, to: Block, copies: usize) -> bool {
    let stays_in_loop = flow.loops.innermost(from).is_none_or(|of| flow.loops.contains(of, to));
    stays_in_loop && (copies <= MAX_WASTED_COPIES || flow.dominators.dominates(to, from))
}

/// Lists a detour where it falls into its target, unless another block does so already.
fn list_detour(function: &Function, listing: &mut Listing, from: Block, detour: Block, to: Block) {
    let falls_in = |block: Block| match function.blocks[block].terminator.transfer {
        Transfer::Jump(target) => target == to,
        Transfer::Branch { if_true, if_false, .. } => if_true == to || if_false == to,
        _ => false,
    };
    if listing.previous(to).is_some_and(|previous| previous != from && falls_in(previous)) {
        listing.place_after(from, detour);
    } else {
        listing.place_before(to, detour);
    }
}
