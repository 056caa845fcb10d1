//! Translates accesses to memory. This is where the Named objects invariant is set up.

use tercet_ir::tac::{Type, Word};

use super::Translator;
use super::choose::{Input, Variable, with_const, with_input, with_variable};
use crate::bytecode::{Base, Mode};
use crate::core::code::CodeBuilder;
use crate::core::operand::{Either, Slot, Source};
use crate::core::steps::{
    Address, Anywhere, ClearBytes, CopyBytes, Element, Fixed, Indexed, Load, Named, Place, Pointee,
    Store, Tracked, TrackedCopy,
};

/// A place, with what it took from the stack.
#[derive(Clone, Copy)]
struct Popped {
    base: Base,
    /// For a local that is not an object, this means nothing.
    pointer: Source,
    index: Option<(Slot, u32)>,
    displacement: i64,
}

/// The kind of step that reaches a place.
#[derive(Clone, Copy)]
enum Route {
    Fixed(Fixed),
    Element(Element<Slot>),
    Lookup(Popped),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Read,
    Write,
}

/// What is done at a place: the part of a load or a store that does not depend on the place's kind.
#[derive(Clone, Copy)]
enum Action {
    Load(Slot),
    Store(Input),
}

/// Runs the body with `$name` as the place, in one of few and general forms.
macro_rules! with_route {
    ($route:expr, |$name:ident| $body:expr) => {
        match $route {
            Route::Fixed($name) => $body,
            Route::Element($name) => $body,
            Route::Lookup(popped) => {
                let $name = popped.anywhere();
                $body
            }
        }
    };
}

impl Translator<'_> {
    pub(super) fn address(&mut self, mode: Mode) {
        let Popped { pointer, index, displacement, .. } = self.pop_place(mode);
        let Some((index, scale)) = index else {
            match (pointer, displacement) {
                (Source::Constant(word), _) => {
                    self.stack
                        .push(Source::Constant(Word(word.0.wrapping_add_signed(displacement))));
                }
                (_, 0) => self.stack.push(pointer),
                _ => {
                    self.stack.extend([pointer, Source::Constant(Word::from_i64(displacement))]);
                    self.binary(tercet_ir::tac::BinaryOp::Add, Type::Ptr);
                }
            }
            return;
        };
        let (pointer, index) = (self.input(pointer, Type::Ptr), self.variable(index, Type::I64));
        let dest = self.result(Type::Ptr);
        with_input!(pointer, |pointer| with_variable!(index, |index| {
            self.code.push(Address { place: Indexed { pointer, index, scale, displacement }, dest })
        }))
    }

    pub(super) fn load(&mut self, ty: Type, mode: Mode) {
        let place = self.pop_place(mode);
        self.access(ty, place, None);
    }

    pub(super) fn store(&mut self, ty: Type, mode: Mode) {
        let value = self.pop();
        let place = self.pop_place(mode);
        self.access(ty, place, Some(value));
    }

    pub(super) fn copy_bytes(&mut self, to: Mode, from: Mode, size: u32) {
        let (from, to) = (self.pop_place(from), self.pop_place(to));
        if size == 0 {
            return;
        }
        if self.is_shadowed {
            return self.code.push(TrackedCopy { to: to.anywhere(), from: from.anywhere(), size });
        }
        with_route!(self.route(to, size, Direction::Write), |to| {
            with_route!(self.route(from, size, Direction::Read), |from| {
                self.code.push(CopyBytes { to, from, size })
            })
        })
    }

    pub(super) fn clear_bytes(&mut self, to: Mode, size: u32) {
        let to = self.pop_place(to);
        if size == 0 {
            return;
        }
        if self.is_shadowed {
            return self.code.push(ClearBytes { to: Tracked(to.anywhere()), size });
        }
        with_route!(self.route(to, size, Direction::Write), |to| {
            self.code.push(ClearBytes { to, size })
        })
    }

    /// A store of `value`, or without one a load.
    fn access(&mut self, ty: Type, place: Popped, value: Option<Source>) {
        let ty = bytes_type(ty, value.is_some());
        let direction = if value.is_some() { Direction::Write } else { Direction::Read };
        let mut route = self.route(place, ty.size(), direction);
        let fused = self.waiting_check.take_if(|check| route.absorb(check.index, check.length));
        self.settle_check();

        // The operands are found before the result takes over an accumulator.
        let operands = self.in_accumulator;
        let action = match value {
            Some(value) => Action::Store(self.input(value, ty)),
            None => Action::Load(self.result(ty)),
        };
        let afterwards = std::mem::replace(&mut self.in_accumulator, operands);
        if self.is_shadowed {
            with_const!(ty, Type::{I8, U8, I16, U16, I32, U32, I64, F32, F64, F80}, |TY| {
                self.emit_tracked::<TY>(place, action)
            });
        } else if ty == Type::F80 {
            with_route!(route, |place| action.emit::<{ Type::F80 as u8 }>(place, &mut self.code));
        } else {
            with_const!(ty, Type::{I8, U8, I16, U16, I32, U32, I64, F32, F64}, |TY| {
                self.emit_access::<TY>(route, action)
            });
        }
        self.in_accumulator = afterwards;
        if let Some(check) = fused {
            self.code.note_fused_check(check.pc, check.length);
        }
    }

    fn emit_access<const TY: u8>(&mut self, route: Route, action: Action) {
        let variable = |slot| self.variable(slot, Type::I64);
        match route {
            Route::Fixed(place) => action.emit::<TY>(place, &mut self.code),
            Route::Element(Element {
                start,
                index,
                scale,
                displacement,
                offsets,
                greatest_index,
            }) => {
                with_variable!(variable(index), |index| {
                    let place =
                        Element { start, index, scale, displacement, offsets, greatest_index };
                    action.emit::<TY>(place, &mut self.code)
                })
            }
            Route::Lookup(Popped {
                pointer: Source::Slot(pointer), index, displacement, ..
            }) => match index {
                None => with_variable!(variable(pointer), |pointer| {
                    action.emit::<TY>(Pointee { pointer, displacement }, &mut self.code)
                }),
                Some((index, scale)) => with_variable!(variable(index), |index| {
                    let place = Indexed { pointer, index, scale, displacement };
                    action.emit::<TY>(place, &mut self.code)
                }),
            },
            Route::Lookup(place) => action.emit::<TY>(place.anywhere(), &mut self.code),
        }
    }

    fn emit_tracked<const TY: u8>(&mut self, place: Popped, action: Action) {
        let (pointer, displacement, code) =
            (place.pointer.into(), place.displacement, &mut self.code);
        match place.index {
            None => action.emit::<TY>(Tracked(Pointee::<Either> { pointer, displacement }), code),
            Some((index, scale)) => {
                action.emit::<TY>(Tracked(Indexed { pointer, index, scale, displacement }), code)
            }
        }
    }

    fn pop_place(&mut self, mode: Mode) -> Popped {
        let Mode { base, scale, mut displacement } = mode;
        let index = scale.and_then(|scale| match self.pop() {
            Source::Slot(slot) => Some((slot, scale)).filter(|_| scale != 0),
            Source::Constant(word) => {
                displacement = displacement.wrapping_add(word.as_i64().wrapping_mul(scale.into()));
                None
            }
        });
        let pointer = match base {
            Base::Global(symbol) => Source::Constant(self.bindings[symbol].pointer.into()),
            Base::Local(local) => Source::Slot(self.frame.pointer_to(local)),
            Base::Pointer => self.pop(),
        };
        Popped { base, pointer, index, displacement }
    }

    /// Chooses how to reach `length` bytes, which is not 0.
    fn route(&self, place: Popped, length: u32, direction: Direction) -> Route {
        let Some((start, size)) = self.named_object(place.base, direction) else {
            return Route::Lookup(place);
        };
        let offsets = size.checked_sub(length).map_or(0, |last| last + 1);
        let Popped { index, displacement, .. } = place;
        if let (None, Ok(offset)) = (index, u32::try_from(displacement))
            && offset < offsets
        {
            return Route::Fixed(Fixed(start.plus(offset)));
        }
        // A constant offset outside the object is an element that no index can move.
        let (index, scale) = index.unwrap_or((self.frame.stack(0), 0));
        Route::Element(Element {
            start,
            index,
            scale,
            displacement,
            offsets,
            greatest_index: u64::MAX,
        })
    }

    /// Where a named object lies and how long it is, if it can be reached with no lookup.
    fn named_object(&self, base: Base, direction: Direction) -> Option<(Named, u32)> {
        match base {
            // A shadow is found through the table.
            _ if self.is_shadowed => None,
            Base::Local(local) => Some((
                Named::local(self.frame.locals[local]),
                self.function.locals[local].layout.size,
            )),
            Base::Global(symbol) => {
                let (memory, pointer) = (&self.runtime.memory, self.bindings[symbol].pointer);
                let size = memory.size_of_global(pointer)?;
                let host = match direction {
                    Direction::Read => memory.objects.readable(pointer, size.into())?,
                    Direction::Write => memory.objects.writable(pointer, size.into())?,
                };
                Some((Named::global(host), size))
            }
            Base::Pointer => None,
        }
    }
}

