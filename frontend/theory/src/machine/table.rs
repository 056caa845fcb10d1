//! Reads an automaton from plain text: settings such as `start: q0`, and then its moves.
//!
//! ```text
//! q0 a q1               finite:   from, input, to
//! q0 a Z -> q1 A Z      pushdown: from, input, top, to, what is pushed
//! q0 a -> q1 X R        Turing:   from, read, to, write, move
//! ```
//!
//! A finite automaton may also be a grid, with the letters across and the states down. `->` marks
//! the start there, and `*` an accepting state.

use super::{Acceptance, Control, Machine, Pushdown, PushdownMove, Shift, Turing, TuringMove};
use crate::notation::{self, ARROWS, split_while};
use crate::{Error, IndexMap, IndexSet, Result};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Setting {
    Kind,
    Start,
    Accept,
    States,
    Alphabet,
    Stack,
    Blank,
}

#[derive(Clone)]
struct Field {
    text: String,
    is_quoted: bool,
}

struct Row {
    line: usize,
    fields: Vec<Field>,
}

#[derive(Default)]
struct Reader {
    settings: IndexMap<Setting, Row>,
    states: IndexSet<String>,
}

impl std::str::FromStr for Machine {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = notation::straighten(text);
        let mut reader = Reader::default();
        let mut lines = Vec::new();
        for (line, text) in (1..).zip(text.lines().map(str::trim)) {
            let is_rule = text.chars().all(|it| "-─┼+|:= ".contains(it));
            if let Some((setting, value)) = Setting::read(text) {
                let row =
                    reader.settings.entry(setting).or_insert(Row { line, fields: Vec::new() });
                row.fields.extend(fields(value.trim_start_matches('{').trim_end_matches('}')));
            } else if !is_rule && !text.starts_with('#') && !text.starts_with("//") {
                lines.push((line, text));
            }
        }
        reader.states.extend(reader.values(Setting::States));
        reader.states.extend(reader.values(Setting::Start));
        if let [header, rows @ ..] = &lines[..]
            && rows.iter().any(|(_, text)| markers(&cells(text)).0)
        {
            return reader.grid(header.1, rows);
        }
        let rows = lines.into_iter().flat_map(|(line, text)| {
            moves_on(text).into_iter().map(move |text| Row { line, fields: fields(&text) })
        });
        reader.list(&rows.collect::<Vec<_>>())
    }
}

impl Setting {
    fn read(line: &str) -> Option<(Self, &str)> {
        let (key, value) = line.split_once([':', '='])?;
        let setting = match key.trim().to_lowercase().as_str() {
            "type" | "kind" => Self::Kind,
            "start" | "initial" => Self::Start,
            "accept" | "accepting" | "final" => Self::Accept,
            "states" => Self::States,
            "alphabet" => Self::Alphabet,
            "stack" => Self::Stack,
            "blank" => Self::Blank,
            _ => return None,
        };
        Some((setting, value.trim()))
    }
}

impl Field {
    /// The symbol, unless it is ε.
    fn symbol(&self) -> Option<&str> {
        let is_epsilon =
            self.text.is_empty() || !self.is_quoted && notation::is_epsilon(&self.text);
        (!is_epsilon).then_some(&self.text)
    }
}

impl Reader {
    fn list(mut self, rows: &[Row]) -> Result<Machine> {
        let has = |setting| self.settings.contains_key(&setting);
        match self.values(Setting::Kind).first().map(|kind| kind.to_lowercase()).as_deref() {
            Some("finite" | "dfa" | "nfa" | "fa") => self.finite(rows),
            Some("pushdown" | "pda") => self.pushdown(rows),
            Some("turing" | "tm") => self.turing(rows),
            Some(_) => Err(self.wrong(Setting::Kind, "the type is finite, pushdown or turing")),
            None if has(Setting::Stack) => self.pushdown(rows),
            None if has(Setting::Blank) => self.turing(rows),
            None => self.finite(rows),
        }
    }

    fn finite(&mut self, rows: &[Row]) -> Result<Machine> {
        let mut paths = Vec::new();
        for row in rows {
            let [from, read, to] = &row.fields[..] else {
                return Err(Error::syntax(
                    row.line,
                    "expected a move such as `q0 a q1`; a grid needs `->` before its start state, a \
                     pushdown automaton a line `stack: Z`, and a Turing machine a line `blank: B`",
                ));
            };
            paths.push((self.state(from), Vec::from_iter(read.symbol()), self.state(to)));
        }
        self.control()?.with_paths(self.values(Setting::Alphabet), &paths).map(Machine::Finite)
    }

