//! The values of attributes, and the operators on them.

use std::fmt::{self, Display};

use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Integer(i64),
    Real(f64),
    /// A string, a name such as `integer`, a term such as `array(2, integer)`, or lines of code.
    Text(String),
}

impl Value {
    pub(super) fn of_lexeme(text: &str) -> Self {
        let real =
            || text.parse().ok().filter(|_| text.starts_with(|it: char| it.is_ascii_digit()));
        (text.parse().ok().map(Self::Integer))
            .or_else(|| real().map(Self::Real))
            .unwrap_or_else(|| Self::Text(text.to_owned()))
    }

    pub(super) fn is_true(&self) -> bool {
        match self {
            Self::Text(text) => !text.is_empty() && text != "false",
            number => number.real() != Some(0.0),
        }
    }

    pub(super) fn size(&self) -> usize {
        if let Self::Text(text) = self { text.len() } else { 0 }
    }

    pub(super) fn apply(&self, operator: &str, right: &Self) -> Result<Self> {
        let wrong = |why: &str| Error::invalid(format!("`{self} {operator} {right}` {why}"));
        let order = match (self, right) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(b)),
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            _ => self.real().zip(right.real()).and_then(|(a, b)| a.partial_cmp(&b)),
        };
        let truth = |holds: bool| Ok(Self::Text(holds.to_string()));
        match (operator, self.real().zip(right.real())) {
            ("||", _) => Ok(Self::Text(format!("{self}{right}"))),
            ("==", _) => truth(order.is_some_and(|it| it.is_eq())),
            ("!=", _) => truth(order.is_none_or(|it| it.is_ne())),
            ("<", _) => truth(order.is_some_and(|it| it.is_lt())),
            ("<=", _) => truth(order.is_some_and(|it| it.is_le())),
            (">", _) => truth(order.is_some_and(|it| it.is_gt())),
            (">=", _) => truth(order.is_some_and(|it| it.is_ge())),
            (_, None) => Err(wrong("needs two numbers; `||` joins text")),
            ("/" | "%", Some((_, 0.0))) => Err(wrong("divides by zero")),
            (_, Some((a, b))) => match (self, right) {
                (&Self::Integer(a), &Self::Integer(b)) if is_exact(operator, a, b) => {
                    integer(operator, a, b)
                        .map(Self::Integer)
                        .ok_or_else(|| wrong("overflows 64 bits"))
                }
                _ => Ok(Self::Real(real(operator, a, b))),
            },
        }
    }

    fn real(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer) => Some(integer as f64),
            Self::Real(real) => Some(real),
            Self::Text(_) => None,
        }
    }
}

/// Whether the result is a whole number. `1 / 2` is 0.5, as on paper.
fn is_exact(operator: &str, a: i64, b: i64) -> bool {
    match operator {
        "/" => a.wrapping_rem(b) == 0,
        "^" => b >= 0,
        _ => true,
    }
}

fn integer(operator: &str, a: i64, b: i64) -> Option<i64> {
    match operator {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "/" => a.checked_div(b),
        "%" => a.checked_rem(b),
        "^" => a.checked_pow(b.try_into().ok()?),
        _ => a.checked_mul(b),
    }
}

fn real(operator: &str, a: f64, b: f64) -> f64 {
    match operator {
        "+" => a + b,
        "-" => a - b,
        "/" => a / b,
        "%" => a % b,
        "^" => a.powf(b),
        _ => a * b,
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(integer) => integer.fmt(out),
            Self::Real(real) => real.fmt(out),
            Self::Text(text) => text.fmt(out),
        }
    }
}