impl Popped {
    fn anywhere(self) -> Anywhere {
        let (index, scale) = match self.index {
            Some((slot, scale)) => (Source::Slot(slot), scale),
            None => (Source::Constant(Word::ZERO), 0),
        };
        let (pointer, displacement) = (self.pointer.into(), self.displacement);
        Indexed { pointer, index: index.into(), scale, displacement }
    }
}

impl Route {
    /// Takes on the check `index < length`, if the access cannot fault once that has passed.
    fn absorb(&mut self, checked: Slot, length: u32) -> bool {
        let (Route::Element(element), Some(greatest)) = (self, length.checked_sub(1)) else {
            return false;
        };
        let first = i128::from(element.displacement);
        let last = first + i128::from(greatest) * i128::from(element.scale);
        let absorbs = element.index == checked && first >= 0 && last < element.offsets.into();
        if absorbs {
            element.greatest_index = greatest.into();
        }
        absorbs
    }
}

impl Action {
    fn emit<const TY: u8>(self, place: impl Place, code: &mut CodeBuilder) {
        match self {
            Action::Load(dest) => code.push(Load::<TY, _> { place, dest }),
            // `bytes_type` gives a store no unsigned type, so those need no handlers.
            Action::Store(_)
                if const { matches!(Type::ALL[TY as usize], Type::U8 | Type::U16 | Type::U32) } =>
            {
                unreachable!()
            }
            Action::Store(value) => {
                with_input!(value, |value| code.push(Store::<TY, _, _> { place, value }))
            }
        }
    }
}

/// One type stands for all that move the same bytes in the same way.
pub(super) fn bytes_type(ty: Type, is_store: bool) -> Type {
    match ty {
        Type::U64 | Type::Ptr => Type::I64,
        Type::U8 if is_store => Type::I8,
        Type::U16 if is_store => Type::I16,
        Type::U32 if is_store => Type::I32,
        _ => ty,
    }
}
