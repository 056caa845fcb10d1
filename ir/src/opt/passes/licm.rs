//! Loop-invariant code motion: what gives the same value in every iteration moves before the loop.
//!
//! Inner loops go first, so an instruction can leave several. One that cannot fault may move from
//! anywhere in the loop. One that can moves only from the top of the header, where it would have
//! been the first thing to happen anyway; `rotate` and `peel` make more of those cases.

use std::cell::OnceCell;

use cranelift_entity::SecondaryMap;

use crate::analysis::{Aliases, Definitions, Flow, Loop, Range, Ranges, Uses};
use crate::edit::Edits;
use crate::opt::Target;
use crate::opt::context::Context;
use crate::opt::faults::Touch;
use crate::opt::invariance::LoopWrites;
use crate::opt::report::{Quote, report};
use crate::tac::{Access, Block, Function, Instruction, Op, Rvalue, Type, Var};

/// How many values may leave one loop. Each is live all through it, so a huge loop would otherwise
/// cost later passes the square of its size.
const MAX_MOVED: usize = 256;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let Some(flow) = context.loop_flow(function) else { return };
    let mut mover = Mover {
        flow: &flow,
        definitions: Definitions::new(function),
        moved_to: SecondaryMap::new(),
        aliases: OnceCell::new(),
        uses: OnceCell::new(),
        ranges: OnceCell::new(),
    };
    for of in flow.loops.iter() {
        let Some(preheader) = flow.preheader(of) else { continue };
        let mut edits = Edits::default();
        for (block, index) in mover.choose(function, context, of, preheader) {
            let instruction = &function.blocks[block].instructions[index];
            explain(function, context, &flow, of, instruction);
            edits.at_end(preheader, instruction.clone());
            edits.remove(block, index);
        }
        edits.finish(function);
    }
}

/// Most loops need few of the analyses, so each is made when it is first asked for.
struct Mover<'a, 'm> {
    flow: &'a Flow,
    definitions: Definitions,
    moved_to: SecondaryMap<Var, Option<Block>>,
    aliases: OnceCell<Aliases<'m>>,
    uses: OnceCell<Uses>,
    ranges: OnceCell<Ranges>,
}

impl<'m> Mover<'_, 'm> {
    /// The positions of the instructions that leave a loop, in an order that they can run in.
    fn choose(
        &mut self,
        function: &Function,
        context: &Context<'m>,
        of: Loop,
        preheader: Block,
    ) -> Vec<(Block, usize)> {
        let flow = self.flow;
        let writes = LoopWrites::new(flow, of);
        let mut chosen = Vec::new();
        for block in flow.own_blocks(of) {
            let mut comes_first = block == flow.loops.header(of);
            for (index, Instruction { op, .. }) in
                function.blocks[block].instructions.iter().enumerate()
            {
                let is_observable = context.is_observable(function, op);
                let aliases = || self.aliases.get_or_init(|| context.aliases(function, flow));
                if chosen.len() < MAX_MOVED
                    && writes.is_invariant(function, op, |var| self.is_fixed(var, of), aliases)
                    && (comes_first || !is_observable || self.is_safe_load(function, context, op))
                    && !self.is_restart(function, op)
                    && pays(op, context.target, || flow.runs_every_iteration(of, block))
                {
                    op.dest().into_iter().for_each(|dest| self.moved_to[dest] = Some(preheader));
                    chosen.push((block, index));
                } else if is_observable {
                    comes_first = false;
                }
            }
        }
        chosen
    }

    fn is_fixed(&self, var: Var, of: Loop) -> bool {
        let home = self.moved_to[var].or_else(|| self.definitions.block(var.into()));
        home.is_none_or(|home| !self.flow.loops.contains(of, home))
    }

    /// Whether this loads from a named object, with an index whose whole range lies in it. An index
    /// that has moved does not count, since it may have left the test that gave it its range.
    fn is_safe_load(&self, function: &Function, context: &Context<'_>, op: &Op) -> bool {
        let Op::Assign { value: Rvalue::Load(Access { ty, address, .. }), .. } = *op else {
            return false;
        };
        let index = address.index.var().filter(|&var| self.moved_to[var].is_none());
        index.zip(context.room(function, address.base, Touch::Read)).is_some_and(|(index, room)| {
            let ranges = || Ranges::new(function, self.flow, &Definitions::new(function));
            let index = self.ranges.get_or_init(ranges).of(function, index.into(), Type::I64);
            let scaled = index.times(Range::exactly(address.scale.into()));
            let Range { low, high } = scaled.plus(Range::exactly(address.displacement.into()));
            low >= 0 && high + i128::from(ty.size()) <= room.into()
        })
    }

    /// Whether this is a copy such as the `j = 0` before an inner loop. If it moved, another copy
    /// would have to take its place.
    fn is_restart(&self, function: &Function, op: &Op) -> bool {
        let Op::Assign { dest, value: Rvalue::Copy(_) } = *op else { return false };
        self.uses.get_or_init(|| Uses::new(function)).feeds_phi(dest)
    }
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
            report!(log, location =>
                "moved {} out of {}: nothing in it writes {}", op, the_loop, access);
        }
        (_, []) => report!(log, location =>
            "moved {} out of {}: it reads no variable", op, the_loop),
        (_, &[only]) => {
            report!(log, location =>
                "moved {} out of {}: {} does not change in it", op, the_loop, only);
        }
        (_, &[first, second]) if first != second => {
            report!(log, location =>
                "moved {} out of {}: {} and {} do not change in it", op, the_loop, first, second);
        }
        _ => report!(log, location =>
            "moved {} out of {}: its operands do not change in it", op, the_loop),
    }
}
