//! Proves, once, what the VM's hot loop then takes for granted:
//!
//! - Every slot, local, symbol and jump target exists, and the code cannot run off its end.
//! - The stack never runs dry. It is empty after each `set`, jump and return and at each jump
//!   target, and a `tee` has it to itself. So its depth is known at every instruction.
//! - Each operator has a type that it applies to, and each builtin its signature.
//!
//! The types of the words themselves are not checked. The VM is safe whatever a word holds.

use tercet_ir::tac::{CheckKind, Definition, Name, Type};

use super::{Base, Builtin, Callee, Function, Op, Program};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the bytecode of `{function}` is not valid: {problem} at instruction {pc}")]
pub struct VerifyError {
    function: Name,
    pc: usize,
    problem: &'static str,
}

type Proof = Result<(), &'static str>;

impl Program {
    pub(crate) fn verify(&self) -> Result<(), VerifyError> {
        for (id, function) in &self.functions {
            let symbol = self.symbols.get(function.symbol);
            let error = |(pc, problem)| VerifyError {
                function: symbol.map_or("?".into(), |symbol| symbol.name.clone()),
                pc,
                problem,
            };
            if symbol.is_none_or(|symbol| symbol.definition != Definition::Function(id)) {
                return Err(error((0, "no symbol defines it")));
            }
            self.verify_function(function).map_err(error)?;
        }
        Ok(())
    }

    fn verify_function(&self, function: &Function) -> Result<(), (usize, &'static str)> {
        if function.parameters as usize > function.slots.len() {
            return Err((0, "a parameter has no slot"));
        }
        if function.code.last().is_none_or(|last| last.op.falls_through()) {
            return Err((function.code.len(), "the code runs off its end"));
        }
        let ops = || function.code.iter().map(|instruction| &instruction.op).enumerate();
        for (pc, op) in ops() {
            self.verify_references(function, op).and(verify_types(op)).map_err(|why| (pc, why))?;
        }

        let is_target = function.jump_targets();
        let mut depth: usize = 0;
        for (pc, op) in ops() {
            if is_target[pc] && depth != 0 {
                return Err((pc, "a jump arrives while the stack holds values"));
            }
            depth = depth.checked_sub(op.pops()).ok_or((pc, "the stack runs dry"))?;
            if depth != 0 && (op.ends_statement() || matches!(op, Op::Tee(_))) {
                return Err((pc, "values are left on the stack"));
            }
            depth += usize::from(op.pushes(&function.slots).is_some());
        }
        Ok(())
    }

    fn verify_references(&self, function: &Function, op: &Op) -> Proof {
        let targets_exist = op.targets().iter().all(|&pc| (pc as usize) < function.code.len());
        require(targets_exist, "a jump leaves the function")?;
        for mode in op.modes() {
            match mode.base {
                Base::Global(symbol) => require(self.symbols.is_valid(symbol), "no such symbol")?,
                Base::Local(local) => require(function.locals.is_valid(local), "no such local")?,
                Base::Pointer => {}
            }
        }
        match op {
            Op::Get(slot) | Op::Set(slot) | Op::Tee(slot) => {
                require(function.slots.is_valid(*slot), "no such slot")
            }
            Op::Call { callee: Callee::Direct(symbol), .. } => {
                require(self.symbols.is_valid(*symbol), "no such symbol")
            }
            Op::Call { callee: Callee::Builtin(builtin), arguments, result } => {
                let (count, has_result) = builtin.signature();
                let fits = arguments.len() == count && (has_result || result.is_none());
                require(fits, "a builtin has the wrong signature")?;
                require(
                    function.variadic || *builtin != Builtin::VaStart,
                    "`va_start` without `...`",
                )
            }
            Op::Switch { cases, .. } => {
                let is_sorted = cases.is_sorted_by(|a, b| a.0.as_i64() < b.0.as_i64());
                require(is_sorted, "a switch's cases are out of order")
            }
            _ => Ok(()),
        }
    }
}

fn verify_types(op: &Op) -> Proof {
    let is_whole = |ty: Type| ty.is_arithmetic() && ty.is_integer();
    let applies = match *op {
        Op::Unary(op, ty) => op.applies_to(ty),
        Op::Binary(op, ty) => op.applies_to(ty),
        Op::Compare(_, ty) | Op::Branch { ty, .. } | Op::Select { compared: ty, .. } => {
            ty.is_arithmetic()
        }
        Op::Check(CheckKind::Overflow { ty, .. }) => is_whole(ty) && ty.is_signed(),
        Op::Check(CheckKind::Divisor { ty } | CheckKind::ShiftCount { ty }) => is_whole(ty),
        _ => true,
    };
    require(applies, "an operator does not apply to its type")
}

fn require(holds: bool, problem: &'static str) -> Proof {
    if holds { Ok(()) } else { Err(problem) }
}
