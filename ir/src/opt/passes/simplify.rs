//! Algebraic simplification: each instruction is rewritten while an identity applies to it.
//!
//! The identities of single values are in `algebra`. Those here need more: a common factor needs a
//! new instruction, and a pointer to a named object lets an access or a call name that object.

use super::algebra::{self, Operands, Rewrite};
use super::fold::evaluate;
use crate::analysis::{Definitions, Uses};
use crate::edit::{self, Edits, binary};
use crate::opt::context::Context;
use crate::opt::report::report;
use crate::tac::{
    Address, Base, BinaryOp, Block, Call, Callee, Condition, Function, Module, Op, Operand,
    Relation, Rvalue, Transfer, Type,
};

/// How many rules may apply to one instruction, and how many copies are seen through.
const MAX_STEPS: usize = 8;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let flow = context.flow(function);
    let (definitions, uses) = (Definitions::new(function), Uses::new(function));
    let mut edits = Edits::default();
    for &block in flow.graph.reverse_postorder() {
        for index in 0..function.blocks[block].instructions.len() {
            let code = Code { function, definitions: &definitions, uses: &uses };
            let instruction = &function.blocks[block].instructions[index];
            let location = instruction.location;
            if let Some((op, law)) = code.instruction(&instruction.op, context.module) {
                report!(context.log, location => "rewrote {} as {}: {}", &instruction.op, &op, law);
                function.blocks[block].instructions[index].op = op;
            } else if let Op::Assign { dest, value } = instruction.op
                && let Some(((op, operands), why)) =
                    code.common_factor(value).or_else(|| code.narrowed(value))
            {
                report!(context.log, location => why, &instruction.op);
                let ty = function.type_of(dest);
                let [lhs, rhs] = operands.map(|value| match value {
                    Rvalue::Copy(operand) => operand,
                    _ => {
                        let temporary = function.new_temporary(ty);
                        edits.before(block, index, edit::assign(temporary, value, location));
                        temporary.into()
                    }
                });
                let value = binary(op, ty, lhs, rhs);
                function.blocks[block].instructions[index].op = Op::Assign { dest, value };
            }
        }
        let code = Code { function, definitions: &definitions, uses: &uses };
        if let Some((transfer, old, new, law)) = code.branch(block) {
            let terminator = &mut function.blocks[block].terminator;
            report!(context.log, terminator.location =>
                "rewrote the test {} as one of {}: {}", old, new, law);
            terminator.transfer = transfer;
        }
    }
    edits.finish(function);
}

/// An operator with operands that may have to be computed first.
type Tree = (BinaryOp, [Rvalue; 2]);

struct Code<'a> {
    function: &'a Function,
    definitions: &'a Definitions,
    uses: &'a Uses,
}

impl Operands for Code<'_> {
    fn type_of(&self, operand: Operand) -> Option<Type> {
        operand.var().map(|var| self.function.type_of(var))
    }

    /// After `i = i + 1` in a loop, reading the old `i` would keep both alive, which costs a copy.
    fn value(&self, operand: Operand) -> Option<Rvalue> {
        let value = self.definitions.value(self.function, operand)?;
        let is_step = self.uses.feeds_phi(operand.var()?) && matches!(value, Rvalue::Binary { .. });
        (!is_step).then(|| self.through_copies(value))
    }
}