    fn grid(&mut self, header: &str, rows: &[(usize, &str)]) -> Result<Machine> {
        let rows: Vec<_> = rows.iter().map(|&(line, text)| (line, markers(&cells(text)))).collect();
        let width = rows.iter().map(|(_, (_, _, cells))| cells.len()).max().unwrap_or(0);
        let mut header = cells(header);
        // The header may have a cell above the states.
        if header.len() >= width && !header.is_empty() {
            header.remove(0);
        }
        let letters: Vec<_> = header.iter().map(|cell| fields(cell)).collect();
        for (line, (is_start, is_accepting, cells)) in &rows {
            if cells.len() != letters.len() + 1 {
                let message =
                    format!("expected a state and {} cells; write - for no move", letters.len());
                return Err(Error::syntax(*line, message));
            }
            let name = Field { text: cells[0].clone(), is_quoted: false };
            self.state(&name);
            for (setting, _) in [(Setting::Start, is_start), (Setting::Accept, is_accepting)]
                .iter()
                .filter(|it| *it.1)
            {
                let row = self
                    .settings
                    .entry(*setting)
                    .or_insert(Row { line: *line, fields: Vec::new() });
                row.fields.push(name.clone());
            }
        }

        let mut paths = Vec::new();
        for (line, (_, _, cells)) in &rows {
            for (column, cell) in letters.iter().zip(&cells[1..]) {
                for to in self.cell_states(cell).map_err(|error| error.at(*line))? {
                    let from =
                        self.states.get_index_of(&cells[0]).expect("each row's state was added");
                    paths.extend(column.iter().map(|it| (from, Vec::from_iter(it.symbol()), to)));
                }
            }
        }
        let mut alphabet = self.values(Setting::Alphabet);
        alphabet.extend(letters.iter().flatten().filter_map(Field::symbol).map(str::to_owned));
        self.control()?.with_paths(alphabet, &paths).map(Machine::Finite)
    }

    fn cell_states(&self, cell: &str) -> Result<Vec<usize>> {
        if let Some(state) = self.states.get_index_of(cell) {
            return Ok(vec![state]);
        }
        let names = cell
            .split(['{', '}', ',', ' '])
            .filter(|name| !["", "-", "–", "—", "∅"].contains(name));
        let no_row = |name| Error::invalid(format!("the state `{name}` has no row"));
        names.map(|name| self.states.get_index_of(name).ok_or_else(|| no_row(name))).collect()
    }

    fn pushdown(&mut self, rows: &[Row]) -> Result<Machine> {
        let declared = self.settings.get(&Setting::Stack).map_or(&[][..], |row| &row.fields);
        if declared.len() > 1 {
            return Err(
                self.wrong(Setting::Stack, "give the one symbol that the stack starts with")
            );
        }
        let bottom = declared.first().and_then(Field::symbol).map(str::to_owned);
        let tops = rows.iter().filter_map(|row| row.fields.get(2)?.symbol()).map(str::to_owned);
        let stack_symbols: IndexSet<_> = tops.chain(bottom.clone()).collect();
        let mut moves = Vec::new();
        for row in rows {
            let [from, read, top, to, push @ ..] = &row.fields[..] else {
                return Err(Error::syntax(row.line, "expected a move such as `q0 a Z -> q1 A Z`"));
            };
            if push.iter().any(|it| it.text == "#" && !it.is_quoted) && !stack_symbols.contains("#")
            {
                return Err(Error::syntax(row.line, "a comment after a move starts with `//`"));
            }
            let [read, pop] = [read, top].map(|it| Vec::from_iter(it.symbol().map(str::to_owned)));
            let push = match push {
                [only] if !only.is_quoted => notation::split_word(&only.text, &stack_symbols),
                _ => push.iter().filter_map(Field::symbol).map(str::to_owned).collect(),
            };
            moves.push(PushdownMove {
                from: self.state(from),
                read,
                pop,
                to: self.state(to),
                push,
            });
        }
        let mut acceptance = Acceptance::FinalState;
        if self.values(Setting::Accept).join(" ").eq_ignore_ascii_case("empty stack") {
            acceptance = Acceptance::EmptyStack;
            self.settings[&Setting::Accept].fields.clear();
        }
        Ok(Machine::Pushdown(Pushdown { control: self.control()?, bottom, acceptance, moves }))
    }

    fn turing(&mut self, rows: &[Row]) -> Result<Machine> {
        let Ok([blank]) = <[String; 1]>::try_from(self.values(Setting::Blank)) else {
            return Err(Error::invalid(
                "a Turing machine needs its blank symbol, as in `blank: B`",
            ));
        };
        let mut moves = Vec::new();
        for row in rows {
            let wrong =
                || Error::syntax(row.line, "expected a move such as `q0 a -> q1 X R` (L, R or S)");
            let [from, read, to, write, shift] = &row.fields[..] else { return Err(wrong()) };
            let shift = Shift::read(&shift.text).ok_or_else(wrong)?;
            let (read, write) = (read.text.clone(), write.text.clone());
            moves.push(TuringMove {
                from: self.state(from),
                read,
                to: self.state(to),
                write,
                shift,
            });
        }
        Ok(Machine::Turing(Turing { control: self.control()?, blank, moves }))
    }

