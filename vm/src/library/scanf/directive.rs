//! The syntax of one `scanf` directive: `%[n$][*][width][m][length]conversion`.

use tercet_ir::tac::Type;

use crate::library::ctype::is_space;
use crate::library::printf::{Choice, Length, decimal, eat};

pub struct Directive<'f> {
    /// `None` if nothing is assigned.
    pub argument: Option<Choice>,
    /// The most bytes to read.
    pub width: usize,
    /// `m`: the text goes to a new heap block.
    pub allocates: bool,
    pub is_wide: bool,
    pub conversion: Conversion<'f>,
}

#[derive(Clone, Copy)]
pub enum Conversion<'f> {
    Integer { ty: Type, base: u32 },
    Float(Type),
    Text(Text<'f>),
    Count(Type),
    Percent,
}

#[derive(Clone, Copy)]
pub enum Text<'f> {
    /// `%c`
    Characters,
    /// `%s`
    Word,
    /// `%[members]` or `%[^members]`
    Set { members: &'f [u8], negated: bool },
}

impl<'f> Directive<'f> {
    /// Reads what follows a `%`, and leaves `text` after it.
    pub fn parse(text: &mut &'f [u8]) -> Option<Directive<'f>> {
        let choice = Choice::parse(text);
        let discards = eat(text, b'*');
        let width = decimal(text).filter(|&width| width > 0);
        let allocates = eat(text, b'm');
        let length = Length::parse(text);
        let letter = *text.split_off_first()?;
        let conversion = match letter {
            b'd' => Conversion::Integer { ty: length.signed(), base: 10 },
            b'i' => Conversion::Integer { ty: length.signed(), base: 0 },
            b'u' => Conversion::Integer { ty: length.unsigned(), base: 10 },
            b'o' => Conversion::Integer { ty: length.unsigned(), base: 8 },
            b'x' | b'X' => Conversion::Integer { ty: length.unsigned(), base: 16 },
            b'p' => Conversion::Integer { ty: Type::Ptr, base: 16 },
            b'a' | b'e'..=b'g' | b'A' | b'E'..=b'G' => Conversion::Float(match length {
                Length::Longest => Type::F80,
                Length::Long => Type::F64,
                _ => Type::F32,
            }),
            b'c' => Conversion::Text(Text::Characters),
            b's' => Conversion::Text(Text::Word),
            b'[' => Conversion::Text(Text::parse_set(text)?),
            b'n' => Conversion::Count(length.signed()),
            b'%' => Conversion::Percent,
            _ => return None,
        };
        Some(Directive {
            argument: (!discards && letter != b'%').then_some(choice),
            width: width.unwrap_or(if letter == b'c' { 1 } else { usize::MAX }),
            allocates,
            is_wide: length.is_wide(),
            conversion,
        })
    }

    pub fn skips_space(&self) -> bool {
        match self.conversion {
            Conversion::Text(text) => matches!(text, Text::Word),
            other => !matches!(other, Conversion::Count(_)),
        }
    }

    /// Whether the text is stored as a string.
    pub fn terminates(&self) -> bool {
        !matches!(self.conversion, Conversion::Text(Text::Characters))
    }
}

impl<'f> Text<'f> {
    pub fn takes(self, byte: u8) -> bool {
        match self {
            Text::Characters => true,
            Text::Word => !is_space(byte),
            Text::Set { members, negated } => is_member(byte, members) != negated,
        }
    }

    /// A `]` that comes first is a member.
    fn parse_set(text: &mut &'f [u8]) -> Option<Text<'f>> {
        let negated = eat(text, b'^');
        let length = 1 + text.iter().skip(1).position(|&byte| byte == b']')?;
        let members = &text[..length];
        *text = &text[length + 1..];
        Some(Text::Set { members, negated })
    }
}

fn is_member(byte: u8, mut members: &[u8]) -> bool {
    loop {
        let (low, high, rest) = match *members {
            [low, b'-', high, ref rest @ ..] if low <= high => (low, high, rest),
            [only, ref rest @ ..] => (only, only, rest),
            [] => return false,
        };
        if (low..=high).contains(&byte) {
            return true;
        }
        members = rest;
    }
}
