//! Comparisons, and all that depends on one: branches, conditional moves and switches.

use super::Selector;
use super::forms::Form;
use crate::codegen::machine::{Code, Label, Reg};
use crate::codegen::switch::{self, Dispatcher};
use crate::codegen::x86_64::instruction::{
    Arithmetic, Flag, Float, Instruction, Test, TestKind, Width,
};
use crate::tac::{
    Condition, Location, Operand, RegisterClass, Relation, Transfer, Type, Var, Word,
};

impl Selector<'_> {
    pub(super) fn transfer(&mut self, transfer: &Transfer) {
        match *transfer {
            Transfer::Jump(target) => self.emit(Instruction::Jump(target.into())),
            Transfer::Branch { condition, if_true, if_false } => {
                self.branch(condition, if_true.into(), if_false.into());
            }
            Transfer::Switch { ty, value, ref cases, default } => {
                let (value, ty) = (self.register(value, ty), ty.promoted());
                switch::lower(&mut Search { selector: self, ty, value }, ty, cases, default);
            }
            Transfer::Return(value) => self.leave(value),
            Transfer::Leave(_) => self.leave(None),
        }
    }

    fn branch(&mut self, condition: Condition, if_true: Label, if_false: Label) {
        let test = self.test(condition);
        if let Some(ordered) = order_test(test) {
            let next = self.code.new_block();
            let unordered = if condition.relation == Relation::Eq { if_false } else { if_true };
            self.emit(Instruction::Branch { test: ordered, if_true: next, if_false: unordered });
            self.open(next);
        }
        self.emit(Instruction::Branch { test, if_true, if_false });
    }

    /// 1 or 0
    pub(super) fn truth_value(&mut self, condition: Condition) -> Reg {
        let test = self.test(condition);
        let holds = self.integer(|to| Instruction::Set { test, to });
        let Some(ordered) = order_test(test) else { return holds };
        let (op, flag) = match condition.relation {
            Relation::Eq => (Arithmetic::And, ordered.flag),
            _ => (Arithmetic::Or, ordered.flag.negated()),
        };
        let other = self.integer(|to| Instruction::Set { test: Test { flag, ..ordered }, to });
        self.arithmetic(op, Width::Long, holds, other)
    }

    pub(super) fn select(
        &mut self,
        dest: Var,
        condition: Condition,
        if_true: Operand,
        if_false: Operand,
    ) {
        let ty = self.type_of(dest).promoted();
        if let Some(op) = extremum(condition, if_true, if_false).filter(|_| condition.ty == ty) {
            let (lhs, rhs) = (self.register(if_true, ty), self.operand(if_false, ty));
            let result =
                self.float(|to| Instruction::Float { op, width: Width::of(ty), to, lhs, rhs });
            return self.define(dest, result, Form::Loose);
        }
        let test = if condition.ty.is_float()
            && matches!(condition.relation, Relation::Eq | Relation::Ne)
        {
            let holds = self.truth_value(condition);
            Test::compare(Flag::Unsigned(Relation::Ne), Width::Long, holds, 0)
        } else {
            self.test(condition)
        };
        // A conditional move takes all 64 bits along, so the result has the form of its choices.
        let form = self.forms.of(dest);
        let has_form = |choice: Operand| choice.var().is_none_or(|var| self.forms.of(var) == form);
        let form = if has_form(if_true) && has_form(if_false) { form } else { Form::Loose };
        let held_as = if form == Form::Signed { Type::I64 } else { ty };
        let (if_true, if_false) =
            (self.register(if_true, held_as), self.register(if_false, held_as));
        let result = match RegisterClass::of(ty) {
            RegisterClass::Integer => self.choose(test, if_true, if_false),
            class => self.either(class, test, |_| if_true, |_| if_false),
        };
        self.define(dest, result, form);
    }

    pub(super) fn choose(&mut self, test: Test, if_true: Reg, if_false: Reg) -> Reg {
        self.integer(|to| Instruction::Select { test, to, if_true, if_false })
    }

    /// Branches to the code of one closure or the other, and gives the register where they join.
    pub(super) fn either(
        &mut self,
        class: RegisterClass,
        test: Test,
        when_true: impl FnOnce(&mut Self) -> Reg,
        when_false: impl FnOnce(&mut Self) -> Reg,
    ) -> Reg {
        let [if_true, if_false, join] = [(); 3].map(|()| self.code.new_block());
        let to = self.code.new_register(class);
        self.emit(Instruction::Branch { test, if_true, if_false });
        self.open(if_false);
        let result = when_false(self);
        self.copy(class, to, result);
        self.emit(Instruction::Jump(join));
        self.open(if_true);
        let result = when_true(self);
        self.copy(class, to, result);
        self.emit(Instruction::Jump(join));
        self.open(join);
        to
    }

    /// For `==` and `!=` on floats, [`order_test`] has the other half.
    fn test(&mut self, condition: Condition) -> Test {
        // A NaN looks like "less", so floats are only ever asked whether they are greater.
        let swaps = match condition.relation {
            Relation::Lt | Relation::Le if condition.ty.is_float() => true,
            Relation::Gt | Relation::Ge if condition.ty.is_float() => false,
            _ => condition.lhs.constant().is_some(),
        };
        let Condition { relation, ty, lhs, rhs } =
            if swaps { condition.swapped() } else { condition };
        let (lhs, rhs) = (self.register(lhs, ty), self.operand(rhs, ty));
        let kind = if ty.is_float() { TestKind::Float } else { TestKind::Compare };
        Test { kind, ..Test::compare(flag_for(relation, ty), Width::of(ty), lhs, rhs) }
    }
}

