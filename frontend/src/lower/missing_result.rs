//! Checks that the result of a function is not used if the function gave none.
//!
//! Ending without `return` is harmless until the caller uses the value. So a function `f` that may
//! do so says in a global, `f.result`, whether it returned one, and the callers in its file look.

use tercet_ir::tac::{Base, CheckLevel, Name, Operand};

use super::function::Lowerer;
use super::place::{Memory, Place};
use super::unset::check_flag;
use crate::check::Mode;
use crate::typed::{ExprId, ExprKind, SymbolId};
use crate::types::Type;

impl Lowerer<'_, '_> {
    /// Comes just before the function returns.
    pub fn tell_of_result(&mut self, is_given: bool) {
        if let Some((_, flag)) = self.result_flag(self.definition.symbol) {
            self.write(flag, Type::INT, Operand::int(is_given.into()));
        }
    }

    /// Comes just after a call whose value is used.
    pub fn check_result(&mut self, call: ExprId) {
        if let ExprKind::Call { callee, .. } = self.program[call].kind
            && let Some(function) = self.program.direct_callee(callee)
            && let Some((name, flag)) = self.result_flag(function)
        {
            let is_given = self.read(flag, Type::INT, None);
            self.code.emit(check_flag(is_given, &name));
        }
    }

    /// The value of `return value;`. If that is a call, its result is only handed on, and may well
    /// be dropped there, so it is not checked.
    pub fn returned_value(&mut self, value: ExprId) -> Operand {
        match self.program[value].kind {
            ExprKind::Call { .. } => {
                self.at(self.program[value].span, |this| this.call_for_value(value, None))
            }
            _ => self.value(value),
        }
    }

    fn result_flag(&mut self, function: SymbolId) -> Option<(Name, Place)> {
        let is_checked = self.checks(CheckLevel::Default) && self.globals.mode == Mode::Unit;
        if !is_checked || !self.globals.unit.may_lack_result.contains(&function) {
            return None;
        }
        let name = Name::from(format!("{}.result", self.program[function].link_name()?));
        let flag = self.globals.hidden_variable(name.clone());
        Some((name, Place::Memory(Memory::at(Base::Global(flag)))))
    }
}
