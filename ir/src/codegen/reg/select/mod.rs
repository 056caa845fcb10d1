//! Instruction selection for the register machine. Most of TAC maps one to one; this file does
//! that part and the control flow, and [`memory`] the loads and stores.

mod memory;

use std::collections::BTreeSet;

use super::{Callee, Instruction, RESULT, Source};
use crate::analysis::FlowGraph;
use crate::codegen::machine::{Code, Label, MachineInstruction, Reg};
use crate::codegen::switch::{self, Dispatcher};
use crate::codegen::untracked;
use crate::tac::{
    self, BinaryOp, Call, Condition, Function, Intrinsic, Location, Module, Op, Operand, Output,
    Passing, RegisterClass, Relation, Rvalue, Transfer, Type, Var, Word,
};

pub fn select(module: &Module, function: &Function) -> Code<Instruction<Reg>> {
    let graph = FlowGraph::new(function);
    let mut selector = Selector {
        module,
        function,
        code: Code::outline(function, &graph),
        location: Location::UNKNOWN,
        assigned: function.instructions().filter_map(|assigning| assigning.op.dest()).collect(),
        unloaded: function.parameters.iter().map(|parameter| parameter.variable).collect(),
        recent: memory::Recent::default(),
    };
    for (id, block) in function.ordered_blocks().filter(|&(id, _)| graph.is_reachable(id)) {
        selector.code.order.push(id.into());
        selector.block(block);
    }
    selector.code
}

struct Selector<'a> {
    module: &'a Module,
    function: &'a Function,
    code: Code<Instruction<Reg>>,
    location: Location,
    /// The variables that some instruction assigns.
    assigned: BTreeSet<Var>,
    /// The parameters that are still only in their cells. Each is loaded just before its first use.
    unloaded: BTreeSet<Var>,
    recent: memory::Recent,
}

