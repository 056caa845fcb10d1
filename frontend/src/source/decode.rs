//! Turns a text file, as any editor may have saved it, into clean UTF-8.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// DOS editors end a file with Ctrl-Z.
const END_OF_FILE_MARK: char = '\x1a';

/// Fewer bytes outside ASCII than this say too little about a code page.
const LEAST_EVIDENCE: usize = 4;

/// Decodes the bytes of a text file.
///
/// UTF-16 is known by its byte-order mark or by its zero bytes. Anything else is UTF-8, or if
/// it cannot be, a [legacy code page](guess_code_page). Lines end in `\n` afterwards, and the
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

/// The name of the code page that [`decode_text`] takes a file to be in, if that is a guess which
/// the user should know of. UTF-8, UTF-16 and Windows-1252 are not.
pub fn guess_code_page(bytes: &[u8]) -> Option<&'static str> {
    let (encoding, _) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    (encoding == UTF_8).then(|| code_page(bytes))?.map(Encoding::name)
}

/// Goes by which letters follow which, as a browser does. A file that is mostly UTF-8 has none.
fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let (mut characters, mut stray_bytes) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        characters += chunk.valid().chars().filter(|it| !it.is_ascii()).count();
        stray_bytes += chunk.invalid().len();
    }
    if stray_bytes < LEAST_EVIDENCE.max(characters) {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    Some(detector.guess(None, Utf8Detection::Deny)).filter(|&it| it != WINDOWS_1252)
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
    if let Some(code_page) = code_page(bytes) {
        return code_page.decode_without_bom_handling(bytes).0;
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text.into()
}
