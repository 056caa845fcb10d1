//! What the upper half of a register holds, for each variable of 32 bits or fewer.
//!
//! In TAC an `i32` may stand where an `i64` is wanted, as an index above all. On x86 that takes a
//! `movslq`, because 32-bit instructions leave zeros above. This analysis avoids most of them: a
//! variable that is never negative needs none, and any other is extended either where it is
//! assigned or where it is used, whichever runs less often.

use cranelift_entity::SecondaryMap;

use crate::analysis::Lists;
use crate::tac::{
    Address, Base, BinaryOp, Block, Function, Op, Operand, Rvalue, Transfer, Type, UnaryOp, Var,
};

/// The low 32 bits always hold the value, extended to that width if its type is narrower.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// The upper half may hold anything.
    #[default]
    Loose,
    Zeroed,
    /// The upper half repeats the sign.
    Signed,
}

pub struct Forms {
    forms: SecondaryMap<Var, Form>,
    may_be_negative: SecondaryMap<Var, bool>,
}

/// How often each form would be of use, and how often [`Form::Signed`] would cost an instruction.
#[derive(Clone, Copy, Default)]
struct Tally {
    whole_uses: f32,
    zeroed_uses: f32,
    extensions: f32,
}

impl Forms {
    pub fn new(function: &Function, frequency: impl Fn(Block) -> f32) -> Forms {
        let may_be_negative = find_negatives(function);
        let mut tallies = SecondaryMap::<Var, Tally>::new();
        function
            .parameters
            .iter()
            .for_each(|parameter| tallies[parameter.variable].extensions = 0.5);
        for (id, block) in function.ordered_blocks() {
            for instruction in &block.instructions {
                tally(function, &instruction.op, frequency(id), &mut tallies);
            }
            if let Transfer::Branch { condition, .. } = block.terminator.transfer
                && is_wide(condition.ty)
            {
                block
                    .terminator
                    .transfer
                    .uses()
                    .for_each(|var| tallies[var].whole_uses += frequency(id));
            }
        }

        let mut forms = SecondaryMap::new();
        for (var, &Tally { whole_uses, zeroed_uses, extensions }) in tallies.iter() {
            forms[var] = if whole_uses + zeroed_uses == 0.0 {
                Form::Loose
            } else if may_be_negative[var] && whole_uses > extensions {
                Form::Signed
            } else {
                Form::Zeroed
            };
        }
        Forms { forms, may_be_negative }
    }

    pub fn of(&self, var: Var) -> Form {
        self.forms[var]
    }

    /// Whether the operand, of a signed type, can be below zero.
    pub fn may_be_negative(&self, operand: Operand) -> bool {
        is_negative(&self.may_be_negative, operand)
    }
}

/// Whether an access through `address` can lie in its object only if the index is not negative.
pub fn needs_natural_index(address: &Address) -> bool {
    !matches!(address.base, Base::Pointer(_)) && address.displacement < address.scale.into()
}

fn is_wide(ty: Type) -> bool {
    matches!(ty, Type::I64 | Type::U64 | Type::Ptr)
}

fn tally(function: &Function, op: &Op, frequency: f32, tallies: &mut SecondaryMap<Var, Tally>) {
    let takes_address = matches!(op, Op::Assign { value: Rvalue::AddressOf(_), .. });
    for address in op.addresses() {
        match address.index.var() {
            Some(var) if needs_natural_index(address) && !takes_address => {
                tallies[var].zeroed_uses += frequency;
            }
            Some(var) => tallies[var].whole_uses += frequency,
            None => {}
        }
    }
    let Some(dest) = op.dest() else { return };
    match op {
        Op::Assign { value: Rvalue::Load(_) | Rvalue::AddressOf(_), .. } => {}
        Op::Assign { value: Rvalue::Copy(Operand::Const(_)), .. } => {}
        Op::Assign { value, .. } if is_wide(function.type_of(dest)) => match *value {
            Rvalue::Binary { op, lhs, .. } if op.is_shift() => {
                lhs.var().into_iter().for_each(|var| tallies[var].whole_uses += frequency);
            }
            _ => op.uses().for_each(|var| tallies[var].whole_uses += frequency),
        },
        // An extension between one step of a counter and the next would slow the whole loop.
        _ if op.uses().any(|var| var == dest) => tallies[dest].extensions += 2.0 * frequency,
        _ => tallies[dest].extensions += frequency,
    }
}

/// Takes every variable to be natural until one of its assignments says otherwise.
fn find_negatives(function: &Function) -> SecondaryMap<Var, bool> {
    let ops: Vec<&Op> = function.instructions().map(|instruction| &instruction.op).collect();
    let readers = ops.iter().flat_map(|&op| op.uses().map(move |var| (var, op)));
    let readers = Lists::group(function.variables.len(), &readers.collect::<Vec<_>>());

    let mut negatives = SecondaryMap::new();
    for parameter in &function.parameters {
        negatives[parameter.variable] = function.type_of(parameter.variable).is_signed();
    }
    let mut pending = ops;
    while let Some(op) = pending.pop() {
        if let Some(dest) = op.dest()
            && function.type_of(dest).is_signed()
            && !negatives[dest]
            && !matches!(op, Op::Assign { value, .. } if is_natural(function, &negatives, value))
        {
            negatives[dest] = true;
            pending.extend(&readers[dest]);
        }
    }
    negatives
}

fn is_natural(function: &Function, negatives: &SecondaryMap<Var, bool>, value: &Rvalue) -> bool {
    let natural = |operand| !is_negative(negatives, operand);
    match *value {
        Rvalue::Copy(operand) => natural(operand),
        Rvalue::Select { if_true, if_false, .. } => natural(if_true) && natural(if_false),
        Rvalue::Compare(_) => true,
        Rvalue::Unary { op, .. } => {
            matches!(op, UnaryOp::CountOnes | UnaryOp::LeadingZeros | UnaryOp::TrailingZeros)
        }
        Rvalue::Binary { op, lhs, rhs, .. } => match op {
            BinaryOp::And => natural(lhs) || natural(rhs),
            BinaryOp::Or | BinaryOp::Xor | BinaryOp::Div => natural(lhs) && natural(rhs),
            BinaryOp::Rem | BinaryOp::Shr => natural(lhs),
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl => false,
        },
        Rvalue::Convert { to, operand, .. } => {
            natural(operand) && operand.var().is_some_and(|var| function.type_of(var).fits(to))
        }
        Rvalue::AddressOf(_) | Rvalue::Load(_) => false,
    }
}

fn is_negative(negatives: &SecondaryMap<Var, bool>, operand: Operand) -> bool {
    match operand {
        Operand::Var(var) => negatives[var],
        Operand::Const(word) => word.as_i64() < 0,
    }
}
