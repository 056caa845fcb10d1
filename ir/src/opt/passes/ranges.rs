//! Uses the ranges of integers: it removes the checks that they prove to pass, decides the branches
//! that they settle, and drops work that matters only for values outside them.

use super::algebra::natural_division;
use crate::analysis::{Definitions, Range, Ranges};
use crate::edit::{self, Edits};
use crate::opt::Target;
use crate::opt::context::Context;
use crate::opt::report::{Quote, report};
use crate::tac::{
    BinaryOp, Block, Check, CheckKind, Condition, Function, Instruction, Op, Operand, Relation,
    Rvalue, Transfer, Type,
};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let flow = context.flow(function);
    let (mut edits, mut naturals, mut decided) = (Edits::default(), Vec::new(), Vec::new());
    let (log, target) = (&mut context.log, context.target);
    Ranges::walk(function, &flow, &Definitions::new(function), |ranges, block, index| {
        let data = &function.blocks[block];
        let Some(instruction) = data.instructions.get(index) else {
            if let Transfer::Branch { condition, if_true, if_false } = data.terminator.transfer
                && let Some(holds) = ranges.decide(function, condition)
            {
                let outcome = if holds { "true" } else { "false" };
                report!(log, data.terminator.location =>
                    "removed the branch on {}: the code before it makes it {}", condition, outcome);
                decided.push((block, if holds { if_true } else { if_false }));
            }
            return;
        };
        let (op, location) = (&instruction.op, instruction.location);
        match *op {
            Op::Check(ref check) if let Some((operand, ty)) = proof(function, ranges, check) => {
                let range = ranges.of(function, operand, ty);
                match check.operands[1] {
                    Operand::Var(length) if matches!(check.kind, CheckKind::Index { .. }) => {
                        report!(log, location =>
                            "removed {}: the index is neither negative nor past {}", op, length);
                    }
                    _ => report!(log, location =>
                        "removed {}: {} is {} here", op, Quote::operand(operand, ty), range),
                }
                edits.remove(block, index);
            }
            Op::Assign { dest, value }
                if let Some((value, operand, ty)) = cheaper(function, ranges, value) =>
            {
                let (new, range) = (Op::Assign { dest, value }, ranges.of(function, operand, ty));
                report!(log, location =>
                    "rewrote {} as {}: {} is {} here",
                    op, &new, Quote::operand(operand, ty), range);
                edits.before(block, index, Instruction { op: new, location });
                edits.remove(block, index);
            }
            // Dividing by a constant takes a processor fewer steps with no sign to mend.
            Op::Assign {
                value: Rvalue::Binary { op: operator, ty, lhs, rhs: Operand::Const(divisor) },
                ..
            } if target == Target::Native
                && operator.is_division()
                && ty.is_signed()
                && divisor.as_i64() > 0
                && ranges.of(function, lhs, ty).low >= 0 =>
            {
                report!(log, location =>
                    "made {} unsigned: {} is not negative here", op, Quote::operand(lhs, ty));
                naturals.push((block, index));
            }
            _ => {}
        }
    });

    naturals
        .into_iter()
        .for_each(|(block, index)| make_unsigned(function, &mut edits, block, index));

    edits.finish(function);
    for &(block, target) in &decided {
        function.blocks[block].terminator.transfer = Transfer::Jump(target);
    }
    if !decided.is_empty() {
        edit::remove_unreachable(function);
    }
}

fn make_unsigned(function: &mut Function, edits: &mut Edits, block: Block, index: usize) {
    let Instruction {
        op: Op::Assign { dest, value: Rvalue::Binary { op, ty, lhs, rhs } },
        location,
    } = function.blocks[block].instructions[index]
    else {
        return;
    };
    let unsigned = if ty == Type::I32 { Type::U32 } else { Type::U64 };
    let [dividend, result] = [(); 2].map(|()| function.new_temporary(unsigned));
    let steps = [
        (dividend, Rvalue::Convert { from: ty, to: unsigned, operand: lhs }),
        (result, edit::binary(op, unsigned, dividend.into(), rhs)),
        (dest, Rvalue::Convert { from: unsigned, to: ty, operand: result.into() }),
    ];
    steps
        .into_iter()
        .for_each(|(dest, value)| edits.before(block, index, edit::assign(dest, value, location)));
    edits.remove(block, index);
}

/// If a check must pass, the operand whose range shows it.
fn proof(function: &Function, ranges: &Ranges, check: &Check) -> Option<(Operand, Type)> {
    let [first, second] = check.operands;
    let of = |operand, ty| ranges.of(function, operand, ty);
    match check.kind {
        CheckKind::Index { ty, may_be_end, .. } => {
            let relation = if may_be_end { Relation::Le } else { Relation::Lt };
            let below = Condition { relation, ty: Type::I64, lhs: first, rhs: second };
            let is_natural = of(first, Type::I64).low >= 0;
            (is_natural && ranges.decide(function, below)?).then_some((first, ty))
        }
        CheckKind::Divisor { ty } => {
            let divisor = of(second, ty);
            let may_overflow = divisor.contains(-1) && of(first, ty).contains(ty.min_value());
            (!divisor.contains(0) && !may_overflow).then_some((second, ty))
        }
        CheckKind::IsSet { .. } => {
            (!of(first, Type::I64).contains(0)).then_some((first, Type::I64))
        }
        CheckKind::Overflow { op, ty } => {
            let result = of(first, ty).binary(op, ty, of(second, Type::I64))?;
            result.fits(ty).then_some((first, ty))
        }
        CheckKind::ShiftCount { ty } => {
            let count = of(first, Type::I64);
            (count.low >= 0 && count.high < ty.bits().into()).then_some((first, Type::I64))
        }
    }
}

/// A cheaper way to a value, with the operand whose range allows it.
fn cheaper(function: &Function, ranges: &Ranges, value: Rvalue) -> Option<(Rvalue, Operand, Type)> {
    match value {
        Rvalue::Binary { op, ty, lhs, rhs: Operand::Const(word) } if ty.is_integer() => {
            let Range { low: 0.., high } = ranges.of(function, lhs, ty) else { return None };
            let constant = ty.integer_value(word);
            let is_mask = constant >= 0 && (constant as u128 + 1).is_power_of_two();
            let value = match op {
                BinaryOp::Rem if high < constant => Rvalue::Copy(lhs),
                BinaryOp::And if is_mask && high <= constant => Rvalue::Copy(lhs),
                _ => natural_division(op, ty, lhs, word)?,
            };
            Some((value, lhs, ty))
        }
        Rvalue::Compare(condition) => {
            let outcome = Operand::int(ranges.decide(function, condition)?.into());
            Some((Rvalue::Copy(outcome), condition.lhs, condition.ty))
        }
        _ => None,
    }
}
