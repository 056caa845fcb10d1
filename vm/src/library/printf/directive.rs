//! The syntax of one `printf` directive: `%[n$][flags][width][.precision][length]conversion`.

use tercet_ir::tac::Type;

/// A directive as it is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Directive {
    pub argument: Choice,
    pub flags: Flags,
    pub width: Option<Amount>,
    pub precision: Option<Amount>,
    pub length: Length,
    pub conversion: u8,
}

/// Which argument is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    #[default]
    Next,
    /// `n$`, here counted from zero.
    Numbered(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    pub left: bool,
    pub plus: bool,
    pub space: bool,
    pub alternate: bool,
    pub zeros: bool,
}

/// A width or a precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    Written(usize),
    /// `*`
    Argument(Choice),
}

/// The length modifier, which `scanf` shares. `j`, `z` and `t` are all `Long`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Length {
    Char,
    Short,
    #[default]
    Plain,
    Long,
    /// `ll` or `L`: glibc takes either for a `long long` and for a `long double`.
    Longest,
}

impl Directive {
    /// Reads what follows a `%`, and leaves `text` after it. `None` if the text ends first.
    #[inline]
    pub fn parse(text: &mut &[u8]) -> Option<Directive> {
        let mut directive = Directive::default();
        if !text.first()?.is_ascii_alphabetic() {
            directive.argument = Choice::parse(text);
            directive.flags = Flags::parse(text);
            directive.width = Amount::parse(text);
            if eat(text, b'.') {
                directive.precision = Amount::parse(text).or(Some(Amount::Written(0)));
            }
        }
        directive.length = Length::parse(text);
        directive.conversion = *text.split_off_first()?;
        Some(directive)
    }
}

impl Choice {
    pub fn parse(text: &mut &[u8]) -> Choice {
        let mut rest = *text;
        match decimal(&mut rest) {
            Some(number @ 1..) if eat(&mut rest, b'$') => {
                *text = rest;
                Choice::Numbered(number - 1)
            }
            _ => Choice::Next,
        }
    }
}

impl Flags {
    fn parse(text: &mut &[u8]) -> Flags {
        let mut flags = Flags::default();
        loop {
            match text.first() {
                Some(b'-') => flags.left = true,
                Some(b'+') => flags.plus = true,
                Some(b' ') => flags.space = true,
                Some(b'#') => flags.alternate = true,
                Some(b'0') => flags.zeros = true,
                // The C locale groups no thousands and has no digits of its own.
                Some(b'\'' | b'I') => {}
                _ => return flags,
            }
            *text = &text[1..];
        }
    }
}

impl Amount {
    fn parse(text: &mut &[u8]) -> Option<Amount> {
        if eat(text, b'*') {
            Some(Amount::Argument(Choice::parse(text)))
        } else {
            decimal(text).map(Amount::Written)
        }
    }
}

impl Length {
    #[inline]
    pub fn parse(text: &mut &[u8]) -> Length {
        let (length, rest) = match *text {
            [b'h', b'h', rest @ ..] => (Length::Char, rest),
            [b'h', rest @ ..] => (Length::Short, rest),
            [b'l', b'l', rest @ ..] | [b'L' | b'q', rest @ ..] => (Length::Longest, rest),
            [b'l' | b'j' | b'z' | b't', rest @ ..] => (Length::Long, rest),
            rest => (Length::Plain, rest),
        };
        *text = rest;
        length
    }

    pub fn signed(self) -> Type {
        match self {
            Length::Char => Type::I8,
            Length::Short => Type::I16,
            Length::Plain => Type::I32,
            Length::Long | Length::Longest => Type::I64,
        }
    }

    pub fn unsigned(self) -> Type {
        match self {
            Length::Char => Type::U8,
            Length::Short => Type::U16,
            Length::Plain => Type::U32,
            Length::Long | Length::Longest => Type::U64,
        }
    }

    /// Whether `%c` and `%s` mean wide characters.
    pub fn is_wide(self) -> bool {
        matches!(self, Length::Long | Length::Longest)
    }
}

/// Steps over `byte` if it comes next.
pub fn eat(text: &mut &[u8], byte: u8) -> bool {
    let found = text.first() == Some(&byte);
    *text = &text[usize::from(found)..];
    found
}

/// Steps over a run of digits. A number too great to hold saturates.
pub fn decimal(text: &mut &[u8]) -> Option<usize> {
    let mut number = None;
    while let [digit @ b'0'..=b'9', rest @ ..] = *text {
        let tens = number.unwrap_or(0usize).saturating_mul(10);
        number = Some(tens.saturating_add(usize::from(digit - b'0')));
        *text = rest;
    }
    number
}
