//! The instructions as the register allocator sees them.
//!
//! An x86 instruction takes at most one operand from memory, so at most one is content with a home.

use smallvec::{SmallVec, smallvec};

use super::instruction::{Arithmetic, Base, Callee, Instruction, Memory, Operand, Test, TestKind};
use super::registers::{OVERWRITTEN_BY_CALLS, RAX, RCX, RDI, RDX, RSI, RSP};
use crate::codegen::machine::{Effects, Label, MachineInstruction, Reg, RegisterSet, Role};
use crate::tac::RegisterClass;

/// Looks at the parts of an instruction.
pub trait Visitor {
    fn register(&mut self, reg: &mut Reg, role: Role);

    /// A place in memory, whose registers have been shown already.
    fn memory(&mut self, _: &Memory) {}
}

impl<F: FnMut(&mut Reg, Role)> Visitor for F {
    fn register(&mut self, reg: &mut Reg, role: Role) {
        self(reg, role);
    }
}

impl Instruction {
    pub fn visit(&mut self, visitor: &mut impl Visitor) {
        use Instruction as I;
        use Role::*;
        let mut walk = Walk(visitor);
        match self {
            I::Copy { to, from, .. } => walk.reg(from, Read).reg(to, WriteAnywhere),
            I::Constant { to, .. } | I::FloatZero { to } => walk.reg(to, Write),
            I::Load { to, from, .. } | I::Convert { to, from, .. } => {
                walk.operand(from, ReadAnywhere).reg(to, Write)
            }
            I::Store { to: place, from: rhs, .. } | I::Update { place, rhs, .. } => {
                walk.memory(place, Read).operand(rhs, Read)
            }
            I::LoadAddress { to, address, .. } => walk.memory(address, Read).reg(to, Write),
            I::CopyVectors { to, from, spare, .. } => {
                from.iter_mut().for_each(|from| _ = walk.memory(from, Read));
                walk.memory(to, Read).reg(spare, WriteEarly)
            }
            // A counter that has no register is stepped where it lies.
            I::Arithmetic { op, to, lhs, rhs: Operand::Immediate(_), .. }
                if to == lhs && *op != Arithmetic::Mul =>
            {
                walk.reg(lhs, ReadAnywhere).reg(to, WriteAnywhere)
            }
            I::Arithmetic { op, to, lhs, rhs, .. } => {
                let role = if *op == Arithmetic::Sub { ReadLateAnywhere } else { ReadAnywhere };
                walk.reg(lhs, Read).operand(rhs, role).reg(to, Write)
            }
            I::Shift { to, lhs, count, .. } => {
                walk.reg(lhs, Read).operand(count, ReadLate).reg(to, Write)
            }
            I::Unary { to, operand, .. }
            | I::SquareRoot { to, operand, .. }
            | I::AllocateStack { to, size: operand } => walk.reg(operand, Read).reg(to, Write),
            I::MultiplyWide { factor, .. } => walk.reg(factor, ReadAnywhere),
            I::Divide { divisor, .. } => walk.reg(divisor, ReadLateAnywhere),
            I::Set { test, to } => walk.test(test).reg(to, Write),
            I::Select { test, to, if_true, if_false } => {
                walk.test(test).reg(if_true, Read).reg(if_false, Read).reg(to, Write)
            }
            I::Float { op, to, lhs, rhs, .. } => {
                let role = if op.is_commutative() { ReadAnywhere } else { ReadLateAnywhere };
                walk.reg(lhs, Read).operand(rhs, role).reg(to, Write)
            }
            I::PairFloats { to, low, high } => {
                walk.reg(low, Read).reg(high, ReadLate).reg(to, Write)
            }
            I::PushX87 { from: place, .. } | I::PopX87 { to: place, .. } => {
                walk.memory(place, Read)
            }
            I::Trap { test, failure } => {
                let [first, second] = &mut failure.values;
                walk.test(test).operand(first, Read).operand(second, Read)
            }
            I::Call { callee: Callee::Indirect(pointer), .. } => walk.reg(pointer, ReadAnywhere),
            I::Branch { test, .. } => walk.test(test),
            I::JumpTable { index, spares: [start, offset], .. } => {
                walk.reg(index, Read).reg(start, WriteEarly).reg(offset, WriteEarly)
            }
            I::RepeatMove | I::RepeatStore | I::Call { .. } | I::Jump(_) | I::Return { .. } => {
                &mut walk
            }
        };
    }
}

struct Walk<'a, V>(&'a mut V);

