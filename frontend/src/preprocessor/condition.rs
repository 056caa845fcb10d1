//! The arithmetic of `#if`.
//!
//! Every value is 64 bits wide, and signed unless an unsigned operand makes it otherwise. An
//! operand that `&&`, `||` or `?:` passes over is still read, because its signedness counts, but
//! it may divide by zero.

use super::{Fatal, Outcome, Preprocessor};
use crate::ast::{BinaryOperator, Encoding};
use crate::lexer::{Token, TokenKind};
use crate::literal::Number;
use crate::parser::{MAX_NESTING, binary_operator};
use crate::reader::Problem;
use crate::stack::with_room;

#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    is_unsigned: bool,
}

struct Evaluator<'p, 'a, 'c> {
    preprocessor: &'p mut Preprocessor<'a, 'c>,
    next: Token,
    depth: usize,
}

impl Preprocessor<'_, '_> {
    /// Reads and evaluates the rest of an `#if` or `#elif` line.
    pub(super) fn condition(&mut self, directive: Token) -> Outcome<bool> {
        let line = self.rest_of_line();
        self.isolate(line, directive.span, |preprocessor| {
            let next = preprocessor.next_expanded()?;
            let mut evaluator = Evaluator { preprocessor, next, depth: 0 };
            let value = evaluator.expression(true)?;
            evaluator.expect(TokenKind::End, "an operator")?;
            Ok(value.is_true())
        })
    }
}

