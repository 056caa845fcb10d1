//! What stands on either side of an `=`.

use super::Parser;
use crate::tac::{BinaryOp, Intrinsic, Relation, Tracking, Type, UnaryOp};
use crate::text::read::Parsed;
use crate::text::read::lexer::Token;
use crate::text::read::syntax::{
    Arguments, Atom, AtomKind, Call, Callee, Condition, Expression, Place, PlaceForm, Typed,
};

/// The conversions that textbooks write as calls.
const CONVERSIONS: [(&str, Type); 4] = [
    ("inttofloat", Type::F64),
    ("inttoreal", Type::F64),
    ("floattoint", Type::I32),
    ("realtoint", Type::I32),
];

impl Parser<'_> {
    /// expression = prefixed | place | typed | atom operator atom | comparison ("?" atom ":" atom)?
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        if let Some(expression) = self.prefixed()? {
            return Ok(expression);
        }
        let place = self.place()?;
        if place.volatile || !matches!(place.form, PlaceForm::Bare) {
            return Ok(Expression::Load(place));
        }
        let lhs = place.base;
        if let Some(op) = self.binary_operator() {
            return Ok(Expression::Binary(op, lhs, self.atom()?));
        }
        let Some(relation) = self.relation() else {
            return Ok(Expression::Copy(Typed { atom: lhs, ty: self.annotation()? }));
        };
        let condition = self.comparison(lhs, relation)?;
        if !self.eat("?") {
            return Ok(Expression::Compare(condition));
        }
        let if_true = self.atom()?;
        self.expect(":")?;
        Ok(Expression::Select(condition, if_true, self.atom()?))
    }

    /// prefixed = "&" place | "(" type ")" typed | "call" call | name "(" atom,* ")"
    ///          | unary operand
    fn prefixed(&mut self) -> Parsed<Option<Expression>> {
        let is_number = |token: &Token| matches!(token, Token::Integer(_) | Token::Float(_));
        let operand_follows = self.is_name_at(1) && !self.is_at(1, "as")
            || self.is_at(1, "(")
            || is_number(self.peek(1));
        let is_indirect_call = self.is_at(1, "*") && self.is_at(3, ",");
        Ok(Some(if self.eat("&") {
            Expression::AddressOf(self.place()?)
        } else if self.at("(") && self.type_at(1).is_some() && self.is_at(2, ")") {
            self.advance();
            let ty = self.ty()?;
            self.advance();
            Expression::Convert(ty, self.typed()?)
        } else if self.eat("~") {
            Expression::Unary(UnaryOp::Complement, self.operand()?)
        } else if self.eat("!") || operand_follows && self.eat("not") {
            Expression::Compare(Condition::with_zero(Relation::Eq, self.operand()?))
        } else if !is_number(self.peek(1)) && self.eat("-") {
            Expression::Unary(UnaryOp::Negate, self.operand()?)
        } else if (operand_follows || is_indirect_call) && self.eat("call") {
            Expression::Call(self.call()?)
        } else if !operand_follows {
            return Ok(None);
        } else if let Some(op) = self.unary_operator() {
            Expression::Unary(op, self.operand()?)
        } else if let Some(ty) = self.eat_from(CONVERSIONS) {
            Expression::Convert(ty, Typed { atom: self.operand()?, ty: None })
        } else if self.eat("addr") {
            let base = self.operand()?;
            let index = Atom { kind: AtomKind::Integer(0), position: base.position };
            let form = PlaceForm::Indexed { index, scale: 1, displacement: 0 };
            Expression::AddressOf(Place { base, form, volatile: false })
        } else if self.is_name_at(0) && self.is_at(1, "(") {
            Expression::Call(self.call()?)
        } else {
            return Ok(None);
        }))
    }

    /// operand = atom | "(" atom ")"
    fn operand(&mut self) -> Parsed<Atom> {
        if !self.eat("(") {
            return self.atom();
        }
        let atom = self.atom()?;
        self.expect(")")?;
        Ok(atom)
    }

    /// place = "volatile"? ("*" atom | atom ("[" atom ("*" atom)? (("+" | "-") number)? "]")?)
    pub(super) fn place(&mut self) -> Parsed<Place> {
        let volatile = self.eat("volatile");
        if self.eat("*") {
            return Ok(Place { base: self.atom()?, form: PlaceForm::Star, volatile });
        }
        let base = self.atom()?;
        if !self.eat("[") {
            return Ok(Place { base, form: PlaceForm::Bare, volatile });
        }
        let mut scale = 1;
        if matches!(self.peek(0), Token::Integer(_)) && self.is_at(1, "*") && self.is_name_at(2) {
            scale = self.integer()?;
            self.advance();
        }
        let index = self.atom()?;
        if scale == 1 && self.eat("*") {
            scale = self.integer()?;
        }
        let displacement = if self.eat("+") || self.at("-") { self.integer()? } else { 0 };
        self.expect("]")?;
        Ok(Place { base, form: PlaceForm::Indexed { index, scale, displacement }, volatile })
    }

    /// call = callee ("(" atom,* ")" | ("," count ("," "...")?)?)
    pub(super) fn call(&mut self) -> Parsed<Call> {
        let callee = if self.eat("*") {
            Callee::Indirect(self.atom()?)
        } else if self.is_name_at(1) && self.eat("builtin") {
            Callee::Intrinsic(self.intrinsic()?)
        } else {
            Callee::Named(self.identifier()?)
        };
        let arguments = if self.at("(") {
            Arguments::Listed(self.parenthesized(Self::atom)?)
        } else if self.eat(",") || matches!(self.peek(0), Token::Integer(_)) {
            Arguments::Last(self.integer()?)
        } else {
            Arguments::Waiting
        };
        let variadic = self.eat(",");
        if variadic {
            self.expect("...")?;
        }
        Ok(Call { callee, arguments, variadic })
    }

    fn intrinsic(&mut self) -> Parsed<Intrinsic> {
        if self.eat("stack_allocate") {
            return Ok(Intrinsic::StackAllocate(self.identifier()?.name));
        }
        if let Some(tracking) = self.eat_from(Tracking::ALL.map(|which| (which.name(), which))) {
            return Ok(Intrinsic::Tracking(tracking));
        }
        let intrinsics = [
            ("va_start", Intrinsic::VaStart),
            ("va_arg", Intrinsic::VaArg),
            ("stack_mark", Intrinsic::StackMark),
            ("stack_release", Intrinsic::StackRelease),
        ];
        self.eat_from(intrinsics).ok_or_else(|| self.expected("the name of a builtin"))
    }

    /// The rest of a comparison, after its relation.
    pub(super) fn comparison(&mut self, lhs: Atom, relation: Relation) -> Parsed<Condition> {
        Ok(Condition { relation, operands: [lhs, self.atom()?], ty: self.annotation()? })
    }

    pub(super) fn relation(&mut self) -> Option<Relation> {
        self.eat_from(Relation::ALL.map(|relation| (relation.symbol(), relation)))
    }

    pub(super) fn binary_operator(&mut self) -> Option<BinaryOp> {
        use BinaryOp::{And, Div, Or, Rem, Xor};
        let words = [("mod", Rem), ("div", Div), ("and", And), ("or", Or), ("xor", Xor)];
        self.eat_from(BinaryOp::ALL.map(|op| (op.symbol(), op)).into_iter().chain(words))
    }

    fn unary_operator(&mut self) -> Option<UnaryOp> {
        let words = [("minus", UnaryOp::Negate), ("uminus", UnaryOp::Negate)];
        self.eat_from(UnaryOp::ALL.map(|op| (op.name(), op)).into_iter().chain(words))
    }
}

impl Condition {
    pub(super) fn with_zero(relation: Relation, atom: Atom) -> Condition {
        let zero = Atom { kind: AtomKind::Integer(0), position: atom.position };
        Condition { relation, operands: [atom, zero], ty: None }
    }
}
