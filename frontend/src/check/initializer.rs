//! Initializers (C17 6.7.9): which value goes to which part of an object.
//!
//! A braced list is read with a *cursor*: a stack of the aggregates that have been entered, each
//! with the index of its next part. A value that does not suit the next part enters that part,
//! which is how inner braces may be left out. A designator resets the cursor to the list's own
//! object and walks down from there, and later values go on from where it stopped.

use std::ops::RangeInclusive;

use super::conversion::Purpose;
use super::problem::Problem;
use super::stores::{Slot, Stores};
use super::{MAX_OBJECT_BYTES, Pass};
use crate::ast::{self, Designator};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::stack::with_room;
use crate::typed::{ExprId, ExprKind, Initializer, StoredValue};
use crate::types::{ArrayLength, RecordKind, Type};

/// The most stores that the range designators of one initializer may add.
const MAX_REPEATED_STORES: u64 = 1 << 24;

/// An aggregate that the cursor has entered.
struct Level {
    aggregate: Slot,
    next: u64,
}

/// `[first ... last]`: the value goes to the last element, and is then copied to those before it.
struct Repetition {
    stride: u64,
    count: u64,
    span: Span,
}

impl Pass<'_> {
    /// Checks the initializer of an object. Returns its type, now with any missing array length.
    pub(super) fn initializer(
        &mut self,
        mut ty: Type,
        given: ast::Initializer,
    ) -> (Type, Initializer) {
        let span = self.initializer_span(given);
        if self.types().is_variable_length(ty) {
            let message = "an array whose length is not constant cannot have an initializer";
            let diagnostic = Diagnostic::new(Problem::InvalidInitializer, span, message);
            self.report(
                diagnostic
                    .with_note("fill it with a loop or `memset`, or give the length by `#define`"),
            );
            ty = Type::ERROR;
        }
        let (whole, mut stores) = (Slot::whole(ty), Stores::default());
        let errors = self.context.diagnostics.error_count();
        let length = match given {
            ast::Initializer::List(id) => self.list(whole, &self.ast[id], &mut stores),
            ast::Initializer::Expr(id) => {
                let expression = self.expression(id);
                self.store(whole, expression, &mut stores)
            }
        };
        if stores.flexible_owners.iter().any(|owner| !owner.is(ty)) {
            let message = "a flexible array cannot be initialized in an element or a member";
            self.complain(Problem::InvalidInitializer, span, message);
        }
        if let Some(element) = self.types().element(ty).filter(|_| !self.types().is_complete(ty)) {
            let is_sound = self.context.diagnostics.error_count() == errors;
            let element = if is_sound { element } else { Type::ERROR };
            ty = self.program.types.array_of(element, ArrayLength::Fixed(length));
        }
        let (prelude, mut initializer) = stores.finish(self.types().size_of(ty).unwrap_or(0));
        self.run_first(prelude, &mut initializer);
        (ty, initializer)
    }

    pub(super) fn initializer_span(&self, initializer: ast::Initializer) -> Span {
        match initializer {
            ast::Initializer::Expr(id) => self.ast[id].span,
            ast::Initializer::List(id) => self.ast[id].span,
        }
    }

    /// Initializes `slot` from a braced list. Returns the number of elements that it reaches.
    fn list(&mut self, slot: Slot, list: &ast::InitializerList, stores: &mut Stores) -> u64 {
        stores.clear(slot, self.types());
        if !self.is_aggregate(slot.ty) {
            self.scalar_list(slot, list, stores);
            return 1;
        }
        let mut cursor = vec![Level { aggregate: slot, next: 0 }];
        let (mut length, mut has_excess) = (0, false);
        for (position, item) in list.items.iter().enumerate() {
            let repetitions = self.move_cursor(&mut cursor, &item.designators, stores);
            let value = match item.value {
                ast::Initializer::Expr(id) => Value::Expression(self.expression(id)),
                ast::Initializer::List(id) => Value::List(&self.ast[id]),
            };
            let Some(repetitions) = repetitions else {
                self.discard(value);
                continue;
            };
            // `char name[] = {"text"}`
            if let Value::Expression(string) = value
                && position == 0
                && item.designators.is_empty()
                && self.is_string_for(slot.ty, string)
            {
                length = self.store(slot, string, stores);
                cursor[0].next = u64::MAX;
            } else if let Some(part) = self.place_value(&mut cursor, value, stores) {
                length = length.max(cursor[0].next.saturating_add((cursor.len() > 1).into()));
                self.repeat(part, &repetitions, stores);
            } else {
                self.discard(value);
                if !std::mem::replace(&mut has_excess, true) {
                    self.warn_of_excess(slot.ty, item.value);
                }
            }
        }
        length
    }

    /// `int x = {1};`
    fn scalar_list(&mut self, slot: Slot, list: &ast::InitializerList, stores: &mut Stores) {
        if list.items.is_empty() {
            let zero = self.integer(0, Type::INT, list.span);
            self.store(slot, zero, stores);
        }
        for (position, item) in list.items.iter().enumerate() {
            let target = if position == 0 { slot } else { Slot::whole(Type::ERROR) };
            if !item.designators.is_empty() && !slot.ty.is_error() {
                let message = format!("`{}` has no parts to designate", self.show(slot.ty));
                self.complain(
                    Problem::InvalidInitializer,
                    self.initializer_span(item.value),
                    message,
                );
            } else if position == 1 && !slot.ty.is_error() {
                self.warn_of_excess(slot.ty, item.value);
            }
            match item.value {
                ast::Initializer::List(id) => self.inner_list(target, &self.ast[id], stores),
                ast::Initializer::Expr(id) => {
                    let expression = self.expression(id);
                    self.store(target, expression, stores);
                }
            }
        }
    }

    fn inner_list(&mut self, slot: Slot, list: &ast::InitializerList, stores: &mut Stores) {
        if self.types().is_scalar(slot.ty) {
            let message = format!("these braces are around a single `{}`", self.show(slot.ty));
            self.complain(Problem::ScalarBraces, list.span, message);
        }
        with_room(|| self.list(slot, list, stores));
    }

    /// Looks for mistakes in a value that has nowhere to go.
    fn discard(&mut self, value: Value) {
        if let Value::List(list) = value {
            self.inner_list(Slot::whole(Type::ERROR), list, &mut Stores::default());
        }
    }

    /// Gives a value to the part at the cursor, and steps past it. Returns that part, if any
    /// was left.
    fn place_value(
        &mut self,
        cursor: &mut Vec<Level>,
        value: Value,
        stores: &mut Stores,
    ) -> Option<Slot> {
        loop {
            let level = cursor.last_mut()?;
            let part = self.part(level, stores)?;
            match value {
                Value::List(list) => self.inner_list(part, list, stores),
                Value::Expression(value) if self.must_enter(part.ty, value) => {
                    let inner = Level { aggregate: part, next: 0 };
                    if self.part(&inner, stores).is_none() {
                        self.advance(level);
                        return None;
                    }
                    cursor.push(inner);
                    continue;
                }
                Value::Expression(value) => {
                    self.store(part, value, stores);
                }
            }
            self.advance(level);
            return Some(part);
        }
    }

    /// Whether `value` is for the first part of an object of type `ty`, and not for all of it.
    fn must_enter(&self, ty: Type, value: ExprId) -> bool {
        let holds_integers = self.types().element(ty).is_some_and(|it| self.types().is_integer(it));
        let is_whole = (self.types().is_record(ty) && self.ty(value).is(ty))
            || (holds_integers && self.string_literal(value).is_some());
        self.is_aggregate(ty) && !is_whole && !self.is_error(value)
    }

    fn advance(&self, level: &mut Level) {
        level.next = if self.is_union(level.aggregate.ty) { u64::MAX } else { level.next + 1 };
    }

    /// Follows the designators, or else leaves the aggregates that are full. `None` after an error.
    fn move_cursor(
        &mut self,
        cursor: &mut Vec<Level>,
        designators: &[Designator],
        stores: &mut Stores,
    ) -> Option<Vec<Repetition>> {
        let mut repetitions = Vec::new();
        if designators.is_empty() {
            while let [.., outer, inner] = &mut cursor[..]
                && inner.next >= self.part_count(inner.aggregate.ty)
            {
                self.advance(outer);
                cursor.pop();
            }
            return Some(repetitions);
        }
        cursor.truncate(1);
        for (position, &designator) in designators.iter().enumerate() {
            if position > 0 {
                self.enter_designated(cursor, stores)?;
            }
            let ty = cursor.last()?.aggregate.ty;
            let (first, last) = match designator {
                Designator::Index(index) => (index, None),
                Designator::Range { first, last } => (first, Some(last)),
                Designator::Member(name) => {
                    for (depth, index) in self.member_path(ty, name)?.into_iter().enumerate() {
                        if depth > 0 {
                            self.enter_designated(cursor, stores)?;
                        }
                        cursor.last_mut()?.next = index as u64;
                    }
                    continue;
                }
            };
            let (range, span) = (self.designated_range(ty, first, last)?, self.ast[first].span);
            let level = cursor.last_mut()?;
            level.next = *range.end();
            if range.start() < range.end() {
                let stride = self.types().size_of(self.types().element(ty)?)?;
                repetitions.push(Repetition {
                    stride,
                    count: range.end() - range.start() + 1,
                    span,
                });
            }
        }
        Some(repetitions)
    }

    fn enter_designated(&mut self, cursor: &mut Vec<Level>, stores: &mut Stores) -> Option<()> {
        let aggregate = self.part(cursor.last()?, stores)?;
        stores.drop_record_value(aggregate, self.program);
        cursor.push(Level { aggregate, next: 0 });
        Some(())
    }

    fn designated_range(
        &mut self,
        ty: Type,
        first: ast::ExprId,
        last: Option<ast::ExprId>,
    ) -> Option<RangeInclusive<u64>> {
        let low = self.integer_constant(first, "a designator")?;
        let high = last.map_or(Some(low), |last| self.integer_constant(last, "a designator"))?;
        let message = if ty.is_error() {
            return None;
        } else if !self.types().is_array(ty) {
            format!("`[]` designates an element of an array, but this is `{}`", self.show(ty))
        } else if low > high {
            "this range is empty".to_owned()
        } else if low >= 0 && high < self.part_count(ty).into() {
            return Some(low as u64..=high as u64);
        } else if low >= 0 && !self.types().is_complete(ty) {
            format!("index {high} takes the array past the limit of {MAX_OBJECT_BYTES} bytes")
        } else {
            format!("index {} is outside `{}`", if low < 0 { low } else { high }, self.show(ty))
        };
        self.complain(Problem::InvalidInitializer, self.ast[first].span, message);
        None
    }

    /// The part that a level points at, if it is not past the end.
    fn part(&self, &Level { aggregate, next }: &Level, stores: &mut Stores) -> Option<Slot> {
        if next >= self.part_count(aggregate.ty) {
            return None;
        }
        if let Some(ty) = self.types().element(aggregate.ty) {
            let offset = aggregate.offset + next * self.types().size_of(ty)?;
            return Some(Slot { ty, offset, bit_field: None });
        }
        if self.is_union(aggregate.ty) {
            stores.choose_member(aggregate, next, self.types());
        }
        let member = &self.types().members(aggregate.ty)[next as usize];
        if self.types().array_length(member.ty) == Some(ArrayLength::Unknown) {
            stores.flexible_owners.insert(aggregate.ty.unqualified());
        }
        let offset = aggregate.offset + member.offset;
        Some(Slot { ty: member.ty, offset, bit_field: member.bit_field })
    }

    fn part_count(&self, aggregate: Type) -> u64 {
        let element_size = self.types().element(aggregate).and_then(|it| self.types().size_of(it));
        match self.types().array_length(aggregate) {
            Some(ArrayLength::Fixed(length)) => length,
            Some(_) => MAX_OBJECT_BYTES / element_size.unwrap_or(1).max(1),
            None => self.types().members(aggregate).len() as u64,
        }
    }

    /// Gives one expression to all of `slot`. Returns the length that it gives an array.
    fn store(&mut self, slot: Slot, expression: ExprId, stores: &mut Stores) -> u64 {
        if self.is_string_for(slot.ty, expression) {
            return self.store_string(slot, expression, stores);
        }
        if self.types().is_array(slot.ty) && !self.is_error(expression) {
            let (array, given) = (self.show(slot.ty), self.describe(expression));
            let message = format!("`{array}` is initialized by a list in braces, but {given}");
            self.complain(Problem::InvalidInitializer, self.span(expression), message);
            return 1;
        }
        let value = self.value_of(expression);
        let value = self.coerce(value, slot.ty, Purpose::Initialization);
        if !self.is_error(value) {
            let stored =
                slot.bit_field.map_or(StoredValue::Value(value), |it| StoredValue::Bits(value, it));
            stores.put(slot, stored, self.types());
        }
        1
    }

    fn store_string(&mut self, slot: Slot, string: ExprId, stores: &mut Stores) -> u64 {
        let (length, room) = (self.part_count(self.ty(string)), self.part_count(slot.ty));
        if length - 1 > room {
            let characters = length - 1;
            let message = format!(
                "this string has {characters} characters, too many for `{}`",
                self.show(slot.ty)
            );
            self.complain(Problem::ExcessInitializers, self.span(string), message);
        }
        let unit_size = self.types().size_of(self.ty(string)).unwrap_or(0) / length;
        if let ExprKind::Symbol(source) = self.program[string].kind {
            stores.put(
                slot,
                StoredValue::Copy { source, size: length.min(room) * unit_size },
                self.types(),
            );
        }
        length
    }

    /// Whether `expression` is a string literal that can initialize an array of type `array`.
    fn is_string_for(&self, array: Type, expression: ExprId) -> bool {
        let unit = |array| self.types().integer(self.types().element(array)?);
        let (Some(wanted), Some(given)) = (unit(array), unit(self.ty(expression))) else {
            return false;
        };
        let suits = wanted == given || (given.width() == 8 && wanted.width() == 8);
        suits && self.string_literal(expression).is_some()
    }

    /// Copies what `part` was given to the other elements of the ranges that led to it. Each value
    /// is computed once.
    fn repeat(&mut self, part: Slot, ranges: &[Repetition], stores: &mut Stores) {
        let Some(&Repetition { span, .. }) = ranges.first() else { return };
        let mut pattern = stores.take(part, self.types());
        let added =
            ranges.iter().fold(pattern.len().max(1) as u64, |all, it| all.saturating_mul(it.count));
        stores.repeated = stores.repeated.saturating_add(added);
        if stores.repeated > MAX_REPEATED_STORES {
            let message = format!("this range is past the limit of {MAX_REPEATED_STORES} values");
            return self.complain(Problem::TooLarge, span, message);
        }
        for (_, store) in &mut pattern {
            if let StoredValue::Value(value) | StoredValue::Bits(value, _) = &mut store.value
                && self.types().is_scalar(self.ty(*value))
                && self.has_effects(*value)
            {
                let (temporary, assignment) = self.save("repeated", *value);
                stores.prelude.push(assignment);
                *value = self.read(temporary, self.span(assignment));
            }
        }
        let distances = ranges.iter().fold(vec![0], |distances, range| {
            let steps = (0..range.count).rev().map(|index| index * range.stride);
            distances.iter().flat_map(|outer| steps.clone().map(move |step| outer + step)).collect()
        });
        for distance in distances {
            stores.put_earlier(part, distance, &pattern, self.types());
        }
    }

    fn warn_of_excess(&mut self, ty: Type, value: ast::Initializer) {
        let message = format!("`{}` has no room for this value, so it is ignored", self.show(ty));
        self.complain(Problem::ExcessInitializers, self.initializer_span(value), message);
    }

    fn is_aggregate(&self, ty: Type) -> bool {
        self.types().is_array(ty) || self.types().is_record(ty)
    }

    fn is_union(&self, ty: Type) -> bool {
        self.types().record(ty).is_some_and(|record| record.kind == RecordKind::Union)
    }
}

/// An item of a list, with its expression already checked.
#[derive(Clone, Copy)]
enum Value<'a> {
    Expression(ExprId),
    List(&'a ast::InitializerList),
}
