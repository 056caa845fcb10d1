//! Expressions that yield a scalar, and expressions whose value is dropped.
//!
//! The context may *wish* for the value in a certain variable. The last operation then assigns that
//! variable instead of a temporary, which gives `a = t2 + t4` and `i = i + 1` with no copy after.

use tercet_ir::tac::{self, Operand, Var, Word};

use super::assignment::Wanted;
use super::function::Lowerer;
use super::index::Reach;
use super::place::Place;
use super::unset::Action;
use crate::typed::{Conversion, ExprId, ExprKind, LogicalOperator};
use crate::types::Type;

impl Lowerer<'_, '_> {
    /// An operand that holds the value, and fits the expression's type.
    pub fn value(&mut self, id: ExprId) -> Operand {
        self.value_wishing(id, None)
    }

    pub fn value_into(&mut self, id: ExprId, dest: Var) {
        let value = self.value_wishing(id, Some(dest));
        self.code.copy(dest, value);
    }

    /// The values of two operands, from left to right.
    pub fn values(&mut self, left: ExprId, right: ExprId) -> (Operand, Operand) {
        let lhs = self.value(left);
        let mark = self.code.mark();
        let rhs = self.value(right);
        (self.code.value_at(mark, lhs), rhs)
    }

    /// Evaluates an expression of any type, and drops its value.
    pub fn effect(&mut self, id: ExprId) {
        let expression = &self.program[id];
        self.at(expression.span, |this| match expression.kind {
            ExprKind::Convert(Conversion::ToVoid, operand) => this.effect(operand),
            ExprKind::Comma(first, second) => {
                this.effect(first);
                this.effect(second);
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let arm = |arm| move |this: &mut Self| this.effect(arm);
                this.choose(condition, arm(then), Some(arm(otherwise)));
            }
            ExprKind::Logical(operator, left, right) => {
                let [undecided, end] = [(); 2].map(|()| this.code.new_block());
                match operator {
                    LogicalOperator::And => this.branch(left, undecided, end),
                    LogicalOperator::Or => this.branch(left, end, undecided),
                }
                this.code.start(undecided);
                this.effect(right);
                this.code.start(end);
            }
            ExprKind::Statements { block, value } => {
                this.block_then(block, |this| value.map(|value| this.effect(value)));
            }
            ExprKind::Load(place) => this.touch(place),
            _ if expression.kind.is_place() => _ = this.place(id, Reach::End),
            _ if this.types.is_record(expression.ty) => _ = this.record(id),
            ExprKind::Assign { place, value } => _ = this.assign(place, value, Wanted::Effect),
            ExprKind::Update { .. } => _ = this.update(id, Wanted::Effect),
            ExprKind::Call { .. } => this.call_for_effect(id),
            ExprKind::Builtin(builtin) => _ = this.builtin(builtin, expression.ty, None),
            _ if expression.ty.is_void() => {}
            _ => _ = this.value(id),
        });
    }

    fn value_wishing(&mut self, id: ExprId, wish: Option<Var>) -> Operand {
        let expression = &self.program[id];
        let ty = expression.ty;
        self.at(expression.span, |this| match expression.kind {
            ExprKind::Integer(value) => this.scalar(ty).wrap(value as u64).into(),
            ExprKind::Float(value) if ty.is(Type::FLOAT) => Word::from_f32(value as f32).into(),
            ExprKind::Float(value) => Word::from_f64(value).into(),
            ExprKind::Load(place) => this.load(place, wish),
            ExprKind::AddressOf(place)
            | ExprKind::Convert(
                Conversion::ArrayToPointer | Conversion::FunctionToPointer,
                place,
            ) => this.pointer_to(place, Reach::End, wish),
            ExprKind::Convert(_, operand) => this.conversion(operand, ty, wish),
            ExprKind::Unary(operator, operand) => {
                let operand = this.value(operand);
                this.unary(operator, ty, operand, wish)
            }
            ExprKind::Binary(operator, left, right) => {
                let (lhs, rhs) = this.values(left, right);
                this.binary(operator, ty, lhs, rhs, wish)
            }
            ExprKind::PointerOffset { operator, pointer, index, is_index_first } => {
                let index_type = this.program[index].ty;
                let (pointer, index) = if is_index_first {
                    let (index, pointer) = this.values(index, pointer);
                    (pointer, index)
                } else {
                    this.values(pointer, index)
                };
                this.move_pointer(operator, (pointer, ty), (index, index_type), wish)
            }
            ExprKind::PointerDifference(left, right) => this.pointer_difference(left, right),
            ExprKind::Not(_) | ExprKind::Compare(..) | ExprKind::Logical(..) => {
                this.truth(id, wish)
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let result = this.code.destination(this.scalar(ty), wish);
                let arm = |arm| move |this: &mut Self| this.value_into(arm, result);
                this.choose(condition, arm(then), Some(arm(otherwise)));
                result.into()
            }
            ExprKind::Comma(first, second) => {
                this.effect(first);
                this.value_wishing(second, wish)
            }
            ExprKind::Assign { place, value } => this.assign(place, value, Wanted::Value),
            ExprKind::Update { .. } => this.update(id, Wanted::Value),
            ExprKind::Call { .. } => {
                let result = this.call_for_value(id, wish);
                this.check_result(id);
                result
            }
            ExprKind::SizeOf(ty) => {
                let size = this.size_in_bytes(ty);
                this.convert(size, tac::Type::I64, tac::Type::U64, wish)
            }
            ExprKind::Statements { block, value: Some(value) } => {
                this.block_then(block, |this| this.value_wishing(value, wish))
            }
            ExprKind::Builtin(builtin) => this.builtin(builtin, ty, wish),
            ref other => unreachable!("the checker never uses {other:?} as a scalar value"),
        })
    }

    fn load(&mut self, id: ExprId, wish: Option<Var>) -> Operand {
        let place = self.place(id, Reach::Element);
        self.note_place(id, Action::Read);
        self.read(place, self.program[id].ty, wish)
    }

    /// Reads a place whose value is dropped. `(void) x;` is no use of `x`, but `*p;` can fault.
    fn touch(&mut self, id: ExprId) {
        let ty = self.program[id].ty;
        let place = self.place(id, Reach::Element);
        let is_plain_variable =
            self.program.named_symbol(id).is_some() && !ty.qualifiers.is_volatile;
        if self.types.is_scalar(ty) && !is_plain_variable {
            self.read(place, ty, None);
        }
    }

    fn conversion(&mut self, id: ExprId, to: Type, wish: Option<Var>) -> Operand {
        let operand = &self.program[id];
        if to.is(Type::BOOL) && !operand.ty.is(Type::BOOL) {
            let truth = self.truth(id, None);
            return self.convert(truth, tac::Type::I32, self.scalar(to), wish);
        }
        // A narrow bit-field is an `int` at once, with no stop at its declared type.
        if let ExprKind::Load(member) = operand.kind
            && let ExprKind::Member { bit_field: Some(field), .. } = self.program[member].kind
            && to.is(Type::INT)
            && field.width < 32
            && let Place::Bits(memory, field) = self.place(member, Reach::Element)
        {
            return self.read_bits(memory, field, operand.ty, tac::Type::I32);
        }
        let (from, to) = (self.scalar(operand.ty), self.scalar(to));
        let value = self.value_wishing(id, wish.filter(|_| from == to));
        self.convert(value, from, to, wish)
    }
}
