//! The builtins that classify floats, count bits and detect overflow.
//!
//! Each is expanded into ordinary operators, given here as the equivalent C, so no later stage
//! needs to know it. An argument that the expansion uses twice is first saved in a temporary.

use tercet_ir::tac::{BinaryOp, Relation, UnaryOp};

use super::Pass;
use super::builtin::BuiltinCall;
use super::problem::Problem;
use crate::ast;
use crate::source::Span;
use crate::typed::{ExprId, ExprKind, LogicalOperator};
use crate::types::{IntegerKind, Type};

/// Builds one expansion. A saved value's node is shared by all its uses.
struct Expansion<'p, 'a> {
    pass: &'p mut Pass<'a>,
    saves: Vec<ExprId>,
    span: Span,
}

impl Pass<'_> {
    pub(super) fn arithmetic_builtin(&mut self, call: BuiltinCall) -> Option<ExprId> {
        let mut expansion = Expansion { pass: self, saves: Vec::new(), span: call.span };
        let (value, saves) = (expansion.expand(call)?, expansion.saves);
        Some(self.after(saves, value))
    }
}

impl Expansion<'_, '_> {
    fn expand(&mut self, call: BuiltinCall) -> Option<ExprId> {
        let bit_operation = call.name.trim_end_matches('l');
        Some(match call.name {
            "inf" | "huge_val" => self.float(f64::INFINITY, Type::DOUBLE),
            "inff" | "huge_valf" => self.float(f64::INFINITY, Type::FLOAT),
            "infl" | "huge_vall" => self.float(f64::INFINITY, Type::LONG_DOUBLE),
            "nan" => self.float(f64::NAN, Type::DOUBLE),
            "nanf" => self.float(f64::NAN, Type::FLOAT),
            "nanl" => self.float(f64::NAN, Type::LONG_DOUBLE),
            "isnan" | "isinf" | "isinf_sign" | "isfinite" | "isnormal" | "signbit" => {
                self.float_test(call)?
            }
            "fpclassify" => self.classification(call)?,
            "isgreater" | "isgreaterequal" | "isless" | "islessequal" | "islessgreater"
            | "isunordered" => self.float_comparison(call)?,
            "bswap16" | "bswap32" | "bswap64" => self.byte_swap(call)?,
            "add_overflow" => self.overflow(BinaryOp::Add, call)?,
            "sub_overflow" => self.overflow(BinaryOp::Sub, call)?,
            "mul_overflow" => self.overflow(BinaryOp::Mul, call)?,
            _ if matches!(bit_operation, "popcount" | "parity" | "clz" | "ctz" | "ffs") => {
                self.bit_count(bit_operation, call)?
            }
            name => {
                let arguments: Vec<_> =
                    call.arguments.iter().map(|&id| self.pass.value(id)).collect();
                self.pass.call_library(name, &arguments, call.span)?
            }
        })
    }

    fn float_test(&mut self, call: BuiltinCall) -> Option<ExprId> {
        let [x] = self.pass.exactly(call)?;
        let x = self.float_argument(x)?;
        Some(match call.name {
            "isnan" => self.compare(Relation::Ne, x, x),
            "isfinite" => self.is_finite(x),
            "isnormal" => {
                let (is_finite, is_large) = (self.is_finite(x), self.is_past_subnormals(x));
                self.logical(LogicalOperator::And, is_finite, is_large)
            }
            // copysign(1, x) < 0
            "signbit" => {
                let (one, zero) = (self.float(1.0, Type::DOUBLE), self.int(0));
                let sign = self.pass.call_library("copysign", &[one, x], self.span)?;
                self.compare(Relation::Lt, sign, zero)
            }
            // (x == INFINITY) - (x == -INFINITY)
            _ => {
                let [above, below] = [f64::INFINITY, f64::NEG_INFINITY]
                    .map(|it| self.compare_with(Relation::Eq, x, it));
                self.binary(BinaryOp::Sub, above, below)
            }
        })
    }

