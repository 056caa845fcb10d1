//! Spellings that grammars, regular expressions and machine files share.

/// The arrows that can only be arrows, longer before shorter.
pub const ARROWS: [&str; 8] = ["::=", "-->", "->", "→", "⟶", "=>", "⇒", "–>"];

pub fn is_epsilon_letter(character: char) -> bool {
    "εϵɛ𝜀𝜖λΛ".contains(character)
}

pub fn is_epsilon(word: &str) -> bool {
    let spelled = ["eps", "epsilon", "%empty", "\\epsilon", "\\varepsilon"];
    single_character(word).is_some_and(is_epsilon_letter)
        || spelled.iter().any(|it| it.eq_ignore_ascii_case(word))
}

pub fn single_character(word: &str) -> Option<char> {
    word.parse().ok()
}

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Splits `text` after its opening characters that pass `test`.
pub fn split_while(text: &str, test: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|character| !test(character)).unwrap_or(text.len()))
}

/// Undoes what a word processor does to typed text.
pub fn straighten(text: &str) -> String {
    let plain = |character| match character {
        '‘' | '’' | '′' => '\'',
        '“' | '”' => '"',
        '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        '∣' | '｜' => '|',
        '−' => '-',
        '∗' => '*',
        _ => character,
    };
    text.chars().filter(|it| !matches!(it, '\u{200b}' | '\u{feff}')).map(plain).collect()
}

/// If `text` opens with a quotation that closes on the same line, its content and what follows it.
/// A backslash protects a quote or a backslash, and otherwise stands for itself.
pub fn unquote(text: &str) -> Option<(String, &str)> {
    let mut rest = text.chars();
    let quote = rest.next().filter(|it| matches!(it, '\'' | '"'))?;
    let mut content = String::new();
    loop {
        match rest.next()? {
            '\n' => return None,
            '\\' if rest.as_str().starts_with(['\\', '\'', '"']) => content.extend(rest.next()),
            character if character == quote => return Some((content, rest.as_str())),
            character => content.push(character),
        }
    }
}

/// The inverse of [`unquote`].
pub fn quote(text: &str) -> String {
    let mut quoted = String::from("'");
    let mut rest = text.chars();
    while let Some(character) = rest.next() {
        let next = rest.clone().next().unwrap_or('\'');
        if character == '\'' || character == '\\' && "\\'\"".contains(next) {
            quoted.push('\\');
        }
        quoted.push(character);
    }
    quoted + "'"
}

/// Cuts `text` into known names, preferring long ones, if that can be done.
pub fn segment(text: &str, longest: usize, is_name: impl Fn(&str) -> bool) -> Option<Vec<&str>> {
    // For each offset from which the rest can be cut, where its first name ends.
    let mut cut = vec![None; text.len() + 1];
    cut[text.len()] = Some(text.len());
    for (start, _) in text.char_indices().rev() {
        let mut ends = (start + 1..=text.len().min(start + longest)).rev();
        cut[start] = ends.find(|&end| cut[end].is_some() && is_name(&text[start..end]));
    }
    let (mut names, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let end = cut[start]?;
        names.push(&text[start..end]);
        start = end;
    }
    Some(names)
}

/// The symbols of a word over `alphabet`. Blanks part them, unless the blank is itself a symbol.
pub fn split_word<'a>(text: &str, alphabet: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let alphabet: hashbrown::HashSet<&str> = alphabet.into_iter().map(String::as_str).collect();
    let longest = alphabet.iter().map(|name| name.len()).max().unwrap_or(0);
    let split = |chunk: &str| match segment(chunk, longest, |name| alphabet.contains(name)) {
        Some(names) => names.into_iter().map(str::to_owned).collect(),
        None if is_epsilon(chunk) => Vec::new(),
        None => chunk.chars().map(String::from).collect(),
    };
    if [" ", "\t", "\n"].iter().any(|blank| alphabet.contains(blank)) {
        return split(text);
    }
    text.split_whitespace().flat_map(split).collect()
}