impl Code<'_> {
    #[inline]
    fn source(&self, mut operand: Operand) -> Operand {
        for _ in 0..MAX_STEPS {
            match self.definitions.through_copy(self.function, operand) {
                source if source == operand => break,
                source => operand = source,
            }
        }
        operand
    }

    fn through_copies(&self, mut value: Rvalue) -> Rvalue {
        value.operands_mut().into_iter().for_each(|operand| *operand = self.source(*operand));
        value
    }

    fn instruction(&self, op: &Op, module: &Module) -> Option<Rewrite<Op>> {
        match *op {
            Op::Assign { value: Rvalue::Copy(_), .. } | Op::Check(_) => None,
            Op::Assign { value: Rvalue::Load(_) | Rvalue::AddressOf(_), .. } => {
                self.named_access(op)
            }
            Op::Assign { dest, value } => {
                let mut best = self.step(self.through_copies(value))?;
                for _ in 1..MAX_STEPS {
                    let Some((simpler, _)) = self.step(best.0) else { break };
                    best.0 = simpler;
                }
                Some((Op::Assign { dest, value: best.0 }, best.1))
            }
            Op::Call(ref call) => self.direct_call(call, module),
            _ => self.named_access(op),
        }
    }

    fn step(&self, value: Rvalue) -> Option<Rewrite> {
        match value {
            Rvalue::Copy(_) => None,
            _ if let Some(word) = evaluate(&value, Operand::constant) => {
                Some((Rvalue::Copy(word.into()), "its operands are constants"))
            }
            Rvalue::Binary { op, ty: Type::Ptr, lhs, rhs: Operand::Const(bytes) }
                if let Some(start) = self.named_address(lhs) =>
            {
                let bytes = if op == BinaryOp::Sub {
                    bytes.as_i64().wrapping_neg()
                } else {
                    bytes.as_i64()
                };
                Some((
                    Rvalue::AddressOf(start.displaced(bytes)),
                    "the pointer is the address of that object",
                ))
            }
            _ => algebra::rewrite(value, self),
        }
    }

    /// The fixed place in a named object that a pointer is known to point to.
    fn named_address(&self, pointer: Operand) -> Option<Address> {
        let Rvalue::AddressOf(address) = self.value(self.source(pointer))? else { return None };
        let is_named = !matches!(address.base, Base::Pointer(_));
        Some(Address::of(address.base).displaced(address.constant_offset().filter(|_| is_named)?))
    }

    /// After `p = &x`, `*p` is `x`.
    fn named_access(&self, op: &Op) -> Option<Rewrite<Op>> {
        let named = |address: &Address| match address.base {
            Base::Pointer(pointer) => self.named_address(pointer),
            _ => None,
        };
        op.addresses().into_iter().find_map(named)?;
        let mut op = op.clone();
        for address in op.addresses_mut() {
            if let Some(start) = named(address) {
                let index = self.source(address.index);
                *address =
                    Address { base: start.base, index, ..address.displaced(start.displacement) };
            }
        }
        Some((op, "the pointer is the address of that object"))
    }

    fn direct_call(&self, call: &Call, module: &Module) -> Option<Rewrite<Op>> {
        let Callee::Indirect(pointer) = call.callee else { return None };
        let Address { base: Base::Global(symbol), displacement: 0, .. } =
            self.named_address(pointer)?
        else {
            return None;
        };
        let callee = module.function(symbol).filter(|callee| !callee.order.is_empty())?;
        super::inline::agrees(self.function, call, callee).then(|| {
            let direct = Call { callee: Callee::Direct(symbol), ..call.clone() };
            (Op::Call(Box::new(direct)), "the pointer is the address of that function")
        })
    }

    /// `a*c + b*c` is `(a + b) * c`, if nothing else needs the products.
    fn common_factor(&self, value: Rvalue) -> Option<Rewrite<Tree>> {
        let Rvalue::Binary { op: op @ (BinaryOp::Add | BinaryOp::Sub), ty, lhs, rhs } = value
        else {
            return None;
        };
        let factors =
            |term: Operand| match self.value(term).filter(|_| self.uses.is_single(term))? {
                Rvalue::Binary { op: BinaryOp::Mul, ty: own, lhs, rhs }
                    if own == ty && ty.is_integer() =>
                {
                    Some([(lhs, rhs), (rhs, lhs)])
                }
                _ => None,
            };
        let (left, right) = (factors(lhs)?, factors(rhs)?);
        left.into_iter().find_map(|(a, factor)| {
            let (b, _) = right.into_iter().find(|&(_, other)| other == factor)?;
            let tree = (BinaryOp::Mul, [binary(op, ty, a, b), Rvalue::Copy(factor)]);
            Some((tree, "took the common factor out of both terms of {}"))
        })
    }

    /// `(i32) (a + b)` is `(i32) a + (i32) b`, which may need fewer conversions. The low bits of a
    /// sum or a product come from the operands' low bits alone.
    fn narrowed(&self, value: Rvalue) -> Option<Rewrite<Tree>> {
        use BinaryOp::*;
        let Rvalue::Convert { to, operand, .. } = value else { return None };
        let inner = self.value(operand).filter(|_| self.uses.is_single(operand))?;
        let Rvalue::Binary { op: op @ (Add | Sub | Mul | And | Or | Xor), ty, lhs, rhs } = inner
        else {
            return None;
        };
        if !(ty.is_integer() && to.is_integer() && to.is_arithmetic() && to.bits() <= ty.bits()) {
            return None;
        }
        let fits =
            |operand| self.type_of(operand).is_some_and(|own| own.is_integer() && own.fits(to));
        let mut conversions = 0;
        let operands = [lhs, rhs].map(|operand| match (operand, self.value(operand)) {
            (Operand::Const(word), _) => Rvalue::Copy(to.wrap(word.0).into()),
            _ if fits(operand) => Rvalue::Copy(operand),
            (_, Some(Rvalue::Convert { to: middle, operand: source, .. }))
                if fits(source) && middle.bits() >= to.bits() =>
            {
                conversions -= i32::from(self.uses.is_single(operand));
                Rvalue::Copy(source)
            }
            _ => {
                conversions += 1;
                Rvalue::Convert { from: ty, to, operand }
            }
        });
        let why = "did the arithmetic for {} in its own type: it keeps only those bits";
        (conversions <= 0).then_some(((op, operands), why))
    }

    /// The new terminator, with the old test and the new.
    fn branch(&self, block: Block) -> Option<(Transfer, Condition, Condition, &'static str)> {
        let Transfer::Branch { condition: old, mut if_true, mut if_false } =
            self.function.blocks[block].terminator.transfer
        else {
            return None;
        };
        let mut condition =
            Condition { lhs: self.source(old.lhs), rhs: self.source(old.rhs), ..old };
        let mut law = None;
        for _ in 0..MAX_STEPS {
            if let Some((simpler, reason)) = algebra::condition(condition, self) {
                (condition, law) = (simpler, Some(reason));
            } else if condition.relation == Relation::Eq
                && let Some((opposite, reason)) = algebra::condition(condition.negated()?, self)
            {
                // An ordering of floats has no opposite, but a branch can exchange its targets.
                (condition, law, if_true, if_false) = (opposite, Some(reason), if_false, if_true);
            } else {
                break;
            }
        }
        Some((Transfer::Branch { condition, if_true, if_false }, old, condition, law?))
    }
}
