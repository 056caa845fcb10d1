//! Turns TAC into bytecode. Each TAC instruction becomes its operands' pushes, one operation, and
//! a `set`, unless [`stackify`] finds that the result can stay on the stack.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use smallvec::SmallVec;
use tercet_ir::analysis::{FlowGraph, Liveness};
use tercet_ir::tac::{
    self, Address, Block, Call, CheckKind, Condition, Intrinsic, Location, Module, Operand,
    Passing, Rvalue, Transfer, Type, Var, Word,
};

use super::stackify::{self, Node};
use super::{Base, Builtin, Callee, Function, Instruction, Mode, Op, Pc, Program, Slot, SlotData};

/// Compiles a verified module that is not in SSA form.
pub fn compile(module: &Module, peephole: bool) -> Program {
    let functions = module.functions.values().map(|function| {
        let mut function = Compiler::new(function, peephole).finish();
        if peephole {
            super::peephole::improve(&mut function);
        }
        function
    });
    Program {
        checks: module.checks,
        files: module.files.clone(),
        symbols: module.symbols.clone(),
        functions: functions.collect(),
    }
}

type Operands = SmallVec<[(Type, Operand); 4]>;

struct Compiler<'a> {
    source: &'a tac::Function,
    peephole: bool,
    slots: PrimaryMap<Slot, SlotData>,
    slot_of: SecondaryMap<Var, PackedOption<Slot>>,
    /// Assignments and uses together.
    mentions: SecondaryMap<Var, u32>,
    /// Until `finish`, a jump's target is the number of its block.
    code: Vec<Instruction>,
}

