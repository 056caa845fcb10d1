//! The callee's side of a call: taking the parameters, and handing back the result.

use super::Selector;
use super::forms::Form;
use crate::codegen::machine::{Reg, RegisterSet};
use crate::codegen::x86_64::abi::{self, Arguments, Route, STACK_ALIGNMENT};
use crate::codegen::x86_64::instruction::{Base, Instruction, Memory};
use crate::codegen::x86_64::registers::{RAX, class_of};
use crate::tac::{Operand, Parameter, Passing, Placement, RegisterClass, Shape, Type};

/// What the rest of the function needs to know of its entry.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// What the named parameters use up.
    pub named: Arguments,
    /// Where a variadic function has saved the argument registers.
    pub saved_arguments: Option<Memory>,
    /// Where a struct result is put together.
    room: Option<(Shape, Memory)>,
}

impl Selector<'_> {
    pub(super) fn receive_parameters(&mut self) {
        for &parameter in &self.function.parameters {
            let ty = self.type_of(parameter.variable);
            let route = self.entry.named.route(ty, parameter.passing);
            if let Route::Registers(registers) = &route {
                let used = &mut self.needs.parameter_registers;
                *used = used.union(RegisterSet::of(registers));
            }
            self.receive(parameter, route);
        }
        if self.function.variadic {
            self.entry.saved_arguments = Some(self.save_argument_registers());
        }
    }

    fn receive(&mut self, Parameter { variable, passing }: Parameter, route: Route) {
        let incoming = Memory::at(Base::Incoming);
        let place = match (passing, route) {
            (Passing::Value, Route::Registers(registers)) => {
                return self.load_variable(variable, Reg::from(registers[0]).into());
            }
            (Passing::Value, Route::Stack(offset)) => {
                return self.load_variable(variable, incoming.displaced(offset).into());
            }
            (Passing::Result(_), Route::Registers(registers)) => {
                let (class, from) = (RegisterClass::Integer, registers[0].into());
                Memory::through(self.integer(|to| Instruction::Copy { class, to, from }))
            }
            (_, Route::Registers(registers)) => {
                let place = self.room_for_registers();
                for (register, offset) in registers.into_iter().zip([0, 8]) {
                    self.store_eightbyte(class_of(register), place, offset, 16, register.into());
                }
                place
            }
            (_, Route::Stack(offset)) => incoming.displaced(offset),
            (_, Route::NotPassed) => self.room_for_registers(),
        };
        if let Passing::Result(shape) = passing {
            self.entry.room = Some((shape, place));
        }
        match place.base {
            Base::Reg(pointer) => self.copy(RegisterClass::Integer, variable, pointer),
            _ => {
                self.fixed_pointers[variable] = Some(place);
                let pointer = self.pointer_to(place);
                self.define(variable, pointer, Form::Loose);
            }
        }
    }

    fn room_for_registers(&mut self) -> Memory {
        Memory::at(Base::Slot(self.new_slot(16, STACK_ALIGNMENT)))
    }

    pub(super) fn leave(&mut self, value: Option<Operand>) {
        let mut results = RegisterSet::EMPTY;
        if let Some((value, ty)) = value.zip(self.function.result) {
            let registers = abi::result_registers(abi::scalar_shape(ty));
            results = RegisterSet::of(&registers);
            match registers.first() {
                Some(&register) => self.put(register.into(), value, ty),
                None => self.push_x87(value),
            }
        } else if let Some((shape, room)) = self.entry.room {
            results = self.hand_back(shape, room);
        }
        self.emit(Instruction::Return { results });
    }

    fn hand_back(&mut self, shape: Shape, room: Memory) -> RegisterSet {
        if abi::returns_in_memory(shape) {
            let pointer = self.pointer_to(room);
            self.copy(RegisterClass::Integer, RAX, pointer);
            return RegisterSet::of(&[RAX]);
        }
        if shape.placement == Placement::X87 {
            self.emit(Instruction::PushX87 { ty: Type::F80, from: room });
        }
        let registers = abi::result_registers(shape);
        for (&register, offset) in registers.iter().zip([0, 8]) {
            let part = self.load_eightbyte(class_of(register), room, offset, shape);
            self.copy(class_of(register), register, part);
        }
        RegisterSet::of(&registers)
    }
}
