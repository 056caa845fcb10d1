//! Wide strings, their classes of characters, and their input and output.

use tercet_ir::tac::Type;

use super::LibraryObject::{Stdin, Stdout};
use super::call::{Call, Function, Outcome, functions};
use super::errno::Errno;
use super::locale::Locale;
use super::printf::{Format, Rest, render};
use super::string::{memcpy, memmove};
use crate::fault::Checked;
use crate::memory::{Memory, Pointer};

pub const FUNCTIONS: &[Function] = functions! {
    "wcslen" => wcslen,
    "wcscpy" => wcscpy,
    "wcsncpy" => wcsncpy,
    "wcscat" => |call: &mut Call, to, from| wcsncat(call, to, from, usize::MAX),
    "wcsncat" => wcsncat,
    "wmemcmp" => wmemcmp,
    "wcscmp" | "wcscoll" => |call: &mut Call, a, b| wcsncmp(call, a, b, usize::MAX),
    "wcsncmp" => wcsncmp,
    "wcschr" => |call: &mut Call, string, wanted: u32| {
        find(call, string, |text| text.iter().position(|&wide| wide == wanted))
    },
    "wcsrchr" => |call: &mut Call, string, wanted: u32| {
        find(call, string, |text| text.iter().rposition(|&wide| wide == wanted))
    },
    "wcsstr" => wcsstr,
    "wcsspn" => |call: &mut Call, string, set| span(call, string, set, true),
    "wcscspn" => |call: &mut Call, string, set| span(call, string, set, false),
    "wcspbrk" => wcspbrk,
    "wcstok" => wcstok,
    "wmemcpy" => |call: &mut Call, to, from, count| memcpy(call, to, from, bytes(count)),
    "wmemmove" => |call: &mut Call, to, from, count| memmove(call, to, from, bytes(count)),
    "wmemset" => wmemset,

    "iswalpha" => class(|c| c.is_alphabetic()),
    "iswalnum" => class(|c| c.is_alphabetic() || c.is_ascii_digit()),
    "iswupper" => class(char::is_uppercase),
    "iswlower" => class(char::is_lowercase),
    "iswdigit" => class(|c| c.is_ascii_digit()),
    "iswxdigit" => class(|c| c.is_ascii_hexdigit()),
    "iswspace" => class(char::is_whitespace),
    "iswblank" => class(|c| c == '\t' || (c.is_whitespace() && !c.is_control())),
    "iswcntrl" => class(char::is_control),
    "iswprint" => class(|c| !c.is_control()),
    "iswgraph" => class(|c| !c.is_control() && !c.is_whitespace()),
    "iswpunct" => class(|c| !c.is_control() && !c.is_whitespace() && !c.is_alphanumeric()),
    "towlower" => |call: &mut Call, wide| change_case(call, wide, char::to_lowercase),
    "towupper" => |call: &mut Call, wide| change_case(call, wide, char::to_uppercase),

    "wprintf" => wprintf,
    "fwprintf" => |call: &mut Call, file, format| fwprintf(call, file, format, Rest::After(2)),
    "swprintf" => swprintf,
    "putwchar" => putwchar,
    "fputwc" | "putwc" => |call: &mut Call, wide, file| write(call, file, &[wide]).map(|()| wide),
    "fputws" => fputws,
    "getwchar" => getwchar,
    "fgetwc" | "getwc" => fgetwc,
    "fgetws" => fgetws,
};

impl Memory {
    /// The characters before the terminator, each read only when it is asked for.
    pub(super) fn wide_characters(&self, string: Pointer) -> impl Iterator<Item = Checked<u32>> {
        let load = move |position| Ok(self.load(Type::U32, advance(string, position))?.0 as u32);
        (0..).map(load).take_while(|character| *character != Ok(0))
    }

    pub(super) fn wide_string(&self, string: Pointer) -> Checked<Vec<u32>> {
        self.wide_characters(string).collect()
    }

    pub(super) fn store_wide(&mut self, to: Pointer, characters: &[u32]) -> Checked<()> {
        let (places, _) = self.write(to, bytes(characters.len()))?.as_chunks_mut();
        for (place, character) in places.iter_mut().zip(characters) {
            *place = character.to_le_bytes();
        }
        Ok(())
    }
}

