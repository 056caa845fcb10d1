//! Recursion. In native code it can be turned into loops and inlined.
//!
//! A function that ends by calling itself jumps to its start instead. If it still has to add to the
//! result or multiply it, as in `return n * f(n - 1)`, it gathers those operands on the way down,
//! since integers may be combined in any order. A small function that calls itself elsewhere too is
//! then inlined into itself, which saves most of its calls.
//!
//! The other engines must report endless recursion as it is written, so they keep every call that
//! goes deeper. But half the calls of a tree recursion are leaves. For those the caller makes the
//! callee's first tests itself, and calls only if they do not give the result.

use cranelift_entity::EntitySet;

use super::inline;
use crate::analysis::Flow;
use crate::edit::{self, binary};
use crate::opt::context::Context;
use crate::opt::faults::is_pure;
use crate::opt::report::report;
use crate::ssa;
use crate::tac::{
    Argument, BinaryOp, Block, Call, Callee, Function, Instruction, Linkage, Location, Op, Operand,
    Parameter, Rvalue, Transfer, Type,
};

/// The size up to which a function grows by taking in copies of itself.
const MAX_SIZE: usize = 120;

/// How many levels of calls it may take in.
const MAX_DEPTH: usize = 3;

/// The size up to which its base cases are copied to its calls.
const MAX_BASE_SIZE: usize = 12;

/// A call that ends its block, apart from one operation on its result.
struct TailCall {
    block: Block,
    index: usize,
    pending: Option<(BinaryOp, Type, Operand)>,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    if !context.program.calls.is_recursive(context.id)
        || context.module.symbols[function.symbol].linkage == Linkage::Replaceable
        || !inline::can_share_frame(function)
    {
        return;
    }
    if !context.guards_memory() && inline::used_locals(function).is_empty() {
        make_loop(function, context);
        inline_itself(function, context);
    } else if let calls @ [_, _, ..] = &own_calls(function)[..]
        && let Some(base_cases) = base_cases(function, &context.flow(function))
    {
        let why = "made the first tests of {} before calling it: they may give the result";
        expand(function, context, calls, &base_cases, why);
    }
}

fn inline_itself(function: &mut Function, context: &mut Context<'_>) {
    let size = |function: &Function| edit::size(function, &function.order);
    let body = function.clone();
    for _ in 0..MAX_DEPTH {
        let calls = own_calls(function);
        if size(function) + calls.len() * size(&body) <= MAX_SIZE {
            let why = "replaced a recursive call to {} by its body: it is small";
            expand(function, context, &calls, &body, why);
        }
    }
}

fn expand(
    function: &mut Function,
    context: &mut Context<'_>,
    calls: &[(Block, usize)],
    body: &Function,
    why: &'static str,
) {
    for &(block, index) in calls {
        report!(context.log, function.blocks[block].instructions[index].location =>
            why, function.symbol);
    }
    let calls = Vec::from_iter(calls.iter().map(|&(block, index)| (block, index, body)));
    inline::expand(function, context.module, false, &calls);
}

/// A function that does what this one does as far as that is harmless, and otherwise calls it.
fn base_cases(function: &Function, flow: &Flow) -> Option<Function> {
    let mut stub = function.clone();
    let result = function.result.map(|ty| stub.new_temporary(ty));
    let deeper = stub.new_block(Transfer::Return(result.map(Operand::Var)), Location::UNKNOWN);
    let arguments = function.parameters.iter().map(|&Parameter { variable, passing }| Argument {
        ty: function.type_of(variable),
        value: variable.into(),
        passing,
    });
    let call = Call {
        result,
        callee: Callee::Direct(function.symbol),
        arguments: arguments.collect(),
        variadic: false,
    };
    stub.blocks[deeper]
        .instructions
        .push(Instruction { op: Op::Call(Box::new(call)), location: Location::UNKNOWN });
    stub.order.push(deeper);

    // The blocks from which a return can be reached with no effect, and with no loop.
    let mut is_base = EntitySet::new();
    for &block in flow.graph.reverse_postorder().iter().rev() {
        let data = &function.blocks[block];
        let is_harmless = |Instruction { op, .. }: &Instruction| {
            matches!(op, Op::Assign { value, .. } if is_pure(value)) && op.addresses().is_empty()
        };
        let successors = flow.graph.successors(block);
        let leads_out =
            successors.is_empty() || successors.iter().any(|&next| is_base.contains(next));
        if leads_out && flow.loops.depth(block) == 0 && data.instructions.iter().all(is_harmless) {
            is_base.insert(block);
        }
    }
    edit::each_block(&mut stub, |_, block| {
        let targets = block.terminator.transfer.targets_mut().into_iter();
        targets.filter(|target| !is_base.contains(**target)).for_each(|target| *target = deeper);
    });
    edit::remove_unreachable(&mut stub);
    (is_base.contains(function.entry()) && edit::size(&stub, &stub.order) <= MAX_BASE_SIZE)
        .then_some(stub)
}

