//! The type rules of instructions and terminators.

use hashbrown::HashSet;

use super::{Verdict, Verifier, require, verify_extent, verify_passing};
use crate::tac::{
    Address, Base, BinaryOp, Call, Callee, Check, CheckKind, Condition, Intrinsic, Op, Operand,
    Output, Passing, Phi, Rvalue, Transfer, Type, Var,
};

impl Verifier<'_> {
    pub(super) fn phi(&self, phi: &Phi) -> Verdict {
        require(self.function.is_ssa, || "only SSA form has φs".into())?;
        let ty = self.type_of(phi.dest)?;
        phi.incoming.iter().try_for_each(|&(_, value)| self.fits(value, ty))
    }

    pub(super) fn op(&self, op: &Op) -> Verdict {
        op.addresses().into_iter().try_for_each(|address| self.address(address))?;
        match op {
            Op::Assign { dest, value } => {
                let ty = self.type_of(*dest)?;
                self.rvalue(value, ty)?;
                let given = value.ty().unwrap_or(ty);
                require(given == ty, || {
                    format!(
                        "{} has type {ty}, but is given a value of type {given}",
                        self.describe(*dest)
                    )
                })
            }
            Op::Store { access, value } => self.fits(*value, access.ty),
            Op::CopyBytes { size, .. } | Op::ClearBytes { size, .. } => verify_extent(*size, 1),
            Op::Call(call) => self.call(call),
            Op::Check(check) => self.check(check),
        }
    }

    pub(super) fn transfer(&self, transfer: &Transfer) -> Verdict {
        match (transfer, self.function.result) {
            (Transfer::Jump(_), _) | (Transfer::Return(None), None) => Ok(()),
            (Transfer::Branch { condition, .. }, _) => self.condition(condition),
            (Transfer::Switch { ty, value, cases, .. }, _) => {
                require(ty.is_integer(), || format!("a switch needs an integer, not {ty}"))?;
                self.fits(*value, *ty)?;
                let mut seen = HashSet::with_capacity(cases.len());
                cases.iter().try_for_each(|&(case, _)| {
                    self.fits(case.into(), *ty)?;
                    require(seen.insert(case), || format!("case {} comes twice", case.display(*ty)))
                })
            }
            (Transfer::Return(Some(value)), Some(ty)) => self.fits(*value, ty),
            (Transfer::Return(Some(_)), None) => {
                Err("a value is returned, but the function has no result".into())
            }
            (Transfer::Leave(outputs), None) => {
                let mut seen = HashSet::with_capacity(outputs.len());
                outputs.iter().try_for_each(|Output { name, ty, value }| {
                    require(seen.insert(name), || format!("`{name}` is listed as live twice"))?;
                    self.fits(*value, *ty)
                })
            }
            (Transfer::Return(None) | Transfer::Leave(_), Some(ty)) => {
                Err(format!("the function ends without its result of type {ty}"))
            }
        }
    }

    pub(super) fn type_of(&self, var: Var) -> Verdict<Type> {
        let variable = self.function.variables.get(var);
        variable.map(|variable| variable.ty).ok_or_else(|| format!("{var} does not exist"))
    }

    pub(super) fn describe(&self, var: Var) -> String {
        match &self.function.variables[var].name {
            Some(name) => format!("`{name}`"),
            None => "a temporary".into(),
        }
    }

    fn rvalue(&self, value: &Rvalue, assigned: Type) -> Verdict {
        match *value {
            Rvalue::Copy(operand) => self.fits(operand, assigned),
            Rvalue::Unary { op, ty, operand } => {
                require(op.applies_to(ty), || format!("`{}` does not apply to {ty}", op.name()))?;
                self.fits(operand, ty)
            }
            Rvalue::Binary { op, ty, lhs, rhs } => self.binary(op, ty, lhs, rhs),
            Rvalue::Compare(condition) => self.condition(&condition),
            Rvalue::Convert { from, operand, .. } => self.fits(operand, from),
            Rvalue::Select { condition, if_true, if_false } => {
                self.condition(&condition)?;
                self.fits(if_true, assigned).and(self.fits(if_false, assigned))
            }
            Rvalue::AddressOf(_) | Rvalue::Load(_) => Ok(()),
        }
    }

    fn binary(&self, op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) -> Verdict {
        require(op.applies_to(ty), || format!("`{}` does not apply to {ty}", op.symbol()))?;
        self.fits(lhs, ty)?;
        if op.is_shift() || ty == Type::Ptr { self.integer(rhs) } else { self.fits(rhs, ty) }
    }

    fn condition(&self, &Condition { ty, lhs, rhs, .. }: &Condition) -> Verdict {
        require(ty.is_arithmetic(), || format!("values cannot be compared as {ty}"))?;
        self.fits(lhs, ty).and(self.fits(rhs, ty))
    }

    fn address(&self, address: &Address) -> Verdict {
        let exists = match address.base {
            Base::Global(symbol) => self.module.symbols.is_valid(symbol),
            Base::Local(local) => self.function.locals.is_valid(local),
            Base::Pointer(pointer) => self.fits(pointer, Type::Ptr).map(|()| true)?,
        };
        require(exists, || "an address names no object".into())?;
        require(address.scale != 0, || "an index is scaled by 0".into())?;
        self.integer(address.index)
    }

    fn call(&self, call: &Call) -> Verdict {
        let result = call.result.map(|var| self.type_of(var)).transpose()?;
        for (position, argument) in call.arguments.iter().enumerate() {
            self.fits(argument.value, argument.ty)?;
            verify_passing(argument.passing, argument.ty, position, result.is_some())?;
        }
        match &call.callee {
            Callee::Direct(symbol) => {
                let callee = self.module.symbols.get(*symbol).ok_or("a call names no symbol")?;
                require(callee.layout().is_none(), || {
                    format!("`{}` is called, but is not a function", callee.name)
                })
            }
            Callee::Indirect(pointer) => self.fits(*pointer, Type::Ptr),
            Callee::Intrinsic(intrinsic) => self.intrinsic(intrinsic, call, result),
        }
    }

    fn intrinsic(&self, intrinsic: &Intrinsic, call: &Call, result: Option<Type>) -> Verdict {
        use Passing::Value;
        let arguments: Vec<_> = call.arguments.iter().map(|a| (a.ty, a.passing)).collect();
        let (agrees, signature) = match (intrinsic, &arguments[..], result) {
            (Intrinsic::VaStart, arguments, result) => (
                self.function.variadic && arguments == [(Type::Ptr, Value)] && result.is_none(),
                "`va_start` takes one ptr, has no result, and needs a function with `...`",
            ),
            (Intrinsic::VaArg, arguments, _) => (
                matches!(
                    arguments,
                    [(Type::Ptr, Value)] | [(_, Passing::Result(_)), (Type::Ptr, Value)]
                ),
                "`va_arg` takes one ptr, after the room for a struct if it reads one",
            ),
            (Intrinsic::StackAllocate(_), arguments, result) => (
                matches!(arguments, [(ty, Value)] if ty.is_integer())
                    && matches!(result, None | Some(Type::Ptr)),
                "`stack_allocate` takes one integer and gives a ptr",
            ),
            (Intrinsic::StackMark, arguments, result) => (
                matches!((arguments, result), ([], None | Some(Type::U64))),
                "`stack_mark` takes nothing and gives a u64",
            ),
            (Intrinsic::StackRelease, arguments, result) => (
                matches!((arguments, result), ([(Type::U64, Value)], None)),
                "`stack_release` takes one u64 and has no result",
            ),
            (Intrinsic::Tracking(tracking), arguments, result) => (
                {
                    let (count, gives) = tracking.signature();
                    count == arguments.len() && (gives || result.is_none())
                },
                "a builtin of `--checks full` has the wrong arguments or result",
            ),
        };
        require(agrees, || signature.into())
    }

    fn check(&self, check: &Check) -> Verdict {
        let [first, second] = check.operands;
        let computes = |ty: Type| {
            require(ty.is_integer() && ty.is_arithmetic(), || {
                format!("no such check is made on {ty}")
            })
        };
        match check.kind {
            CheckKind::Index { ty, .. } => {
                require(ty.is_integer(), || format!("an index cannot have type {ty}"))?;
                self.fits(first, ty).and(self.integer(second))
            }
            CheckKind::Divisor { ty } => {
                computes(ty).and(self.binary(BinaryOp::Div, ty, first, second))
            }
            CheckKind::IsSet { .. } => self.integer(first).and(self.integer(second)),
            CheckKind::Overflow { op, ty } => {
                use BinaryOp::{Add, Mul, Shl, Sub};
                require(ty.is_signed() && matches!(op, Add | Sub | Mul | Shl), || {
                    format!("`{}` on {ty} is not checked for overflow", op.symbol())
                })?;
                self.binary(op, ty, first, second)
            }
            CheckKind::ShiftCount { ty } => {
                computes(ty).and(self.integer(first)).and(self.integer(second))
            }
        }
    }

    fn fits(&self, operand: Operand, ty: Type) -> Verdict {
        match operand {
            Operand::Var(var) => {
                let own = self.type_of(var)?;
                require(own.fits(ty), || {
                    format!("{} has type {own}, which does not fit {ty}", self.describe(var))
                })
            }
            Operand::Const(word) => require(ty.wrap(word.0) == word, || {
                format!("the constant {} is not a value of type {ty}", word.as_i64())
            }),
        }
    }

    fn integer(&self, operand: Operand) -> Verdict {
        let Operand::Var(var) = operand else { return Ok(()) };
        let ty = self.type_of(var)?;
        require(ty.is_integer(), || {
            format!("{} has type {ty}, where an integer is needed", self.describe(var))
        })
    }
}
