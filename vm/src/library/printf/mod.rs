//! The `printf` family. Each member renders its whole text first, and then sends it somewhere.

mod directive;
mod field;
mod float;
mod render;

use smallvec::SmallVec;
use tercet_ir::tac::{Type, Word};

use super::LibraryObject::Stdout;
use super::call::{Call, Function, Outcome, functions};
use super::errno::Errno;
use super::string::duplicate;
use crate::engine::Value;
use crate::memory::Pointer;
use crate::runtime::variadic;
pub use directive::{Choice, Length, decimal, eat};
pub use field::digits;
pub use float::shift_rounding;
use render::Renderer;
pub use render::mismatch;

pub const FUNCTIONS: &[Function] = functions! {
    "printf" | "cprintf" => |call: &mut Call, format| printf(call, format, Rest::After(1)),
    "vprintf" => |call: &mut Call, format, list| printf(call, format, Rest::List(list)),
    "fprintf" => |call: &mut Call, file, format| fprintf(call, file, format, Rest::After(2)),
    "vfprintf" => |call: &mut Call, file, format, list| {
        fprintf(call, file, format, Rest::List(list))
    },
    "dprintf" => dprintf,
    "sprintf" => |call: &mut Call, to, format| {
        snprintf(call, to, usize::MAX, format, Rest::After(2))
    },
    "vsprintf" => |call: &mut Call, to, format, list| {
        snprintf(call, to, usize::MAX, format, Rest::List(list))
    },
    "snprintf" => |call: &mut Call, to, size, format| {
        snprintf(call, to, size, format, Rest::After(3))
    },
    "vsnprintf" => |call: &mut Call, to, size, format, list| {
        snprintf(call, to, size, format, Rest::List(list))
    },
    "asprintf" => |call: &mut Call, result, format| asprintf(call, result, format, Rest::After(2)),
    "vasprintf" => |call: &mut Call, result, format, list| {
        asprintf(call, result, format, Rest::List(list))
    },
};

/// Where the arguments for a format are.
#[derive(Clone, Copy)]
pub enum Rest {
    /// In the call, after this many others.
    After(usize),
    /// In a `va_list`.
    List(Pointer),
}

/// The arguments for a format, and how many it has taken.
pub struct Arguments<'a> {
    values: &'a [Value],
    taken: usize,
}

/// A format: a string in memory, or a wide one that has been turned into UTF-8.
#[derive(Clone, Copy)]
pub enum Format<'a> {
    Narrow(Pointer),
    Wide(&'a [u8]),
}

impl Call<'_> {
    /// Lends out the arguments for a format. A `va_list` moves past those that were taken.
    #[inline]
    pub fn with_arguments<T>(
        &mut self,
        rest: Rest,
        work: impl FnOnce(&mut Self, &mut Arguments<'_>) -> Outcome<T>,
    ) -> Outcome<T> {
        let list = match rest {
            Rest::After(named) => {
                return work(self, &mut Arguments { values: &self.arguments[named..], taken: 0 });
            }
            Rest::List(list) => list,
        };
        let start = self.memory.load(Type::Ptr, list)?;
        let mut values = SmallVec::<[Value; 8]>::new();
        while let Some(value) = variadic::next(self.memory, list)? {
            values.push(value);
        }
        self.memory.store(Type::Ptr, list, start)?;
        let mut arguments = Arguments { values: &values, taken: 0 };
        let result = work(self, &mut arguments)?;
        for _ in 0..arguments.taken {
            variadic::next(self.memory, list)?;
        }
        Ok(result)
    }
}

impl Arguments<'_> {
    #[inline]
    pub fn take(&mut self, choice: Choice) -> Option<Value> {
        match choice {
            Choice::Next => self.values.get(self.taken).copied().inspect(|_| self.taken += 1),
            Choice::Numbered(position) => self.values.get(position).copied(),
        }
    }
}

/// Renders a format, hands the text to `send`, and gives its length.
#[inline]
pub fn render(
    call: &mut Call,
    format: Format<'_>,
    rest: Rest,
    send: impl FnOnce(&mut Call, &[u8]) -> Outcome<()>,
) -> Outcome<i32> {
    call.with_scratch(|call, text| {
        call.with_arguments(rest, |call, arguments| {
            let effects = Renderer::render(call, format, arguments, text)?;
            call.library.observations.printed_address |= effects.shows_address;
            for (ty, place, count) in effects.counts {
                call.memory.store(ty, place, Word(count as u64))?;
            }
            Ok(())
        })?;
        send(call, text)?;
        Ok(i32::try_from(text.len()).or(Err(Errno::EOVERFLOW))?)
    })
}

fn printf(call: &mut Call, format: Pointer, rest: Rest) -> Outcome<i32> {
    render(call, Format::Narrow(format), rest, |call, text| call.print(Stdout, text))
}

fn fprintf(call: &mut Call, file: Pointer, format: Pointer, rest: Rest) -> Outcome<i32> {
    render(call, Format::Narrow(format), rest, |call, text| call.file(file)?.0.write(text))
}

fn dprintf(call: &mut Call, descriptor: i32, format: Pointer) -> Outcome<i32> {
    render(call, Format::Narrow(format), Rest::After(2), |call, text| {
        call.library.files.descriptors.write_through(descriptor, text, call.host)
    })
}

fn snprintf(
    call: &mut Call,
    to: Pointer,
    size: usize,
    format: Pointer,
    rest: Rest,
) -> Outcome<i32> {
    render(call, Format::Narrow(format), rest, |call, text| match size.checked_sub(1) {
        Some(room) => Ok(call.memory.store_string(to, &text[..text.len().min(room)])?),
        None => Ok(()),
    })
}

fn asprintf(call: &mut Call, result: Pointer, format: Pointer, rest: Rest) -> Outcome<i32> {
    render(call, Format::Narrow(format), rest, |call, text| {
        let string = duplicate(call, text)?;
        Ok(call.memory.store(Type::Ptr, result, string.into())?)
    })
}
