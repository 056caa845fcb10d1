//! Operators and conversions on operands, with the checks that guard them.

use tercet_ir::tac::{
    self, BinaryOp, CheckKind, CheckLevel, Operand, Rvalue, UnaryOp, Var, Word, eval,
};

use super::function::Lowerer;
use crate::typed::ExprId;
use crate::types::{ArrayLength, Type};

/// An operand with its C type.
pub(super) type Typed = (Operand, Type);

impl Lowerer<'_, '_> {
    pub fn unary(&mut self, op: UnaryOp, ty: Type, operand: Operand, wish: Option<Var>) -> Operand {
        let ty = self.scalar(ty).promoted();
        if op == UnaryOp::Negate {
            self.check_overflow(BinaryOp::Sub, ty, [Operand::ZERO, operand]);
            // C has no negative literals, but everyone reads `-1` as one.
            if let Operand::Const(word) = operand {
                return eval::unary(op, ty, word).into();
            }
        }
        self.code.compute(ty, Rvalue::Unary { op, ty, operand }, wish)
    }

    /// An operation that the user wrote.
    pub fn binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        lhs: Operand,
        rhs: Operand,
        wish: Option<Var>,
    ) -> Operand {
        let ty = self.scalar(ty).promoted();
        if op.is_division() && ty.is_integer() {
            // The least dividend is the only one that a divisor other than zero can fail on.
            let least = ty.wrap(ty.min_value() as u64);
            let kind = CheckKind::Divisor { ty };
            let is_safe = rhs.constant().is_some_and(|divisor| kind.passes(least, divisor));
            if !is_safe {
                self.guard(CheckLevel::Default, kind, [lhs, rhs]);
            }
        }
        if op.is_shift() {
            self.guard(CheckLevel::Full, CheckKind::ShiftCount { ty }, [rhs, Operand::ZERO]);
        }
        if matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl) {
            self.check_overflow(op, ty, [lhs, rhs]);
        }
        self.code.compute(ty, Rvalue::Binary { op, ty, lhs, rhs }, wish)
    }

    /// An integer operation that lowering adds. It is left out where its result is plain to see.
    pub fn fold(&mut self, op: BinaryOp, ty: tac::Type, lhs: Operand, rhs: Operand) -> Operand {
        use BinaryOp::{Add, And, Div, Mul, Or, Shl, Shr, Sub};
        if let (Operand::Const(lhs), Operand::Const(rhs)) = (lhs, rhs)
            && let Some(result) = eval::binary(op, ty, lhs, rhs)
        {
            return result.into();
        }
        match (op, lhs.constant().map(Word::as_i64), rhs.constant().map(Word::as_i64)) {
            (Add | Sub | Or | Shl | Shr, _, Some(0)) | (Mul | Div, _, Some(1)) => lhs,
            (And, _, Some(-1)) => lhs,
            (Add | Or, Some(0), _) | (Mul, Some(1), _) => rhs,
            (And | Mul, _, Some(0)) | (Mul, Some(0), _) => Operand::ZERO,
            _ => self.code.compute(ty, Rvalue::Binary { op, ty, lhs, rhs }, None),
        }
    }

    /// Makes a check, if the level asks for it and its operands are not constants that pass.
    pub fn guard(&mut self, level: CheckLevel, kind: CheckKind, operands: [Operand; 2]) {
        let constants = operands[0].constant().zip(operands[1].constant());
        let passes = constants.is_some_and(|(first, second)| kind.passes(first, second));
        if self.checks(level) && !passes {
            self.code.check(kind, operands);
        }
    }

    /// Converts between two C types.
    pub fn cast(&mut self, (value, from): Typed, to: Type, wish: Option<Var>) -> Operand {
        if to.is(Type::BOOL) && !from.is(Type::BOOL) {
            let truth = self.is_nonzero(value, from, None);
            return self.convert(truth, tac::Type::I32, self.scalar(to), wish);
        }
        self.convert(value, self.scalar(from), self.scalar(to), wish)
    }

    /// Converts between two TAC types. That takes no instruction if the operand fits already.
    pub fn convert(
        &mut self,
        operand: Operand,
        from: tac::Type,
        to: tac::Type,
        wish: Option<Var>,
    ) -> Operand {
        match operand {
            Operand::Var(var) if self.code.function.type_of(var).fits(to) => operand,
            // The textbook's `t1 = inttofloat(60)` stays in sight, for the optimizer to fold.
            Operand::Const(word) if from.is_float() || !to.is_float() || word == Word::ZERO => {
                eval::convert(from, to, word).into()
            }
            _ => {
                let from = operand.var().map_or(from, |var| self.code.function.type_of(var));
                self.code.compute(to, Rvalue::Convert { from: from.promoted(), to, operand }, wish)
            }
        }
    }

    /// `pointer + index` or `pointer - index`.
    pub fn move_pointer(
        &mut self,
        op: BinaryOp,
        (pointer, pointer_type): Typed,
        index: Typed,
        wish: Option<Var>,
    ) -> Operand {
        let element = self.types.pointee(pointer_type).unwrap_or(Type::VOID);
        let offset = self.byte_offset(index, element, tac::Type::I64);
        let ty = tac::Type::Ptr;
        self.code.compute(ty, Rvalue::Binary { op, ty, lhs: pointer, rhs: offset }, wish)
    }

    pub fn pointer_difference(&mut self, left: ExprId, right: ExprId) -> Operand {
        let long = tac::Type::I64;
        let (lhs, rhs) = self.values(left, right);
        let [lhs, rhs] = [lhs, rhs].map(|it| self.convert(it, tac::Type::Ptr, long, None));
        let bytes = self.fold(BinaryOp::Sub, long, lhs, rhs);
        let element = self.types.pointee(self.program[left].ty).unwrap_or(Type::VOID);
        match self.size_in_bytes(element) {
            Operand::ZERO => bytes,
            // The division is exact, so it need not round towards zero.
            Operand::Const(Word(size)) if size.is_power_of_two() => {
                self.fold(BinaryOp::Shr, long, bytes, Operand::int(size.ilog2().into()))
            }
            size => self.fold(BinaryOp::Div, long, bytes, size),
        }
    }

    /// The size of a type, as an `I64`. That of `void` or a function is 1, as in GNU C.
    pub fn size_in_bytes(&mut self, mut ty: Type) -> Operand {
        let mut size = Operand::int(1);
        while self.types.is_variable_length(ty) {
            let length = self.array_length(ty).unwrap_or(Operand::ZERO);
            size = self.fold(BinaryOp::Mul, tac::Type::I64, size, length);
            ty = self.types.element(ty).expect("only an array has a variable length");
        }
        let element_size = Word(self.types.size_of(ty).unwrap_or(1));
        self.fold(BinaryOp::Mul, tac::Type::I64, size, element_size.into())
    }

    /// The number of elements of an array type, if it has one.
    pub fn array_length(&mut self, ty: Type) -> Option<Operand> {
        match self.types.array_length(ty)? {
            ArrayLength::Fixed(length) => Some(Word(length).into()),
            ArrayLength::Variable(length) => {
                let home = self.home(length);
                Some(self.read(home, Type::LONG, None))
            }
            ArrayLength::Unknown => None,
        }
    }

    fn check_overflow(&mut self, op: BinaryOp, ty: tac::Type, operands: [Operand; 2]) {
        if ty.is_signed() {
            self.guard(CheckLevel::Full, CheckKind::Overflow { op, ty }, operands);
        }
    }
}
