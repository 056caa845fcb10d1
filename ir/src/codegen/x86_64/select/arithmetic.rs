//! Unary and binary operators. Each gives a register, and a 32-bit result has zeros above it.

use super::Selector;
use crate::codegen::machine::Reg;
use crate::codegen::x86_64::instruction::{
    Arithmetic, Base, Float, Instruction, Memory, Operand, Shift, Test, Unary, Width,
};
use crate::codegen::x86_64::registers::RCX;
use crate::tac::{self, BinaryOp, RegisterClass, Type, UnaryOp, Word};

impl Selector<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, ty: Type, operand: tac::Operand) -> Reg {
        let (width, operand) = (Width::of(ty), self.register(operand, ty));
        if ty.is_float() {
            return self.mask_float(Float::Xor, width, operand, 1 << (ty.bits() - 1));
        }
        let bits = width.bits();
        match op {
            UnaryOp::Negate => self.apply(Unary::Negate, width, operand),
            UnaryOp::Complement => self.apply(Unary::Complement, width, operand),
            UnaryOp::SwapBytes => self.apply(Unary::SwapBytes, width, operand),
            UnaryOp::CountOnes => self.apply(Unary::CountOnes, width, operand),
            UnaryOp::TrailingZeros => self.scan(Unary::LowestOne, width, operand, bits),
            UnaryOp::LeadingZeros => {
                let highest = self.scan(Unary::HighestOne, width, operand, 2 * bits - 1);
                self.arithmetic(Arithmetic::Xor, width, highest, bits - 1)
            }
        }
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        lhs: tac::Operand,
        rhs: tac::Operand,
    ) -> Reg {
        let swaps = lhs.constant().is_some() && op.is_commutative(ty);
        let (lhs, rhs) = if swaps { (rhs, lhs) } else { (lhs, rhs) };
        if ty.is_float() {
            return self.float_binary(op, ty, lhs, rhs);
        }
        let op = match op {
            BinaryOp::Div | BinaryOp::Rem => return self.divide(op, ty, lhs, rhs),
            BinaryOp::Shl => return self.shift_operand(Shift::Left, ty, lhs, rhs),
            BinaryOp::Shr if ty.is_signed() => {
                return self.shift_operand(Shift::RightSigned, ty, lhs, rhs);
            }
            BinaryOp::Shr => return self.shift_operand(Shift::RightUnsigned, ty, lhs, rhs),
            BinaryOp::Add => Arithmetic::Add,
            BinaryOp::Sub => Arithmetic::Sub,
            BinaryOp::Mul => Arithmetic::Mul,
            BinaryOp::And => Arithmetic::And,
            BinaryOp::Or => Arithmetic::Or,
            BinaryOp::Xor => Arithmetic::Xor,
        };
        let lhs = self.register(lhs, ty);
        match rhs.constant() {
            Some(factor) if op == Arithmetic::Mul && factor != Word(1) => {
                self.multiply(ty, lhs, factor)
            }
            _ => {
                let rhs = self.operand(rhs, ty);
                self.arithmetic(op, Width::of(ty), lhs, rhs)
            }
        }
    }

    /// For a factor of 1, this is `value` itself.
    pub(super) fn multiply(&mut self, ty: Type, value: Reg, factor: Word) -> Reg {
        let (width, twos) = (Width::of(ty), factor.0.trailing_zeros());
        let odd = match factor.0.checked_shr(twos) {
            Some(1) => value,
            Some(odd @ (3 | 5 | 9)) => {
                let address =
                    Memory { index: Some((value, odd as u8 - 1)), ..Memory::through(value) };
                self.integer(|to| Instruction::LoadAddress { width, to, address })
            }
            _ => {
                let factor = self.operand(factor.into(), ty);
                return self.arithmetic(Arithmetic::Mul, width, value, factor);
            }
        };
        self.shift(Shift::Left, width, odd, twos)
    }

    pub(super) fn arithmetic(
        &mut self,
        op: Arithmetic,
        width: Width,
        lhs: Reg,
        rhs: impl Into<Operand>,
    ) -> Reg {
        self.integer(|to| Instruction::Arithmetic { op, width, to, lhs, rhs: rhs.into() })
    }

    pub(super) fn apply(&mut self, op: Unary, width: Width, operand: Reg) -> Reg {
        self.integer(|to| Instruction::Unary { op, width, to, operand })
    }

    /// For a count of 0, this is `lhs` itself.
    pub(super) fn shift(&mut self, op: Shift, width: Width, lhs: Reg, count: u32) -> Reg {
        if count == 0 {
            return lhs;
        }
        self.integer(|to| Instruction::Shift { op, width, to, lhs, count: (count as i32).into() })
    }

    pub(super) fn shift_by_register(
        &mut self,
        op: Shift,
        width: Width,
        lhs: Reg,
        count: Reg,
    ) -> Reg {
        self.copy(RegisterClass::Integer, RCX, count);
        self.integer(|to| Instruction::Shift { op, width, to, lhs, count: Reg::from(RCX).into() })
    }

    fn shift_operand(
        &mut self,
        op: Shift,
        ty: Type,
        lhs: tac::Operand,
        count: tac::Operand,
    ) -> Reg {
        let (width, lhs) = (Width::of(ty), self.register(lhs, ty));
        match count {
            tac::Operand::Var(count) => self.shift_by_register(op, width, lhs, count.into()),
            tac::Operand::Const(count) => match count.0 as u32 & (ty.bits() - 1) {
                0 if width == Width::Long => self.extend(Type::U32, lhs),
                count => self.shift(op, width, lhs, count),
            },
        }
    }

    /// A scan for a one, which gives `for_zero` if there is none.
    fn scan(&mut self, op: Unary, width: Width, operand: Reg, for_zero: i32) -> Reg {
        let if_false = self.apply(op, width, operand);
        let if_true = self.register(tac::Operand::int(for_zero.into()), Type::I32);
        self.choose(Test::is_zero(width, operand), if_true, if_false)
    }

    fn float_binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        lhs: tac::Operand,
        rhs: tac::Operand,
    ) -> Reg {
        let op = match op {
            BinaryOp::Add => Float::Add,
            BinaryOp::Sub => Float::Sub,
            BinaryOp::Mul => Float::Mul,
            _ => Float::Div,
        };
        let (lhs, rhs) = (self.register(lhs, ty), self.operand(rhs, ty));
        self.float(|to| Instruction::Float { op, width: Width::of(ty), to, lhs, rhs })
    }

    pub(super) fn mask_float(&mut self, op: Float, width: Width, lhs: Reg, mask: u64) -> Reg {
        let rhs = Memory::at(Base::Constant(mask)).into();
        self.float(|to| Instruction::Float { op, width, to, lhs, rhs })
    }
}