fn bytes(characters: usize) -> u64 {
    (characters as u64).saturating_mul(4)
}

fn advance(string: Pointer, characters: usize) -> Pointer {
    string.offset(bytes(characters) as i64)
}

fn front(call: &Call, string: Pointer, most: usize) -> Checked<Vec<u32>> {
    call.memory.wide_characters(string).take(most).collect()
}

fn wcslen(call: &mut Call, string: Pointer) -> Outcome<usize> {
    Ok(call.memory.wide_string(string)?.len())
}

fn wcscpy(call: &mut Call, to: Pointer, from: Pointer) -> Outcome<Pointer> {
    let length = wcslen(call, from)?;
    memcpy(call, to, from, bytes(length + 1))
}

fn wcsncpy(call: &mut Call, to: Pointer, from: Pointer, size: usize) -> Outcome<Pointer> {
    let characters = front(call, from, size)?;
    wmemset(call, to, 0, size)?;
    call.memory.store_wide(to, &characters)?;
    Ok(to)
}

fn wcsncat(call: &mut Call, to: Pointer, from: Pointer, most: usize) -> Outcome<Pointer> {
    let end = advance(to, wcslen(call, to)?);
    let mut characters = front(call, from, most)?;
    characters.push(0);
    call.memory.store_wide(end, &characters)?;
    Ok(to)
}

fn wmemcmp(call: &mut Call, a: Pointer, b: Pointer, count: usize) -> Outcome<i32> {
    let characters = |string| -> Checked<_> {
        let (chunks, _) = call.memory.read(string, bytes(count))?.as_chunks();
        Ok(chunks.iter().copied().map(i32::from_le_bytes))
    };
    Ok(characters(a)?.cmp(characters(b)?) as i32)
}

fn wcsncmp(call: &mut Call, a: Pointer, b: Pointer, most: usize) -> Outcome<i32> {
    Ok(front(call, a, most)?.cmp(&front(call, b, most)?) as i32)
}

fn wcsstr(call: &mut Call, string: Pointer, wanted: Pointer) -> Outcome<Option<Pointer>> {
    let wanted = call.memory.wide_string(wanted)?;
    find(call, string, |text| (0..text.len()).find(|&at| text[at..].starts_with(&wanted)))
}

/// How many characters at the start of `string` are in `set`, or are not.
fn span(call: &mut Call, string: Pointer, set: Pointer, is_member: bool) -> Outcome<usize> {
    let (set, mut length) = (call.memory.wide_string(set)?, 0);
    for wide in call.memory.wide_characters(string) {
        if set.contains(&wide?) != is_member {
            break;
        }
        length += 1;
    }
    Ok(length)
}

fn wcspbrk(call: &mut Call, string: Pointer, set: Pointer) -> Outcome<Option<Pointer>> {
    let found = advance(string, span(call, string, set, false)?);
    Ok((!front(call, found, 1)?.is_empty()).then_some(found))
}

fn wcstok(
    call: &mut Call,
    string: Pointer,
    separators: Pointer,
    saved: Pointer,
) -> Outcome<Option<Pointer>> {
    let string = if string.is_null() { call.memory.load(Type::Ptr, saved)?.into() } else { string };
    if string.is_null() {
        return Ok(None);
    }
    let token = advance(string, span(call, string, separators, true)?);
    let separator = wcspbrk(call, token, separators)?;
    separator.map(|it| call.memory.store_wide(it, &[0])).transpose()?;
    call.memory.store(
        Type::Ptr,
        saved,
        separator.map_or(Pointer::NULL, |it| advance(it, 1)).into(),
    )?;
    Ok((!front(call, token, 1)?.is_empty()).then_some(token))
}

/// `search` sees the terminator too.
fn find(
    call: &mut Call,
    string: Pointer,
    search: impl Fn(&[u32]) -> Option<usize>,
) -> Outcome<Option<Pointer>> {
    let mut text = call.memory.wide_string(string)?;
    text.push(0);
    Ok(search(&text).map(|at| advance(string, at)))
}

