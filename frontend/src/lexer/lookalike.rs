//! Characters that come with code pasted from slides and web pages, and what was meant by them.

/// A character that looks like a piece of C and is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lookalike {
    pub name: &'static str,
    pub replacement: &'static str,
}

pub(crate) fn find(character: char) -> Option<Lookalike> {
    const PRINTABLE_ASCII: &str = "!\"#$%&'()*+,-./0123456789:;<=>?@\
        ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuvwxyz{|}~";
    let (name, replacement) = match character {
        '“' | '”' | '„' | '″' => ("curly double quote", "\""),
        '«' | '»' => ("angle quote", "\""),
        '‘' | '’' | '‚' | '′' | '´' => ("curly single quote", "'"),
        '\u{a0}' | '\u{202f}' => ("non-breaking space", " "),
        '\u{2000}'..='\u{200a}' | '\u{2028}' | '\u{2029}' | '\u{205f}' | '\u{3000}' => {
            ("typographic space", " ")
        }
        '\u{ad}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'
        | '\u{2066}'..='\u{2069}'
        | '\u{feff}' => ("invisible character", ""),
        '–' => ("en dash", "-"),
        '—' | '―' => ("em dash", "-"),
        '\u{2010}'..='\u{2012}' => ("typographic hyphen", "-"),
        '−' => ("minus sign", "-"),
        '×' | '∗' => ("multiplication sign", "*"),
        '÷' | '⁄' | '∕' => ("division sign", "/"),
        '≤' => ("less-or-equal sign", "<="),
        '≥' => ("greater-or-equal sign", ">="),
        '≠' => ("not-equal sign", "!="),
        '→' => ("arrow", "->"),
        '…' => ("ellipsis", "..."),
        'ˆ' => ("circumflex accent", "^"),
        '˜' | '∼' => ("tilde sign", "~"),
        '\u{37e}' => ("Greek question mark", ";"),
        '！'..='～' if !character.is_alphanumeric() => {
            let index = character as usize - '！' as usize;
            ("full-width character", &PRINTABLE_ASCII[index..=index])
        }
        _ => return None,
    };
    Some(Lookalike { name, replacement })
}

/// The length of the lookalike with which `text` starts: one character, a run of spaces, or a
/// quotation up to its closing quote.
pub(super) fn length(text: &str) -> Option<usize> {
    let first = text.chars().next()?;
    let lookalike = find(first)?;
    if lookalike.is_blank() {
        return Some(text.len() - text.trim_start_matches(first).len());
    }
    if !lookalike.is_quote() {
        return Some(first.len_utf8());
    }
    let mut is_escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        if character == '\n' {
            return Some(at);
        }
        if lookalike.stands_for_same_as(character) && !is_escaped {
            return Some(at + character.len_utf8());
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    Some(text.len())
}

impl Lookalike {
    pub(crate) fn is_blank(self) -> bool {
        self.replacement.trim().is_empty()
    }

    /// A lexeme that starts with this lookalike, as it was meant.
    pub(crate) fn repair(self, lexeme: &str) -> String {
        let mut repaired = String::new();
        for character in lexeme.chars() {
            match self.stands_for_same_as(character) {
                true => repaired.push_str(self.replacement),
                false => repaired.push(character),
            }
        }
        repaired
    }

    fn is_quote(self) -> bool {
        matches!(self.replacement, "\"" | "'")
    }

    fn stands_for_same_as(self, character: char) -> bool {
        self.replacement.chars().eq([character])
            || find(character).is_some_and(|other| other.replacement == self.replacement)
    }
}