fn own_calls(function: &Function) -> Vec<(Block, usize)> {
    let mut calls = Vec::new();
    for (block, data) in function.ordered_blocks() {
        let own =
            data.instructions.iter().enumerate().filter(|(_, i)| own_call(function, i).is_some());
        calls.extend(own.map(|(index, _)| (block, index)));
    }
    calls
}

fn own_call<'a>(function: &Function, instruction: &'a Instruction) -> Option<&'a Call> {
    let Op::Call(call) = &instruction.op else { return None };
    (call.callee == Callee::Direct(function.symbol) && inline::agrees(function, call, function))
        .then_some(call)
}

/// What `block` returns if it does no more than that, perhaps in a block of its own.
fn returned(function: &Function, block: Block) -> Option<Option<Operand>> {
    match function.blocks[block].terminator.transfer {
        Transfer::Return(value) => Some(value),
        Transfer::Jump(next) if function.blocks[next].instructions.is_empty() => {
            let Transfer::Return(value) = function.blocks[next].terminator.transfer else {
                return None;
            };
            let phi = function.blocks[next].phis.iter().find(|phi| value == Some(phi.dest.into()));
            Some(phi.map_or(value, |phi| edit::arriving(phi, block)))
        }
        _ => None,
    }
}

fn tail_call(function: &Function, block: Block) -> Option<TailCall> {
    let returned = returned(function, block)?;
    let instructions = &function.blocks[block].instructions;
    let index =
        instructions.iter().rposition(|instruction| matches!(instruction.op, Op::Call(_)))?;
    let result = own_call(function, &instructions[index])?.result.map(Operand::Var);
    let pending = match instructions[index + 1..] {
        [] if returned == result || returned.is_none() => None,
        [
            Instruction {
                op: Op::Assign { dest, value: Rvalue::Binary { op, ty, lhs, rhs } }, ..
            },
        ] if matches!(op, BinaryOp::Add | BinaryOp::Mul)
            && ty.is_integer()
            && function.result == Some(ty)
            && returned == Some(dest.into())
            && (Some(lhs) == result) != (Some(rhs) == result) =>
        {
            Some((op, ty, if Some(lhs) == result { rhs } else { lhs }))
        }
        _ => return None,
    };
    Some(TailCall { block, index, pending })
}

fn make_loop(function: &mut Function, context: &mut Context<'_>) {
    let mut calls =
        Vec::from_iter(function.order.iter().filter_map(|&block| tail_call(function, block)));
    let gathering = calls.iter().find_map(|call| call.pending).map(|(op, ty, _)| (op, ty));
    calls.retain(|call| call.pending.is_none_or(|(op, ty, _)| gathering == Some((op, ty))));
    // With no test at all, the program would hang instead of running out of stack.
    if calls.is_empty() || function.order.len() == 1 {
        return;
    }
    let start = function.entry();
    let location = function.blocks[start].terminator.location;
    let entry = function.new_block(Transfer::Jump(start), location);
    function.order.insert(0, entry);
    let gathered = gathering.map(|(op, ty)| {
        let gathered = function.new_temporary(ty);
        let neutral = Rvalue::Copy(Operand::int((op == BinaryOp::Mul).into()));
        function.blocks[entry].instructions.push(edit::assign(gathered, neutral, location));
        gathered
    });
    for TailCall { block, index, pending } in calls {
        let removed = function.blocks[block].instructions.split_off(index);
        let Instruction { op: Op::Call(call), location } = &removed[0] else { continue };
        report!(context.log, *location =>
            "replaced a recursive call to {} by a jump to its start: the function ends with it",
            function.symbol);
        let mut steps =
            Vec::from_iter(gathered.zip(pending).map(|(gathered, (op, ty, operand))| {
                (gathered, binary(op, ty, gathered.into(), operand))
            }));
        // The arguments may read the parameters, so all are taken before any is assigned.
        let parameters =
            Vec::from_iter(function.parameters.iter().map(|parameter| parameter.variable));
        let held = Vec::from_iter(parameters.iter().map(|&var| edit::new_version(function, var)));
        steps
            .extend(held.iter().zip(&call.arguments).map(|(&var, a)| (var, Rvalue::Copy(a.value))));
        steps.extend(
            parameters.into_iter().zip(held).map(|(var, held)| (var, Rvalue::Copy(held.into()))),
        );
        let data = &mut function.blocks[block];
        data.instructions
            .extend(steps.into_iter().map(|(dest, value)| edit::assign(dest, value, *location)));
        data.terminator.transfer = Transfer::Jump(start);
    }
    if let Some((gathered, (op, ty))) = gathered.zip(gathering) {
        edit::each_block(function, |_, block| {
            if let Transfer::Return(Some(value)) = &mut block.terminator.transfer {
                let whole =
                    binary(op, ty, gathered.into(), std::mem::replace(value, gathered.into()));
                block.instructions.push(edit::assign(gathered, whole, block.terminator.location));
            }
        });
    }
    ssa::repair(function);
}