    fn control(&self) -> Result<Control> {
        let starts: IndexSet<_> = self.values(Setting::Start).into_iter().collect();
        let start = match starts.first().and_then(|name| self.states.get_index_of(name)) {
            Some(start) if starts.len() == 1 => start,
            Some(_) => return Err(self.wrong(Setting::Start, "there must be just one start state")),
            None => {
                return Err(Error::invalid(
                    "there is no start state; add a line such as `start: q0`",
                ));
            }
        };
        if !self.settings.contains_key(&Setting::Accept) {
            return Err(Error::invalid(
                "no state accepts; add a line such as `accept: q1`, or `accept:`",
            ));
        }
        let mut accepting = vec![false; self.states.len()];
        for name in self.values(Setting::Accept) {
            let unknown =
                || self.wrong(Setting::Accept, &format!("no move mentions the state `{name}`"));
            accepting[self.states.get_index_of(&name).ok_or_else(unknown)?] = true;
        }
        Ok(Control { names: self.states.iter().cloned().collect(), start, accepting })
    }

    fn state(&mut self, field: &Field) -> usize {
        self.states.insert_full(field.text.clone()).0
    }

    fn values(&self, setting: Setting) -> Vec<String> {
        let fields = self.settings.get(&setting).into_iter().flat_map(|row| &row.fields);
        fields.map(|field| field.text.clone()).collect()
    }

    fn wrong(&self, setting: Setting, message: &str) -> Error {
        Error::syntax(self.settings[&setting].line, message)
    }
}

/// A line is one move, but `δ(q0, a) = {q1, q2}` and `δ(q, a, Z) = {(q, AZ), (p, ε)}` are two.
fn moves_on(line: &str) -> Vec<String> {
    let call = ["δ(", "delta("].iter().find_map(|name| line.strip_prefix(name));
    let Some((case, results)) = call.and_then(|call| call.rsplit_once('=')) else {
        return vec![line.to_owned()];
    };
    let case = case.trim().strip_suffix(')').unwrap_or(case);
    let results = results.trim().trim_start_matches('{').trim_end_matches('}').trim();
    let results: Vec<_> = match results.strip_suffix(')') {
        Some(tuples) => {
            tuples.split("),").map(|it| it.trim().strip_prefix('(').unwrap_or(it)).collect()
        }
        None => results.split(',').filter(|it| !["", "∅"].contains(it)).collect(),
    };
    results.into_iter().map(|result| format!("{case} {result}")).collect()
}

/// Blanks, commas and arrows part the fields, and `//` starts a comment.
fn fields(mut rest: &str) -> Vec<Field> {
    let is_separator = |character: char| character.is_whitespace() || character == ',';
    let mut fields = Vec::new();
    loop {
        rest = rest.trim_start_matches(is_separator);
        if rest.is_empty() || rest.starts_with("//") {
            return fields;
        }
        if let Some(after) = ARROWS.iter().find_map(|arrow| rest.strip_prefix(arrow)) {
            rest = after;
        } else if let Some((text, after)) = notation::unquote(rest) {
            let line_end = [("\\n", "\n"), ("\\r", "\r")].into_iter().find(|it| it.0 == text);
            fields
                .push(Field { text: line_end.map_or(text, |it| it.1.to_owned()), is_quoted: true });
            rest = after;
        } else {
            let word = split_while(rest, |character| !is_separator(character)).0;
            let end =
                ARROWS.iter().filter_map(|arrow| word.find(arrow)).min().unwrap_or(word.len());
            fields.push(Field { text: word[..end].to_owned(), is_quoted: false });
            rest = &rest[end..];
        }
    }
}

/// The cells of a grid's row: between bars if it has any, or else between blanks outside braces.
fn cells(line: &str) -> Vec<String> {
    let line = line.split("//").next().unwrap_or_default().trim();
    if line.matches(['|', '│']).count() > 1 || line.contains('│') {
        let inside =
            line.strip_prefix('|').map_or(line, |rest| rest.strip_suffix('|').unwrap_or(rest));
        return inside.split(['|', '│']).map(|cell| cell.trim().to_owned()).collect();
    }
    let mut cells: Vec<String> = Vec::new();
    for word in line.split_whitespace().filter(|&word| word != "|") {
        match cells.last_mut() {
            Some(open) if open.ends_with(',') || open.contains('{') && !open.contains('}') => {
                *open += &format!(" {word}");
            }
            _ => cells.push(word.to_owned()),
        }
    }
    cells
}

/// Whether a row is marked as the start and as accepting, and its cells without the marks.
fn markers(cells: &[String]) -> (bool, bool, Vec<String>) {
    let (mut is_start, mut is_accepting, mut rest) = (false, false, Vec::new());
    for cell in cells {
        if !rest.is_empty() {
            rest.push(cell.clone());
            continue;
        }
        let (marks, name) = split_while(cell, |character| "->→* ".contains(character));
        is_start |= marks.contains(['>', '→']);
        is_accepting |= marks.contains('*') || name.ends_with('*');
        rest.extend((!name.is_empty()).then(|| name.trim_end_matches('*').to_owned()));
    }
    (is_start, is_accepting, rest)
}