fn flag_for(relation: Relation, ty: Type) -> Flag {
    if ty.is_signed() { Flag::Signed(relation) } else { Flag::Unsigned(relation) }
}

/// The test that neither float is a NaN, where `test` does not see to that itself.
fn order_test(test: Test) -> Option<Test> {
    let is_blind = matches!(test.flag, Flag::Unsigned(Relation::Eq | Relation::Ne));
    (test.kind == TestKind::Float && is_blind).then_some(Test { flag: Flag::Parity(false), ..test })
}

/// `a < b ? a : b` is just what `minsd` does, even with a NaN or with zeros of both signs.
fn extremum(condition: Condition, if_true: Operand, if_false: Operand) -> Option<Float> {
    let mut readings = [condition, condition.swapped()].into_iter();
    match readings.find(|it| it.ty.is_float() && (it.lhs, it.rhs) == (if_true, if_false))?.relation
    {
        Relation::Lt => Some(Float::Min),
        Relation::Gt => Some(Float::Max),
        _ => None,
    }
}

/// The search of one `switch`.
struct Search<'a, 'b> {
    selector: &'a mut Selector<'b>,
    ty: Type,
    value: Reg,
}

impl Dispatcher for Search<'_, '_> {
    type Instruction = Instruction;

    fn code(&mut self) -> (&mut Code<Instruction>, Location) {
        (&mut self.selector.code, self.selector.location)
    }

    fn branch(&mut self, relation: Relation, constant: Word, if_true: Label, if_false: Label) {
        let constant = self.selector.operand(constant.into(), self.ty);
        let test =
            Test::compare(flag_for(relation, self.ty), Width::of(self.ty), self.value, constant);
        self.selector.emit(Instruction::Branch { test, if_true, if_false });
    }

    fn jump_through(&mut self, least: Word, table: Vec<Label>, if_false: Label) {
        let Search { ref mut selector, ty, value } = *self;
        let index = match least {
            Word::ZERO if ty.size() == 8 => value,
            Word::ZERO => selector.extend(Type::U32, value),
            _ => {
                let least = selector.operand(least.into(), ty);
                selector.arithmetic(Arithmetic::Sub, Width::of(ty), value, least)
            }
        };
        let test =
            Test::compare(Flag::Unsigned(Relation::Lt), Width::of(ty), index, table.len() as i32);
        let if_true = selector.code.new_block();
        selector.emit(Instruction::Branch { test, if_true, if_false });
        selector.open(if_true);
        let spares = [(); 2].map(|()| selector.code.new_register(RegisterClass::Integer));
        selector.emit(Instruction::JumpTable { index, table: table.into(), spares });
    }
}