impl Selector<'_> {
    fn block(&mut self, block: &tac::BasicBlock) {
        self.recent.clear();
        let mut due = self.stores_of_outputs(block);
        for (index, instruction) in block.instructions.iter().enumerate() {
            self.location = instruction.location;
            instruction.op.uses().for_each(|var| self.load_parameter(var));
            self.operation(&instruction.op);
            if let Some(dest) = instruction.op.dest() {
                self.unloaded.remove(&dest);
            }
            while let Some((_, var)) = due.pop_if(|(after, _)| *after == index) {
                self.store_in_cell(var);
            }
        }
        self.location = block.terminator.location;
        for (_, var) in due.into_iter().rev() {
            self.load_parameter(var);
            self.store_in_cell(var);
        }
        self.transfer(&block.terminator.transfer);
    }

    /// A fragment leaves its results in their cells. Each is stored right after the block's last
    /// assignment to it, or else at the end. The list gives that index, the latest first.
    fn stores_of_outputs(&self, block: &tac::BasicBlock) -> Vec<(usize, Var)> {
        let Transfer::Leave(outputs) = &block.terminator.transfer else { return Vec::new() };
        let variables = outputs.iter().filter_map(|Output { value, .. }| value.var());
        let mut pending: BTreeSet<Var> =
            variables.filter(|&var| self.assigned.contains(&var)).collect();
        let mut stores = Vec::new();
        for (index, instruction) in block.instructions.iter().enumerate().rev() {
            if let Some(var) = instruction.op.dest().filter(|&var| pending.contains(&var)) {
                pending.remove(&var);
                stores.push((index, var));
            }
        }
        pending.into_iter().rev().map(|var| (usize::MAX, var)).chain(stores).collect()
    }

    fn store_in_cell(&mut self, var: Var) {
        self.copy(Reg::Home(var.into()), var.into());
    }

    fn load_parameter(&mut self, var: Var) {
        if self.unloaded.contains(&var) {
            self.unloaded.remove(&var);
            self.copy(var.into(), Reg::Home(var.into()));
        }
    }

    fn operation(&mut self, op: &Op) {
        match op {
            Op::Assign { dest, value: Rvalue::Load(access) } => return self.load(*dest, access),
            Op::Assign { dest, value } => self.assign(*dest, value),
            Op::Store { access, value } => self.store(access, *value),
            Op::CopyBytes { to, from, size, .. } => {
                let (to, from) = (self.address(to), self.address(from));
                self.emit(Instruction::CopyBytes { to, from, size: *size });
                self.recent.clear();
            }
            Op::ClearBytes { to, size } => {
                let to = self.address(to);
                self.emit(Instruction::ClearBytes { to, size: *size });
                self.recent.clear();
            }
            Op::Call(call) => {
                self.call(call);
                self.recent.clear();
            }
            Op::Check(check) => {
                let (kind, operands) = (Box::new(check.kind.clone()), check.operands.map(source));
                self.emit(Instruction::Check { kind, operands });
            }
        }
        if let Some(dest) = op.dest() {
            self.recent.forget_variable(dest);
        }
    }

    fn assign(&mut self, dest: Var, value: &Rvalue) {
        let (to, dest_type) = (dest.into(), self.function.type_of(dest));
        let instruction = match *value {
            Rvalue::Copy(operand) => return self.put(to, operand, dest_type),
            Rvalue::Load(ref access) => return self.load(dest, access),
            Rvalue::Unary { op, ty, operand } => {
                Instruction::Unary { op, ty, to, operand: self.register(operand, ty) }
            }
            Rvalue::Binary { op, ty, lhs, rhs } => {
                let swaps = lhs.constant().is_some() && op.is_commutative(ty) && !ty.is_float();
                let (lhs, rhs) = if swaps { (rhs, lhs) } else { (lhs, rhs) };
                Instruction::Binary { op, ty, to, lhs: self.register(lhs, ty), rhs: source(rhs) }
            }
            Rvalue::Compare(condition) => {
                let (relation, lhs, rhs) = self.comparison(condition);
                Instruction::Set { relation, ty: condition.ty, to, lhs, rhs }
            }
            Rvalue::Convert { from, to: to_type, operand } => {
                let operand = self.register(operand, from);
                Instruction::Convert { from_type: from, to_type, to, operand }
            }
            Rvalue::Select { condition, if_true, if_false } => {
                let [first, second, join] = [(); 3].map(|()| self.code.new_block());
                self.branch(condition, first, second);
                for (label, choice) in [(first, if_true), (second, if_false)] {
                    self.code.order.push(label);
                    self.put(to, choice, dest_type);
                    self.emit(Instruction::Jump(join));
                }
                return self.code.order.push(join);
            }
            Rvalue::AddressOf(ref address) => {
                Instruction::LoadAddress { to, address: self.address(address) }
            }
        };
        self.emit(instruction);
    }

    fn call(&mut self, call: &Call) {
        let result = call.result.map(|var| self.function.type_of(var));
        let (callee, known_result) = match call.callee {
            tac::Callee::Intrinsic(ref intrinsic) => return self.intrinsic(intrinsic, call),
            tac::Callee::Direct(symbol) => {
                (Callee::Direct(symbol), self.module.function(symbol).and_then(|f| f.result))
            }
            tac::Callee::Indirect(pointer) => {
                (Callee::Indirect(self.register(pointer, Type::Ptr)), None)
            }
        };
        for argument in &call.arguments {
            self.emit(Instruction::Param { ty: argument.ty, value: source(argument.value) });
        }
        let (count, result) =
            (call.arguments.len() as u32, result.filter(|_| result != known_result));
        self.emit(Instruction::Call { callee, count, result });
        if let Some(result) = call.result {
            self.copy(result.into(), RESULT.into());
        }
    }

    fn intrinsic(&mut self, intrinsic: &Intrinsic, call: &Call) {
        let arguments: Vec<_> =
            call.arguments.iter().map(|a| self.register(a.value, a.ty)).collect();
        let ty = call.result.map_or(Type::U64, |var| self.function.type_of(var));
        let to = call.result.map_or_else(|| self.temporary(), Reg::from);
        self.emit(match intrinsic {
            Intrinsic::Tracking(tracking) => {
                let op = untracked::equivalent(self.function, *tracking, call);
                return op.iter().for_each(|op| self.operation(op));
            }
            Intrinsic::VaStart => Instruction::VaStart { list: arguments[0] },
            Intrinsic::VaArg => match call.arguments[0].passing {
                Passing::Result(shape) => Instruction::VaStruct {
                    room: arguments[0],
                    list: arguments[1],
                    size: shape.size,
                },
                _ => Instruction::VaArg { ty, to, list: arguments[0] },
            },
            Intrinsic::StackAllocate(name) => {
                Instruction::Allocate { to, size: arguments[0], name: name.clone() }
            }
            Intrinsic::StackMark => Instruction::Mark { to },
            Intrinsic::StackRelease => Instruction::Release { mark: arguments[0] },
        });
    }

    fn transfer(&mut self, transfer: &Transfer) {
        if !transfer.targets().is_empty() {
            self.load_remaining_parameters();
        }
        match *transfer {
            Transfer::Jump(target) => self.emit(Instruction::Jump(target.into())),
            Transfer::Branch { condition, if_true, if_false } => {
                self.branch(condition, if_true.into(), if_false.into());
            }
            Transfer::Switch { ty, value, ref cases, default } => {
                let value = self.register(value, ty);
                switch::lower(&mut Search { selector: self, ty, value }, ty, cases, default);
            }
            Transfer::Return(value) => {
                transfer.uses().for_each(|var| self.load_parameter(var));
                let value = value.zip(self.function.result).map(|(v, ty)| self.register(v, ty));
                self.emit(Instruction::Return(value));
            }
            Transfer::Leave(_) => self.emit(Instruction::Return(None)),
        }
    }

    /// At the end of the entry block, loads the parameters that later blocks may read.
    fn load_remaining_parameters(&mut self) {
        if self.unloaded.is_empty() {
            return;
        }
        for (_, block) in self.function.ordered_blocks() {
            let uses = block.instructions.iter().flat_map(|instruction| instruction.op.uses());
            uses.for_each(|var| self.load_parameter(var));
            let is_fragment_end = matches!(block.terminator.transfer, Transfer::Leave(_));
            for var in block.terminator.transfer.uses() {
                if !is_fragment_end || self.assigned.contains(&var) {
                    self.load_parameter(var);
                }
            }
        }
        self.unloaded.clear();
    }

    fn branch(&mut self, condition: Condition, target: Label, otherwise: Label) {
        let (relation, lhs, rhs) = self.comparison(condition);
        let (ty, otherwise) = (condition.ty, Some(otherwise));
        self.emit(Instruction::Branch { relation, ty, lhs, rhs, target, otherwise });
    }

    fn comparison(&mut self, condition: Condition) -> (Relation, Reg, Source<Reg>) {
        let Condition { relation, ty, lhs, rhs } =
            if condition.lhs.constant().is_some() { condition.swapped() } else { condition };
        (relation, self.register(lhs, ty), source(rhs))
    }

    fn register(&mut self, operand: Operand, ty: Type) -> Reg {
        operand.var().map(Reg::from).unwrap_or_else(|| {
            let temporary = self.temporary();
            self.put(temporary, operand, ty);
            temporary
        })
    }

    fn put(&mut self, to: Reg, operand: Operand, ty: Type) {
        match operand {
            Operand::Var(var) => self.copy(to, var.into()),
            Operand::Const(value) => self.emit(Instruction::LoadConstant { ty, to, value }),
        }
    }

    fn copy(&mut self, to: Reg, from: Reg) {
        self.emit(Instruction::copy(RegisterClass::Integer, to, from));
    }

    /// `lhs op rhs` in a new register.
    fn compute(&mut self, op: BinaryOp, ty: Type, lhs: Reg, rhs: Source<Reg>) -> Reg {
        let to = self.temporary();
        self.emit(Instruction::Binary { op, ty, to, lhs, rhs });
        to
    }

    fn temporary(&mut self) -> Reg {
        self.code.new_register(RegisterClass::Integer)
    }

    fn emit(&mut self, instruction: Instruction<Reg>) {
        self.code.push(instruction, self.location);
    }
}

