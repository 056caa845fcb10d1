//! Walks a format, and matches each directive with its argument.
//!
//! Arguments arrive with their types, so one that is missing or of the wrong class is a fault.
//! An integer of another width is not, nor is an address printed as an integer: both work natively.

use tercet_ir::tac::{Type, Word};

use super::directive::{Amount, Choice, Directive, Length};
use super::field::Field;
use super::float::Significand;
use super::{Arguments, Format};
use crate::engine::Value;
use crate::library::call::{Call, Failure, Outcome, describe, misuse};
use crate::library::errno::Errno;
use crate::library::locale::Locale;
use crate::memory::{Memory, Pointer};

/// The greatest width of a field, and the greatest precision of a number.
const WIDEST_FIELD: usize = 1 << 26;

/// What a format does besides making text.
#[derive(Default)]
pub struct Effects {
    /// What `%n` asks to be stored: the type, the place and the count.
    pub counts: Vec<(Type, Pointer, usize)>,
    pub shows_address: bool,
}

pub struct Renderer<'a, 'v> {
    memory: &'a Memory,
    function: &'static str,
    locale: Locale,
    /// Widths count characters, not bytes.
    is_wide: bool,
    arguments: &'a mut Arguments<'v>,
    out: &'a mut Vec<u8>,
    effects: Effects,
    /// The present directive, after its `%`.
    written: &'a [u8],
}

impl Renderer<'_, '_> {
    pub fn render(
        call: &Call,
        format: Format<'_>,
        arguments: &mut Arguments<'_>,
        out: &mut Vec<u8>,
    ) -> Outcome<Effects> {
        let (mut text, locale, is_wide) = match format {
            Format::Narrow(string) => (call.memory.string(string)?, call.library.locale, false),
            Format::Wide(text) => (text, Locale::Utf8, true),
        };
        let (memory, function, effects) = (&*call.memory, call.name, Effects::default());
        let mut renderer =
            Renderer { memory, function, locale, is_wide, arguments, out, effects, written: &[] };
        while let Some((&byte, rest)) = text.split_first() {
            text = rest;
            if byte != b'%' {
                renderer.out.push(byte);
                continue;
            }
            // glibc prints what came before a `%` that ends the format.
            let Some(directive) = Directive::parse(&mut text) else { break };
            renderer.written = &rest[..rest.len() - text.len()];
            renderer.directive(directive)?;
            if renderer.out.len() > i32::MAX as usize {
                return Err(Errno::EOVERFLOW.into());
            }
            call.library.require_room_for_text(renderer.out.len())?;
        }
        Ok(renderer.effects)
    }