    fn classification(&mut self, call: BuiltinCall) -> Option<ExprId> {
        let [classes @ .., x] = self.pass.exactly::<6>(call)?;
        let [nan, infinite, normal, subnormal, zero] =
            classes.map(|id| self.pass.builtin_argument(id, Type::INT));
        let x = self.float_argument(x)?;
        let is_zero = self.compare_with(Relation::Eq, x, 0.0);
        let tiny = self.choose(is_zero, zero?, subnormal?);
        let is_normal = self.is_past_subnormals(x);
        let finite = self.choose(is_normal, normal?, tiny);
        let is_nan = self.compare(Relation::Ne, x, x);
        let other = self.choose(is_nan, nan?, infinite?);
        let is_finite = self.is_finite(x);
        Some(self.choose(is_finite, finite, other))
    }

    fn float_comparison(&mut self, call: BuiltinCall) -> Option<ExprId> {
        let [x, y] = self.pass.exactly(call)?.map(|id| self.float_argument(id));
        let (x, y) = (x?, y?);
        let (first, second) = match call.name {
            "isgreater" => return Some(self.compare(Relation::Gt, x, y)),
            "isgreaterequal" => return Some(self.compare(Relation::Ge, x, y)),
            "isless" => return Some(self.compare(Relation::Lt, x, y)),
            "islessequal" => return Some(self.compare(Relation::Le, x, y)),
            "islessgreater" => (self.compare(Relation::Lt, x, y), self.compare(Relation::Gt, x, y)),
            _ => (self.compare(Relation::Ne, x, x), self.compare(Relation::Ne, y, y)),
        };
        Some(self.logical(LogicalOperator::Or, first, second))
    }

    fn bit_count(&mut self, operation: &str, call: BuiltinCall) -> Option<ExprId> {
        let [x] = self.pass.exactly(call)?;
        let x = self.pass.builtin_argument(
            x,
            if operation == call.name { Type::UNSIGNED } else { Type::SIZE },
        )?;
        let x = if operation == "ffs" { self.saved(x) } else { x };
        let operator = match operation {
            "popcount" | "parity" => UnaryOp::CountOnes,
            "clz" => UnaryOp::LeadingZeros,
            _ => UnaryOp::TrailingZeros,
        };
        let count = self.unary(operator, x);
        let (count, one, zero) = (self.pass.convert(count, Type::INT), self.int(1), self.int(0));
        Some(match operation {
            "parity" => self.binary(BinaryOp::And, count, one),
            "ffs" => {
                let position = self.binary(BinaryOp::Add, count, one);
                self.choose(x, position, zero)
            }
            _ => count,
        })
    }

    fn byte_swap(&mut self, call: BuiltinCall) -> Option<ExprId> {
        let [x] = self.pass.exactly(call)?;
        let x = self.pass.builtin_argument(
            x,
            if call.name == "bswap64" { Type::SIZE } else { Type::UNSIGNED },
        )?;
        let swapped = self.unary(UnaryOp::SwapBytes, x);
        if call.name != "bswap16" {
            return Some(swapped);
        }
        let half = self.int(16);
        let high = self.binary(BinaryOp::Shr, swapped, half);
        Some(self.pass.convert(high, Type::integer(IntegerKind::UnsignedShort)))
    }

