//! The instruction set as the register allocator sees it.

use smallvec::{SmallVec, smallvec};

use super::{Address, Callee, Cell, Instruction, RegisterCount, Source};
use crate::codegen::machine::{
    Effects, Label, MachineInstruction, Reg, RegisterSet, Role, Virtual,
};
use crate::tac::RegisterClass;

impl MachineInstruction for Instruction<Reg> {
    fn visit_registers(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        use Instruction::*;
        let (written, read) = match self {
            Move { to, from: operand }
            | Unary { to, operand, .. }
            | Convert { to, operand, .. }
            | VaArg { to, list: operand, .. }
            | Allocate { to, size: operand, .. } => (Some(to), [Some(operand), None]),
            LoadConstant { to, .. } | LoadCell { to, .. } | Mark { to } => (Some(to), [None, None]),
            Load { to, address, .. } | LoadAddress { to, address } => {
                (Some(to), [address.register.as_mut(), None])
            }
            Binary { to, lhs, rhs, .. } | Set { to, lhs, rhs, .. } => {
                (Some(to), [Some(lhs), rhs.register()])
            }
            Store { address, from, .. } => (None, [address.register.as_mut(), from.register()]),
            CopyBytes { to, from, .. } => (None, [to.register.as_mut(), from.register.as_mut()]),
            ClearBytes { to, .. } => (None, [to.register.as_mut(), None]),
            Branch { lhs, rhs, .. } => (None, [Some(lhs), rhs.register()]),
            Param { value, .. } => (None, [value.register(), None]),
            Check { operands, .. } => (None, operands.each_mut().map(Source::register)),
            VaStruct { room, list, .. } => (None, [Some(room), Some(list)]),
            StoreCell { from: operand, .. }
            | JumpTable { index: operand, .. }
            | Call { callee: Callee::Indirect(operand), .. }
            | Return(Some(operand))
            | VaStart { list: operand }
            | Release { mark: operand } => (None, [Some(operand), None]),
            Jump(_) | Call { .. } | Return(None) => (None, [None, None]),
        };
        read.into_iter().flatten().for_each(|reg| visit(reg, Role::Read));
        written.into_iter().for_each(|reg| visit(reg, Role::Write));
    }

    fn effects(&self) -> Effects {
        let is_call = matches!(self, Instruction::Call { .. });
        let overwritten = if is_call { RegisterCount::MOST.get() } else { 0 };
        Effects { reads: RegisterSet::EMPTY, overwrites: RegisterSet::below(overwritten), is_call }
    }

    fn targets_mut(&mut self) -> SmallVec<[&mut Label; 2]> {
        match self {
            Instruction::Jump(target) => smallvec![target],
            Instruction::Branch { target, otherwise, .. } => {
                [target].into_iter().chain(otherwise).collect()
            }
            Instruction::JumpTable { table, otherwise, .. } => {
                table.iter_mut().chain(otherwise).collect()
            }
            _ => smallvec![],
        }
    }

    fn as_copy(&self) -> Option<(Reg, Reg)> {
        let home = |cell: Cell| Reg::Home(Virtual::from_u32(cell.as_u32()));
        match *self {
            Instruction::Move { to, from } => Some((to, from)),
            Instruction::LoadCell { to, cell } => Some((to, home(cell))),
            Instruction::StoreCell { cell, from } => Some((home(cell), from)),
            _ => None,
        }
    }

    fn ties(&self) -> [Option<Reg>; 2] {
        [None, None]
    }

    fn is_constant(&self) -> bool {
        matches!(
            self,
            Instruction::LoadConstant { .. }
                | Instruction::LoadAddress { address: Address { register: None, .. }, .. }
        )
    }

    fn copy(_: RegisterClass, to: Reg, from: Reg) -> Self {
        match (to, from) {
            (Reg::Home(value), _) => Instruction::StoreCell { cell: value.into(), from },
            (_, Reg::Home(value)) => Instruction::LoadCell { to, cell: value.into() },
            _ => Instruction::Move { to, from },
        }
    }

    fn jump(target: Label) -> Self {
        Instruction::Jump(target)
    }
}

impl Source<Reg> {
    fn register(&mut self) -> Option<&mut Reg> {
        match self {
            Source::Register(reg) => Some(reg),
            Source::Constant(_) => None,
        }
    }
}

/// Until the text is printed, a cell has the number of the value whose home it is.
impl From<Virtual> for Cell {
    fn from(value: Virtual) -> Cell {
        Cell::from_u32(value.as_u32())
    }
}
