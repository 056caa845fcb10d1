//! Structs and unions as values.
//!
//! TAC has no variable that could hold one, so a record value is the memory that it is in. Reading
//! a record copies nothing. A value that has no place of its own, such as the result of a call,
//! gets a temporary object in the frame.

use tercet_ir::tac::{Base, LocalData, Op};

use super::function::Lowerer;
use super::globals::layout_of;
use super::index::Reach;
use super::place::{Memory, Place};
use crate::typed::{Builtin, Conversion, ExprId, ExprKind};
use crate::types::Type;

impl Lowerer<'_, '_> {
    /// The memory that holds a place or a value of record type.
    pub fn record(&mut self, id: ExprId) -> Memory {
        let expression = &self.program[id];
        self.at(expression.span, |this| match expression.kind {
            _ if expression.kind.is_place() => this.place(id, Reach::Element).memory(),
            ExprKind::Load(inner) | ExprKind::Convert(Conversion::Scalar, inner) => {
                this.record(inner)
            }
            ExprKind::Comma(first, second) => {
                this.effect(first);
                this.record(second)
            }
            ExprKind::Assign { place, value } => {
                let target = Place::Memory(this.record(place));
                let mark = this.code.mark();
                let source = this.record(value);
                let target = this.place_at(mark, target).memory();
                this.copy_record(target, source, expression.ty);
                target
            }
            _ => {
                let room = this.temporary_record(expression.ty);
                this.record_into(id, room);
                room
            }
        })
    }

    /// Builds a record value in `room`, which the expression itself cannot reach.
    pub fn record_into(&mut self, id: ExprId, room: Memory) {
        let expression = &self.program[id];
        self.at(expression.span, |this| match expression.kind {
            ExprKind::Call { .. } => this.call_for_record(id, room),
            ExprKind::Builtin(Builtin::VaArg { list }) => {
                this.next_record_argument(list, expression.ty, room);
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let arm = |arm| move |this: &mut Self| this.record_into(arm, room);
                this.choose(condition, arm(then), Some(arm(otherwise)));
            }
            ExprKind::Statements { block, value: Some(value) } => {
                this.block_then(block, |this| this.record_into(value, room));
            }
            ExprKind::Load(_)
            | ExprKind::Convert(..)
            | ExprKind::Comma(..)
            | ExprKind::Assign { .. } => {
                let source = this.record(id);
                this.copy_record(room, source, expression.ty);
            }
            ref other => unreachable!("the checker never uses {other:?} as a record value"),
        });
    }

    pub fn temporary_record(&mut self, ty: Type) -> Memory {
        let declared_at = self.globals.location(self.code.span);
        let local = LocalData { name: None, layout: layout_of(self.types, ty), declared_at };
        Memory::at(Base::Local(self.code.function.locals.push(local)))
    }

    pub fn copy_record(&mut self, to: Memory, from: Memory, ty: Type) {
        self.copy_bytes(to, from, layout_of(self.types, ty).size);
    }

    pub fn copy_bytes(&mut self, to: Memory, from: Memory, size: u32) {
        if let Some(copy) = copying(to, from, size) {
            self.code.emit(copy);
        }
    }
}

/// The instruction that copies `size` bytes. An empty struct needs none.
pub(super) fn copying(to: Memory, from: Memory, size: u32) -> Option<Op> {
    let volatile = to.is_volatile || from.is_volatile;
    (size > 0).then_some(Op::CopyBytes { to: to.address, from: from.address, size, volatile })
}
