//! Folds arithmetic into addresses, for engines where `base + index * scale + displacement` is one
//! operation: `t1 = i + 1; t2 = t1 * 4; x = a[t2]` becomes `x = a[i * 4 + 4]`.
//!
//! An offset with two variable parts, as in `a[i][j]`, is split into a pointer to the row and an
//! index into it, so that `licm` can take the row out of the loop over `j`. Addresses are computed
//! in 64 bits, so narrower arithmetic is folded only where it is proved not to wrap.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::analysis::table;
use crate::analysis::{Definitions, Flow, Ranges, Uses};
use crate::edit::{self, Edits};
use crate::opt::Target;
use crate::opt::context::Context;
use crate::opt::faults::is_pure;
use crate::opt::report::report;
use crate::tac::{
    Address, Base, BinaryOp, Block, Check, CheckKind, Function, Location, Op, Operand, Rvalue,
    Type, Var,
};

/// How many instructions one address may take in.
const MAX_STEPS: usize = 12;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let has_parts = |op: &Op| {
        op.addresses().iter().any(|address| address.operands().iter().any(|o| o.var().is_some()))
    };
    if !function.instructions().any(|instruction| has_parts(&instruction.op)) {
        return;
    }
    let flow = context.flow(function);
    let definitions = Definitions::new(function);
    let mut folder = Folder {
        ranges: Ranges::new(function, &flow, &definitions),
        uses: Uses::new(function),
        checked: checked_indices(function),
        varies_in: variation(function, &flow),
        definitions,
        flow: &flow,
        target: context.target,
        edits: Edits::default(),
        here: (function.entry(), 0, Location::UNKNOWN),
        steps_left: 0,
    };
    for &block in flow.graph.reverse_postorder() {
        for index in 0..function.blocks[block].instructions.len() {
            let old = &function.blocks[block].instructions[index];
            let mut op = match old.op {
                Op::Assign { dest, value } if let Some(address) = as_address(value) => {
                    Op::Assign { dest, value: Rvalue::AddressOf(address) }
                }
                ref op if has_parts(op) => op.clone(),
                _ => continue,
            };
            (folder.here, folder.steps_left) = ((block, index, old.location), MAX_STEPS);
            op.addresses_mut()
                .into_iter()
                .for_each(|address| *address = folder.fold(function, *address));
            if folder.steps_left < MAX_STEPS {
                let old = &mut function.blocks[block].instructions[index];
                report!(context.log, old.location =>
                    "rewrote {} as {}: the address can do that arithmetic", &old.op, &op);
                old.op = op;
            }
        }
    }
    folder.edits.finish(function);
}

/// The address that a pointer's value is.
fn as_address(value: Rvalue) -> Option<Address> {
    match value {
        Rvalue::AddressOf(address) => Some(address),
        Rvalue::Binary { op: BinaryOp::Add, ty: Type::Ptr, lhs, rhs } => {
            Some(Address::indexed(Base::Pointer(lhs), rhs))
        }
        Rvalue::Binary { op: BinaryOp::Sub, ty: Type::Ptr, lhs, rhs: Operand::Const(bytes) } => {
            Some(Address::of(Base::Pointer(lhs)).displaced(bytes.as_i64().wrapping_neg()))
        }
        _ => None,
    }
}

/// Such an index is computed anyway, and the VM joins its check to an access that uses it.
fn checked_indices(function: &Function) -> EntitySet<Var> {
    let mut checked = EntitySet::new();
    for instruction in function.instructions() {
        if let Op::Check(Check {
            kind: CheckKind::Index { .. },
            operands: [Operand::Var(index), _],
        }) = instruction.op
        {
            checked.insert(index);
        }
    }
    checked
}

/// For each variable, the last block where something that it is computed from gets its value.
fn variation(function: &Function, flow: &Flow) -> SecondaryMap<Var, Option<Block>> {
    let mut varies_in = table::<Var, Option<Block>>(function.variables.len());
    let later = |a: Block, b: Block| if flow.dominators.dominates(a, b) { b } else { a };
    for &block in flow.graph.reverse_postorder() {
        let data = &function.blocks[block];
        data.phis.iter().for_each(|phi| varies_in[phi.dest] = Some(block));
        for op in data.instructions.iter().map(|instruction| &instruction.op) {
            let Some(dest) = op.dest() else { continue };
            varies_in[dest] = match op {
                Op::Assign { value, .. } if is_pure(value) => {
                    op.uses().filter_map(|var| varies_in[var]).reduce(later)
                }
                _ => Some(block),
            };
        }
    }
    varies_in
}

struct Folder<'a> {
    flow: &'a Flow,
    definitions: Definitions,
    ranges: Ranges,
    uses: Uses,
    checked: EntitySet<Var>,
    varies_in: SecondaryMap<Var, Option<Block>>,
    target: Target,
    edits: Edits,
    here: (Block, usize, Location),
    steps_left: usize,
}

