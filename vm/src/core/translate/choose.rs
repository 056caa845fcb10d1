//! Macros that choose a step's generic parameters from values known only at load time. Each
//! repeats its body once for every case.

use crate::core::operand::{Constant, Slot};

/// The quickest way to an operand.
#[derive(Clone, Copy)]
pub enum Input {
    Variable(Variable),
    Constant(Constant),
}

#[derive(Clone, Copy)]
pub enum Variable {
    /// The slot's value is also in its accumulator.
    Top,
    Slot(Slot),
}

/// Runs the body with `$name` as an operand of the kind that an [`Input`] calls for.
macro_rules! with_input {
    ($input:expr, |$name:ident| $body:expr) => {
        match $input {
            Input::Variable(variable) => with_variable!(variable, |$name| $body),
            Input::Constant($name) => $body,
        }
    };
}

/// The same for a [`Variable`].
macro_rules! with_variable {
    ($variable:expr, |$name:ident| $body:expr) => {
        match $variable {
            Variable::Slot($name) => $body,
            Variable::Top => {
                let $name = $crate::core::operand::Top;
                $body
            }
        }
    };
}

/// Runs the body with `$name` as the const parameter for a value, which is among those listed.
macro_rules! with_const {
    ($value:expr, $enum:ident::{$($variant:ident),*}, |$name:ident| $body:expr) => {{
        let value: $enum = $value;
        match value as u8 {
            $(position if position == $enum::$variant as u8 => {
                const $name: u8 = $enum::$variant as u8;
                $body
            })*
            _ => unreachable!("the verifier allows no {value:?} here"),
        }
    }};
}

pub(super) use {with_const, with_input, with_variable};
