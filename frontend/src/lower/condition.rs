//! Conditions, as jumping code.
//!
//! A condition has no value. It is given two blocks, and goes to one of them. So `!` costs nothing,
//! as it only exchanges the two, and `&&` and `||` skip their right side by jumping past it:
//!
//! ```text
//! if (x < 100 || x > 200 && x != y) x = 0;
//!
//!     if x < 100 goto L1
//!     ifFalse x > 200 goto L2
//!     ifFalse x != y goto L2
//! L1: x = 0
//! L2:
//! ```

use tercet_ir::tac::{
    self, Block, Condition, Operand, Relation, Rvalue, Transfer, Var, Word, eval,
};

use super::function::Lowerer;
use crate::typed::{Conversion, ExprId, ExprKind, LogicalOperator};
use crate::types::Type;

impl Lowerer<'_, '_> {
    pub fn branch(&mut self, id: ExprId, if_true: Block, if_false: Block) {
        let expression = &self.program[id];
        self.at(expression.span, |this| match expression.kind {
            // `while (1)` has no test, and what `if (VERSION < 2)` rules out need not even link.
            _ if let Some(word) = expression.constant => {
                let holds =
                    eval::compare(Relation::Ne, this.scalar(expression.ty), word, Word::ZERO);
                this.code.terminate(Transfer::Jump(if holds { if_true } else { if_false }));
            }
            ExprKind::Not(operand) => this.branch(operand, if_false, if_true),
            ExprKind::Convert(Conversion::Scalar, operand) if expression.ty.is(Type::BOOL) => {
                this.branch(operand, if_true, if_false);
            }
            ExprKind::Logical(operator, left, right) => {
                let undecided = this.code.new_block();
                match operator {
                    LogicalOperator::And => this.branch(left, undecided, if_false),
                    LogicalOperator::Or => this.branch(left, if_true, undecided),
                }
                this.code.start(undecided);
                this.branch(right, if_true, if_false);
            }
            ExprKind::Comma(first, second) => {
                this.effect(first);
                this.branch(second, if_true, if_false);
            }
            ExprKind::Compare(relation, left, right) => {
                let condition = this.comparison(relation, left, right);
                this.code.terminate(Transfer::Branch { condition, if_true, if_false });
            }
            _ => {
                let condition = this.compare_with_zero(Relation::Ne, id);
                this.code.terminate(Transfer::Branch { condition, if_true, if_false });
            }
        });
    }

    /// `if (condition) then else otherwise`, for statements and expressions alike.
    pub fn choose(
        &mut self,
        condition: ExprId,
        then: impl FnOnce(&mut Self),
        otherwise: Option<impl FnOnce(&mut Self)>,
    ) {
        let [if_true, if_false] = [(); 2].map(|()| self.code.new_block());
        self.branch(condition, if_true, if_false);
        self.code.start(if_true);
        then(self);
        let Some(otherwise) = otherwise else { return self.code.start(if_false) };
        let end = self.code.new_block();
        self.code.continue_at(end);
        self.code.start(if_false);
        otherwise(self);
        self.code.start(end);
    }

    /// 1 if the condition holds and 0 if not, as an `I32`.
    pub fn truth(&mut self, id: ExprId, wish: Option<Var>) -> Operand {
        let condition = match self.program[id].kind {
            ExprKind::Compare(relation, left, right) => self.comparison(relation, left, right),
            ExprKind::Not(operand) => self.compare_with_zero(Relation::Eq, operand),
            ExprKind::Logical(..) => {
                let result = self.code.destination(tac::Type::I32, wish);
                let set =
                    |value| move |this: &mut Self| this.code.copy(result, Operand::int(value));
                self.choose(id, set(1), Some(set(0)));
                return result.into();
            }
            _ => {
                let (value, ty) = (self.value(id), self.program[id].ty);
                return self.is_nonzero(value, ty, wish);
            }
        };
        self.code.compute(tac::Type::I32, Rvalue::Compare(condition), wish)
    }

    /// `value != 0`, as an `I32`.
    pub fn is_nonzero(&mut self, value: Operand, ty: Type, wish: Option<Var>) -> Operand {
        let (relation, ty) = (Relation::Ne, self.scalar(ty).promoted());
        if let Operand::Const(word) = value {
            return Operand::int(eval::compare(relation, ty, word, Word::ZERO).into());
        }
        let condition = Condition { relation, ty, lhs: value, rhs: Operand::ZERO };
        self.code.compute(tac::Type::I32, Rvalue::Compare(condition), wish)
    }

    fn comparison(&mut self, relation: Relation, left: ExprId, right: ExprId) -> Condition {
        let (lhs, rhs) = self.values(left, right);
        Condition { relation, ty: self.scalar(self.program[left].ty).promoted(), lhs, rhs }
    }

    fn compare_with_zero(&mut self, relation: Relation, id: ExprId) -> Condition {
        let ty = self.scalar(self.program[id].ty).promoted();
        Condition { relation, ty, lhs: self.value(id), rhs: Operand::ZERO }
    }
}
