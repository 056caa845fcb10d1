//! The `scanf` family.
//!
//! It looks one byte ahead and no more, as C requires. So a conversion gathers the longest text
//! that could begin a number (`token`), and only then reads the number from it.

mod directive;
mod token;

use smallvec::SmallVec;
use tercet_ir::tac::{Type, Word};

use super::LibraryObject::Stdin;
use super::call::{Call, Function, Outcome, functions};
use super::ctype::is_space;
use super::errno::Errno;
use super::numeral::read;
use super::printf::{Arguments, Rest, mismatch};
use super::string::duplicate;
use crate::memory::Pointer;
use directive::{Conversion, Directive};
use token::{Input, Source};

pub const FUNCTIONS: &[Function] = functions! {
    "scanf" => |call: &mut Call, format| scanf(call, format, Rest::After(1)),
    "vscanf" => |call: &mut Call, format, list| scanf(call, format, Rest::List(list)),
    "fscanf" => |call: &mut Call, file, format| fscanf(call, file, format, Rest::After(2)),
    "vfscanf" => |call: &mut Call, file, format, list| fscanf(call, file, format, Rest::List(list)),
    "sscanf" => |call: &mut Call, text, format| sscanf(call, text, format, Rest::After(2)),
    "vsscanf" => |call: &mut Call, text, format, list| sscanf(call, text, format, Rest::List(list)),
};

/// How one part of a format went.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Matched,
    Assigned,
    Mismatch,
    EndOfInput,
}

fn scanf(call: &mut Call, format: Pointer, rest: Rest) -> Outcome<Option<i32>> {
    let file = call.standard_file(Stdin)?;
    fscanf(call, file, format, rest)
}

fn fscanf(call: &mut Call, file: Pointer, format: Pointer, rest: Rest) -> Outcome<Option<i32>> {
    call.file(file)?;
    scan(call, Source::File(file), format, rest)
}

fn sscanf(call: &mut Call, text: Pointer, format: Pointer, rest: Rest) -> Outcome<Option<i32>> {
    call.memory.string(text)?;
    scan(call, Source::String(text), format, rest)
}

/// The number of assignments, or `None` if the input ended before the first.
fn scan(call: &mut Call, source: Source, format: Pointer, rest: Rest) -> Outcome<Option<i32>> {
    let format = SmallVec::<[u8; 64]>::from_slice(call.memory.string(format)?);
    call.with_scratch(|call, token| {
        call.with_arguments(rest, |call, arguments| {
            let mut input = Input::new(call, source, token);
            let (mut format, mut assigned) = (&format[..], 0);
            while let Some(&byte) = format.split_off_first() {
                let progress = match byte {
                    b'%' => directive(&mut input, &mut format, arguments)?,
                    _ if is_space(byte) => input.skip_space().map(|()| Progress::Matched)?,
                    _ => literal(&mut input, byte)?,
                };
                match progress {
                    Progress::Matched => {}
                    Progress::Assigned => assigned += 1,
                    Progress::EndOfInput if assigned == 0 => return Ok(None),
                    Progress::EndOfInput | Progress::Mismatch => break,
                }
            }
            Ok(Some(assigned))
        })
    })
}

fn literal(input: &mut Input, wanted: u8) -> Outcome<Progress> {
    if input.peek()?.is_none() {
        return Ok(Progress::EndOfInput);
    }
    input.begin_token(1);
    Ok(if input.accept(|byte| byte == wanted)? { Progress::Matched } else { Progress::Mismatch })
}

fn directive(
    input: &mut Input,
    format: &mut &[u8],
    arguments: &mut Arguments,
) -> Outcome<Progress> {
    let text = *format;
    let Some(directive) = Directive::parse(format) else { return Ok(Progress::Mismatch) };
    let written = &text[..text.len() - format.len()];
    let place = match directive.argument.map(|choice| arguments.take(choice)) {
        None => None,
        Some(Some(value)) if input.call.memory.is_address(value) => Some(value.word.into()),
        Some(found) => {
            return Err(mismatch(input.call.name, written, "an address, such as `&x`", found));
        }
    };
    if directive.skips_space() {
        input.skip_space()?;
    }
    match directive.conversion {
        Conversion::Percent => literal(input, b'%'),
        Conversion::Count(ty) => {
            let count = Word(input.consumed as u64);
            place.map(|place| input.call.memory.store(ty, place, count)).transpose()?;
            Ok(Progress::Matched)
        }
        _ if input.peek()?.is_none() => Ok(Progress::EndOfInput),
        _ if !convert(input, &directive, place)? => Ok(Progress::Mismatch),
        _ => Ok(if place.is_some() { Progress::Assigned } else { Progress::Matched }),
    }
}

/// Reads one item and stores it. False if the input does not match.
fn convert(input: &mut Input, directive: &Directive, place: Option<Pointer>) -> Outcome<bool> {
    input.begin_token(directive.width);
    let (ty, numeral) = match directive.conversion {
        Conversion::Integer { ty, base } => {
            input.integer(base)?;
            (
                ty,
                read::integer(
                    input.token,
                    base,
                    if ty.is_signed() { Type::I64 } else { Type::U64 },
                ),
            )
        }
        Conversion::Float(ty) if input.float()? => (ty, read::float(input.token, ty)),
        Conversion::Text(text) => {
            input.accept_all(|byte| text.takes(byte))?;
            if let Some(place) = place.filter(|_| !input.token.is_empty()) {
                store_text(input.call, directive, input.token, place)?;
            }
            return Ok(!input.token.is_empty());
        }
        _ => return Ok(false),
    };
    if numeral.out_of_range {
        input.call.set_errno(Errno::ERANGE)?;
    }
    if let Some(place) = place.filter(|_| numeral.length > 0) {
        input.call.memory.store(ty, place, numeral.value)?;
    }
    Ok(numeral.length > 0)
}

fn store_text(call: &mut Call, directive: &Directive, text: &[u8], place: Pointer) -> Outcome<()> {
    if directive.allocates {
        let string = duplicate(call, text)?;
        call.memory.store(Type::Ptr, place, string.into())?;
    } else if directive.is_wide {
        let mut characters = call.library.locale.decode_all(text)?;
        characters.extend(directive.terminates().then_some(0));
        call.memory.store_wide(place, &characters)?;
    } else if directive.terminates() {
        call.memory.store_string(place, text)?;
    } else {
        call.memory.write(place, text.len() as u64)?.copy_from_slice(text);
    }
    Ok(())
}
