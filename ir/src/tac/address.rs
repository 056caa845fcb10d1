//! Places in memory: `a[t2]`, `*p`.

use super::{Local, Operand, Symbol, Type};

/// The byte address `base + index * scale + displacement`, computed in 64 bits.
///
/// The front end leaves `scale` at 1, so that `t1 = i * 4` stands on a line of its own as in the
/// textbook. A late pass folds such arithmetic in, for the engines that have addressing modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub base: Base,
    /// Has any integer type. It is the constant 0 where there is no index.
    pub index: Operand,
    pub scale: u32,
    pub displacement: i64,
}

/// The object that an address lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    /// A global object, or a function whose address is taken.
    Global(Symbol),
    /// An object in the current function's frame.
    Local(Local),
    /// Whatever this `Ptr` points to.
    Pointer(Operand),
}

/// What a load or a store touches. It faults unless all its bytes lie in the base's object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub ty: Type,
    pub address: Address,
    /// A volatile access is never removed, moved, merged or split.
    pub volatile: bool,
}

impl Address {
    /// The first byte of `base`.
    pub fn of(base: Base) -> Address {
        Address::indexed(base, Operand::ZERO)
    }

    /// `offset` bytes into `base`.
    pub fn indexed(base: Base, offset: Operand) -> Address {
        Address { base, index: offset, scale: 1, displacement: 0 }
    }

    pub fn displaced(self, bytes: i64) -> Address {
        Address { displacement: self.displacement.wrapping_add(bytes), ..self }
    }

    /// The distance from the base, if it is known before the program runs.
    pub fn constant_offset(&self) -> Option<i64> {
        let index = self.index.constant()?.as_i64();
        Some(index.wrapping_mul(self.scale.into()).wrapping_add(self.displacement))
    }
}

impl Access {
    pub fn new(ty: Type, address: Address) -> Access {
        Access { ty, address, volatile: false }
    }
}
