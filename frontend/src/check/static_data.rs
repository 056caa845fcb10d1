//! Objects of static storage: their initializers evaluated to bytes and relocations.

use std::ops::Range;

use tercet_ir::tac::Word;

use super::Pass;
use super::constant::{ConstReads, Constant};
use super::problem::Problem;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::stack::with_room;
use crate::typed::{
    ExprId, ExprKind, Initializer, Origin, Relocation, StaticData, StaticObject, Store,
    StoredValue, SymbolId,
};
use crate::types::{ArrayLength, BitField, Type};

impl Pass<'_> {
    pub(super) fn define_object(&mut self, symbol: SymbolId, mut data: StaticData) {
        data.size = data.size.max(self.types().size_of(self.program[symbol].ty).unwrap_or(0));
        self.object_index.insert(symbol, self.unit.objects.len());
        self.unit.objects.push(StaticObject { symbol, data });
    }

    /// The bytes that an initializer stands for, or else the first value that is not constant.
    pub(super) fn image(&self, initializer: &Initializer) -> Result<StaticData, ExprId> {
        let mut data = StaticData::default();
        self.write_stores(&mut data, 0, &initializer.stores)?;
        data.size = data.bytes.len() as u64;
        Ok(data)
    }

    /// Defines a static object whose initializer has to be constant.
    pub(super) fn define_constant_object(&mut self, symbol: SymbolId, initializer: &Initializer) {
        let data = self.image(initializer).unwrap_or_else(|value| {
            let quote = self.quote(value);
            let message =
                format!("a global or `static` variable needs a constant, but {quote} is not one");
            let note =
                "its value is fixed before the program starts; assign it in a function instead";
            self.report(
                Diagnostic::new(Problem::NotConstant, self.span(value), message).with_note(note),
            );
            StaticData::default()
        });
        self.define_object(symbol, data);
    }

    /// The array of a string literal; `units` lacks the terminating zero.
    pub(super) fn string(&mut self, element: Type, units: &[u8], span: Span) -> ExprId {
        let unit_size = self.types().size_of(element).unwrap_or(1);
        let length = ArrayLength::Fixed(units.len() as u64 / unit_size + 1);
        let ty = self.program.types.array_of(element, length);
        let key = (ty, units.to_vec());
        let symbol = self.strings.get(&key).copied().unwrap_or_else(|| {
            let symbol = self.unnamed_global("str", ty, Origin::StringLiteral, span);
            let mut bytes = units.to_vec();
            bytes.resize(units.len() + unit_size as usize, 0);
            self.define_object(symbol, StaticData { bytes, ..StaticData::default() });
            self.strings.insert(key, symbol);
            symbol
        });
        self.place_of(symbol, span)
    }

    /// The string literal that an expression is, or points to the start of.
    pub(super) fn string_literal(&self, expression: ExprId) -> Option<SymbolId> {
        let symbol = self.program.named_symbol(self.without_conversions(expression))?;
        (self.program[symbol].origin == Origin::StringLiteral).then_some(symbol)
    }

    /// The bytes of a string literal, up to its first zero.
    pub(super) fn string_bytes(&self, expression: ExprId) -> Option<&[u8]> {
        self.data_of(self.string_literal(expression)?)?.bytes.split(|&byte| byte == 0).next()
    }

    /// The scalar in a place that never changes.
    pub(super) fn read_constant(&self, place: ExprId) -> Option<Constant> {
        let named = self.program.named_symbol(place);
        if let Some(word) = named.and_then(|symbol| self.environment.facts[symbol].value) {
            return Some(Constant { base: None, word });
        }
        if let ExprKind::CompoundLiteral(_, initializer) = &self.program[place].kind
            && let [Store { value: StoredValue::Value(value), .. }] = initializer.stores[..]
        {
            return self.evaluate(value, ConstReads::Allowed);
        }
        let scalar = self.types().scalar(self.ty(place))?;
        let mut copy = StaticData::default();
        let (source, range) = self.constant_bytes(place)?;
        copy.copy_from(0, source, range);
        Some(match copy.relocations.first() {
            Some(to) => Constant { base: Some(to.target), word: Word::from_i64(to.addend) },
            None => Constant { base: None, word: Word::read(scalar, &copy.bytes) },
        })
    }

    fn data_of(&self, symbol: SymbolId) -> Option<&StaticData> {
        Some(&self.unit.objects[*self.object_index.get(&symbol)?].data)
    }

    /// Where the contents of a place are, if it is part of a literal or a `const` object.
    fn constant_bytes(&self, place: ExprId) -> Option<(&StaticData, Range<u64>)> {
        let address = self.evaluate_address(place, ConstReads::Allowed)?;
        let object = &self.program[address.base?];
        // In an entry, an object's first contents may be only the zeros that code then fills.
        let is_fixed = object.origin == Origin::StringLiteral
            || (self.mode == super::Mode::Unit
                && !object.ty.qualifiers.is_volatile
                && (object.ty.qualifiers.is_const || object.origin == Origin::CompoundLiteral));
        let data = self.data_of(address.base?)?;
        let end = address.word.0.checked_add(self.types().size_of(self.ty(place))?)?;
        (is_fixed && end <= data.size && self.bit_field(place).is_none())
            .then_some((data, address.word.0..end))
    }

    fn write_stores(
        &self,
        data: &mut StaticData,
        base: u64,
        stores: &[Store],
    ) -> Result<(), ExprId> {
        for store in stores {
            let offset = base + store.offset;
            match store.value {
                StoredValue::Value(value) => self.write_value(data, offset, value).ok_or(value)?,
                StoredValue::Bits(value, field) => {
                    let word = self.evaluate_number(value, ConstReads::Allowed).ok_or(value)?;
                    data.write_bits(offset, field, word);
                }
                StoredValue::Copy { source, size } => {
                    if let Some(source) = self.data_of(source) {
                        data.copy_from(offset, source, 0..size);
                    }
                }
            }
        }
        Ok(())
    }

    fn write_value(&self, data: &mut StaticData, offset: u64, value: ExprId) -> Option<()> {
        if let Some(scalar) = self.types().scalar(self.ty(value)) {
            let Constant { base, word } = self.evaluate(value, ConstReads::Allowed)?;
            let bytes = data.bytes_at(offset, scalar.size().into());
            match base {
                None => word.write(scalar, bytes),
                Some(target) => {
                    data.relocations.push(Relocation { offset, target, addend: word.as_i64() })
                }
            }
            return Some(());
        }
        let ExprKind::Load(place) = self.program[value].kind else { return None };
        if let ExprKind::CompoundLiteral(_, initializer) = &self.program[place].kind {
            return with_room(|| self.write_stores(data, offset, &initializer.stores).ok());
        }
        let (source, range) = self.constant_bytes(place)?;
        data.copy_from(offset, source, range);
        Some(())
    }
}

