//! The input of `scanf`, and the gathering of one item's text from it.

use crate::library::call::{Call, Outcome};
use crate::library::ctype::is_space;
use crate::library::string::is_in;
use crate::memory::Pointer;

#[derive(Clone, Copy)]
pub enum Source {
    File(Pointer),
    String(Pointer),
}

pub struct Input<'i, 'c> {
    pub call: &'i mut Call<'c>,
    pub token: &'i mut Vec<u8>,
    /// The bytes read so far, for `%n`.
    pub consumed: usize,
    source: Source,
    /// The most bytes that the token may have.
    width: usize,
}

impl<'i, 'c> Input<'i, 'c> {
    pub fn new(call: &'i mut Call<'c>, source: Source, token: &'i mut Vec<u8>) -> Input<'i, 'c> {
        Input { call, token, consumed: 0, source, width: 0 }
    }

    pub fn peek(&mut self) -> Outcome<Option<u8>> {
        Ok(match self.source {
            Source::File(file) => self.call.file(file)?.0.available()?.first().copied(),
            Source::String(text) => {
                let byte = self.call.memory.rest(text).get(self.consumed);
                byte.copied().filter(|&byte| byte != 0)
            }
        })
    }

    pub fn skip_space(&mut self) -> Outcome<()> {
        self.begin_token(usize::MAX);
        self.accept_all(is_space).map(drop)
    }

    pub fn begin_token(&mut self, width: usize) {
        self.token.clear();
        self.width = width;
    }

    /// Adds the next byte to the token if it passes the test.
    pub fn accept(&mut self, passes: impl Fn(u8) -> bool) -> Outcome<bool> {
        Ok(self.accept_up_to(1, passes)? > 0)
    }

    /// Adds bytes while they pass the test, and counts them.
    pub fn accept_all(&mut self, passes: impl Fn(u8) -> bool) -> Outcome<usize> {
        self.accept_up_to(usize::MAX, passes)
    }

    pub fn integer(&mut self, mut base: u32) -> Outcome<()> {
        self.accept_one_of(b"+-")?;
        if matches!(base, 0 | 16) && self.accept_one_of(b"0")? {
            base = if self.accept_one_of(b"xX")? { 16 } else { base.max(8) };
        }
        self.digits(if base == 0 { 10 } else { base }).map(drop)
    }

    /// False if what was gathered is only the start of a word or a prefix.
    pub fn float(&mut self) -> Outcome<bool> {
        self.accept_one_of(b"+-")?;
        match self.accept_word(b"infinity")? {
            0 => {}
            letters => return Ok(matches!(letters, 3 | 8)),
        }
        match self.accept_word(b"nan")? {
            0 => {}
            letters => return Ok(letters == 3),
        }
        // The prefix counts only if the width leaves room for a digit after it.
        let prefix: &[u8] = if self.width - self.token.len() > 2 { b"0x" } else { b"" };
        let (base, marker, mut digits) = match self.accept_word(prefix)? {
            2 => (16, b"pP", 0),
            zeros => (10, b"eE", zeros),
        };
        digits += self.digits(base)?;
        if self.accept_one_of(b".")? {
            digits += self.digits(base)?;
        }
        if digits > 0 && self.accept_one_of(marker)? {
            self.accept_one_of(b"+-")?;
            self.digits(10)?;
        }
        Ok(digits > 0)
    }

    fn digits(&mut self, base: u32) -> Outcome<usize> {
        self.accept_all(|byte| char::from(byte).is_digit(base))
    }

    fn accept_one_of(&mut self, bytes: &[u8]) -> Outcome<bool> {
        self.accept(|byte| is_in(bytes, byte))
    }

    /// How many letters of the word come next, in either case.
    fn accept_word(&mut self, word: &[u8]) -> Outcome<usize> {
        for (count, letter) in word.iter().enumerate() {
            if !self.accept(|byte| byte.eq_ignore_ascii_case(letter))? {
                return Ok(count);
            }
        }
        Ok(word.len())
    }

    #[inline]
    fn accept_up_to(&mut self, most: usize, passes: impl Fn(u8) -> bool) -> Outcome<usize> {
        let (before, most) = (self.token.len(), most.min(self.width - self.token.len()));
        let most = most.min(self.call.library.longest_text() + 1 - before);
        match self.source {
            Source::File(file) => self.call.file(file)?.0.read_while(most, passes, self.token)?,
            Source::String(text) => {
                let rest = self.call.memory.rest(text).iter().skip(self.consumed).take(most);
                self.token.extend(rest.take_while(|&&byte| byte != 0 && passes(byte)));
            }
        }
        self.call.library.require_room_for_text(self.token.len())?;
        self.consumed += self.token.len() - before;
        Ok(self.token.len() - before)
    }
}
