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
use crate::tac::{
    Access, Address, Block, Condition, Function, Instruction, Location, Op, Operand, Phi, Rvalue,
    Terminator, Transfer, Type, Var,
};

/// A φ's operands are searched for each branch that meets there.
const MAX_PREDECESSORS: usize = 64;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let flow = context.flow(function);
    for &block in flow.graph.reverse_postorder().iter().rev() {
        let Terminator { transfer: Transfer::Branch { condition, if_true, if_false }, location } =
            function.blocks[block].terminator
        else {
            continue;
        };
        let [(yes, join), (no, other_join)] =
            [if_true, if_false].map(|arm| last_edge(function, &flow, block, arm));
        if join != other_join || yes == no || flow.graph.predecessors(join).len() > MAX_PREDECESSORS
        {
            continue;
        }
        let diamond = Diamond { block, condition, location, yes, no, join };
        if let Some(loads) = diamond.twin_loads(function).filter(|_| !context.guards_memory()) {
            report!(context.log, location =>
                "replaced the branch on {} by a selection: its ways only choose a field to load",
                condition);
            diamond.select_field(function, loads);
        } else if diamond.is_cheap(function, context.target) {
            report!(context.log, location =>
                "replaced the branch on {} by a selection: its ways only choose between values",
                condition);
            diamond.select(function);
        }
    }
    if context.log.has_changes() {
        edit::remove_unreachable(function);
    }
}

/// A branch whose ways meet again at once.
struct Diamond {
    block: Block,
    condition: Condition,
    location: Location,
    /// The last block of each way, which is `block` itself if the way is a bare edge.
    yes: Block,
    no: Block,
    join: Block,
}

impl Diamond {
    fn arms(&self) -> impl Iterator<Item = Block> {
        [self.yes, self.no].into_iter().filter(|&arm| arm != self.block)
    }

    /// The variable of each φ where the ways meet, with its operand from each.
    fn choices(&self, function: &Function) -> Vec<(Var, Operand, Operand)> {
        let choice = |phi: &Phi| {
            Some((phi.dest, edit::arriving(phi, self.yes)?, edit::arriving(phi, self.no)?))
        };
        function.blocks[self.join].phis.iter().filter_map(choice).collect()
    }

    /// Weighs the instructions of both ways, and the selections, against one branch.
    fn is_cheap(&self, function: &Function, target: Target) -> bool {
        let is_harmless = |instruction: &Instruction| match instruction.op {
            Op::Assign { value: Rvalue::Binary { op, .. }, .. } => !op.is_division(),
            Op::Assign { ref value, .. } => is_pure(value),
            _ => false,
        };
        let moved = || self.arms().flat_map(|arm| &function.blocks[arm].instructions);
        let mut choices = self.choices(function);
        choices.retain(|(_, a, b)| a != b);
        let most = match target {
            Target::Native if choices.iter().any(|&(var, ..)| function.type_of(var).is_float()) => {
                0
            }
            Target::Native => 5,
            Target::Vm | Target::Reg => 2,
        };
        !choices.is_empty() && moved().count() + choices.len() <= most && moved().all(is_harmless)
    }

    fn select(&self, function: &mut Function) {
        for arm in self.arms() {
            let moved = mem::take(&mut function.blocks[arm].instructions);
            function.blocks[self.block].instructions.extend(moved);
        }
        for (position, (like, if_true, if_false)) in self.choices(function).into_iter().enumerate()
        {
            let mut chosen = if_true;
            if if_true != if_false {
                let dest = edit::new_version(function, like);
                self.append(
                    function,
                    dest,
                    selection(self.condition, if_true, if_false, function.type_of(dest)),
                );
                chosen = dest.into();
            }
            let incoming = &mut function.blocks[self.join].phis[position].incoming;
            incoming.retain(|&(from, _)| from != self.yes && from != self.no);
            incoming.push((self.block, chosen));
        }
        function.blocks[self.block].terminator.transfer = Transfer::Jump(self.join);
    }

    /// For `c ? p->left : p->right`, the variable and the access of each load.
    fn twin_loads(&self, function: &Function) -> Option<[(Var, Access); 2]> {
        let load = |arm: Block| match function.blocks[arm].instructions[..] {
            [Instruction { op: Op::Assign { dest, value: Rvalue::Load(access) }, .. }]
                if arm != self.block
                    && !access.volatile
                    && access.address.constant_offset().is_some() =>
            {
                Some((dest, access))
            }
            _ => None,
        };
        let [(x, a), (y, b)] = [load(self.yes)?, load(self.no)?];
        let is_only_choice = self
            .choices(function)
            .iter()
            .all(|&(_, p, q)| p == q || (p, q) == (x.into(), y.into()));
        (is_only_choice && a.ty == b.ty && a.address.base == b.address.base)
            .then_some([(x, a), (y, b)])
    }

    /// Selects the offset and loads once. A fault would no longer tell the two loads apart.
    fn select_field(
        &self,
        function: &mut Function,
        [(dest, first), (other, second)]: [(Var, Access); 2],
    ) {
        let [if_true, if_false] = [first, second]
            .map(|access| Operand::int(access.address.constant_offset().unwrap_or(0)));
        let offset = function.new_temporary(Type::I64);
        self.append(
            function,
            offset,
            Rvalue::Select { condition: self.condition, if_true, if_false },
        );
        let address = Address::indexed(first.address.base, offset.into());
        self.append(function, dest, Rvalue::Load(Access { address, ..first }));
        self.arms().for_each(|arm| function.blocks[arm].instructions.clear());
        let operands = function.blocks[self.join].phis.iter_mut().flat_map(|phi| &mut phi.incoming);
        operands
            .filter(|(_, operand)| *operand == other.into())
            .for_each(|(_, operand)| *operand = dest.into());
        self.select(function);
    }

    fn append(&self, function: &mut Function, dest: Var, value: Rvalue) {
        function.blocks[self.block].instructions.push(edit::assign(dest, value, self.location));
    }
}

/// The edge by which one way of a branch goes on, past a block that is its own.
fn last_edge(function: &Function, flow: &Flow, from: Block, arm: Block) -> (Block, Block) {
    let data = &function.blocks[arm];
    match data.terminator.transfer {
        Transfer::Jump(join) if flow.graph.predecessors(arm).len() == 1 && data.phis.is_empty() => {
            (arm, join)
        }
        _ => (from, arm),
    }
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
