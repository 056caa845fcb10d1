//! Holds a place in memory, such as a global counter, in a variable while a loop runs.
//!
//! The place is loaded before the loop and stored on every way out. That needs two proofs: nothing
//! in the loop can reach the place by another name, and neither new access can fault.

use std::collections::BTreeMap;
use std::iter;

use crate::analysis::{Aliases, Definitions, Flow, Loop, Place, Write, only};
use crate::edit::{self, Listing};
use crate::opt::context::Context;
use crate::opt::report::{Quote, report};
use crate::ssa;
use crate::tac::{Access, Base, Block, Function, Instruction, Op, Rvalue, Type, Var, Variable};

/// A loop with more accesses and calls is left alone, since each place is compared with them all.
const MAX_ACCESSES: usize = 128;

/// Each way out gets a store for each place.
const MAX_EXITS: usize = 8;
const MAX_PLACES: usize = 8;

/// How many instructions before the loop are searched for a store that proves a place sound.
const MAX_SEARCH: usize = 64;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let Some(flow) = context.loop_flow(function) else { return };
    let definitions = Definitions::new(function);
    let mut aliases = None;
    let mut stores = BTreeMap::<(Block, Block), Vec<Instruction>>::new();
    for of in flow.loops.iter().rev() {
        let Some((preheader, accesses)) = flow.preheader(of).zip(accesses(function, &flow, of))
        else {
            continue;
        };
        let exits = Vec::from_iter(flow.exits(of));
        let mut count = 0;
        for &(block, index) in accesses.iter().filter(|_| exits.len() <= MAX_EXITS) {
            let Instruction { op: ref op @ Op::Store { access, .. }, location } =
                function.blocks[block].instructions[index]
            else {
                continue;
            };
            let is_fixed = |operand: &_| definitions.is_invariant(*operand, &flow.loops, of);
            if count == MAX_PLACES || !access.address.operands().into_iter().all(is_fixed) {
                continue;
            }
            let aliases = &*aliases.get_or_insert_with(|| context.aliases(function, &flow));
            let place = Held { aliases, context, place: aliases.accessed(&access), ty: access.ty };
            let is_sound = !context.is_observable(function, op)
                || place.was_stored(function, &flow, preheader);
            let Some(uses) = place.exclusive_uses(function, &accesses).filter(|_| is_sound) else {
                continue;
            };

            report!(context.log, location =>
                "kept {} in a variable during {}: nothing else there can reach it",
                access, Quote::the_loop(function, &flow, of));
            let var = holder(function, context, &access);
            uses.into_iter().for_each(|(block, index)| {
                redirect(&mut function.blocks[block].instructions[index].op, var)
            });
            let load = edit::assign(var, Rvalue::Load(access), location);
            function.blocks[preheader].instructions.push(load);
            let store = Instruction { op: Op::Store { access, value: var.into() }, location };
            exits.iter().for_each(|&edge| stores.entry(edge).or_default().push(store.clone()));
            count += 1;
        }
    }
    if context.log.has_changes() {
        put_on_edges(function, stores);
        ssa::repair(function);
    }
}

fn put_on_edges(function: &mut Function, code: BTreeMap<(Block, Block), Vec<Instruction>>) {
    let mut listing = Listing::new(function);
    for ((from, to), instructions) in code {
        let middle = edit::split_edges(function, &[from], to);
        function.blocks[middle].instructions = instructions;
        listing.place_before(to, middle);
    }
    listing.finish(function);
}

/// The positions of the instructions in a loop that may touch memory, unless they are too many.
fn accesses(function: &Function, flow: &Flow, of: Loop) -> Option<Vec<(Block, usize)>> {
    let mut found = Vec::new();
    for &block in flow.loops.blocks(of) {
        for (index, instruction) in function.blocks[block].instructions.iter().enumerate() {
            if matches!(instruction.op, Op::Call(_)) || !instruction.op.addresses().is_empty() {
                found.push((block, index));
            }
        }
        if found.len() > MAX_ACCESSES {
            return None;
        }
    }
    Some(found)
}

/// A new variable, which takes the name of a global that it stands for.
fn holder(function: &mut Function, context: &Context<'_>, access: &Access) -> Var {
    match access.address.base {
        Base::Global(symbol)
            if context.module.symbols[symbol]
                .layout()
                .is_some_and(|l| l.size == access.ty.size()) =>
        {
            let symbol = &context.module.symbols[symbol];
            let name = Some(symbol.source_name().into());
            function.variables.push(Variable { name, ty: access.ty, declared_at: symbol.location })
        }
        _ => function.new_temporary(access.ty),
    }
}

fn redirect(op: &mut Op, holder: Var) {
    match *op {
        Op::Store { value, .. } => *op = Op::Assign { dest: holder, value: Rvalue::Copy(value) },
        Op::Assign { ref mut value, .. } => *value = Rvalue::Copy(holder.into()),
        _ => {}
    }
}

/// A place that might be held.
struct Held<'a> {
    aliases: &'a Aliases<'a>,
    context: &'a Context<'a>,
    place: Place,
    ty: Type,
}

impl Held<'_> {
    fn is(&self, access: &Access) -> bool {
        !access.volatile && access.ty == self.ty && self.aliases.accessed(access) == self.place
    }

    /// The loads and stores of the place, if nothing else among `accesses` may touch it.
    fn exclusive_uses(
        &self,
        function: &Function,
        accesses: &[(Block, usize)],
    ) -> Option<Vec<(Block, usize)>> {
        let mut uses = Vec::new();
        for &(block, index) in accesses {
            match &function.blocks[block].instructions[index].op {
                Op::Store { access, .. } | Op::Assign { value: Rvalue::Load(access), .. }
                    if self.is(access) =>
                {
                    uses.push((block, index));
                }
                other if self.may_be_touched_by(other) => return None,
                _ => {}
            }
        }
        Some(uses)
    }

    fn may_be_touched_by(&self, op: &Op) -> bool {
        let (aliases, place) = (self.aliases, &self.place);
        let may_read = match op {
            Op::Call(call) if self.context.program.effects.is_self_contained(&call.callee) => {
                call.arguments.iter().any(|a| a.ty == Type::Ptr)
                    && !aliases.is_hidden_from_library(place)
            }
            Op::Call(_) => aliases.is_visible_to_calls(place),
            _ => aliases.read(op).is_some_and(|read| aliases.may_overlap(&read, place)),
        };
        may_read || aliases.write(op).is_some_and(|write| aliases.clobbers(&write, place))
    }

    /// Whether a store to the place has succeeded on the way in, with no call since that could have
    /// ended its object. Peeling a loop leaves such a store.
    fn was_stored(&self, function: &Function, flow: &Flow, preheader: Block) -> bool {
        let chain = iter::successors(Some(preheader), |&block| {
            only(flow.graph.predecessors(block)).copied()
        });
        let earlier = chain
            .take(MAX_SEARCH)
            .flat_map(|block| function.blocks[block].instructions.iter().rev());
        let may_end_it =
            |op| matches!(self.aliases.write(op), Some(Write::Call(effect)) if effect.shared);
        let mut since_call =
            earlier.take(MAX_SEARCH).map(|i| &i.op).take_while(|op| !may_end_it(op));
        since_call.any(|op| matches!(op, Op::Store { access, .. } if self.is(access)))
    }
}
