//! Places: what can be read, written or pointed to.
//!
//! Translating a place emits the code that finds it, and no access. An address keeps its base for as
//! long as it can, so `m[i][j].x` is one access to `m`, and an engine knows which object is meant.

use tercet_ir::tac::{self, Access, Address, Base, Op, Operand, Rvalue, Var};

use super::builder::Mark;
use super::function::Lowerer;
use super::index::Reach;
use super::unset::Action;
use crate::typed::{Conversion, ExprId, ExprKind};
use crate::types::{BitField, Type};

#[derive(Clone, Copy)]
pub(super) enum Place {
    Variable(Var),
    Memory(Memory),
    /// A bit-field, in the storage unit at this address.
    Bits(Memory, BitField),
}

#[derive(Clone, Copy)]
pub(super) struct Memory {
    pub address: Address,
    pub is_volatile: bool,
}

impl Place {
    pub fn variable(self) -> Option<Var> {
        if let Place::Variable(variable) = self { Some(variable) } else { None }
    }

    /// The memory of an array, a record, a function, or a scalar whose address is taken.
    pub fn memory(self) -> Memory {
        match self {
            Place::Memory(memory) | Place::Bits(memory, _) => memory,
            Place::Variable(_) => unreachable!("what has an address lives in memory"),
        }
    }
}

impl Memory {
    pub fn at(base: Base) -> Memory {
        Memory { address: Address::of(base), is_volatile: false }
    }

    pub fn pointed_to(pointer: Operand) -> Memory {
        Memory::at(Base::Pointer(pointer))
    }

    pub fn displaced(self, bytes: u64) -> Memory {
        Memory { address: self.address.displaced(bytes as i64), ..self }
    }

    pub fn access(self, ty: tac::Type) -> Access {
        Access { ty, address: self.address, volatile: self.is_volatile }
    }
}

impl Lowerer<'_, '_> {
    pub fn place(&mut self, id: ExprId, reach: Reach) -> Place {
        let expression = &self.program[id];
        let mut place = self.at(expression.span, |this| match expression.kind {
            ExprKind::Symbol(symbol) => this.home(symbol),
            ExprKind::Dereference(pointer) => Place::Memory(this.pointee(pointer)),
            ExprKind::Index { base, index } => Place::Memory(this.element(id, base, index, reach)),
            ExprKind::Member { record, offset, bit_field, .. } => {
                let memory = this.record(record).displaced(offset);
                bit_field.map_or(Place::Memory(memory), |field| Place::Bits(memory, field))
            }
            ExprKind::CompoundLiteral(symbol, ref initializer) => {
                let home = this.home(symbol);
                this.initialize(home, this.program[symbol].ty, initializer);
                home
            }
            ref other => unreachable!("the checker never uses {other:?} as a place"),
        });
        if let Place::Memory(memory) | Place::Bits(memory, _) = &mut place {
            memory.is_volatile |= expression.ty.qualifiers.is_volatile;
        }
        place
    }

    /// The place that `place` was at `mark`, whatever has been assigned since.
    pub fn place_at(&mut self, mark: Mark, mut place: Place) -> Place {
        if let Place::Memory(memory) | Place::Bits(memory, _) = &mut place {
            memory.address = self.code.address_at(mark, memory.address);
        }
        place
    }

    /// `&place`
    pub fn pointer_to(&mut self, id: ExprId, reach: Reach, wish: Option<Var>) -> Operand {
        let memory = self.place(id, reach).memory();
        self.note_place(id, Action::Set);
        self.pointer(memory, wish)
    }

    pub fn pointer(&mut self, memory: Memory, wish: Option<Var>) -> Operand {
        match memory.address.base {
            Base::Pointer(pointer) if memory.address.constant_offset() == Some(0) => pointer,
            _ => self.code.compute(tac::Type::Ptr, Rvalue::AddressOf(memory.address), wish),
        }
    }

    /// The scalar of type `ty` that is in `place`.
    pub fn read(&mut self, place: Place, ty: Type, wish: Option<Var>) -> Operand {
        let scalar = self.scalar(ty);
        match place {
            Place::Variable(variable) => variable.into(),
            Place::Memory(memory) => {
                self.code.compute(scalar, Rvalue::Load(memory.access(scalar)), wish)
            }
            Place::Bits(memory, field) => self.read_bits(memory, field, ty, scalar),
        }
    }

    /// Puts a scalar of type `ty` into `place`.
    pub fn write(&mut self, place: Place, ty: Type, value: Operand) {
        match place {
            Place::Variable(variable) => self.code.copy(variable, value),
            Place::Memory(memory) => {
                self.code.emit(Op::Store { access: memory.access(self.scalar(ty)), value });
            }
            Place::Bits(memory, field) => self.write_bits(memory, field, ty, value),
        }
    }

    /// `*pointer`
    fn pointee(&mut self, pointer: ExprId) -> Memory {
        match self.program[pointer].kind {
            ExprKind::Convert(Conversion::ArrayToPointer, array) => {
                self.place(array, Reach::Element).memory()
            }
            _ => Memory::pointed_to(self.value(pointer)),
        }
    }
}