impl Evaluator<'_, '_, '_> {
    /// expression = conditional ("," conditional)*
    fn expression(&mut self, is_evaluated: bool) -> Outcome<Value> {
        let mut value = self.conditional(is_evaluated)?;
        while self.eat(TokenKind::Comma)? {
            value = self.conditional(is_evaluated)?;
        }
        Ok(value)
    }

    /// conditional = binary ("?" expression ":" conditional)?
    fn conditional(&mut self, is_evaluated: bool) -> Outcome<Value> {
        let condition = self.binary(0, is_evaluated)?;
        if !self.eat(TokenKind::Question)? {
            return Ok(condition);
        }
        let then = self.nested(|this| this.expression(is_evaluated && condition.is_true()))?;
        self.expect(TokenKind::Colon, "`:`")?;
        let otherwise =
            self.nested(|this| this.conditional(is_evaluated && !condition.is_true()))?;
        let bits = if condition.is_true() { then.bits } else { otherwise.bits };
        Ok(Value { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned })
    }

    /// binary = unary (operator unary)*, of the operators that bind tighter than `floor`
    fn binary(&mut self, floor: u8, is_evaluated: bool) -> Outcome<Value> {
        let mut left = self.unary(is_evaluated)?;
        while let Some(operator) =
            binary_operator(self.next.kind).filter(|it| it.precedence() > floor)
        {
            let span = self.advance()?.span;
            let is_decided = match operator {
                BinaryOperator::LogicalAnd => !left.is_true(),
                BinaryOperator::LogicalOr => left.is_true(),
                _ => false,
            };
            let right = self.binary(operator.precedence(), is_evaluated && !is_decided)?;
            let divides = matches!(operator, BinaryOperator::Divide | BinaryOperator::Remainder);
            if divides && is_evaluated && !right.is_true() {
                return self.preprocessor.fatal(
                    Problem::InvalidCondition,
                    span,
                    "division by zero in `#if`",
                );
            }
            left = left.apply(operator, right);
        }
        Ok(left)
    }

    /// unary = ("+" | "-" | "~" | "!") unary | "(" expression ")" | primary
    fn unary(&mut self, is_evaluated: bool) -> Outcome<Value> {
        let operation: fn(Value) -> Value = match self.next.kind {
            TokenKind::Plus => |value| value,
            TokenKind::Minus => |value| Value { bits: value.bits.wrapping_neg(), ..value },
            TokenKind::Tilde => |value| Value { bits: !value.bits, ..value },
            TokenKind::Bang => |value| Value::from(!value.is_true()),
            TokenKind::OpenParen => {
                self.advance()?;
                let value = self.nested(|this| this.expression(is_evaluated))?;
                return self.expect(TokenKind::CloseParen, "`)`").map(|()| value);
            }
            _ => {
                let value = self.primary()?;
                return self.advance().map(|_| value);
            }
        };
        self.advance()?;
        self.nested(|this| this.unary(is_evaluated)).map(operation)
    }

    fn primary(&mut self) -> Outcome<Value> {
        let token = self.next;
        match token.kind {
            TokenKind::Identifier if self.preprocessor.text(token) == "defined" => self.defined(),
            // A name that is left after expansion is no macro, and counts as 0.
            TokenKind::Identifier => Ok(Value::from(self.preprocessor.text(token) == "true")),
            TokenKind::Character => {
                let literal = self.preprocessor.context.literal(token).character().ok_or(Fatal)?;
                let is_unsigned = matches!(literal.encoding, Encoding::Utf16 | Encoding::Utf32);
                Ok(Value { bits: literal.value as u64, is_unsigned })
            }
            TokenKind::Number => {
                match self.preprocessor.context.literal(token).number().ok_or(Fatal)? {
                    Number::Integer(literal) => {
                        let has_suffix = self.preprocessor.text(token).contains(['u', 'U']);
                        Ok(Value {
                            bits: literal.value,
                            is_unsigned: has_suffix || literal.value > i64::MAX as u64,
                        })
                    }
                    Number::Float(_) => self.unexpected("an integer"),
                }
            }
            _ => self.unexpected("a value"),
        }
    }

    /// "defined" (name | "(" name ")"), in which the name is not expanded
    fn defined(&mut self) -> Outcome<Value> {
        self.next = self.preprocessor.next_unexpanded()?;
        let is_parenthesized = self.next.kind == TokenKind::OpenParen;
        if is_parenthesized {
            self.next = self.preprocessor.next_unexpanded()?;
        }
        if self.next.kind != TokenKind::Identifier {
            return self.unexpected("the name of a macro");
        }
        let is_defined = self.preprocessor.state.macros[self.next.text].is_some();
        if is_parenthesized {
            self.next = self.preprocessor.next_unexpanded()?;
            if self.next.kind != TokenKind::CloseParen {
                return self.unexpected("`)`");
            }
        }
        Ok(Value::from(is_defined))
    }

    fn nested(&mut self, rule: impl FnOnce(&mut Self) -> Outcome<Value>) -> Outcome<Value> {
        if self.depth == MAX_NESTING {
            let message =
                format!("this condition is nested deeper than the limit of {MAX_NESTING} levels");
            return self.preprocessor.fatal(Problem::LimitReached, self.next.span, message);
        }
        self.depth += 1;
        let value = with_room(|| rule(self));
        self.depth -= 1;
        value
    }

    fn advance(&mut self) -> Outcome<Token> {
        Ok(std::mem::replace(&mut self.next, self.preprocessor.next_expanded()?))
    }

    fn eat(&mut self, kind: TokenKind) -> Outcome<bool> {
        if self.next.kind == kind { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expect(&mut self, kind: TokenKind, description: &str) -> Outcome<()> {
        if self.eat(kind)? { Ok(()) } else { self.unexpected(description) }
    }

    fn unexpected<T>(&mut self, expected: &str) -> Outcome<T> {
        let found = match self.next.kind {
            TokenKind::End => "the end of the line".to_owned(),
            _ => format!("`{}`", self.preprocessor.text(self.next)),
        };
        let message = format!("expected {expected} in this condition, found {found}");
        self.preprocessor.fatal(Problem::InvalidCondition, self.next.span, message)
    }
}

impl Value {
    fn is_true(self) -> bool {
        self.bits != 0
    }

    /// The number that the bits stand for, in a type that holds both kinds.
    fn widen(self, is_unsigned: bool) -> i128 {
        if is_unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }

    fn apply(self, operator: BinaryOperator, other: Value) -> Value {
        use BinaryOperator::*;
        let is_unsigned = self.is_unsigned || other.is_unsigned;
        let (left, right) = (self.widen(is_unsigned), other.widen(is_unsigned));
        let number = |exact: i128| Value { bits: exact as u64, is_unsigned };
        match operator {
            Multiply => number(left.wrapping_mul(right)),
            Divide => number(left.checked_div(right).unwrap_or(0)),
            Remainder => number(left.checked_rem(right).unwrap_or(0)),
            Add => number(left + right),
            Subtract => number(left - right),
            BitAnd => number(left & right),
            BitXor => number(left ^ right),
            BitOr => number(left | right),
            ShiftLeft => self.shift_left(other.widen(other.is_unsigned)),
            ShiftRight => self.shift_left(-other.widen(other.is_unsigned)),
            Less => Value::from(left < right),
            Greater => Value::from(left > right),
            LessEqual => Value::from(left <= right),
            GreaterEqual => Value::from(left >= right),
            Equal => Value::from(left == right),
            NotEqual => Value::from(left != right),
            LogicalAnd => Value::from(left != 0 && right != 0),
            LogicalOr => Value::from(left != 0 || right != 0),
        }
    }

    /// A shift keeps the type of its left operand. A negative count shifts the other way.
    fn shift_left(self, count: i128) -> Value {
        let (exact, distance) = (self.widen(self.is_unsigned), count.abs().min(64));
        Value { bits: if count < 0 { exact >> distance } else { exact << distance } as u64, ..self }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value { bits: truth.into(), is_unsigned: false }
    }
}