fn source(operand: Operand) -> Source<Reg> {
    match operand {
        Operand::Var(var) => Source::Register(var.into()),
        Operand::Const(word) => Source::Constant(word),
    }
}

/// The search of one `switch`.
struct Search<'a, 'b> {
    selector: &'a mut Selector<'b>,
    ty: Type,
    value: Reg,
}

impl Dispatcher for Search<'_, '_> {
    type Instruction = Instruction<Reg>;

    fn code(&mut self) -> (&mut Code<Instruction<Reg>>, Location) {
        (&mut self.selector.code, self.selector.location)
    }

    fn branch(&mut self, relation: Relation, constant: Word, target: Label, otherwise: Label) {
        let (ty, lhs, rhs) = (self.ty.promoted(), self.value, Source::Constant(constant));
        let otherwise = Some(otherwise);
        self.selector.emit(Instruction::Branch { relation, ty, lhs, rhs, target, otherwise });
    }

    fn jump_through(&mut self, least: Word, table: Vec<Label>, otherwise: Label) {
        let (ty, offset) = (self.ty.promoted(), Source::Constant(least));
        let index = match least {
            Word::ZERO => self.value,
            _ => self.selector.compute(BinaryOp::Sub, ty, self.value, offset),
        };
        let (table, otherwise) = (table.into(), Some(otherwise));
        self.selector.emit(Instruction::JumpTable { index, table, otherwise });
    }
}
