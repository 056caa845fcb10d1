//! Writes an automaton as a list of moves that reads back.

use std::fmt::{self, Display};

use super::{Acceptance, Control, Pushdown, Turing};
use crate::notation;
use crate::regular::Automaton;

impl Display for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let control = Control {
            names: self.states.values().map(|state| state.name.clone()).collect(),
            start: self.start.as_u32() as usize,
            accepting: self.states.values().map(|state| state.accepting).collect(),
        };
        writeln!(out, "alphabet: {}", fields(self.alphabet()))?;
        control.write(out, Acceptance::FinalState)?;
        for state in self.states.values() {
            for &(on, to) in &state.moves {
                let letter = on.map_or("ε".to_owned(), |letter| field(self.letter_name(letter)));
                writeln!(out, "{} {letter} {}", field(&state.name), field(&self.states[to].name))?;
            }
        }
        Ok(())
    }
}

impl Display for Pushdown {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let string =
            |symbols: &[String]| if symbols.is_empty() { "ε".to_owned() } else { fields(symbols) };
        writeln!(out, "stack: {}", string(self.bottom.as_slice()))?;
        self.control.write(out, self.acceptance)?;
        for step in &self.moves {
            let [from, to] = [step.from, step.to].map(|state| field(&self.control.names[state]));
            let [read, pop, push] = [&step.read, &step.pop, &step.push].map(|it| string(it));
            writeln!(out, "{from} {read} {pop} -> {to} {push}")?;
        }
        Ok(())
    }
}

impl Display for Turing {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "blank: {}", field(&self.blank))?;
        self.control.write(out, Acceptance::FinalState)?;
        for step in &self.moves {
            let [from, to] = [step.from, step.to].map(|state| field(&self.control.names[state]));
            let (read, write) = (field(&step.read), field(&step.write));
            writeln!(out, "{from} {read} -> {to} {write} {}", step.shift.letter())?;
        }
        Ok(())
    }
}

impl Control {
    fn write(&self, out: &mut fmt::Formatter, acceptance: Acceptance) -> fmt::Result {
        let accepting = self.names.iter().zip(&self.accepting).filter(|(_, accepts)| **accepts);
        let accept = match acceptance {
            Acceptance::FinalState => fields(accepting.map(|(name, _)| name)),
            Acceptance::EmptyStack => "empty stack".to_owned(),
        };
        writeln!(out, "states: {}", fields(&self.names))?;
        writeln!(out, "start: {}\naccept: {accept}", field(&self.names[self.start]))
    }
}

fn fields<'a>(texts: impl IntoIterator<Item = &'a String>) -> String {
    texts.into_iter().map(|text| field(text)).collect::<Vec<_>>().join(" ")
}

fn field(text: &str) -> String {
    let is_safe =
        |character| notation::is_word_character(character) || "'+().$□".contains(character);
    let is_bare =
        text.chars().all(is_safe) && !text.starts_with('\'') && !notation::is_epsilon(text);
    match text {
        "\n" | "\r" => notation::quote(&text.escape_default().to_string()),
        _ if is_bare && !text.is_empty() => text.to_owned(),
        _ => notation::quote(text),
    }
}