impl<V: Visitor> Walk<'_, V> {
    fn reg(&mut self, reg: &mut Reg, role: Role) -> &mut Self {
        self.0.register(reg, role);
        self
    }

    fn operand(&mut self, operand: &mut Operand, role: Role) -> &mut Self {
        match operand {
            Operand::Reg(reg) => self.reg(reg, role),
            Operand::Immediate(_) => self,
            Operand::Memory(memory) if role == Role::ReadLateAnywhere => {
                self.memory(memory, Role::ReadLate)
            }
            Operand::Memory(memory) => self.memory(memory, Role::Read),
        }
    }

    fn memory(&mut self, memory: &mut Memory, role: Role) -> &mut Self {
        if let Base::Reg(base) = &mut memory.base {
            self.reg(base, role);
        }
        if let Some((index, _)) = &mut memory.index {
            self.reg(index, role);
        }
        self.0.memory(memory);
        self
    }

    fn test(&mut self, test: &mut Test) -> &mut Self {
        if let TestKind::Trial { spare, .. } = &mut test.kind {
            self.reg(spare, Role::WriteEarly);
        }
        let (left, right) = match (test.lhs, test.rhs) {
            (_, Operand::Immediate(_)) => (Role::ReadAnywhere, Role::Read),
            (Operand::Reg(_), _) => (Role::Read, Role::ReadAnywhere),
            _ => (Role::Read, Role::Read),
        };
        self.operand(&mut test.lhs, left).operand(&mut test.rhs, right)
    }
}

impl MachineInstruction for Instruction {
    fn visit_registers(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        self.visit(visit);
    }

    fn effects(&self) -> Effects {
        let of = RegisterSet::of;
        let (reads, overwrites) = match *self {
            Instruction::RepeatMove => (of(&[RDI, RSI, RCX]), of(&[RDI, RSI, RCX])),
            Instruction::RepeatStore => (of(&[RDI, RAX, RCX]), of(&[RDI, RCX])),
            Instruction::MultiplyWide { .. } | Instruction::Divide { .. } => {
                (of(&[RAX]), of(&[RAX, RDX]))
            }
            Instruction::AllocateStack { .. } => (RegisterSet::EMPTY, of(&[RSP])),
            Instruction::Call { arguments, .. } => (arguments, OVERWRITTEN_BY_CALLS),
            Instruction::Return { results } => (results, RegisterSet::EMPTY),
            _ => return Effects::default(),
        };
        Effects { reads, overwrites, is_call: matches!(self, Instruction::Call { .. }) }
    }

    fn targets_mut(&mut self) -> SmallVec<[&mut Label; 2]> {
        match self {
            Instruction::Jump(target) => smallvec![target],
            Instruction::Branch { if_true, if_false, .. } => smallvec![if_true, if_false],
            Instruction::JumpTable { table, .. } => table.iter_mut().collect(),
            _ => smallvec![],
        }
    }

    fn as_copy(&self) -> Option<(Reg, Reg)> {
        match *self {
            Instruction::Copy { to, from, .. } => Some((to, from)),
            _ => None,
        }
    }

    fn ties(&self) -> [Option<Reg>; 2] {
        use Instruction as I;
        match *self {
            I::Arithmetic { op, lhs, rhs: Operand::Reg(rhs), .. } if op != Arithmetic::Sub => {
                [Some(lhs), Some(rhs)]
            }
            I::Float { op, lhs, rhs: Operand::Reg(rhs), .. } if op.is_commutative() => {
                [Some(lhs), Some(rhs)]
            }
            I::Select { if_true, if_false, .. } => [Some(if_false), Some(if_true)],
            I::Arithmetic { lhs, .. }
            | I::Float { lhs, .. }
            | I::PairFloats { low: lhs, .. }
            | I::Shift { lhs, .. }
            | I::Unary { operand: lhs, .. }
            | I::SquareRoot { operand: lhs, .. } => [Some(lhs), None],
            _ => [None, None],
        }
    }

    fn is_constant(&self) -> bool {
        match *self {
            Instruction::Constant { .. } | Instruction::FloatZero { .. } => true,
            Instruction::LoadAddress { address: Memory { base, index: None, .. }, .. } => {
                !matches!(base, Base::Reg(_) | Base::Outgoing)
            }
            Instruction::Load { from: Operand::Memory(Memory { base, .. }), .. } => {
                matches!(base, Base::Got(_) | Base::Constant(_))
            }
            _ => false,
        }
    }

    fn copy(class: RegisterClass, to: Reg, from: Reg) -> Self {
        Instruction::Copy { class, to, from }
    }

    fn jump(target: Label) -> Self {
        Instruction::Jump(target)
    }
}
