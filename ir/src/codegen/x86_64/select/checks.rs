//! Run-time checks. Each costs a comparison and a jump that is never taken.
//!
//! The message is the VM's own: a [`Violation`] is worded with two marked numbers, and the marks
//! become the conversions of a format for `printf`.

use std::fmt::Display;

use super::Selector;
use crate::codegen::machine::{Reg, RegisterSet};
use crate::codegen::x86_64::frame::{LARGEST_FRAME, Needs};
use crate::codegen::x86_64::instruction::{
    Arithmetic, Failure, Flag, Instruction, Operand, Shift, Test, TestKind, Width,
};
use crate::tac::{
    self, BinaryOp, Check, CheckKind, RegisterClass, Relation, Type, Violation, Word,
};

/// Two numbers that no name in a message has in it.
const MARKS: [i64; 2] = [7_051_938_264_805_173_921, 3_819_407_562_193_840_657];

/// A value for the message, and the type that it is printed in.
type Shown = (Operand, Type);
const NOTHING: Shown = (Operand::Immediate(0), Type::I32);

impl Selector<'_> {
    pub(super) fn check(&mut self, Check { kind, operands: [first, second] }: &Check) {
        let (first, second) = (*first, *second);
        if first.constant().zip(second.constant()).is_some_and(|(a, b)| kind.passes(a, b)) {
            return;
        }
        match *kind {
            CheckKind::Index { ref array, ty, may_be_end } => {
                let (index, length) = (MARKS[0].into(), MARKS[1] as u64);
                let violation = Violation::Index { array: array.clone(), index, length };
                let beyond = if may_be_end { Relation::Gt } else { Relation::Ge };
                self.check_range(ty, first, beyond, second, &violation);
            }
            CheckKind::ShiftCount { ty } => {
                let (violation, bits) = (Violation::ShiftCount { ty, count: MARKS[0] }, ty.bits());
                self.check_range(
                    Type::I64,
                    first,
                    Relation::Ge,
                    Word(bits.into()).into(),
                    &violation,
                );
            }
            CheckKind::IsSet { ref variable } => {
                let ty = first.var().map_or(Type::I64, |var| self.type_of(var));
                let test = Test::is_zero(Width::computing(ty), self.register(first, ty));
                self.trap(test, &Violation::Unset { variable: variable.clone() }, [NOTHING; 2]);
            }
            CheckKind::Divisor { ty } => self.check_divisor(ty, first, second),
            CheckKind::Overflow { op, ty } => self.check_overflow(op, ty, first, second),
        }
    }

    /// To an unsigned comparison a negative value is a huge one, so one covers both ends.
    fn check_range(
        &mut self,
        ty: Type,
        value: tac::Operand,
        beyond: Relation,
        limit: tac::Operand,
        violation: &Violation,
    ) {
        let own_type = value.var().map_or(ty, |var| self.type_of(var)).promoted();
        let is_small = limit.constant().is_some_and(|limit| limit.0 <= i32::MAX as u64);
        let wide = if own_type.is_signed() { Type::I64 } else { Type::U64 };
        let ty = if is_small { own_type } else { wide };
        let (reg, limit) = (self.register(value, ty), self.operand(limit, ty));
        let test = Test::compare(Flag::Unsigned(beyond), Width::of(ty), reg, limit);
        self.trap(test, violation, [(reg.into(), ty), (limit, Type::U64)]);
        if let Some(var) = value.var().filter(|_| is_small) {
            self.known.note_checked(var);
        }
    }

    fn check_divisor(&mut self, ty: Type, dividend: tac::Operand, divisor: tac::Operand) {
        let (width, least) = (Width::of(ty), Word(ty.min_value() as u64));
        let may_be = |operand: tac::Operand, word| operand.constant().is_none_or(|it| it == word);
        if may_be(divisor, Word::ZERO) {
            let test = Test::is_zero(width, self.register(divisor, ty));
            self.trap(test, &Violation::DivisionByZero, [NOTHING; 2]);
        }
        let may_overflow = ty.is_signed()
            && (may_be(dividend, least) && self.may_be_negative(dividend))
            && (may_be(divisor, Word::from_i64(-1)) && self.may_be_negative(divisor));
        if may_overflow {
            let unlike_least = self.binary(BinaryOp::Xor, ty, dividend, least.into());
            let unlike_minus_one = self.binary(BinaryOp::Add, ty, divisor, Word(1).into());
            let either = self.arithmetic(Arithmetic::Or, width, unlike_least, unlike_minus_one);
            self.trap(
                Test::is_zero(width, either),
                &Violation::DivisionOverflow { ty },
                [NOTHING; 2],
            );
        }
    }

    fn check_overflow(&mut self, op: BinaryOp, ty: Type, lhs: tac::Operand, rhs: tac::Operand) {
        let (lhs, rhs) = (self.register(lhs, Type::I64), self.register(rhs, Type::I64));
        let mut trial = |op| {
            let kind =
                TestKind::Trial { op, spare: self.code.new_register(RegisterClass::Integer) };
            Test { kind, ..Test::compare(Flag::Overflow(true), Width::of(ty), lhs, rhs) }
        };
        let test = match op {
            BinaryOp::Add => trial(Arithmetic::Add),
            BinaryOp::Sub => trial(Arithmetic::Sub),
            BinaryOp::Mul => trial(Arithmetic::Mul),
            BinaryOp::Shl => self.shift_loses_bits(Width::of(ty), lhs, rhs),
            _ => return,
        };
        let violation = Violation::Overflow { op, ty, lhs: MARKS[0], rhs: MARKS[1] };
        self.trap(test, &violation, [lhs, rhs].map(|reg| (reg.into(), Type::I64)));
    }

    /// Shifts back, and compares. A one may move into the sign bit, so that depends on the sign.
    fn shift_loses_bits(&mut self, width: Width, value: Reg, count: Reg) -> Test {
        let shifted = self.shift_by_register(Shift::Left, width, value, count);
        let [signed, unsigned] = [Shift::RightSigned, Shift::RightUnsigned]
            .map(|back| self.shift_by_register(back, width, shifted, count));
        let is_negative = Test::compare(Flag::Signed(Relation::Lt), width, value, 0);
        let restored = self.choose(is_negative, signed, unsigned);
        Test::compare(Flag::Signed(Relation::Ne), width, restored, value)
    }

    /// A function whose frame is beyond the limit gets a body that only says so, when it is called.
    pub(super) fn refuse_huge_frame(&mut self) {
        let slots: u64 = self.needs.slots.values().map(|&(size, _)| u64::from(size)).sum();
        let arguments =
            u64::from(self.needs.outgoing_bytes) + u64::from(self.entry.named.stack_bytes);
        if slots + arguments <= LARGEST_FRAME {
            return;
        }
        self.needs = Needs::default();
        self.code.order.truncate(1);
        self.code.blocks.values_mut().for_each(|block| block.instructions.clear());
        let symbol = &self.module.symbols[self.function.symbol];
        self.location = symbol.location;
        let (name, limit) = (symbol.source_name(), LARGEST_FRAME >> 30);
        let always = Test::is_zero(Width::Long, self.register(tac::Operand::ZERO, Type::I32));
        let message = format!(
            "stack overflow: the frame of `{name}` takes more than the limit of {limit} GiB"
        );
        self.stop_if(always, self.format(message, [NOTHING; 2]), [NOTHING; 2]);
        self.emit(Instruction::Return { results: RegisterSet::EMPTY });
    }

    fn trap(&mut self, test: Test, violation: &Violation, shown: [Shown; 2]) {
        let mut format = self.format(violation, shown);
        // The routine that prints it passes a third value: an "s" unless the second is 1.
        if matches!(violation, Violation::Index { .. }) {
            format.insert(format.len() - 1, '%');
        }
        self.stop_if(test, format, shown);
    }

    fn format(&self, message: impl Display, shown: [Shown; 2]) -> String {
        let tac::Location { file, line, column, .. } = self.location;
        let place = match self.module.files.get(file).filter(|_| self.location.is_known()) {
            Some(path) => format!("{path}:{line}:{column}: "),
            None => String::new(),
        };
        let mut format = format!("{place}runtime error: {message}").replace('%', "%%");
        for (mark, (_, ty)) in MARKS.iter().zip(shown) {
            let length = if ty.size() == 8 { "l" } else { "" };
            let letter = if ty.is_signed() { "d" } else { "u" };
            format = format.replace(&mark.to_string(), &format!("%{length}{letter}"));
        }
        format
    }

    fn stop_if(&mut self, test: Test, format: String, shown: [Shown; 2]) {
        let failure = Failure { format: format + "\n", values: shown.map(|(value, _)| value) };
        self.emit(Instruction::Trap { test, failure: Box::new(failure) });
    }
}
