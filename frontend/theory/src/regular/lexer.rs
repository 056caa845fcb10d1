//! A scanner from regular definitions, as lex builds one: an NFA for all the tokens, then a DFA,
//! then a minimal DFA that keeps different tokens apart. The longest match wins, and between equal
//! matches the earlier definition.

use cranelift_entity::PrimaryMap;
use hashbrown::HashSet;

use super::regex_parser::{self, Names};
use super::{Automaton, Dialect, Minimization, Regex, StateId, Subsets, Thompson};
use crate::notation::{ARROWS, is_word_character, split_while};
use crate::{Error, Result};

/// Tokens with these names are skipped, unless a `%skip` line says which are.
const SKIPPED_NAMES: [&str; 6] = ["ws", "whitespace", "space", "blank", "skip", "comment"];

#[derive(Clone, Debug)]
pub struct Lexer {
    pub definitions: Vec<Definition>,
    pub notes: Vec<String>,
    pub nfa_states: usize,
    pub subset_states: usize,
    pub dfa: Automaton,
    /// The definition that each state of `dfa` accepts.
    pub accepts: PrimaryMap<StateId, Option<usize>>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub text: String,
    pub role: Role,
    regex: Regex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Token,
    /// It is matched and thrown away.
    Skipped,
    /// It only serves other definitions.
    Part,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lexeme {
    /// `None` for a character that starts no token. Scanning goes on after it.
    pub definition: Option<usize>,
    pub text: String,
    pub line: usize,
    pub column: usize,
}

impl Lexer {
    /// Reads lines of `name -> regex`, and optional `%token` and `%skip` lines of names.
    pub fn new(source: &str, dialect: &Dialect) -> Result<Self> {
        let (definitions, mut notes) = read_definitions(source, dialect)?;
        let scanned: Vec<_> =
            (0..definitions.len()).filter(|&index| definitions[index].role != Role::Part).collect();
        let regexes: Vec<_> = scanned.iter().map(|&index| &definitions[index].regex).collect();
        let (Thompson { nfa, .. }, ends) = Thompson::of_each(&regexes)?;
        let subsets = Subsets::new(&nfa)?;
        let winner = |state: StateId| {
            let mut members = subsets.members[state].iter();
            members.find_map(|member| ends.binary_search(member).ok()).map(|index| scanned[index])
        };
        let class = |state| winner(state).map_or(0, |definition| definition + 1);
        let minimal = Minimization::keeping_apart(&subsets.dfa, class)?;
        let accepts: PrimaryMap<_, _> = minimal.members.values().map(|it| winner(it[0])).collect();

        let winners: HashSet<_> = accepts.values().flatten().copied().collect();
        for index in scanned.iter().filter(|index| !winners.contains(*index)) {
            let name = &definitions[*index].name;
            notes
                .push(format!("`{name}` can never match: earlier definitions take all its words."));
        }
        let (nfa_states, subset_states) = (nfa.states.len(), subsets.dfa.states.len());
        Ok(Self { definitions, notes, nfa_states, subset_states, dfa: minimal.dfa, accepts })
    }

