//! Builds the instructions that compute: gives each operand its meaning and each operation its
//! type.

use super::body::Builder;
use super::scope::Binding;
use super::syntax::{self, Arguments, Atom, AtomKind, Expression, Place, PlaceForm, Typed};
use super::{Parsed, Position};
use crate::tac::{
    Access, Address, Argument, Base, BinaryOp, Call, Callee, Check, CheckKind, Condition, Op,
    Operand, Passing, Rvalue, Type, Var, Word,
};
use crate::text::implied::{self, Hint};
use crate::text::spelling;

/// The value of a number in the type `ty`.
pub(super) fn constant(atom: &Atom, ty: Type) -> Parsed<Word> {
    let (word, text) = match &atom.kind {
        AtomKind::Integer(value) if ty.is_float() => {
            (spelling::float(&value.to_string(), ty), value.to_string())
        }
        AtomKind::Integer(value) => {
            let fits = (ty.min_value()..=ty.max_value()).contains(value);
            (fits.then_some(Word(*value as u64)), value.to_string())
        }
        AtomKind::Float(text) => {
            (spelling::float(text, ty).filter(|_| ty.is_float()), text.clone())
        }
        AtomKind::Name(_) | AtomKind::String(_) => {
            return Err(atom.position.error("expected a number"));
        }
    };
    word.ok_or_else(|| atom.position.error(format!("{text} is not a value of type {ty}")))
}

