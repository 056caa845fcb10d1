//! `getopt`. As in glibc, options may follow operands: the operands are moved to the end of `argv`.

use tercet_ir::tac::{Type, Word};

use super::LibraryObject::{Optarg, Opterr, Optind, Optopt, Stderr};
use super::call::{Call, Function, Outcome, functions};
use crate::fault::Checked;
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "getopt" => getopt,
};

#[derive(Clone, Default)]
pub struct Progress {
    /// The next letter of a group such as `-abc`.
    next_letter: Option<Pointer>,
    /// The places in `argv` of the operands that were passed over.
    operands: Vec<i64>,
}

/// `argv`, and the place in it that `optind` holds.
struct Words {
    vector: Pointer,
    count: i64,
    next: i64,
}

fn getopt(call: &mut Call, count: i32, vector: Pointer, options: Pointer) -> Outcome<Option<u8>> {
    let options = call.memory.string(options)?.to_vec();
    let next = call.get(Optind, Type::I32)?.as_i64();
    if next <= 0 {
        call.library.options = Progress::default();
    }
    let mut words = Words { vector, count: count.into(), next: next.max(1) };
    call.set(Optarg, Type::Ptr, Word::ZERO)?;
    let letter = match call.library.options.next_letter.take() {
        Some(letter) => Some(letter),
        None => words.next_group(call, options.starts_with(b"+"))?,
    };
    let options = options.strip_prefix(b"+").unwrap_or(&options);
    let result = letter.map(|letter| words.option(call, letter, options)).transpose()?;
    call.set(Optind, Type::I32, Word::from_i64(words.next))?;
    Ok(result)
}

impl Words {
    fn word(&self, call: &Call, place: i64) -> Checked<Pointer> {
        Ok(call.memory.load(Type::Ptr, self.vector.offset(8 * place))?.into())
    }

    /// Finds the first letter of the next word of options.
    fn next_group(&mut self, call: &mut Call, stops_at_operand: bool) -> Checked<Option<Pointer>> {
        while self.next < self.count {
            let word = self.word(call, self.next)?;
            match call.memory.string(word)? {
                b"--" => {
                    self.next += 1;
                    break;
                }
                [b'-', _, ..] => return Ok(Some(word.offset(1))),
                _ if stops_at_operand => break,
                _ => call.library.options.operands.push(self.next),
            }
            self.next += 1;
        }
        self.gather_operands(call).map(|()| None)
    }

    fn gather_operands(&mut self, call: &mut Call) -> Checked<()> {
        let operands = std::mem::take(&mut call.library.options.operands);
        let Some(&first) = operands.first() else { return Ok(()) };
        let (last, mut order): (Vec<_>, Vec<_>) = (first..self.next.min(self.count))
            .partition(|place| operands.binary_search(place).is_ok());
        self.next -= last.len() as i64;
        order.extend(last);
        let words: Checked<Vec<_>> = order.iter().map(|&place| self.word(call, place)).collect();
        (first..).zip(words?).try_for_each(|(place, word)| {
            call.memory.store(Type::Ptr, self.vector.offset(8 * place), word.into())
        })
    }

    fn option(&mut self, call: &mut Call, at: Pointer, options: &[u8]) -> Outcome<u8> {
        let letter = call.memory.load(Type::U8, at)?.0 as u8;
        let rest = Some(at.offset(1));
        let rest = if call.memory.string(at.offset(1))?.is_empty() { None } else { rest };
        let known = options.iter().position(|&known| known == letter && letter != b':');
        let colons =
            known.map(|at| options[at + 1..].iter().take_while(|&&byte| byte == b':').count());
        if colons.unwrap_or(0) == 0 && rest.is_some() {
            call.library.options.next_letter = rest;
        } else {
            self.next += 1;
        }
        let is_quiet = options.starts_with(b":");
        let value = match (colons, rest) {
            (None, _) => {
                return self.refuse(call, letter, "invalid option", is_quiet).map(|()| b'?');
            }
            (Some(0), _) => Pointer::NULL,
            (_, Some(attached)) => attached,
            (Some(2..), None) => Pointer::NULL,
            _ if self.next < self.count => {
                self.next += 1;
                self.word(call, self.next - 1)?
            }
            _ => {
                self.refuse(call, letter, "option requires an argument", is_quiet)?;
                return Ok(if is_quiet { b':' } else { b'?' });
            }
        };
        call.set(Optarg, Type::Ptr, value.into())?;
        Ok(letter)
    }

    fn refuse(&self, call: &mut Call, letter: u8, complaint: &str, is_quiet: bool) -> Outcome<()> {
        call.set(Optopt, Type::I32, Word(letter.into()))?;
        if is_quiet || call.get(Opterr, Type::I32)?.0 == 0 {
            return Ok(());
        }
        let program = call.memory.string(self.word(call, 0)?)?;
        let line = [program, b": ", complaint.as_bytes(), b" -- '", &[letter], b"'\n"].concat();
        call.print(Stderr, &line)
    }
}
