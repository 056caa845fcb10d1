//! The kinds of table and of parser, under their names on the command line.

use clap::ValueEnum;
use clap::builder::PossibleValue;
use tercet_theory::lr::Method::{Lalr, Lr0, Lr1, Slr};

/// A way of parsing that has a table.
#[derive(Clone, Copy)]
pub(super) enum Method {
    Ll1,
    Lr(tercet_theory::lr::Method),
    Operator,
}

#[derive(Clone, Copy)]
pub(super) enum Parser {
    Table(Method),
    Descent,
    Earley,
    Cyk,
}

impl ValueEnum for Method {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Ll1, Self::Lr(Lr0), Self::Lr(Slr), Self::Lr(Lalr), Self::Lr(Lr1), Self::Operator]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match *self {
            Self::Ll1 => PossibleValue::new("ll1").aliases(["ll(1)", "ll", "predictive"]),
            Self::Lr(method) => {
                PossibleValue::new(super::tables::key(method)).aliases(match method {
                    Lr0 => &["lr(0)"][..],
                    Slr => &["slr(1)", "slr1"],
                    Lalr => &["lalr(1)", "lalr1"],
                    Lr1 => &["lr(1)", "clr", "clr(1)", "canonical"],
                })
            }
            Self::Operator => PossibleValue::new("operator").alias("precedence"),
        })
    }
}

impl ValueEnum for Parser {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            Self::Table(Method::Ll1),
            Self::Table(Method::Lr(Lr0)),
            Self::Table(Method::Lr(Slr)),
            Self::Table(Method::Lr(Lalr)),
            Self::Table(Method::Lr(Lr1)),
            Self::Table(Method::Operator),
            Self::Descent,
            Self::Earley,
            Self::Cyk,
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Self::Table(method) => method.to_possible_value(),
            Self::Descent => Some(PossibleValue::new("descent").alias("backtracking")),
            Self::Earley => Some(PossibleValue::new("earley")),
            Self::Cyk => Some(PossibleValue::new("cyk")),
        }
    }
}
