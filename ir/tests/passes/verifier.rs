//! Each case breaks one invariant of a sound module.

use tercet_ir::tac::{BinaryOp, Function, Module, Op, Operand, Rvalue, Transfer, Type};
use tercet_ir::{ssa, text, verify};

const SOUND: &str =
    "function f(n: i32): i32 {\ns = 0\nL1:\ns = s + n\nif s < 9 goto L1\nreturn s\n}\n";

fn complaint(spoil: impl FnOnce(&mut Function)) -> String {
    let mut module: Module = text::parse("case.tac", SOUND).unwrap();
    spoil(module.functions.values_mut().next().unwrap());
    verify(&module).unwrap_err().message
}

fn set_first(function: &mut Function, new: Rvalue) {
    let entry = function.entry();
    let Op::Assign { value, .. } = &mut function.blocks[entry].instructions[0].op else { panic!() };
    *value = new;
}

#[test]
fn types_must_agree() {
    let sum = |op, ty| Rvalue::Binary { op, ty, lhs: Operand::ZERO, rhs: Operand::ZERO };
    assert_eq!(
        complaint(|f| set_first(f, sum(BinaryOp::Add, Type::I64))),
        "`s` has type i32, but is given a value of type i64"
    );
    assert_eq!(
        complaint(|f| set_first(f, sum(BinaryOp::Rem, Type::F64))),
        "`%` does not apply to f64"
    );
    assert_eq!(
        complaint(|f| set_first(f, Rvalue::Copy(Operand::int(1 << 40)))),
        "the constant 1099511627776 is not a value of type i32"
    );
    assert_eq!(
        complaint(|f| f.result = None),
        "a value is returned, but the function has no result"
    );
}

#[test]
fn jumps_must_lead_to_listed_blocks() {
    assert_eq!(complaint(|f| _ = f.order.pop()), "a jump leads to a deleted block");
    assert_eq!(
        complaint(|f| f.blocks[f.order[1]].terminator.transfer = Transfer::Jump(f.order[0])),
        "a jump leads to the entry"
    );
}

#[test]
fn ssa_form_is_checked() {
    assert_eq!(complaint(|f| f.is_ssa = true), "`s` is assigned twice");
    let without_phi = complaint(|f| {
        ssa::construct(f);
        f.blocks[f.order[1]].phis.clear();
    });
    assert_eq!(without_phi, "`s` is used where its assignment may not have run");
    let without_operand = complaint(|f| {
        ssa::construct(f);
        f.blocks[f.order[1]].phis[0].incoming.pop();
    });
    assert_eq!(without_operand, "the φ of `s` needs one operand for each predecessor");
}
