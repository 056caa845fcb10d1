//! Conversions. SSE2 knows only signed integers, so those of `U64` are put together from them.

use super::Selector;
use super::forms::Form;
use crate::codegen::machine::Reg;
use crate::codegen::x86_64::instruction::{
    Arithmetic, Flag, Float, Instruction, Shift, Test, TestKind, Width,
};
use crate::tac::{Operand, RegisterClass, Relation, Type, Var, Word, eval};

impl Selector<'_> {
    pub(super) fn convert(&mut self, dest: Var, from: Type, to: Type, operand: Operand) {
        let var = match operand {
            Operand::Const(word) => {
                return self.assign_operand(dest, eval::convert(from, to, word).into());
            }
            Operand::Var(var) => var,
        };
        // The variable may be narrower than the conversion says, which can only make it cheaper.
        let from = self.type_of(var);
        if from.fits(to) || !from.is_float() && !to.is_float() && to.size() == 8 {
            return self.assign_operand(dest, operand);
        }
        let result = match (from.is_float(), to.is_float()) {
            (true, true) => self.cvt(from.promoted(), to.promoted(), var.into()),
            (false, true) => self.integer_to_float(var, to.promoted()),
            (true, false) => self.float_to_integer(from.promoted(), to, var.into()),
            (false, false)
                if to.size() == 4 && from.size() <= 4 && self.forms.of(var) == Form::Zeroed =>
            {
                return self.define(dest, var.into(), Form::Zeroed);
            }
            (false, false) => var.into(),
        };
        self.load_variable(dest, result.into());
    }

    fn cvt(&mut self, from_type: Type, to_type: Type, from: Reg) -> Reg {
        let make = |to| Instruction::Convert { from_type, to_type, to, from: from.into() };
        self.result(RegisterClass::of(to_type), make)
    }

    fn integer_to_float(&mut self, var: Var, to: Type) -> Reg {
        if self.type_of(var).fits(Type::I32) {
            return self.cvt(Type::I32, to, var.into());
        }
        let value = self.extended(var, false);
        if self.type_of(var).fits(Type::I64) {
            return self.cvt(Type::I64, to, value);
        }
        // A value with its top bit set is halved, keeping its lowest bit for the rounding.
        let is_huge = Test::compare(Flag::Signed(Relation::Lt), Width::Quad, value, 0);
        let halved = |this: &mut Self| {
            let half = this.shift(Shift::RightUnsigned, Width::Quad, value, 1);
            let lowest = this.arithmetic(Arithmetic::And, Width::Quad, value, 1);
            let half = this.arithmetic(Arithmetic::Or, Width::Quad, half, lowest);
            let (lhs, width) = (this.cvt(Type::I64, to, half), Width::of(to));
            this.float(|to| Instruction::Float { op: Float::Add, width, to, lhs, rhs: lhs.into() })
        };
        self.either(RegisterClass::Float, is_huge, halved, |this| this.cvt(Type::I64, to, value))
    }

    fn float_to_integer(&mut self, from: Type, to: Type, value: Reg) -> Reg {
        if to.fits(Type::I64) {
            return self.cvt(from, if to.fits(Type::I32) { Type::I32 } else { Type::I64 }, value);
        }
        let (width, top_bit) = (Width::of(from), Word(1 << 63));
        let limit = self.operand(eval::convert(Type::U64, from, top_bit).into(), from);
        let rest = self.float(|to| Instruction::Float {
            op: Float::Sub,
            width,
            to,
            lhs: value,
            rhs: limit,
        });
        let (rest, top_bit) =
            (self.cvt(from, Type::I64, rest), self.operand(top_bit.into(), Type::U64));
        let huge = self.arithmetic(Arithmetic::Xor, Width::Quad, rest, top_bit);
        let small = self.cvt(from, Type::I64, value);
        let flag = Flag::Unsigned(Relation::Ge);
        self.choose(
            Test { kind: TestKind::Float, width, lhs: value.into(), rhs: limit, flag },
            huge,
            small,
        )
    }
}
