//! Translates comparisons, branches, switches and checks.

use tercet_ir::tac::{BinaryOp, CheckKind, Relation, Type, Word};

use super::Translator;
use super::choose::{Input, Variable, with_const, with_input, with_variable};
use crate::bytecode::{Op, Pc};
use crate::core::code::{CodeBuilder, Label};
use crate::core::operand::{Constant, Either, Slot, Source};
use crate::core::routine::Pace;
use crate::core::steps::{
    Always, Check, CheckIndex, CheckOverflow, Comparison, Select, Table, Test, Within,
};

/// A table may have this many entries for each case. Any switch over bytes gets one too.
const SPARSEST_TABLE: u64 = 8;
const SMALL_TABLE: u64 = 256;

/// A check of an index against a constant length.
#[derive(Clone, Copy)]
pub struct IndexCheck {
    pub pc: Pc,
    pub index: Slot,
    pub length: u32,
}

/// What a comparison is made for.
#[derive(Clone, Copy)]
enum Purpose {
    Branch(Label),
    Select { if_true: Either, if_false: Either, dest: Slot },
}

/// A comparison in the form that has steps: a constant, if there is one, is on the right.
#[derive(Clone, Copy)]
struct Compared {
    relation: Relation,
    ty: Type,
    when: bool,
    lhs: Variable,
    rhs: Input,
}

impl<'a> Translator<'a> {
    pub(super) fn branch(&mut self, relation: Relation, ty: Type, when: bool, target: Pc) {
        let operands = self.pop_many();
        let compared = self.compared(relation, ty, when, operands);
        compared.emit(Purpose::Branch(self.label(target)), &mut self.code);
    }

    pub(super) fn compare(&mut self, relation: Relation, ty: Type) {
        self.stack.extend([Word(1), Word(0)].map(Source::Constant));
        self.select(relation, ty);
    }

    pub(super) fn select(&mut self, relation: Relation, ty: Type) {
        let [if_true, if_false] = self.pop_either();
        let operands = self.pop_many();
        let compared = self.compared(relation, ty, true, operands);
        let dest = self.result(Type::U64);
        compared.emit(Purpose::Select { if_true, if_false, dest }, &mut self.code);
    }

    fn compared(
        &mut self,
        relation: Relation,
        ty: Type,
        when: bool,
        operands: [Source; 2],
    ) -> Compared {
        // Narrower words are extended, so they compare rightly as signed ones.
        let ty = match ty {
            Type::F32 | Type::F64 => ty,
            Type::U64 | Type::Ptr if !matches!(relation, Relation::Eq | Relation::Ne) => Type::U64,
            _ => Type::I64,
        };
        let (relation, when) = match relation.negated(ty) {
            Some(opposite) if !when => (opposite, true),
            _ => (relation, when),
        };
        let [lhs, rhs] = operands;
        let (left, right) = (self.input(lhs, ty), self.input(rhs, ty));
        let is_swapped = right.goes_before(left)
            || !left.goes_before(right) && matches!(relation, Relation::Gt | Relation::Ge);
        let (relation, lhs, rhs) =
            if is_swapped { (relation.swapped(), rhs, lhs) } else { (relation, lhs, rhs) };
        let lhs = self.in_slot(lhs);
        Compared { relation, ty, when, lhs: self.variable(lhs, ty), rhs: self.input(rhs, ty) }
    }

    pub(super) fn switch(&mut self, cases: &[(Word, Pc)], default: Pc) {
        let value = self.pop();
        let value = self.in_slot(value);
        self.search(self.variable(value, Type::I64), cases, self.label(default));
    }

    /// Halves the cases until they are dense enough for a table.
    fn search(&mut self, value: Variable, cases: &[(Word, Pc)], default: Label) {
        let (Some(&(lowest, _)), Some(&(highest, _))) = (cases.first(), cases.last()) else {
            return self.code.push_branch(Always, default);
        };
        let span = highest.0.wrapping_sub(lowest.0);
        if span < SMALL_TABLE.max(SPARSEST_TABLE * cases.len() as u64) {
            let mut targets = vec![default; span as usize + 2];
            for &(word, target) in cases {
                targets[word.0.wrapping_sub(lowest.0) as usize] = self.label(target);
            }
            let (length, lowest) = (span as u32 + 1, lowest.0);
            return with_variable!(value, |value| {
                self.code.push_with_table(Table { value, length, lowest }, targets.into_iter())
            });
        }
        let (low, high) = cases.split_at(cases.len() / 2);
        let (upper_half, rhs) = (self.code.new_label(), Input::Constant(Constant(high[0].0)));
        Compared { relation: Relation::Ge, ty: Type::I64, when: true, lhs: value, rhs }
            .emit(Purpose::Branch(upper_half), &mut self.code);
        self.search(value, low, default);
        self.code.place(upper_half);
        self.search(value, high, default);
    }

