//! Operators, from the comma down to the postfix ones.
//!
//! The ten levels of binary operators are one function, which climbs by precedence. Chains such as
//! `a + b + c` and `a ? b : c ? d : e` are loops, so their length does not count as nesting.

use super::{Parsed, Parser};
use crate::ast::{BinaryOperator, Expr, ExprId, ExprKind, TypeNameId, TypeOrExpr, UnaryOperator};
use crate::lexer::TokenKind as T;

pub(crate) fn binary_operator(kind: T) -> Option<BinaryOperator> {
    use BinaryOperator::*;
    Some(match kind {
        T::Star => Multiply,
        T::Slash => Divide,
        T::Percent => Remainder,
        T::Plus => Add,
        T::Minus => Subtract,
        T::ShiftLeft => ShiftLeft,
        T::ShiftRight => ShiftRight,
        T::Less => Less,
        T::Greater => Greater,
        T::LessEqual => LessEqual,
        T::GreaterEqual => GreaterEqual,
        T::EqualEqual => Equal,
        T::NotEqual => NotEqual,
        T::Ampersand => BitAnd,
        T::Caret => BitXor,
        T::Pipe => BitOr,
        T::AndAnd => LogicalAnd,
        T::OrOr => LogicalOr,
        _ => return None,
    })
}

/// The operator that `+=` and its kin apply.
fn compound_operator(kind: T) -> Option<BinaryOperator> {
    use BinaryOperator::*;
    Some(match kind {
        T::StarAssign => Multiply,
        T::SlashAssign => Divide,
        T::PercentAssign => Remainder,
        T::PlusAssign => Add,
        T::MinusAssign => Subtract,
        T::ShiftLeftAssign => ShiftLeft,
        T::ShiftRightAssign => ShiftRight,
        T::AmpersandAssign => BitAnd,
        T::CaretAssign => BitXor,
        T::PipeAssign => BitOr,
        _ => return None,
    })
}

fn prefix_operator(kind: T) -> Option<UnaryOperator> {
    use UnaryOperator::*;
    Some(match kind {
        T::Plus => Plus,
        T::Minus => Negate,
        T::Tilde => Complement,
        T::Bang => Not,
        T::Ampersand => AddressOf,
        T::Star => Dereference,
        T::PlusPlus => PreIncrement,
        T::MinusMinus => PreDecrement,
        _ => return None,
    })
}