impl StaticData {
    fn bytes_at(&mut self, offset: u64, size: u64) -> &mut [u8] {
        let end = (offset + size) as usize;
        if self.bytes.len() < end {
            self.bytes.resize(end, 0);
        }
        &mut self.bytes[offset as usize..end]
    }

    fn write_bits(&mut self, offset: u64, field: BitField, word: Word) {
        let mask = ((1u128 << field.width) - 1) << field.shift;
        let bits = u128::from(word.0) << field.shift & mask;
        let unit = self.bytes_at(offset, field.unit_size.into());
        for ((byte, mask), bits) in unit.iter_mut().zip(mask.to_le_bytes()).zip(bits.to_le_bytes())
        {
            *byte = *byte & !mask | bits;
        }
    }

    fn copy_from(&mut self, offset: u64, source: &StaticData, range: Range<u64>) {
        let given = source.bytes.iter().skip(range.start as usize);
        for (byte, given) in self.bytes_at(offset, range.end - range.start).iter_mut().zip(given) {
            *byte = *given;
        }
        let first = source.relocations.partition_point(|it| it.offset < range.start);
        let inside = source.relocations[first..].iter().take_while(|it| it.offset < range.end);
        let moved = inside.map(|it| Relocation { offset: it.offset - range.start + offset, ..*it });
        self.relocations.extend(moved);
    }
}