fn wmemset(call: &mut Call, to: Pointer, wide: u32, count: usize) -> Outcome<Pointer> {
    call.memory.write(to, bytes(count))?.as_chunks_mut().0.fill(wide.to_le_bytes());
    Ok(to)
}

fn class(is_member: fn(char) -> bool) -> impl Fn(&mut Call, u32) -> Outcome<bool> {
    move |call, wide| Ok(call.library.locale.character(wide).is_some_and(is_member))
}

/// A character whose other case is several characters stays as it is.
fn change_case<Case>(call: &mut Call, wide: u32, change: fn(char) -> Case) -> Outcome<u32>
where
    Case: ExactSizeIterator<Item = char>,
{
    let changed = call.library.locale.character(wide).map(change).filter(|case| case.len() == 1);
    Ok(changed.and_then(|mut case| case.next()).map_or(wide, u32::from))
}

/// The characters that a wide format comes to.
fn render_wide(call: &mut Call, format: Pointer, rest: Rest) -> Outcome<Vec<u32>> {
    let format = encode(Locale::Utf8, &call.memory.wide_string(format)?);
    let mut characters = Vec::new();
    render(call, Format::Wide(&format), rest, |_, text| {
        characters = Locale::Utf8.decode_all(text)?;
        Ok(())
    })?;
    Ok(characters)
}

fn wprintf(call: &mut Call, format: Pointer) -> Outcome<usize> {
    let file = call.standard_file(Stdout)?;
    fwprintf(call, file, format, Rest::After(1))
}

fn fwprintf(call: &mut Call, file: Pointer, format: Pointer, rest: Rest) -> Outcome<usize> {
    let characters = render_wide(call, format, rest)?;
    write(call, file, &characters).map(|()| characters.len())
}

fn swprintf(call: &mut Call, to: Pointer, size: usize, format: Pointer) -> Outcome<Option<usize>> {
    let mut characters = render_wide(call, format, Rest::After(3))?;
    let length = characters.len();
    characters.truncate(size.saturating_sub(1));
    characters.extend((size > 0).then_some(0));
    call.memory.store_wide(to, &characters)?;
    Ok((length < size).then_some(length))
}

fn putwchar(call: &mut Call, wide: u32) -> Outcome<u32> {
    let file = call.standard_file(Stdout)?;
    write(call, file, &[wide]).map(|()| wide)
}

fn fputws(call: &mut Call, string: Pointer, file: Pointer) -> Outcome<i32> {
    let characters = call.memory.wide_string(string)?;
    write(call, file, &characters).map(|()| 1)
}

fn write(call: &mut Call, file: Pointer, characters: &[u32]) -> Outcome<()> {
    let text = encode(call.library.locale, characters);
    call.file(file)?.0.write(&text)
}

/// A character that the locale lacks becomes `?`.
fn encode(locale: Locale, characters: &[u32]) -> Vec<u8> {
    characters.iter().map(|&wide| locale.character(wide).unwrap_or('?')).collect::<String>().into()
}

fn getwchar(call: &mut Call) -> Outcome<Option<u32>> {
    let file = call.standard_file(Stdin)?;
    fgetwc(call, file)
}

fn fgetwc(call: &mut Call, file: Pointer) -> Outcome<Option<u32>> {
    let mut begun = Vec::new();
    while let Some(byte) = call.file(file)?.0.read_byte()? {
        begun.push(byte);
        if let Some(wide) = call.library.locale.decode(&begun)? {
            return Ok(Some(wide));
        }
    }
    if begun.is_empty() { Ok(None) } else { Err(Errno::EILSEQ.into()) }
}

fn fgetws(call: &mut Call, buffer: Pointer, size: i32, file: Pointer) -> Outcome<Option<Pointer>> {
    let mut line = Vec::new();
    while (line.len() as i64) + 1 < size.into()
        && line.last() != Some(&'\n'.into())
        && let Some(wide) = fgetwc(call, file)?
    {
        line.push(wide);
    }
    if line.is_empty() && size != 1 {
        return Ok(None);
    }
    line.push(0);
    call.memory.store_wide(buffer, &line)?;
    Ok(Some(buffer))
}
