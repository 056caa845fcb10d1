//! Addressing modes, stores, and copies of whole objects.

use std::ops::Range;

use cranelift_entity::EntitySet;

use super::Selector;
use super::forms::needs_natural_index;
use super::values::{Constant, immediate};
use crate::codegen::machine::Reg;
use crate::codegen::x86_64::abi::STACK_ALIGNMENT;
use crate::codegen::x86_64::instruction::{Arithmetic, Base, Instruction, Memory, Shift, Width};
use crate::codegen::x86_64::registers::{RAX, RCX, RDI, RSI};
use crate::tac::{
    self, Access, Address, Definition, Local, Op, RegisterClass, Rvalue, Shape, Symbol, Type, Word,
};

/// The displacements that leave room in 32 bits for their object's own address.
const NEAR: Range<i64> = -(1 << 28)..1 << 28;

/// A struct of no more members than this may be copied one at a time.
const MOST_PIECES: u32 = 8;

/// Longer copies are left to `rep movsb`, which is slow to start.
pub const LONGEST_UNROLLED_COPY: u32 = 256;

const VECTOR_BYTES: u32 = 16;

impl Selector<'_> {
    /// Completes `fixed_pointers`, which has the parameters so far. An access through one of these
    /// needs no register.
    pub(super) fn find_fixed_pointers(&mut self) {
        let mut is_assigned = EntitySet::new();
        is_assigned.extend(self.function.parameters.iter().map(|parameter| parameter.variable));
        for op in self.function.instructions().map(|instruction| &instruction.op) {
            let Some(dest) = op.dest() else { continue };
            self.fixed_pointers[dest] = match op {
                Op::Assign { value: Rvalue::AddressOf(address), .. }
                    if !is_assigned.contains(dest) && self.needs_no_register(address) =>
                {
                    Some(self.computed_address(address))
                }
                _ => None,
            };
            is_assigned.insert(dest);
        }
    }

    fn needs_no_register(&self, address: &Address) -> bool {
        address.constant_offset().is_some_and(|offset| NEAR.contains(&offset))
            && match address.base {
                tac::Base::Global(symbol) => !self.is_imported(symbol),
                tac::Base::Local(local) => {
                    self.function.locals[local].layout.align <= STACK_ALIGNMENT
                }
                tac::Base::Pointer(_) => false,
            }
    }

    pub(super) fn access(&mut self, access: &Access) -> Memory {
        Memory { volatile: access.volatile, ..self.address(&access.address) }
    }

    /// The place of an access, which lies within its object.
    pub(super) fn address(&mut self, address: &Address) -> Memory {
        self.addressing_mode(address, needs_natural_index(address))
    }

    /// An address that is only computed, and so may be anywhere.
    pub(super) fn computed_address(&mut self, address: &Address) -> Memory {
        self.addressing_mode(address, false)
    }

    fn addressing_mode(&mut self, address: &Address, has_natural_index: bool) -> Memory {
        let index = address.index.var().map(|var| {
            let index = self.extended(var, has_natural_index);
            // A scale such as 12 is a multiplication by 3, and then a scale of 4.
            let shift = address.scale.trailing_zeros().min(3);
            (self.multiply(Type::I64, index, Word((address.scale >> shift).into())), 1 << shift)
        });
        let mut displacement = address.constant_offset().unwrap_or(address.displacement);
        let base = match address.base {
            tac::Base::Global(symbol) if index.is_none() && !self.is_imported(symbol) => {
                Base::Symbol(symbol)
            }
            tac::Base::Global(symbol) => Base::Reg(self.shared_constant(Constant::Address(symbol))),
            tac::Base::Local(local) => self.local(local),
            tac::Base::Pointer(pointer) => {
                match pointer.var().and_then(|var| self.fixed_pointers[var]) {
                    Some(place) if index.is_none() || !matches!(place.base, Base::Symbol(_)) => {
                        displacement = displacement.wrapping_add(place.displacement.into());
                        place.base
                    }
                    _ => Base::Reg(self.register(pointer, Type::Ptr)),
                }
            }
        };

        if NEAR.contains(&displacement) {
            return Memory { index, displacement: displacement as i32, ..Memory::at(base) };
        }
        let start = self.pointer_to(Memory::at(base));
        let distance = self.operand(tac::Operand::int(displacement), Type::I64);
        Memory {
            index,
            ..Memory::through(self.arithmetic(Arithmetic::Add, Width::Quad, start, distance))
        }
    }

    /// An object that wants more alignment than the stack has gets room to spare, and its address
    /// is rounded up at each use.
    fn local(&mut self, local: Local) -> Base {
        let tac::Layout { size, align, .. } = self.function.locals[local].layout;
        let excess = align.saturating_sub(STACK_ALIGNMENT);
        let natural =
            if size >= STACK_ALIGNMENT { STACK_ALIGNMENT } else { align.min(STACK_ALIGNMENT) };
        let slot = self.slots[local].unwrap_or_else(|| {
            self.new_slot(size.max(1) + excess, if excess > 0 { STACK_ALIGNMENT } else { natural })
        });
        self.slots[local] = Some(slot);
        if excess == 0 {
            return Base::Slot(slot);
        }
        let beyond = self.pointer_to(Memory::at(Base::Slot(slot)).displaced(excess));
        Base::Reg(self.arithmetic(
            Arithmetic::And,
            Width::Quad,
            beyond,
            (align as i32).wrapping_neg(),
        ))
    }

    /// A register with the address of `place`. It must not be written.
    pub(super) fn pointer_to(&mut self, place: Memory) -> Reg {
        match place {
            Memory { base: Base::Reg(pointer), index: None, displacement: 0, .. } => pointer,
            address => {
                self.integer(|to| Instruction::LoadAddress { width: Width::Quad, to, address })
            }
        }
    }

    pub(super) fn address_of_symbol(&self, to: Reg, symbol: Symbol) -> Instruction {
        if self.is_imported(symbol) {
            let from = Memory::at(Base::Got(symbol)).into();
            Instruction::Load { ty: Type::Ptr, width: Width::Quad, to, from }
        } else {
            Instruction::LoadAddress {
                width: Width::Quad,
                to,
                address: Memory::at(Base::Symbol(symbol)),
            }
        }
    }

    pub(super) fn is_imported(&self, symbol: Symbol) -> bool {
        let definition = &self.module.symbols[symbol].definition;
        matches!(definition, Definition::ImportedFunction | Definition::ImportedData(_))
    }

    pub(super) fn load(&mut self, ty: Type, from: Memory) -> Reg {
        let (class, width) = (RegisterClass::of(ty), Width::computing(ty));
        self.result(class, |to| Instruction::Load { ty, width, to, from: from.into() })
    }

    pub(super) fn store(&mut self, ty: Type, to: Memory, value: tac::Operand) {
        if ty == Type::F80 {
            self.push_x87(value);
            return self.emit(Instruction::PopX87 { ty, to });
        }
        let from = match value.constant().and_then(|word| immediate(word, ty)) {
            Some(bits) => bits.into(),
            None => self.register(value, ty).into(),
        };
        self.emit(Instruction::Store { ty, to, from });
    }

    pub(super) fn store_register(&mut self, ty: Type, to: Memory, from: Reg) {
        self.emit(Instruction::Store { ty, to, from: from.into() });
    }

    /// Copies `size` bytes or, with nowhere to copy from, clears them.
    pub(super) fn copy_bytes(&mut self, to: Memory, from: Option<Memory>, size: u32) {
        if size > LONGEST_UNROLLED_COPY {
            return self.repeat(to, from, size);
        }
        if size >= VECTOR_BYTES {
            self.float(|spare| Instruction::CopyVectors { to, from, size, spare });
            return;
        }
        self.copy_chunks(to, from, size, 8);
    }

    /// Copies a struct whose members have probably just been stored.
    ///
    /// PERF: a load that spans several stores has to wait until they reach the cache, while one that
    /// lies within a store gets its value at once. The alignment hints at the members' size.
    pub(super) fn copy_fresh_bytes(&mut self, to: Memory, from: Memory, size: u32, align: u32) {
        if matches!(align, 4 | 8) && size <= align * MOST_PIECES {
            self.copy_chunks(to, Some(from), size, align);
        } else {
            self.copy_bytes(to, Some(from), size);
        }
    }

    fn copy_chunks(&mut self, to: Memory, from: Option<Memory>, size: u32, longest: u32) {
        for (offset, ty) in chunks(size, longest) {
            let value = from.map_or(0.into(), |from| self.load(ty, from.displaced(offset)).into());
            self.emit(Instruction::Store { ty, to: to.displaced(offset), from: value });
        }
    }

    fn repeat(&mut self, to: Memory, from: Option<Memory>, size: u32) {
        let (to, from) = (self.pointer_to(to), from.map(|from| self.pointer_to(from)));
        self.copy(RegisterClass::Integer, RDI, to);
        match from {
            Some(from) => self.copy(RegisterClass::Integer, RSI, from),
            None => self.emit(Instruction::Constant { to: RAX.into(), value: 0 }),
        }
        self.emit(Instruction::Constant { to: RCX.into(), value: size.into() });
        self.emit(if from.is_some() { Instruction::RepeatMove } else { Instruction::RepeatStore });
    }

    /// The eight bytes at `offset` of a struct, or as many as it has there. They are loaded in
    /// pieces for the reason that [`Self::copy_fresh_bytes`] gives.
    pub(super) fn load_eightbyte(
        &mut self,
        class: RegisterClass,
        from: Memory,
        offset: u32,
        shape: Shape,
    ) -> Reg {
        let (from, length) =
            (from.displaced(offset), shape.size.saturating_sub(offset).clamp(1, 8));
        let longest = if shape.align == 4 { 4 } else { 8 };
        match (class, length, longest) {
            (RegisterClass::Float, 8, 4) => {
                let [low, high] = [0, 4].map(|offset| self.load(Type::F32, from.displaced(offset)));
                return self.float(|to| Instruction::PairFloats { to, low, high });
            }
            (RegisterClass::Float, 8, _) => return self.load(Type::F64, from),
            (RegisterClass::Float, ..) => return self.load(Type::F32, from),
            (RegisterClass::Integer, ..) => {}
        }
        let mut whole = self.load(chunk_type(length.min(longest)), from);
        for (offset, ty) in chunks(length, longest).skip(1) {
            let part = self.load(ty, from.displaced(offset));
            let part = self.shift(Shift::Left, Width::Quad, part, 8 * offset);
            whole = self.arithmetic(Arithmetic::Or, Width::Quad, whole, part);
        }
        whole
    }

    pub(super) fn store_eightbyte(
        &mut self,
        class: RegisterClass,
        to: Memory,
        offset: u32,
        size: u32,
        from: Reg,
    ) {
        let (to, length) = (to.displaced(offset), size.saturating_sub(offset).min(8));
        if class == RegisterClass::Float {
            return self.store_register(if length < 8 { Type::F32 } else { Type::F64 }, to, from);
        }
        for (offset, ty) in chunks(length, 8) {
            let part = self.shift(Shift::RightUnsigned, Width::Quad, from, 8 * offset);
            self.store_register(ty, to.displaced(offset), part);
        }
    }

    /// A `long double` is held as a `double`, and meets the x87 only on its way in and out.
    pub(super) fn push_x87(&mut self, value: tac::Operand) {
        let scratch = self.scratch();
        self.store(Type::F64, scratch, value);
        self.emit(Instruction::PushX87 { ty: Type::F64, from: scratch });
    }

    pub(super) fn pop_x87(&mut self, to: Reg) {
        let scratch = self.scratch();
        self.emit(Instruction::PopX87 { ty: Type::F64, to: scratch });
        self.emit(Instruction::Load {
            ty: Type::F64,
            width: Width::Quad,
            to,
            from: scratch.into(),
        });
    }

    fn scratch(&mut self) -> Memory {
        let slot = self.scratch.unwrap_or_else(|| self.new_slot(8, 8));
        self.scratch = Some(slot);
        Memory::at(Base::Slot(slot))
    }
}

/// The fewest integers of at most `longest` bytes that cover `size` bytes, with their offsets.
fn chunks(size: u32, longest: u32) -> impl Iterator<Item = (u32, Type)> {
    let chunk_at = move |offset: u32| {
        (offset < size).then(|| (offset, chunk_type(longest.min(size - offset))))
    };
    std::iter::successors(chunk_at(0), move |&(offset, ty)| chunk_at(offset + ty.size()))
}

fn chunk_type(bytes_left: u32) -> Type {
    match bytes_left {
        8.. => Type::U64,
        4.. => Type::U32,
        2.. => Type::U16,
        _ => Type::U8,
    }
}