    /// The tokens and bad characters of `text`. A blank that no definition matches is skipped.
    pub fn tokenize(&self, text: &str) -> Vec<Lexeme> {
        let mut lexemes = Vec::new();
        let mut dead_ends = HashSet::new();
        let (mut start, mut line, mut column) = (0, 1, 1);
        while let Some(first) = text[start..].chars().next() {
            let longest = self.longest_match(text, start, &mut dead_ends);
            let end = longest.map_or(start + first.len_utf8(), |(end, _)| end);
            let definition = longest.map(|(_, definition)| definition);
            let is_skipped = |definition: usize| self.definitions[definition].role == Role::Skipped;
            if !definition.map_or(first.is_whitespace(), is_skipped) {
                lexemes.push(Lexeme { definition, text: text[start..end].into(), line, column });
            }
            for character in text[start..end].chars() {
                (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            start = end;
        }
        lexemes
    }

    /// Where the longest token from `start` ends, and its definition. Remembering where looking
    /// ahead came to nothing keeps scanning linear (Reps, 1998).
    fn longest_match(
        &self,
        text: &str,
        start: usize,
        dead_ends: &mut HashSet<(StateId, usize)>,
    ) -> Option<(usize, usize)> {
        let (mut state, mut longest, mut since_match) = (self.dfa.start, None, Vec::new());
        for (offset, character) in text[start..].char_indices() {
            let end = start + offset + character.len_utf8();
            let letter = self.dfa.letter(&text[start + offset..end]);
            match letter.and_then(|letter| self.dfa.targets(state, Some(letter)).next()) {
                Some(next) if !dead_ends.contains(&(next, end)) => state = next,
                _ => break,
            }
            since_match.push((state, end));
            if let Some(definition) = self.accepts[state] {
                longest = Some((end, definition));
                since_match.clear();
            }
        }
        dead_ends.extend(since_match);
        longest
    }
}

fn read_definitions(source: &str, dialect: &Dialect) -> Result<(Vec<Definition>, Vec<String>)> {
    let mut lines = Vec::new();
    let mut declared = Vec::new();
    let mut names = Names::default();
    for (line, text) in (1..).zip(source.lines().map(str::trim)) {
        let directives = [("%token", Role::Token), ("%skip", Role::Skipped)];
        let directive =
            directives.iter().find_map(|(word, role)| Some((text.strip_prefix(word)?, *role)));
        if let Some((list, role)) = directive {
            declared.extend(list.split_whitespace().map(|name| (line, name, role)));
        } else if !text.is_empty() && !text.starts_with('#') && !text.starts_with("//") {
            let (name, body) = split_definition(text).map_err(|error| error.at(line))?;
            if names.insert(name.to_owned(), None).is_some() {
                return Err(Error::syntax(
                    line,
                    format!("`{name}` is defined twice; join them with `|`"),
                ));
            }
            lines.push((line, name, body));
        }
    }

    let mut definitions: Vec<Definition> = Vec::new();
    let mut notes = Vec::new();
    let skips_by_name = declared.iter().all(|&(_, _, role)| role != Role::Skipped);
    for (index, (line, name, body)) in lines.into_iter().enumerate() {
        // In `if -> if`, the name stands for its letters.
        names[index] = Some(name.chars().map(|it| format!("[{it}]")).collect::<String>().parse()?);
        let parsed = regex_parser::parse(body, dialect, Some(&names)).map_err(|it| it.at(line))?;
        for used in parsed.names_used {
            if let Some(part) = definitions.get_mut(used) {
                part.role = Role::Part;
            } else if body != name {
                notes
                    .push(format!("Line {line}: in its own definition, `{name}` is read as text."));
            }
        }
        notes.extend(parsed.notes.iter().map(|note| format!("Line {line}: {note}")));
        names[index] = Some(parsed.regex.clone());
        let is_skipped = skips_by_name && SKIPPED_NAMES.contains(&name.to_lowercase().as_str());
        let role = if is_skipped { Role::Skipped } else { Role::Token };
        definitions.push(Definition {
            name: name.into(),
            text: body.into(),
            role,
            regex: parsed.regex,
        });
    }
    for (line, name, role) in declared {
        let unknown = || Error::syntax(line, format!("`{name}` is not defined"));
        definitions[names.get_index_of(name).ok_or_else(unknown)?].role = role;
    }
    if definitions.is_empty() {
        return Err(Error::invalid("there are no definitions; one looks like `number -> [0-9]+`"));
    }
    Ok((definitions, notes))
}

fn split_definition(line: &str) -> Result<(&str, &str)> {
    let (name, rest) = split_while(line, is_word_character);
    let mut arrows = ARROWS.iter().chain(&[":=", "=", ":"]);
    let after_arrow = arrows.find_map(|arrow| rest.trim_start().strip_prefix(arrow));
    // As in lex, a blank alone may part the name from its expression.
    match after_arrow.or(rest.strip_prefix([' ', '\t'])).map(str::trim) {
        Some(body) if !name.is_empty() && !body.is_empty() => Ok((name, body)),
        _ => Err(Error::invalid("expected a definition such as `number -> [0-9]+`")),
    }
}
