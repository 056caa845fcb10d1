//! Unnamed arguments, as System V has them.
//!
//! A variadic function saves all argument registers on entry. Its `va_list` says how far into those
//! it has got, for each class, and where the arguments on the stack go on.

use super::Selector;
use crate::codegen::machine::Reg;
use crate::codegen::x86_64::abi::{self, FLOAT_ARGUMENTS, INTEGER_ARGUMENTS, STACK_ALIGNMENT};
use crate::codegen::x86_64::instruction::{
    Arithmetic, Base, Flag, Instruction, Memory, Test, Width,
};
use crate::codegen::x86_64::registers::class_of;
use crate::tac::{Call, Operand, Passing, RegisterClass, Relation, Shape, Type};

/// The offsets of a `va_list`'s two pointers.
const NEXT_ON_STACK: u32 = 8;
const SAVED_REGISTERS: u32 = 16;

/// The part of the saved registers that one class has.
struct Area {
    /// Where the `va_list` keeps the offset of the next register.
    counter: u32,
    start: u32,
    stride: u32,
    end: u32,
}

const INTEGERS: Area = Area { counter: 0, start: 0, stride: 8, end: 48 };
const FLOATS: Area = Area { counter: 4, start: 48, stride: 16, end: 176 };

impl Area {
    fn of(class: RegisterClass) -> Area {
        if class == RegisterClass::Integer { INTEGERS } else { FLOATS }
    }

    fn offset(&self, register: usize) -> u32 {
        self.start + self.stride * register as u32
    }
}

impl Selector<'_> {
    pub(super) fn save_argument_registers(&mut self) -> Memory {
        let saved = Memory::at(Base::Slot(self.new_slot(FLOATS.end, STACK_ALIGNMENT)));
        let integers = INTEGER_ARGUMENTS.iter().enumerate().skip(self.entry.named.integers);
        let floats = FLOAT_ARGUMENTS.iter().enumerate().skip(self.entry.named.floats);
        for (number, &register) in integers.chain(floats) {
            let (class, offset) = (class_of(register), Area::of(class_of(register)).offset(number));
            self.store_eightbyte(class, saved, offset, FLOATS.end, register.into());
        }
        saved
    }

    pub(super) fn va_start(&mut self, list: Operand) {
        let (list, named) = (self.pointee(list), self.entry.named);
        for (area, used) in [(INTEGERS, named.integers), (FLOATS, named.floats)] {
            self.store(
                Type::U32,
                list.displaced(area.counter),
                Operand::int(area.offset(used).into()),
            );
        }
        let on_stack = Memory::at(Base::Incoming).displaced(named.stack_bytes);
        let saved = self.entry.saved_arguments.unwrap_or(on_stack);
        for (field, place) in [(NEXT_ON_STACK, on_stack), (SAVED_REGISTERS, saved)] {
            let pointer = self.pointer_to(place);
            self.store_register(Type::Ptr, list.displaced(field), pointer);
        }
    }

    pub(super) fn va_arg(&mut self, call: &Call) {
        if let Passing::Result(shape) = call.arguments[0].passing {
            let argument = self.next_argument(call.arguments[1].value, shape);
            let room = self.pointee(call.arguments[0].value);
            return self.copy_bytes(room, Some(argument), shape.size);
        }
        let ty = call.result.map_or(Type::U64, |dest| self.type_of(dest));
        let argument = self.next_argument(call.arguments[0].value, abi::scalar_shape(ty));
        if let Some(dest) = call.result {
            self.load_variable(dest, argument.into());
        }
    }

    /// Steps past the next argument, and gives its place.
    fn next_argument(&mut self, list: Operand, shape: Shape) -> Memory {
        let list = self.pointee(list);
        if abi::classes(shape).next().is_none() {
            return Memory::through(self.next_on_stack(list, shape));
        }
        // For each class, the room that would be left. One that is negative makes them all so.
        let mut least_room = None;
        for class in [RegisterClass::Integer, RegisterClass::Float] {
            let (area, wanted) =
                (Area::of(class), abi::classes(shape).filter(|&c| c == class).count());
            if wanted > 0 {
                let last = Operand::int((area.end - area.stride * wanted as u32).into());
                let (last, offset) = (
                    self.register(last, Type::I32),
                    self.load(Type::U32, list.displaced(area.counter)),
                );
                let room = self.arithmetic(Arithmetic::Sub, Width::Long, last, offset);
                let both = |other| self.arithmetic(Arithmetic::Or, Width::Long, room, other);
                least_room = Some(least_room.map_or(room, both));
            }
        }
        let room = least_room.expect("the shape has a class");
        Memory::through(self.either(
            RegisterClass::Integer,
            Test::compare(Flag::Signed(Relation::Lt), Width::Long, room, 0),
            |this| this.next_on_stack(list, shape),
            |this| this.next_in_registers(list, shape),
        ))
    }

    fn next_on_stack(&mut self, list: Memory, shape: Shape) -> Reg {
        let mut start = self.load(Type::Ptr, list.displaced(NEXT_ON_STACK));
        if shape.align > 8 && shape.size > 0 {
            let beyond =
                self.arithmetic(Arithmetic::Add, Width::Quad, start, (shape.align - 1) as i32);
            start = self.arithmetic(
                Arithmetic::And,
                Width::Quad,
                beyond,
                (shape.align as i32).wrapping_neg(),
            );
        }
        let next =
            self.pointer_to(Memory::through(start).displaced(shape.size.next_multiple_of(8)));
        self.store_register(Type::Ptr, list.displaced(NEXT_ON_STACK), next);
        start
    }

    /// The two halves of a struct may lie apart, so they are gathered in a slot.
    fn next_in_registers(&mut self, list: Memory, shape: Shape) -> Reg {
        let saved = self.load(Type::Ptr, list.displaced(SAVED_REGISTERS));
        let mut places = Vec::new();
        for area in abi::classes(shape).map(Area::of) {
            let (place, rhs) = (list.displaced(area.counter), (area.stride as i32).into());
            places.push(Memory {
                index: Some((self.load(Type::U32, place), 1)),
                ..Memory::through(saved)
            });
            self.emit(Instruction::Update { op: Arithmetic::Add, width: Width::Long, place, rhs });
        }
        if shape.size <= 8 {
            return self.pointer_to(places[0]);
        }
        let gathered = Memory::at(Base::Slot(self.new_slot(16, STACK_ALIGNMENT)));
        for (place, offset) in places.into_iter().zip([0, 8]) {
            self.copy_bytes(gathered.displaced(offset), Some(place), 8);
        }
        self.pointer_to(gathered)
    }
}
