//! Integer division. By a constant it becomes a multiplication by the reciprocal, after Granlund
//! and Montgomery, "Division by invariant integers using multiplication" (1994).

use super::Selector;
use crate::codegen::machine::{Physical, Reg};
use crate::codegen::x86_64::instruction::{Arithmetic, Instruction, Shift, Unary, Width};
use crate::codegen::x86_64::registers::{RAX, RDX};
use crate::tac::{BinaryOp, Operand, RegisterClass, Type, Word};

impl Selector<'_> {
    pub(super) fn divide(&mut self, op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) -> Reg {
        let width = Width::of(ty);
        let divisor = rhs.constant().map_or(0, |word| ty.integer_value(word));
        let magnitude = divisor.unsigned_abs() as u64;
        if !(2..1 << (ty.bits() - 1)).contains(&magnitude) {
            let (dividend, divisor) = (self.register(lhs, ty), self.register(rhs, ty));
            self.copy(RegisterClass::Integer, RAX, dividend);
            self.emit(Instruction::Divide { signed: ty.is_signed(), width, divisor });
            return self.take(if op == BinaryOp::Div { RAX } else { RDX });
        }

        let is_signed = ty.is_signed() && self.may_be_negative(lhs);
        let dividend = self.register(lhs, ty);
        if op == BinaryOp::Rem && !is_signed && magnitude.is_power_of_two() {
            let mask = self.operand(Word(magnitude - 1).into(), ty);
            return self.arithmetic(Arithmetic::And, width, dividend, mask);
        }
        let quotient = match magnitude.is_power_of_two() {
            true => self.divide_by_power(width, is_signed, dividend, magnitude.ilog2()),
            false => self.divide_by_reciprocal(ty, is_signed, lhs, magnitude),
        };
        match op {
            BinaryOp::Div if divisor < 0 => self.apply(Unary::Negate, width, quotient),
            BinaryOp::Div => quotient,
            _ => {
                let multiple = self.multiply(ty, quotient, Word(magnitude));
                self.arithmetic(Arithmetic::Sub, width, dividend, multiple)
            }
        }
    }

    /// A shift rounds down, so a negative dividend is first raised by all but one of the divisor.
    fn divide_by_power(&mut self, width: Width, is_signed: bool, dividend: Reg, power: u32) -> Reg {
        if !is_signed {
            return self.shift(Shift::RightUnsigned, width, dividend, power);
        }
        let bits = width.bits() as u32;
        let sign =
            self.shift(Shift::RightSigned, width, dividend, if power == 1 { 0 } else { bits - 1 });
        let bias = self.shift(Shift::RightUnsigned, width, sign, bits - power);
        let raised = self.arithmetic(Arithmetic::Add, width, bias, dividend);
        self.shift(Shift::RightSigned, width, raised, power)
    }

    fn divide_by_reciprocal(
        &mut self,
        ty: Type,
        is_signed: bool,
        dividend: Operand,
        divisor: u64,
    ) -> Reg {
        let (bits, quad) = (ty.bits() - u32::from(ty.is_signed()), Width::Quad);
        let right = if is_signed { Shift::RightSigned } else { Shift::RightUnsigned };
        let value = self.register(dividend, Type::I64);
        let (short_factor, short_shift) = reciprocal(divisor, bits, bits);
        let (factor, shift) = reciprocal(divisor, bits, 64);
        let rounded_down = if bits <= 32 && short_factor >> 32 == 0 {
            let product = self.multiply(Type::I64, value, Word(short_factor as u64));
            self.shift(right, quad, product, short_shift)
        } else if factor >> 64 == 0 {
            let mut high = self.high_product(is_signed, value, factor as u64);
            // To a signed multiplication, a factor with its top bit set is 2^64 too small.
            if is_signed && factor >> 63 == 1 {
                high = self.arithmetic(Arithmetic::Add, quad, high, value);
            }
            self.shift(right, quad, high, shift - 64)
        } else {
            // The factor's 65th bit adds the dividend once more, and halving first avoids a carry.
            let high = self.high_product(false, value, factor as u64);
            let rest = self.arithmetic(Arithmetic::Sub, quad, value, high);
            let half = self.shift(right, quad, rest, 1);
            let mean = self.arithmetic(Arithmetic::Add, quad, half, high);
            self.shift(right, quad, mean, shift - 65)
        };
        if !is_signed {
            return rounded_down;
        }
        let sign = self.shift(Shift::RightSigned, Width::of(ty), value, bits);
        self.arithmetic(Arithmetic::Sub, Width::of(ty), rounded_down, sign)
    }

    fn high_product(&mut self, signed: bool, value: Reg, factor: u64) -> Reg {
        self.emit(Instruction::Constant { to: RAX.into(), value: factor });
        self.emit(Instruction::MultiplyWide { signed, factor: value });
        self.take(RDX)
    }

    fn take(&mut self, from: Physical) -> Reg {
        self.integer(|to| Instruction::Copy {
            class: RegisterClass::Integer,
            to,
            from: from.into(),
        })
    }
}

/// The least `shift` from `least_shift` on, and a factor, such that `n * factor >> shift` is
/// `n / divisor` for every `n` of `bits` bits. The divisor is below 2^63 and no power of two.
fn reciprocal(divisor: u64, bits: u32, least_shift: u32) -> (u128, u32) {
    let divisor = u128::from(divisor);
    let mut shift = least_shift;
    loop {
        let factor = (1 << shift) / divisor + 1;
        if factor * divisor - (1 << shift) <= 1 << (shift - bits) {
            return (factor, shift);
        }
        shift += 1;
    }
}