    #[inline]
    fn directive(&mut self, directive: Directive) -> Outcome<()> {
        let Directive { argument, length, conversion, .. } = directive;
        let field = self.field(directive)?;
        match conversion {
            b'd' | b'i' => {
                field.signed(self.integer(argument, length.signed())?.as_i64(), self.out)
            }
            b'u' | b'o' | b'x' | b'X' | b'b' | b'B' => {
                field.unsigned(self.integer(argument, length.unsigned())?.0, conversion, self.out);
            }
            b'p' => field.pointer(self.integer(argument, Type::U64)?.0, self.out),
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A' => {
                let (ty, significand) = match length {
                    Length::Longest => (Type::F80, Significand::LongDouble),
                    _ => (Type::F64, Significand::Double),
                };
                let value = self.take(argument, describe(ty), |value| value.ty == ty)?;
                field.float(value.as_f64(), conversion, significand, self.out);
            }
            b'c' => {
                let character =
                    self.take(argument, "a character", |value| value.ty.is_integer())?;
                if length.is_wide() {
                    self.wide_text(Field { precision: None, ..field }, [Ok(character.0 as u32)])?;
                } else {
                    field.text(&[character.0 as u8], self.out);
                }
            }
            b's' => self.string(field, argument, length)?,
            b'n' => {
                let place = self.address(argument, "a pointer")?;
                self.effects.counts.push((length.signed(), place, self.out.len()));
            }
            b'%' => self.out.push(b'%'),
            _ => self.out.extend([b"%", self.written].concat()),
        }
        Ok(())
    }

    #[inline]
    fn field(&mut self, directive: Directive) -> Outcome<Field> {
        let mut field = Field { flags: directive.flags, width: 0, precision: None };
        if let Some(width) = directive.width {
            let width = self.amount(width)?;
            field.flags.left |= width < 0;
            field.width = width.unsigned_abs() as usize;
        }
        if let Some(precision) = directive.precision {
            field.precision = self.amount(precision)?.try_into().ok();
        }
        let digits = field.precision.filter(|_| directive.conversion != b's').unwrap_or(0);
        if field.width.max(digits) > WIDEST_FIELD {
            return Err(
                self.fault(&format!("is wider than the limit of {WIDEST_FIELD} characters"))
            );
        }
        Ok(field)
    }

    fn amount(&mut self, amount: Amount) -> Outcome<i64> {
        match amount {
            Amount::Written(number) => Ok(number.try_into().unwrap_or(i64::MAX)),
            Amount::Argument(choice) => Ok(self.integer(choice, Type::I32)?.as_i64()),
        }
    }

    fn string(&mut self, mut field: Field, argument: Choice, length: Length) -> Outcome<()> {
        let (memory, string) = (self.memory, self.address(argument, "a string")?);
        if string.is_null() {
            return Err(self.fault("needs a string, but its argument is a null pointer"));
        }
        if length.is_wide() {
            let characters =
                memory.wide_characters(string).take(field.precision.unwrap_or(usize::MAX));
            return self.wide_text(field, characters.map(|character| Ok(character?)));
        }
        let text =
            memory.string_within(string, field.precision.map_or(u64::MAX, |most| most as u64))?;
        if self.is_wide {
            field.width += text.len() - String::from_utf8_lossy(text).chars().count();
        }
        field.text(text, self.out);
        Ok(())
    }

    fn wide_text(
        &mut self,
        mut field: Field,
        characters: impl IntoIterator<Item = Outcome<u32>>,
    ) -> Outcome<()> {
        let most_bytes = field.precision.filter(|_| !self.is_wide).unwrap_or(usize::MAX);
        let mut text = Vec::new();
        for character in characters {
            let bytes = self.locale.encode(character?)?;
            if text.len() + bytes.len() > most_bytes {
                break;
            }
            field.width += if self.is_wide { bytes.len() - 1 } else { 0 };
            text.extend(bytes);
        }
        field.text(&text, self.out);
        Ok(())
    }

    #[inline]
    fn integer(&mut self, choice: Choice, ty: Type) -> Outcome<Word> {
        let word = self.take(choice, "an integer", |value| !value.ty.is_float())?;
        self.effects.shows_address |=
            word.0 > u32::MAX.into() && !self.memory.rest(word.into()).is_empty();
        Ok(ty.wrap(word.0))
    }

    #[inline]
    fn address(&mut self, choice: Choice, wanted: &str) -> Outcome<Pointer> {
        let memory = self.memory;
        self.take(choice, wanted, |value| memory.is_address(value)).map(Pointer::from)
    }

    #[inline]
    fn take(
        &mut self,
        choice: Choice,
        wanted: &str,
        fits: impl Fn(Value) -> bool,
    ) -> Outcome<Word> {
        match self.arguments.take(choice) {
            Some(value) if fits(value) => Ok(value.word),
            found => Err(mismatch(self.function, self.written, wanted, found)),
        }
    }

    fn fault(&self, complaint: &str) -> Failure {
        directive_fault(self.function, self.written, complaint)
    }
}

impl Memory {
    /// Whether an argument is a pointer, or an integer that was made from one.
    #[inline]
    pub(in crate::library) fn is_address(&self, value: Value) -> bool {
        value.ty == Type::Ptr || (value.ty.is_integer() && !self.rest(value.word.into()).is_empty())
    }
}

/// The fault of a directive whose argument is missing or is not what it needs.
#[cold]
pub fn mismatch(function: &str, written: &[u8], wanted: &str, found: Option<Value>) -> Failure {
    let complaint = match found {
        Some(value) => format!("needs {wanted}, but its argument is {}", describe(value.ty)),
        None => format!("needs {wanted}, but its argument is missing"),
    };
    directive_fault(function, written, &complaint)
}

#[cold]
fn directive_fault(function: &str, written: &[u8], complaint: &str) -> Failure {
    misuse(format!("`%{}` in `{function}` {complaint}", written.escape_ascii()))
}
