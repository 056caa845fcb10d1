//! Turns a text file, as any editor may have saved it, into clean UTF-8.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// DOS editors end a file with Ctrl-Z.
const END_OF_FILE_MARK: char = '\x1a';

/// Decodes the bytes of a text file.
///
/// UTF-16 is known by its byte-order mark or by its zero bytes. Anything else is UTF-8, in which a
/// byte that does not fit is read as Windows-1252. Lines end in `\n` afterwards, and the
/// byte-order mark and a trailing Ctrl-Z are gone. A clean file is borrowed, not copied.
///
/// ```
/// assert_eq!(tercet_frontend::source::decode_text(b"caf\xe9\r\n\x1a"), "café\n");
/// ```
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let bytes = &bytes[mark_length..];
    let mut text = if encoding == UTF_8 {
        decode_utf8_or_legacy(bytes)
    } else {
        encoding.decode_without_bom_handling(bytes).0
    };
    if text.contains('\r') {
        // A file converted twice has `\r\r\n`.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if text.trim_end().ends_with(END_OF_FILE_MARK) {
        text = text.trim_end().trim_end_matches(END_OF_FILE_MARK).to_owned().into();
    }
    text
}

/// Source text starts with ASCII, which in UTF-16 has a zero in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, 1..=127, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn decode_utf8_or_legacy(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text.into()
}
