//! `<string.h>`. A function looks at no more of a string than its answer needs, and it is a fault
//! if that much is not there.

mod compare;
mod copy;
mod search;

use super::call::{Call, Function, functions};
use crate::fault::Checked;
use crate::memory::{Memory, Pointer};
pub use copy::{duplicate, memcpy, memmove};
pub use search::is_in;

pub const FUNCTIONS: &[Function] = functions! {
    "strlen" => |call: &mut Call, string| Ok(call.memory.string(string)?.len()),
    "strnlen" => |call: &mut Call, string, most| Ok(call.memory.string_within(string, most)?.len()),

    "memcpy" => memcpy,
    "memmove" => memmove,
    "bcopy" => |call: &mut Call, from, to, length| memmove(call, to, from, length),
    "memccpy" => copy::memccpy,
    "memset" => copy::memset,
    "bzero" => |call: &mut Call, bytes, length| copy::memset(call, bytes, 0, length),
    "strcpy" => |call: &mut Call, to, from| copy::stpcpy(call, to, from).map(|_| to),
    "stpcpy" => copy::stpcpy,
    "strncpy" => copy::strncpy,
    "strcat" => copy::strcat,
    "strncat" => copy::strncat,
    "strdup" => |call: &mut Call, string| copy::strndup(call, string, u64::MAX),
    "strndup" => copy::strndup,
    "strxfrm" => copy::strxfrm,
    "strrev" => |call: &mut Call, string| copy::change(call, string, <[u8]>::reverse),
    "strupr" => |call: &mut Call, string| copy::change(call, string, <[u8]>::make_ascii_uppercase),
    "strlwr" => |call: &mut Call, string| copy::change(call, string, <[u8]>::make_ascii_lowercase),

    "memcmp" | "bcmp" => compare::memcmp,
    "strcmp" | "strcoll" => |call: &mut Call, a, b| compare::strncmp(call, a, b, usize::MAX),
    "strncmp" => compare::strncmp,
    "strcasecmp" | "stricmp" | "strcmpi" => |call: &mut Call, a, b| {
        compare::strncasecmp(call, a, b, usize::MAX)
    },
    "strncasecmp" => compare::strncasecmp,

    "memchr" => search::memchr,
    "strchr" => search::strchr,
    "strrchr" => search::strrchr,
    "strstr" => search::strstr,
    "strcasestr" => search::strcasestr,
    "strspn" => search::strspn,
    "strcspn" => search::strcspn,
    "strpbrk" => search::strpbrk,
    "strtok" => search::strtok,
    "strtok_r" => search::strtok_r,
    "strsep" => search::strsep,
};

impl Memory {
    /// How many bytes at the front of a string pass a test, and the byte after them.
    #[inline]
    pub(super) fn span(
        &self,
        string: Pointer,
        passes: impl Fn(u8) -> bool,
    ) -> Checked<(usize, u8)> {
        let rest = self.rest(string);
        let length = rest.iter().take_while(|&&byte| byte != 0 && passes(byte)).count();
        Ok((length, self.byte_of_string(string, rest, length)?))
    }

    /// Writes `text` and a terminator.
    #[inline]
    pub(super) fn store_string(&mut self, to: Pointer, text: &[u8]) -> Checked<()> {
        let bytes = self.write(to, text.len() as u64 + 1)?;
        bytes[..text.len()].copy_from_slice(text);
        bytes[text.len()] = 0;
        Ok(())
    }

    /// `rest[position]`, where a search of `rest`, the bytes from `string` on, has stopped.
    #[inline]
    fn byte_of_string(&self, string: Pointer, rest: &[u8], position: usize) -> Checked<u8> {
        if position >= rest.len() || self.objects.is_shadowed() {
            self.string_within(string, position as u64 + 1)?;
        }
        Ok(rest[position])
    }
}