impl Parser<'_, '_> {
    /// expression = assignment ("," assignment)*
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        let start = self.position;
        let (mut left, mut links) = (self.assignment()?, 0);
        while self.eat(T::Comma) {
            links += 1;
            self.check_chain(links)?;
            let right = self.assignment()?;
            left = self.push_expression(ExprKind::Comma { left, right }, start);
        }
        Ok(left)
    }

    /// assignment = conditional (assignment-operator assignment)?
    pub(super) fn assignment(&mut self) -> Parsed<ExprId> {
        let start = self.position;
        let target = self.conditional()?;
        let operator = compound_operator(self.peek());
        if operator.is_none() && !self.at(T::Assign) {
            return Ok(target);
        }
        let operator_span = self.advance().span;
        let value = self.nested(Self::assignment)?;
        Ok(self.push_expression(ExprKind::Assign { operator, operator_span, target, value }, start))
    }

    /// conditional = (binary "?" expression? ":")* binary
    pub(super) fn conditional(&mut self) -> Parsed<ExprId> {
        let mut arms = Vec::new();
        let mut otherwise = loop {
            let start = self.position;
            let condition = self.binary(0)?;
            if !self.eat(T::Question) {
                break condition;
            }
            let then = (!self.at(T::Colon)).then(|| self.nested(Self::expression)).transpose()?;
            self.expect(T::Colon)?;
            arms.push((start, condition, then));
            self.check_chain(arms.len())?;
        };
        for (start, condition, then) in arms.into_iter().rev() {
            otherwise =
                self.push_expression(ExprKind::Conditional { condition, then, otherwise }, start);
        }
        Ok(otherwise)
    }

    /// Adds an expression made of the tokens since `start`.
    pub(super) fn push_expression(&mut self, kind: ExprKind, start: usize) -> ExprId {
        let span = self.span_from(start);
        self.ast.exprs.push(Expr { kind, span })
    }

    /// binary = unary (operator unary)*, of the operators that bind tighter than `floor`
    fn binary(&mut self, floor: u8) -> Parsed<ExprId> {
        let start = self.position;
        let (mut left, mut links) = (self.unary()?, 0);
        while let Some(operator) = binary_operator(self.peek()).filter(|it| it.precedence() > floor)
        {
            links += 1;
            self.check_chain(links)?;
            let operator_span = self.advance().span;
            let right = self.binary(operator.precedence())?;
            left = self
                .push_expression(ExprKind::Binary { operator, operator_span, left, right }, start);
        }
        Ok(left)
    }

    /// unary = prefix-operator unary | "(" type-name ")" unary | "&&" label
    ///       | ("sizeof" | "_Alignof") measured | primary suffix*
    fn unary(&mut self) -> Parsed<ExprId> {
        while self.eat(T::Extension) {}
        let start = self.position;
        let kind = match self.meaning_at(start) {
            kind if let Some(operator) = prefix_operator(kind) => {
                self.advance();
                ExprKind::Unary { operator, operand: self.nested(Self::unary)? }
            }
            T::AndAnd if self.peek_second() == T::Identifier => {
                self.advance();
                ExprKind::LabelAddress(self.identifier("a label")?)
            }
            T::Sizeof => ExprKind::Sizeof(self.nested(Self::measured)?),
            T::Alignof => ExprKind::Alignof(self.nested(Self::measured)?),
            _ if self.at_parenthesized_type() => {
                let ty = self.parenthesized(Self::type_name)?;
                if self.at(T::OpenBrace) {
                    return self.compound_literal(ty, start);
                }
                ExprKind::Cast { ty, operand: self.nested(Self::unary)? }
            }
            _ => {
                let operand = self.primary()?;
                return self.suffixes(operand, start);
            }
        };
        Ok(self.push_expression(kind, start))
    }

    /// measured = "(" type-name ")" | unary
    fn measured(&mut self) -> Parsed<TypeOrExpr> {
        self.advance();
        let start = self.position;
        if !self.at_parenthesized_type() {
            return self.unary().map(TypeOrExpr::Expr);
        }
        let ty = self.parenthesized(Self::type_name)?;
        match self.peek() {
            T::OpenBrace => self.compound_literal(ty, start).map(TypeOrExpr::Expr),
            _ => Ok(TypeOrExpr::Type(ty)),
        }
    }

    /// compound-literal = "(" type-name ")" initializer-list suffix*
    fn compound_literal(&mut self, ty: TypeNameId, start: usize) -> Parsed<ExprId> {
        let initializer = self.initializer_list()?;
        let literal = self.push_expression(ExprKind::CompoundLiteral { ty, initializer }, start);
        self.suffixes(literal, start)
    }

    /// suffix = "[" expression "]" | "(" arguments ")" | ("." | "->") name | "++" | "--"
    fn suffixes(&mut self, mut base: ExprId, start: usize) -> Parsed<ExprId> {
        let mut links = 0;
        while matches!(
            self.peek(),
            T::OpenBracket | T::OpenParen | T::Dot | T::Arrow | T::PlusPlus | T::MinusMinus
        ) {
            links += 1;
            self.check_chain(links)?;
            let token = self.advance();
            let kind = match token.kind {
                T::OpenBracket => {
                    let index = self.nested(Self::expression)?;
                    self.close(T::CloseBracket, token.span)?;
                    ExprKind::Index { base, index }
                }
                T::OpenParen => {
                    let arguments = self.nested(Self::arguments)?;
                    self.close_list(T::CloseParen, token.span)?;
                    ExprKind::Call { callee: base, arguments }
                }
                T::PlusPlus => {
                    ExprKind::Unary { operator: UnaryOperator::PostIncrement, operand: base }
                }
                T::MinusMinus => {
                    ExprKind::Unary { operator: UnaryOperator::PostDecrement, operand: base }
                }
                _ => {
                    let member = self.identifier("the name of a member")?;
                    ExprKind::Member {
                        base,
                        member,
                        arrow: token.kind == T::Arrow,
                        operator_span: token.span,
                    }
                }
            };
            base = self.push_expression(kind, start);
        }
        Ok(base)
    }

    /// arguments = (assignment ("," assignment)*)?
    fn arguments(&mut self) -> Parsed<Box<[ExprId]>> {
        let mut arguments = Vec::new();
        let mut has_more = !matches!(self.peek(), T::CloseParen | T::Semicolon);
        while has_more {
            arguments.push(self.assignment()?);
            has_more = self.eat(T::Comma);
        }
        Ok(arguments.into())
    }
}