impl Folder<'_> {
    fn fold(&mut self, function: &mut Function, mut address: Address) -> Address {
        while self.steps_left > 0 {
            if let Some(folded) =
                self.with_index(function, address).or_else(|| self.with_base(function, address))
            {
                self.steps_left -= 1;
                address = folded;
            } else if let Some((row, index)) = self.halves(function, address) {
                self.steps_left -= 1;
                let row = self.fold(function, Address { index: row, displacement: 0, ..address });
                let (pointer, (block, position, location)) =
                    (function.new_temporary(Type::Ptr), self.here);
                self.edits.before(
                    block,
                    position,
                    edit::assign(pointer, Rvalue::AddressOf(row), location),
                );
                address = Address { base: Base::Pointer(pointer.into()), index, ..address };
            } else {
                break;
            }
        }
        address
    }

    /// How an index is computed, if that holds in 64 bits too. The step of a loop's counter is not
    /// looked into, because the old and the new value would both have to be kept.
    fn arithmetic(&self, function: &Function, index: Operand) -> Option<Rvalue> {
        let var =
            index.var().filter(|&var| !self.uses.feeds_phi(var) && !self.checked.contains(var))?;
        let holds = function.type_of(var).bits() == 64 || self.ranges.is_exact(var);
        self.definitions.value(function, index).filter(|_| holds)
    }

    fn with_index(&self, function: &Function, address: Address) -> Option<Address> {
        let (op, index, constant) = match self.arithmetic(function, address.index)? {
            Rvalue::Convert { from, operand, .. } if from.is_integer() => {
                return Some(Address { index: operand, ..address });
            }
            Rvalue::Binary { op, lhs, rhs: Operand::Const(word), .. } => (op, lhs, word.as_i64()),
            Rvalue::Binary { op, ty, lhs: Operand::Const(word), rhs } if op.is_commutative(ty) => {
                (op, rhs, word.as_i64())
            }
            _ => return None,
        };
        let scaled = constant.checked_mul(address.scale.into())?;
        let (scale, bytes) = match op {
            BinaryOp::Mul => (scaled, 0),
            BinaryOp::Shl if (0..31).contains(&constant) => {
                (i64::from(address.scale) << constant, 0)
            }
            BinaryOp::Add => (address.scale.into(), scaled),
            BinaryOp::Sub => (address.scale.into(), scaled.checked_neg()?),
            _ => return None,
        };
        self.allowed(Address { index, scale: scale.try_into().ok()?, ..address.displaced(bytes) })
    }

    fn with_base(&self, function: &Function, address: Address) -> Option<Address> {
        let Base::Pointer(pointer @ Operand::Var(var)) = address.base else { return None };
        let start = as_address(self.definitions.value(function, pointer)?)
            .filter(|_| !self.uses.feeds_phi(var))?;
        let is_named = !matches!(start.base, Base::Pointer(_));
        // A pointer that is ready before the loop is as quick as its parts, and takes one register.
        let is_gain = !self.is_fixed(pointer) || is_named && self.target == Target::Vm;
        self.allowed(match (start.constant_offset(), address.constant_offset()) {
            (Some(bytes), _) => Address { base: start.base, ..address.displaced(bytes) },
            (None, Some(bytes)) if is_gain => start.displaced(bytes),
            _ => return None,
        })
    }

    /// The two parts of an index, the one for the pointer first, if splitting it saves work.
    fn halves(&self, function: &Function, address: Address) -> Option<(Operand, Operand)> {
        let Rvalue::Binary { op: BinaryOp::Add, lhs, rhs, .. } =
            self.arithmetic(function, address.index)?
        else {
            return None;
        };
        let folds = |index| self.with_index(function, Address { index, ..address }).is_some();
        match (self.is_fixed(lhs), self.is_fixed(rhs)) {
            (true, true) => None,
            (true, false) => Some((lhs, rhs)),
            (false, true) => Some((rhs, lhs)),
            (false, false) if folds(rhs) => Some((lhs, rhs)),
            (false, false) => folds(lhs).then_some((rhs, lhs)),
        }
    }

    /// Whether this code is in a loop that does not change the operand, or will not after `licm`.
    fn is_fixed(&self, operand: Operand) -> bool {
        let loops = &self.flow.loops;
        let varies_in = operand.var().and_then(|var| self.varies_in[var]);
        loops
            .innermost(self.here.0)
            .is_some_and(|of| varies_in.is_none_or(|block| !loops.contains(of, block)))
    }

    fn allowed(&self, address: Address) -> Option<Address> {
        let has_scale = match self.target {
            Target::Native => matches!(address.scale, 1 | 2 | 4 | 8),
            Target::Vm | Target::Reg => (1..=i32::MAX as u32).contains(&address.scale),
        };
        (has_scale && i32::try_from(address.displacement).is_ok()).then_some(address)
    }
}