    pub(super) fn check(&mut self, kind: &'a CheckKind) {
        let [first, second] = self.pop_many();
        let operands = [first.into(), second.into()];
        match (kind, first, second) {
            (
                CheckKind::Index { may_be_end: false, .. },
                Source::Slot(index),
                Source::Constant(n),
            ) if self.pace != Pace::Stepped && n.0 <= u32::MAX.into() => {
                self.waiting_check =
                    Some(IndexCheck { pc: self.code.pc, index, length: n.0 as u32 });
            }
            (CheckKind::Index { may_be_end: false, .. }, Source::Slot(index), length) => {
                self.check_index(index, length);
            }
            (
                &CheckKind::Overflow {
                    op: op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul),
                    ty,
                },
                ..,
            ) => {
                with_const!(op, BinaryOp::{Add, Sub, Mul}, |OP| {
                    with_const!(ty, Type::{I32, I64}, |TY| {
                        self.code.push(CheckOverflow::<OP, TY> { operands })
                    })
                });
            }
            _ => self.code.push(Check { kind, operands }),
        }
    }

    /// A waiting check may wait on through pushes, and an access sees to it by itself.
    pub(super) fn settle_check_before(&mut self, pc: usize, op: &Op) {
        let can_wait = matches!(op, Op::Get(_) | Op::Const(..) | Op::Load(..) | Op::Store(..));
        if !can_wait || self.labels[pc].is_some() {
            self.settle_check();
        }
    }

    pub(super) fn settle_check(&mut self) {
        if let Some(IndexCheck { pc, index, length }) = self.waiting_check.take() {
            let present = std::mem::replace(&mut self.code.pc, pc);
            self.check_index(index, Source::Constant(Word(length.into())));
            self.code.pc = present;
        }
    }

    fn check_index(&mut self, index: Slot, length: Source) {
        with_variable!(self.variable(index, Type::I64), |index| match length {
            Source::Slot(length) => self.code.push(CheckIndex { index, length }),
            Source::Constant(word) => self.code.push(CheckIndex { index, length: Constant(word) }),
        })
    }
}

impl Compared {
    fn emit(self, purpose: Purpose, code: &mut CodeBuilder) {
        if let Some((lowest, highest)) = self.range() {
            let (lowest, span) = (lowest as u64, (highest - lowest) as u64);
            return with_variable!(self.lhs, |value| purpose
                .emit(Within { value, lowest, span }, code));
        }
        macro_rules! choose {
            ($($relations:ident)|*, $($types:ident)|*, $when:literal) => {
                with_const!(self.relation, Relation::{$($relations),*}, |RELATION| {
                    with_const!(self.ty, Type::{$($types),*}, |TY| {
                        self.emit_as::<RELATION, TY, $when>(purpose, code)
                    })
                })
            };
        }
        match (self.ty, self.when) {
            (_, false) => choose!(Lt | Le | Gt | Ge, F32 | F64, false),
            (Type::U64, true) => choose!(Lt | Le | Gt | Ge, U64, true),
            (_, true) => choose!(Eq | Ne | Lt | Le | Gt | Ge, I64 | F32 | F64, true),
        }
    }

    /// The integers for which a comparison with a constant holds, unless there are none.
    fn range(self) -> Option<(i128, i128)> {
        let (Input::Constant(Constant(word)), true) = (self.rhs, self.ty.is_integer()) else {
            return None;
        };
        let (value, least, greatest) =
            (self.ty.integer_value(word), self.ty.min_value(), self.ty.max_value());
        let (lowest, highest) = match self.relation {
            Relation::Eq => (value, value),
            Relation::Ne => (value + 1, value + i128::from(u64::MAX)),
            Relation::Lt => (least, value - 1),
            Relation::Le => (least, value),
            Relation::Gt => (value + 1, greatest),
            Relation::Ge => (value, greatest),
        };
        (lowest <= highest).then_some((lowest, highest))
    }

    fn emit_as<const RELATION: u8, const TY: u8, const WHEN: bool>(
        self,
        purpose: Purpose,
        code: &mut CodeBuilder,
    ) {
        with_variable!(self.lhs, |lhs| with_input!(self.rhs, |rhs| {
            purpose.emit(Comparison::<RELATION, TY, WHEN, _, _> { lhs, rhs }, code)
        }))
    }
}

impl Purpose {
    fn emit(self, test: impl Test, code: &mut CodeBuilder) {
        match self {
            Purpose::Branch(label) => code.push_branch(test, label),
            Purpose::Select { if_true, if_false, dest } => {
                code.push(Select { test, if_true, if_false, dest });
            }
        }
    }
}