    /// `w = (uint64_t)a op b; *r = w`. The stored value is exact if it still equals `w`, which
    /// settles its low 64 bits, and lies near the result in `double`, which settles the rest.
    fn overflow(&mut self, operator: BinaryOp, call: BuiltinCall) -> Option<ExprId> {
        const FAR: f64 = (1u64 << 62) as f64;
        let [a, b, pointer] = self.pass.exactly(call)?.map(|id| self.pass.value(id));
        let [a, b] = [a, b].map(|it| self.pass.require_integer(it, "an operand"));
        let (a, b) = (self.saved(a?), self.saved(b?));
        let place = self.pass.dereference(pointer, self.pass.span(pointer));
        let place = self.pass.require_modifiable(place)?;
        self.pass.require_integer(place, "the result")?;

        let [wrapped, estimate] = [Type::SIZE, Type::DOUBLE].map(|ty| {
            let (a, b) = (self.pass.convert(a, ty), self.pass.convert(b, ty));
            self.binary(operator, a, b)
        });
        let (wrapped, ty) = (self.saved(wrapped), self.pass.ty(place).unqualified());
        let value = self.pass.convert(wrapped, ty);
        let stored = self.pass.node(ExprKind::Assign { place, value }, ty, self.span);
        let stored = self.saved(stored);
        let error = self.binary(BinaryOp::Sub, estimate, stored);
        let squared = self.binary(BinaryOp::Mul, error, error);
        let is_far = self.compare_with(Relation::Gt, squared, FAR * FAR);
        let is_cut = self.compare(Relation::Ne, stored, wrapped);
        let overflows = self.logical(LogicalOperator::Or, is_cut, is_far);
        Some(self.pass.convert(overflows, Type::BOOL))
    }

    /// x - x == 0
    fn is_finite(&mut self, x: ExprId) -> ExprId {
        let difference = self.binary(BinaryOp::Sub, x, x);
        self.compare_with(Relation::Eq, difference, 0.0)
    }

    /// x >= MIN || x <= -MIN
    fn is_past_subnormals(&mut self, x: ExprId) -> ExprId {
        let least = if self.pass.ty(x) == Type::FLOAT {
            f32::MIN_POSITIVE.into()
        } else {
            f64::MIN_POSITIVE
        };
        let (above, below) =
            (self.compare_with(Relation::Ge, x, least), self.compare_with(Relation::Le, x, -least));
        self.logical(LogicalOperator::Or, above, below)
    }

    fn float_argument(&mut self, id: ast::ExprId) -> Option<ExprId> {
        let x = self.pass.value(id);
        if self.pass.types().is_arithmetic(self.pass.ty(x)) {
            let x = self.pass.convert(x, self.pass.types().common(self.pass.ty(x), Type::FLOAT));
            return Some(self.saved(x));
        }
        if !self.pass.is_error(x) {
            let message =
                format!("a floating-point number is needed here, but {}", self.pass.describe(x));
            self.pass.complain(Problem::InvalidOperand, self.pass.span(x), message);
        }
        None
    }

    fn saved(&mut self, value: ExprId) -> ExprId {
        if self.pass.program[value].constant.is_some() {
            return value;
        }
        let (temporary, assignment) = self.pass.save("saved", value);
        self.saves.push(assignment);
        self.pass.read(temporary, self.span)
    }

    fn int(&mut self, value: i64) -> ExprId {
        self.pass.integer(value, Type::INT, self.span)
    }

    fn float(&mut self, value: f64, ty: Type) -> ExprId {
        self.pass.node(ExprKind::Float(value), ty, self.span)
    }

    fn unary(&mut self, operator: UnaryOp, x: ExprId) -> ExprId {
        self.pass.node(ExprKind::Unary(operator, x), self.pass.ty(x), self.span)
    }

    fn binary(&mut self, operator: BinaryOp, x: ExprId, y: ExprId) -> ExprId {
        self.pass.arithmetic(operator, x, y, self.span)
    }

    fn compare(&mut self, relation: Relation, x: ExprId, y: ExprId) -> ExprId {
        self.pass.compare_numbers(relation, x, y, self.span)
    }

    fn compare_with(&mut self, relation: Relation, x: ExprId, bound: f64) -> ExprId {
        let bound = self.float(bound, self.pass.ty(x));
        self.compare(relation, x, bound)
    }

    fn logical(&mut self, operator: LogicalOperator, x: ExprId, y: ExprId) -> ExprId {
        self.pass.node(ExprKind::Logical(operator, x, y), Type::INT, self.span)
    }

    fn choose(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId) -> ExprId {
        self.pass.node(ExprKind::Conditional { condition, then, otherwise }, Type::INT, self.span)
    }
}
