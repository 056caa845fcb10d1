//! Loads, stores and addresses.
//!
//! Like the textbook's address descriptors, [`Recent`] knows which variable has the value of a
//! named place in memory. So a global that was just stored or loaded is not loaded again.

use super::{Selector, source};
use crate::codegen::machine::Reg;
use crate::codegen::reg::{Address, Instruction, Object, Source};
use crate::tac::{self, Access, Base, BinaryOp, Operand, Type, Var, Word};

/// The places that are remembered at a time.
const WINDOW: usize = 8;

/// Places at a fixed offset in a named object, each with a variable that has the same value.
#[derive(Default)]
pub struct Recent(Vec<(Access, Var)>);

impl Selector<'_> {
    pub(super) fn load(&mut self, dest: Var, access: &Access) {
        if let Some(holder) = self.recent.holder(access) {
            self.copy(dest.into(), holder.into());
        } else {
            let address = self.address(&access.address);
            self.emit(Instruction::Load { ty: access.ty, to: dest.into(), address });
        }
        self.recent.forget_variable(dest);
        self.recent.remember(access, dest);
    }

    pub(super) fn store(&mut self, access: &Access, value: Operand) {
        let address = self.address(&access.address);
        self.emit(Instruction::Store { ty: access.ty, address, from: source(value) });
        self.recent.forget_object(access.address.base);
        if let Some(var) = value.var() {
            self.recent.remember(access, var);
        }
    }

    /// An address has room for one register, so a scale or a second register costs an instruction.
    pub(super) fn address(&mut self, address: &tac::Address) -> Address<Reg> {
        let displacement = address.constant_offset().unwrap_or(address.displacement);
        let index = address.index.var().map(|index| match address.scale {
            1 => index.into(),
            scale => {
                let scale = Source::Constant(Word(scale.into()));
                self.compute(BinaryOp::Mul, Type::I64, index.into(), scale)
            }
        });
        let (object, register) = match address.base {
            Base::Global(symbol) => (Some(Object::Global(symbol)), index),
            Base::Local(local) => (Some(Object::Local(local)), index),
            Base::Pointer(pointer) => {
                let pointer = self.register(pointer, Type::Ptr);
                let add = |index| {
                    self.compute(BinaryOp::Add, Type::Ptr, pointer, Source::Register(index))
                };
                (None, Some(index.map_or(pointer, add)))
            }
        };
        Address { object, displacement, register }
    }
}

impl Recent {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn forget_variable(&mut self, var: Var) {
        self.0.retain(|&(_, holder)| holder != var);
    }

    /// A pointer may point into any object.
    fn forget_object(&mut self, base: Base) {
        self.0.retain(|(place, _)| place.address.base != base && !matches!(base, Base::Pointer(_)));
    }

    fn holder(&self, access: &Access) -> Option<Var> {
        self.0.iter().find(|(place, _)| place == access).map(|&(_, var)| var)
    }

    fn remember(&mut self, access: &Access, holder: Var) {
        if !access.volatile
            && !matches!(access.address.base, Base::Pointer(_))
            && access.address.constant_offset().is_some()
        {
            if self.0.len() == WINDOW {
                self.0.remove(0);
            }
            self.0.push((*access, holder));
        }
    }
}