impl Builder<'_> {
    pub(super) fn assignment(&mut self, target: &Place, value: &Expression) -> Parsed<()> {
        if let (PlaceForm::Bare, Some(dest)) = (&target.form, self.variable(&target.base)) {
            return self.assign(dest, value);
        }
        let address = self.address(target)?;
        let object = self.layout(address.base);
        if matches!(target.form, PlaceForm::Bare) && object.and_then(implied::scalar_type).is_none()
        {
            return Err(target
                .base
                .position
                .error("only a variable or an element can be assigned"));
        }
        let (ty, value) = if let Expression::Copy(Typed { atom, ty }) = value {
            let ty = ty.unwrap_or_else(|| implied::stored_type(object, self.hint(atom)));
            (ty, self.operand(atom, ty)?)
        } else {
            let ty = implied::stored_type(object, Hint::Variable(Type::I32));
            let temporary = self.function.new_temporary(ty);
            self.assign(temporary, value)?;
            (ty, temporary.into())
        };
        self.emit(Op::Store { access: Access { ty, address, volatile: target.volatile }, value });
        Ok(())
    }

    fn assign(&mut self, dest: Var, expression: &Expression) -> Parsed<()> {
        let ty = self.function.type_of(dest);
        let value = match expression {
            Expression::Call(call) => return self.call(Some(dest), call),
            Expression::Copy(Typed { atom, .. }) => match self.object_value(atom) {
                Some(value) if value.ty() == Some(ty) => value,
                _ => Rvalue::Copy(self.operand(atom, ty)?),
            },
            Expression::Unary(op, operand) => {
                Rvalue::Unary { op: *op, ty, operand: self.operand(operand, ty)? }
            }
            Expression::Binary(op, lhs, rhs) => {
                let is_pointer = |atom| matches!(self.hint(atom), Hint::Variable(Type::Ptr));
                let is_backwards = *op == BinaryOp::Add && is_pointer(rhs) && !is_pointer(lhs);
                let (lhs, rhs) = if is_backwards { (rhs, lhs) } else { (lhs, rhs) };
                let rhs_type = if implied::takes_any_integer(*op, ty) { Type::I64 } else { ty };
                Rvalue::Binary {
                    op: *op,
                    ty,
                    lhs: self.operand(lhs, ty)?,
                    rhs: self.operand(rhs, rhs_type)?,
                }
            }
            Expression::Compare(condition) => Rvalue::Compare(self.condition(condition)?),
            Expression::Convert(to, Typed { atom, ty: from }) => {
                let from = from.unwrap_or_else(|| implied::own_type(self.hint(atom)));
                Rvalue::Convert { from, to: *to, operand: self.operand(atom, from)? }
            }
            Expression::Select(condition, if_true, if_false) => Rvalue::Select {
                condition: self.condition(condition)?,
                if_true: self.operand(if_true, ty)?,
                if_false: self.operand(if_false, ty)?,
            },
            Expression::AddressOf(place) => Rvalue::AddressOf(self.address(place)?),
            Expression::Load(place) => {
                Rvalue::Load(Access { ty, address: self.address(place)?, volatile: place.volatile })
            }
        };
        self.emit(Op::Assign { dest, value });
        Ok(())
    }

    pub(super) fn argument(
        &mut self,
        atom: &Atom,
        ty: Option<Type>,
        passing: Passing,
    ) -> Parsed<Argument> {
        let ty = ty.unwrap_or_else(|| implied::argument_type(self.hint(atom)));
        Ok(Argument { ty, value: self.operand(atom, ty)?, passing })
    }

    pub(super) fn call(&mut self, result: Option<Var>, call: &syntax::Call) -> Parsed<()> {
        let arguments = match &call.arguments {
            Arguments::Waiting => std::mem::take(&mut self.waiting_arguments),
            Arguments::Last(count) => {
                let waiting = self.waiting_arguments.len();
                let first = waiting.checked_sub(*count).ok_or_else(|| {
                    self.position
                        .error(format!("the call takes {count} `param`s, but has {waiting}"))
                })?;
                self.waiting_arguments.split_off(first)
            }
            Arguments::Listed(atoms) => atoms
                .iter()
                .map(|atom| self.argument(atom, None, Passing::Value))
                .collect::<Parsed<_>>()?,
        };
        let callee = match &call.callee {
            syntax::Callee::Intrinsic(intrinsic) => Callee::Intrinsic(intrinsic.clone()),
            syntax::Callee::Indirect(pointer) => {
                Callee::Indirect(self.operand(pointer, Type::Ptr)?)
            }
            syntax::Callee::Named(name) => match self.binding(&name.name) {
                Some(Binding::Object(Base::Global(symbol))) => Callee::Direct(symbol),
                _ => Callee::Indirect(self.operand(&name.clone().into(), Type::Ptr)?),
            },
        };
        let variadic = call.variadic
            || matches!(callee, Callee::Direct(symbol) if self.globals.variadic.contains(symbol));
        self.emit(Op::Call(Box::new(Call { result, callee, arguments, variadic })));
        Ok(())
    }

    pub(super) fn check(&mut self, check: &syntax::Check) -> Parsed<Check> {
        let (kind, operands) = match check {
            syntax::Check::Index { index, length, may_be_end, array } => {
                let ty = implied::own_type(self.hint(index)).promoted();
                let operands = [self.operand(index, ty)?, self.operand(length, Type::U64)?];
                (CheckKind::Index { array: array.clone(), ty, may_be_end: *may_be_end }, operands)
            }
            syntax::Check::Divisor { operands, ty } => {
                let (ty, operands) = self.operands_of_one_type(operands, *ty)?;
                (CheckKind::Divisor { ty }, operands)
            }
            syntax::Check::Overflow { op, operands, ty } => {
                let (ty, operands) = self.operands_of_one_type(operands, *ty)?;
                (CheckKind::Overflow { op: *op, ty }, operands)
            }
            syntax::Check::IsSet { flag, variable } => (
                CheckKind::IsSet { variable: variable.clone() },
                [self.operand(flag, Type::I64)?, Operand::ZERO],
            ),
            syntax::Check::ShiftCount(Typed { atom, ty }) => {
                let kind = CheckKind::ShiftCount { ty: ty.unwrap_or(Type::I32) };
                (kind, [self.operand(atom, Type::I64)?, Operand::ZERO])
            }
        };
        Ok(Check { kind, operands })
    }

    pub(super) fn condition(&mut self, condition: &syntax::Condition) -> Parsed<Condition> {
        let (ty, [lhs, rhs]) = self.operands_of_one_type(&condition.operands, condition.ty)?;
        Ok(Condition { relation: condition.relation, ty, lhs, rhs })
    }

    fn operands_of_one_type(
        &mut self,
        [lhs, rhs]: &[Atom; 2],
        stated: Option<Type>,
    ) -> Parsed<(Type, [Operand; 2])> {
        let ty = stated.map_or_else(|| self.common_type([lhs, rhs], lhs.position), Ok)?;
        Ok((ty, [self.operand(lhs, ty)?, self.operand(rhs, ty)?]))
    }

    pub(super) fn common_type<'a>(
        &self,
        atoms: impl IntoIterator<Item = &'a Atom>,
        position: Position,
    ) -> Parsed<Type> {
        let hints: Vec<Hint> = atoms.into_iter().map(|atom| self.hint(atom)).collect();
        implied::common_type(&hints).ok_or_else(|| {
            position.error("no one type fits these operands: convert one of them first")
        })
    }

    pub(super) fn address(&mut self, place: &Place) -> Parsed<Address> {
        let base = match (self.object(&place.base), &place.form) {
            (Some(object), PlaceForm::Bare | PlaceForm::Indexed { .. }) => object,
            (None, PlaceForm::Bare) => {
                let message =
                    "only an object has an address: declare this with `local` or `global`";
                return Err(place.base.position.error(message));
            }
            _ => Base::Pointer(self.operand(&place.base, Type::Ptr)?),
        };
        Ok(match place.form {
            PlaceForm::Indexed { ref index, scale, displacement } => {
                Address { base, index: self.operand(index, Type::I64)?, scale, displacement }
            }
            _ => Address::of(base),
        })
    }

    /// An operand in a place that asks for `ty`. One that lies in memory is first loaded.
    pub(super) fn operand(&mut self, atom: &Atom, ty: Type) -> Parsed<Operand> {
        if let Some(var) = self.variable(atom) {
            return Ok(var.into());
        }
        let Some(value) = self.object_value(atom) else {
            return constant(atom, ty).map(Operand::Const);
        };
        let dest = self.function.new_temporary(value.ty().unwrap_or(ty));
        self.emit(Op::Assign { dest, value });
        Ok(dest.into())
    }

    pub(super) fn hint(&self, atom: &Atom) -> Hint {
        match &atom.kind {
            AtomKind::Integer(value) => Hint::Integer(*value),
            AtomKind::Float(_) => Hint::Float,
            AtomKind::String(_) => Hint::Variable(Type::Ptr),
            AtomKind::Name(name) => Hint::Variable(match self.binding(name) {
                Some(Binding::Variable(var)) => self.function.type_of(var),
                Some(Binding::Object(base)) => {
                    self.layout(base).and_then(implied::scalar_type).unwrap_or(Type::Ptr)
                }
                None => Type::I32,
            }),
        }
    }

    /// What the bare name of an object stands for: a scalar's value, or anything else's address.
    fn object_value(&mut self, atom: &Atom) -> Option<Rvalue> {
        let address = Address::of(self.object(atom)?);
        Some(match self.layout(address.base).and_then(implied::scalar_type) {
            Some(ty) => Rvalue::Load(Access::new(ty, address)),
            None => Rvalue::AddressOf(address),
        })
    }

    fn object(&mut self, atom: &Atom) -> Option<Base> {
        match &atom.kind {
            AtomKind::String(text) => Some(Base::Global(self.globals.literal(text, atom.position))),
            _ => match self.binding(atom.name()?)? {
                Binding::Object(base) => Some(base),
                Binding::Variable(_) => None,
            },
        }
    }

    pub(super) fn variable(&self, atom: &Atom) -> Option<Var> {
        match self.binding(atom.name()?)? {
            Binding::Variable(var) => Some(var),
            Binding::Object(_) => None,
        }
    }
}
