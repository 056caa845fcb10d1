//! The caller's side of a call.

use super::Selector;
use crate::codegen::machine::{Physical, Reg, RegisterSet};
use crate::codegen::x86_64::abi::{self, Arguments, Route};
use crate::codegen::x86_64::instruction::{Base, Callee, Instruction, Memory};
use crate::codegen::x86_64::registers::{RAX, class_of};
use crate::tac::{self, Address, Argument, Call, Operand, Passing, Placement, Shape, Type, Var};

/// What is to go into a register just before the call.
enum Pending {
    Reg(Reg),
    Operand(Operand, Type),
}

impl Selector<'_> {
    pub(super) fn call(&mut self, call: &Call) {
        let callee = match call.callee {
            tac::Callee::Intrinsic(ref intrinsic) => return self.intrinsic(intrinsic, call),
            tac::Callee::Direct(symbol) if self.inline_library_call(symbol, call) => return,
            tac::Callee::Direct(symbol) => Callee::Direct(symbol),
            tac::Callee::Indirect(pointer) => Callee::Indirect(self.register(pointer, Type::Ptr)),
        };

        // The registers are filled last, because copying a struct to the stack may need them.
        let mut used = Arguments::default();
        let mut pending = Vec::new();
        for argument in &call.arguments {
            self.pass(argument, used.route(argument.ty, argument.passing), &mut pending);
        }
        self.needs.outgoing_bytes = self.needs.outgoing_bytes.max(used.stack_bytes);
        self.needs.outgoing_alignment = self.needs.outgoing_alignment.max(used.stack_alignment);
        if call.variadic {
            pending.push((RAX, Pending::Operand(Operand::int(used.floats as i64), Type::I32)));
        }
        let arguments: RegisterSet = pending.iter().map(|&(register, _)| register).collect();
        for (register, value) in pending {
            match value {
                Pending::Reg(from) => self.copy(class_of(register), register, from),
                Pending::Operand(operand, ty) => self.put(register.into(), operand, ty),
            }
        }
        self.emit(Instruction::Call { callee, arguments });

        match (call.result, call.arguments.first()) {
            (Some(dest), _) => self.receive_scalar(dest),
            (_, Some(&Argument { passing: Passing::Result(shape), value, .. })) => {
                self.receive_aggregate(shape, value);
            }
            _ => {}
        }
    }

    fn pass(&mut self, argument: &Argument, route: Route, pending: &mut Vec<(Physical, Pending)>) {
        let Argument { ty, value, passing } = *argument;
        let outgoing = Memory::at(Base::Outgoing);
        match (passing, route) {
            (_, Route::NotPassed) => {}
            (Passing::Aggregate(shape), Route::Stack(offset)) => {
                let from = self.pointee(value);
                self.copy_fresh_bytes(outgoing.displaced(offset), from, shape.size, shape.align);
            }
            (Passing::Aggregate(shape), Route::Registers(registers)) => {
                let from = self.pointee(value);
                for (register, offset) in registers.into_iter().zip([0, 8]) {
                    let part = self.load_eightbyte(class_of(register), from, offset, shape);
                    pending.push((register, Pending::Reg(part)));
                }
            }
            (_, Route::Stack(offset)) => {
                let ty = if ty.is_float() { ty } else { ty.promoted() };
                self.store(ty, outgoing.displaced(offset), value);
            }
            (_, Route::Registers(registers)) => {
                pending.push((registers[0], Pending::Operand(value, ty)));
            }
        }
    }

    fn receive_scalar(&mut self, dest: Var) {
        match abi::result_registers(abi::scalar_shape(self.type_of(dest)))[..] {
            [register, ..] => self.load_variable(dest, Reg::from(register).into()),
            [] => self.pop_x87(dest.into()),
        }
    }

    fn receive_aggregate(&mut self, shape: Shape, room: Operand) {
        let parts = abi::result_registers(shape).into_iter().map(|register| {
            let (class, from) = (class_of(register), register.into());
            (class, self.result(class, |to| Instruction::Copy { class, to, from }))
        });
        for ((class, part), offset) in parts.collect::<Vec<_>>().into_iter().zip([0, 8]) {
            let room = self.pointee(room);
            self.store_eightbyte(class, room, offset, shape.size, part);
        }
        if shape.placement == Placement::X87 {
            let to = self.pointee(room);
            self.emit(Instruction::PopX87 { ty: Type::F80, to });
        }
    }

    pub(super) fn pointee(&mut self, pointer: Operand) -> Memory {
        self.address(&Address::of(tac::Base::Pointer(pointer)))
    }
}