impl<'a> Compiler<'a> {
    fn new(source: &'a tac::Function, peephole: bool) -> Compiler<'a> {
        let (slots, slot_of, mentions, code) = Default::default();
        let mut compiler = Compiler { source, peephole, slots, slot_of, mentions, code };
        for parameter in &source.parameters {
            compiler.slot(parameter.variable);
        }
        for (_, block) in source.ordered_blocks() {
            let instructions = compiler.needed(&block.instructions);
            let inside = instructions.flat_map(|each| each.op.uses().chain(each.op.dest()));
            for var in inside.chain(block.terminator.transfer.uses()) {
                compiler.mentions[var] += 1;
            }
        }
        compiler
    }

    fn finish(mut self) -> Function {
        let source = self.source;
        self.clear_unassigned_variables();
        let mut starts: SecondaryMap<Block, Pc> = SecondaryMap::new();
        for (position, &block) in source.order.iter().enumerate() {
            starts[block] = self.code.len() as Pc;
            self.block(&source.blocks[block], source.order.get(position + 1).copied());
        }
        for instruction in &mut self.code {
            instruction.op.retarget(|block| starts[Block::from_u32(block)]);
        }
        Function {
            symbol: source.symbol,
            parameters: source.parameters.len() as u32,
            variadic: source.variadic,
            slots: self.slots,
            locals: source.locals.clone(),
            inlined_calls: source.inlined_calls.clone(),
            code: self.code,
        }
    }

    /// A slot starts with whatever an earlier call left there. So that a run is repeatable, a
    /// variable that may be read first starts as 0, as it does in optimized code.
    fn clear_unassigned_variables(&mut self) {
        let source = self.source;
        let liveness = Liveness::bounded(source, &FlowGraph::new(source), |_| true);
        for var in source.variables.keys() {
            if self.slot_of[var].is_none() && liveness.is_live_in(source.entry(), var) {
                let slot = self.slot(var);
                self.emit(Op::Const(source.type_of(var), Word::ZERO), Location::UNKNOWN);
                self.emit(Op::Set(slot), Location::UNKNOWN);
            }
        }
    }

    /// The instructions without the divisor checks that the next division makes anyway.
    fn needed(
        &self,
        instructions: &'a [tac::Instruction],
    ) -> impl Iterator<Item = &'a tac::Instruction> + use<'a> {
        let peephole = self.peephole;
        instructions.iter().enumerate().filter_map(move |(position, instruction)| {
            let next = instructions.get(position + 1).filter(|_| peephole);
            (!next.is_some_and(|next| is_checked_by(instruction, next))).then_some(instruction)
        })
    }

    fn block(&mut self, block: &'a tac::BasicBlock, next: Option<Block>) {
        let (mut nodes, mut ops) = (Vec::new(), Vec::new());
        for tac::Instruction { op, location } in self.needed(&block.instructions) {
            let mut operands = Operands::new();
            ops.push((self.operation(op, &mut operands), *location));
            nodes.push(Node { operands, dest: op.dest() });
        }
        let mut operands = Operands::new();
        let (transfer, jump) = self.transfer(&block.terminator.transfer, next, &mut operands);
        ops.push((transfer, block.terminator.location));
        nodes.push(Node { operands, dest: None });

        let plans = stackify::plan(&nodes, |var| {
            self.mentions[var] == 2 && self.source.variables[var].name.is_none()
        });
        for (((op, location), node), plan) in ops.into_iter().zip(nodes).zip(plans) {
            for &(ty, operand) in plan.pushes.iter().rev() {
                let push = match operand {
                    Operand::Var(var) => Op::Get(self.slot(var)),
                    Operand::Const(word) => Op::Const(ty, word),
                };
                self.emit(push, location);
            }
            let dest = node.dest.filter(|_| !plan.result_stays_on_stack);
            for op in op.into_iter().chain(dest.map(|var| Op::Set(self.slot(var)))) {
                self.emit(op, location);
            }
        }
        if let Some(target) = jump {
            self.emit(Op::Jump(target.as_u32()), block.terminator.location);
        }
    }

    /// The operation for an instruction, if it needs one, and what it takes from the stack.
    fn operation(&self, op: &tac::Op, operands: &mut Operands) -> Option<Op> {
        Some(match op {
            tac::Op::Assign { dest, value } => {
                return rvalue(value, self.source.type_of(*dest), operands);
            }
            tac::Op::Store { access, value } => {
                let mode = mode(&access.address, operands);
                operands.push((access.ty, *value));
                Op::Store(access.ty, mode)
            }
            tac::Op::CopyBytes { to, from, size, .. } => {
                Op::CopyBytes { to: mode(to, operands), from: mode(from, operands), size: *size }
            }
            tac::Op::ClearBytes { to, size } => {
                Op::ClearBytes { to: mode(to, operands), size: *size }
            }
            tac::Op::Call(call) => self.call(call, operands),
            tac::Op::Check(check) => {
                operands.extend(check.operands.map(|operand| (Type::I64, operand)));
                Op::Check(check.kind.clone())
            }
        })
    }

    fn call(&self, call: &Call, operands: &mut Operands) -> Op {
        let callee = match &call.callee {
            tac::Callee::Direct(symbol) => Callee::Direct(*symbol),
            tac::Callee::Indirect(pointer) => {
                operands.push((Type::Ptr, *pointer));
                Callee::Indirect
            }
            tac::Callee::Intrinsic(intrinsic) => Callee::Builtin(builtin(intrinsic, call)),
        };
        operands.extend(call.arguments.iter().map(|argument| (argument.ty, argument.value)));
        let arguments = call.arguments.iter().map(|argument| argument.ty).collect();
        Op::Call { callee, arguments, result: call.result.map(|var| self.source.type_of(var)) }
    }

    /// The operation that ends a block, and the jump that must follow it.
    fn transfer(
        &self,
        transfer: &Transfer,
        next: Option<Block>,
        operands: &mut Operands,
    ) -> (Option<Op>, Option<Block>) {
        let unless_next = |block| Some(block).filter(|&block| Some(block) != next);
        let op = match *transfer {
            Transfer::Jump(target) => return (None, unless_next(target)),
            Transfer::Branch { condition, if_true, if_false } => {
                let Condition { relation, ty, .. } = compared(condition, operands);
                let holds = Some(if_true) != next;
                let (target, other) = if holds { (if_true, if_false) } else { (if_false, if_true) };
                let (relation, when) = match relation.negated(ty) {
                    Some(opposite) if !holds => (opposite, true),
                    _ => (relation, holds),
                };
                let branch = Op::Branch { relation, ty, when, target: target.as_u32() };
                return (Some(branch), unless_next(other));
            }
            Transfer::Switch { ty, value, ref cases, default } => {
                operands.push((ty, value));
                let cases = cases.iter().map(|&(word, block)| (word, block.as_u32()));
                let mut cases: Box<[_]> = cases.collect();
                cases.sort_unstable_by_key(|(word, _)| word.as_i64());
                Op::Switch { ty, cases, default: default.as_u32() }
            }
            Transfer::Return(value) => {
                let result = self.source.result.zip(value);
                operands.extend(result);
                Op::Return(result.map(|(ty, _)| ty))
            }
            Transfer::Leave(_) => Op::Return(None),
        };
        (Some(op), None)
    }

    fn slot(&mut self, var: Var) -> Slot {
        self.slot_of[var].expand().unwrap_or_else(|| {
            let tac::Variable { name, ty, declared_at } = self.source.variables[var].clone();
            let slot = self.slots.push(SlotData { name, ty, declared_at });
            self.slot_of[var] = slot.into();
            slot
        })
    }

    fn emit(&mut self, op: Op, location: Location) {
        self.code.push(Instruction { op, location });
    }
}

fn rvalue(value: &Rvalue, result: Type, operands: &mut Operands) -> Option<Op> {
    Some(match *value {
        Rvalue::Copy(operand) => {
            operands.push((result, operand));
            return None;
        }
        Rvalue::Unary { op, ty, operand } => {
            operands.push((ty, operand));
            Op::Unary(op, ty)
        }
        Rvalue::Binary { op, ty, lhs, rhs } => {
            operands.extend([(ty, lhs), (if ty == Type::Ptr { Type::I64 } else { ty }, rhs)]);
            Op::Binary(op, ty)
        }
        Rvalue::Compare(condition) => {
            Op::Compare(compared(condition, operands).relation, condition.ty)
        }
        Rvalue::Convert { from, to, operand } => {
            operands.push((from, operand));
            Op::Convert { from, to }
        }
        Rvalue::Select { condition, if_true, if_false } => {
            let Condition { relation, ty, .. } = compared(condition, operands);
            operands.extend([(result, if_true), (result, if_false)]);
            Op::Select { relation, compared: ty, result }
        }
        Rvalue::AddressOf(address) => Op::Address(mode(&address, operands)),
        Rvalue::Load(access) => Op::Load(access.ty, mode(&access.address, operands)),
    })
}

fn compared(condition: Condition, operands: &mut Operands) -> Condition {
    operands.extend([(condition.ty, condition.lhs), (condition.ty, condition.rhs)]);
    condition
}

fn mode(address: &Address, operands: &mut Operands) -> Mode {
    let base = match address.base {
        tac::Base::Global(symbol) => Base::Global(symbol),
        tac::Base::Local(local) => Base::Local(local),
        tac::Base::Pointer(pointer) => {
            operands.push((Type::Ptr, pointer));
            Base::Pointer
        }
    };
    if let Some(displacement) = address.constant_offset() {
        return Mode { base, scale: None, displacement };
    }
    operands.push((Type::I64, address.index));
    Mode { base, scale: Some(address.scale), displacement: address.displacement }
}

fn builtin(intrinsic: &Intrinsic, call: &Call) -> Builtin {
    match intrinsic {
        Intrinsic::VaStart => Builtin::VaStart,
        Intrinsic::VaArg => match call.arguments[0].passing {
            Passing::Result(shape) => Builtin::VaArgBytes(shape.size),
            _ => Builtin::VaArg,
        },
        Intrinsic::StackAllocate(name) => Builtin::StackAllocate(name.clone()),
        Intrinsic::StackMark => Builtin::StackMark,
        Intrinsic::StackRelease => Builtin::StackRelease,
        Intrinsic::Tracking(tracking) => Builtin::Tracking(*tracking),
    }
}

/// Whether `check` is a divisor check that `next` repeats, with the same message at the same place.
fn is_checked_by(check: &tac::Instruction, next: &tac::Instruction) -> bool {
    let tac::Op::Assign { value: Rvalue::Binary { op, ty, lhs, rhs }, .. } = next.op else {
        return false;
    };
    let implied = tac::Check { kind: CheckKind::Divisor { ty }, operands: [lhs, rhs] };
    op.is_division() && check.op == tac::Op::Check(implied) && check.location == next.location
}
