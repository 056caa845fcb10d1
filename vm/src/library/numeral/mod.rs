//! Numbers from strings: `atoi`, `strtol`, `strtod` and their kin, and Turbo C's `itoa` back.

pub mod read;

use tercet_ir::tac::{Type, Word};

use super::call::{Call, Function, Outcome, functions, misuse};
use super::ctype::is_space;
use super::errno::Errno;
use super::printf::digits;
use crate::memory::Pointer;
use read::Numeral;

pub const FUNCTIONS: &[Function] = functions! {
    "atoi" => |call: &mut Call, text| atol(call, text).map(|word| word.0 as i32),
    "atol" | "atoll" => atol,
    "atof" => |call: &mut Call, text| strtod(call, text, Pointer::NULL),
    "strtol" | "strtoll" | "strtoimax" => |call: &mut Call, text, end, base| {
        integer(call, text, end, base, Type::I64)
    },
    "strtoul" | "strtoull" | "strtoumax" => |call: &mut Call, text, end, base| {
        integer(call, text, end, base, Type::U64)
    },
    "strtod" | "strtold" => strtod,
    "strtof" => |call: &mut Call, text, end| {
        convert(call, text, end, |s| read::float(s, Type::F32))
    },
    "wcstol" | "wcstoll" => |call: &mut Call, text, end, base| wide_integer(call, text, end, base, Type::I64),
    "wcstoul" | "wcstoull" => |call: &mut Call, text, end, base| wide_integer(call, text, end, base, Type::U64),
    "wcstod" | "wcstold" => |call: &mut Call, text, end| convert_wide(call, text, end, |s| read::float(s, Type::F64)),
    "wcstof" => |call: &mut Call, text, end| convert_wide(call, text, end, |s| read::float(s, Type::F32)),
    "itoa" => itoa,
};

fn atol(call: &mut Call, text: Pointer) -> Outcome<Word> {
    integer(call, text, Pointer::NULL, 10, Type::I64)
}

fn integer(call: &mut Call, text: Pointer, end: Pointer, base: u32, ty: Type) -> Outcome<Word> {
    if !is_base(call, base)? {
        return Ok(Word::ZERO);
    }
    convert(call, text, end, |text| read::integer(text, base, ty))
}

fn wide_integer(
    call: &mut Call,
    text: Pointer,
    end: Pointer,
    base: u32,
    ty: Type,
) -> Outcome<Word> {
    if !is_base(call, base)? {
        return Ok(Word::ZERO);
    }
    convert_wide(call, text, end, |text| read::integer(text, base, ty))
}

fn is_base(call: &mut Call, base: u32) -> Outcome<bool> {
    let is_base = matches!(base, 0 | 2..=36);
    if !is_base {
        call.set_errno(Errno::EINVAL)?;
    }
    Ok(is_base)
}

fn strtod(call: &mut Call, text: Pointer, end: Pointer) -> Outcome<Word> {
    convert(call, text, end, |text| read::float(text, Type::F64))
}

/// PERF: checks only as far as the number goes, so that walking a long string stays linear.
fn convert(
    call: &mut Call,
    text: Pointer,
    end: Pointer,
    read: impl Fn(&[u8]) -> Numeral,
) -> Outcome<Word> {
    let numeral = read(call.memory.rest(text));
    let (spaces, _) = call.memory.span(text, is_space)?;
    call.memory.string_within(text, numeral.length.max(spaces) as u64 + 1)?;
    deliver(call, &numeral, end, text.offset(numeral.length as i64))
}

/// A numeral is in ASCII, so the first word is read as a narrow string.
fn convert_wide(
    call: &mut Call,
    text: Pointer,
    end: Pointer,
    read: impl Fn(&[u8]) -> Numeral,
) -> Outcome<Word> {
    let mut word: Vec<u8> = Vec::new();
    for wide in call.memory.wide_characters(text) {
        let Ok(byte) = u8::try_from(wide?) else { break };
        if is_space(byte) && word.last().is_some_and(|&last| !is_space(last)) {
            break;
        }
        word.push(byte);
    }
    let numeral = read(&word);
    deliver(call, &numeral, end, text.offset((numeral.length * size_of::<u32>()) as i64))
}

fn deliver(call: &mut Call, numeral: &Numeral, end: Pointer, rest: Pointer) -> Outcome<Word> {
    call.store_if_wanted(Type::Ptr, end, rest.into())?;
    if numeral.out_of_range {
        call.set_errno(Errno::ERANGE)?;
    }
    Ok(numeral.value)
}

/// Only a decimal number has a sign.
fn itoa(call: &mut Call, value: i32, buffer: Pointer, base: i32) -> Outcome<Pointer> {
    if !(2..=36).contains(&base) {
        return Err(misuse(format!("`itoa` takes a base from 2 to 36, not {base}")));
    }
    let (sign, magnitude): (&[u8], _) =
        if base == 10 && value < 0 { (b"-", value.unsigned_abs()) } else { (b"", value as u32) };
    let text = [sign, digits(magnitude.into(), base as u64, &mut [0; _])].concat();
    call.memory.store_string(buffer, &text)?;
    Ok(buffer)
}
