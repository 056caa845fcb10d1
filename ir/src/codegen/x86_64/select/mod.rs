//! Instruction selection for x86-64. This file walks the function; its neighbours each have one
//! family of instructions.

mod arithmetic;
mod builtins;
mod calls;
mod checks;
mod control;
mod convert;
mod divide;
mod entry;
mod forms;
mod memory;
mod values;
mod variadic;

use cranelift_entity::SecondaryMap;

use super::frame::Needs;
use super::instruction::{Instruction, Memory, Slot, Width};
use super::layout;
use crate::analysis::FlowGraph;
use crate::codegen::machine::{Code, Label, Reg};
use crate::tac::{
    Base, Block, Function, Local, Location, Module, Op, RegisterClass, Rvalue, Type, Var,
};
use forms::{Form, Forms};

/// Next to any other block, one that ends the program hardly runs.
const COLD_FREQUENCY: f32 = 0.001;

pub fn select(module: &Module, function: &Function) -> (Code<Instruction>, Needs) {
    let graph = FlowGraph::new(function);
    let mut code = Code::outline(function, &graph);
    let [ordinary, cold] = layout::arrange(module, function, &graph, &code.loops);
    cold.iter().for_each(|&block| code.blocks[block.into()].frequency = COLD_FREQUENCY);
    let mut selector = Selector {
        module,
        function,
        forms: Forms::new(function, |block| code.blocks[block.into()].frequency),
        code,
        needs: Needs::default(),
        location: module.symbols[function.symbol].location,
        slots: SecondaryMap::new(),
        scratch: None,
        fixed_pointers: SecondaryMap::new(),
        entry: entry::Entry::default(),
        known: values::Known::default(),
    };

    let mut exits = SecondaryMap::<Block, Option<Label>>::new();
    for id in ordinary.into_iter().chain(cold) {
        selector.open(id.into());
        selector.known.enter_block();
        if id == function.entry() {
            selector.receive_parameters();
            selector.find_fixed_pointers();
        }
        let block = &function.blocks[id];
        for instruction in &block.instructions {
            selector.location = instruction.location;
            selector.operation(&instruction.op);
        }
        exits[id] = selector.code.order.last().copied();
        selector.location = block.terminator.location;
        selector.transfer(&block.terminator.transfer);
    }
    selector.place_hoisted_constants(&graph, &exits);
    selector.refuse_huge_frame();
    (selector.code, selector.needs)
}

struct Selector<'a> {
    module: &'a Module,
    function: &'a Function,
    forms: Forms,
    code: Code<Instruction>,
    needs: Needs,
    location: Location,
    slots: SecondaryMap<Local, Option<Slot>>,
    /// Eight bytes through which a float passes to and from the x87.
    scratch: Option<Slot>,
    /// The variables that only ever point to one place in the frame or in a global.
    fixed_pointers: SecondaryMap<Var, Option<Memory>>,
    entry: entry::Entry,
    known: values::Known,
}

impl Selector<'_> {
    fn operation(&mut self, op: &Op) {
        match op {
            Op::Assign { dest, value } => self.assign(*dest, value),
            Op::Store { access, value } => {
                let place = self.access(access);
                self.store(access.ty, place, *value);
            }
            Op::CopyBytes { to, from, size, .. } => {
                let local = match from.base {
                    Base::Local(local) => Some(self.function.locals[local].layout),
                    _ => None,
                };
                let (to, from) = (self.address(to), self.address(from));
                match local.map(|layout| layout.align) {
                    Some(align) => self.copy_fresh_bytes(to, from, *size, align),
                    None => self.copy_bytes(to, Some(from), *size),
                }
            }
            Op::ClearBytes { to, size } => {
                let to = self.address(to);
                self.copy_bytes(to, None, *size);
            }
            Op::Call(call) => self.call(call),
            Op::Check(check) => self.check(check),
        }
        if let Some(dest) = op.dest() {
            self.known.forget(dest);
        }
    }

    fn assign(&mut self, dest: Var, value: &Rvalue) {
        let (result, form) = match *value {
            Rvalue::Copy(operand) => return self.assign_operand(dest, operand),
            Rvalue::Load(ref access) => {
                let place = self.access(access);
                return self.load_variable(dest, place.into());
            }
            Rvalue::Select { condition, if_true, if_false } => {
                return self.select(dest, condition, if_true, if_false);
            }
            Rvalue::Convert { from, to, operand } => return self.convert(dest, from, to, operand),
            Rvalue::Unary { op, ty, operand } => (self.unary(op, ty, operand), Form::Zeroed),
            Rvalue::Binary { op, ty, lhs, rhs } => (self.binary(op, ty, lhs, rhs), Form::Zeroed),
            Rvalue::Compare(condition) => (self.truth_value(condition), Form::Zeroed),
            Rvalue::AddressOf(ref address) => {
                let place = self.computed_address(address);
                (self.pointer_to(place), Form::Zeroed)
            }
        };
        self.define(dest, result, form);
    }

    /// Emits the instruction that `make` builds around a new register, and gives that register.
    fn result(&mut self, class: RegisterClass, make: impl FnOnce(Reg) -> Instruction) -> Reg {
        let to = self.code.new_register(class);
        self.emit(make(to));
        to
    }

    fn integer(&mut self, make: impl FnOnce(Reg) -> Instruction) -> Reg {
        self.result(RegisterClass::Integer, make)
    }

    fn float(&mut self, make: impl FnOnce(Reg) -> Instruction) -> Reg {
        self.result(RegisterClass::Float, make)
    }

    fn copy(&mut self, class: RegisterClass, to: impl Into<Reg>, from: impl Into<Reg>) {
        self.emit(Instruction::Copy { class, to: to.into(), from: from.into() });
    }

    fn new_slot(&mut self, size: u32, align: u32) -> Slot {
        self.needs.slots.push((size, align))
    }

    fn width_of(&self, var: Var) -> Width {
        Width::computing(self.type_of(var))
    }

    fn type_of(&self, var: Var) -> Type {
        self.function.type_of(var)
    }

    fn open(&mut self, label: Label) {
        self.code.order.push(label);
    }

    fn emit(&mut self, instruction: Instruction) {
        self.code.push(instruction, self.location);
    }
}
