//! How a pass says what it changed, and why.
//!
//! A reason is a template with pieces of code to quote. The pieces are gathered only if someone is
//! watching, and are put into words after the pass, with the names that the listing shows.

use crate::analysis::{Flow, Loop, Range};
use crate::tac::{
    Access, Base, Condition, Function, Location, Op, Operand, Rvalue, Symbol, Type, Var,
};

/// `report!(log, location => "moved {} out of {}", op, the_loop)` records one change.
macro_rules! report {
    ($log:expr, $location:expr => $template:expr $(, $quote:expr)* $(,)?) => {
        if $log.change() {
            use $crate::opt::report as log;
            let quotes = vec![$(log::Quote::from($quote)),*];
            $log.explain(log::Note { location: $location, template: $template, quotes });
        }
    };
}
pub(super) use report;

pub(super) struct Log {
    is_watched: bool,
    /// `None` if nothing has changed.
    notes: Option<Vec<Note>>,
}

pub(super) struct Note {
    pub location: Location,
    /// Each `{}` stands for a quote.
    pub template: &'static str,
    pub quotes: Vec<Quote>,
}

#[derive(Clone)]
pub(super) enum Quote {
    Op(Op),
    /// The right side of an assignment to a variable of this type.
    Value(Rvalue, Type),
    Condition(Condition),
    Access(Access),
    Base(Base),
    Words(String),
}

impl Log {
    pub fn new(is_watched: bool) -> Log {
        Log { is_watched, notes: None }
    }

    /// Records that the function has changed. Returns whether anyone wants to know why.
    pub fn change(&mut self) -> bool {
        self.notes.get_or_insert_default();
        self.is_watched
    }

    pub fn explain(&mut self, note: Note) {
        self.notes.get_or_insert_default().push(note);
    }

    pub fn has_changes(&self) -> bool {
        self.notes.is_some()
    }

    pub fn take(&mut self) -> Option<Vec<Note>> {
        self.notes.take()
    }
}

impl Quote {
    pub fn operand(operand: Operand, ty: Type) -> Quote {
        Quote::Value(Rvalue::Copy(operand), ty)
    }

    /// "the loop at line 4"
    pub fn the_loop(function: &Function, flow: &Flow, of: Loop) -> Quote {
        Quote::Words(match loop_location(function, flow, of).line {
            0 => "the loop".into(),
            line => format!("the loop at line {line}"),
        })
    }
}

/// Where a loop starts: at its test, whether that is in the header or has been moved to a latch.
pub(super) fn loop_location(function: &Function, flow: &Flow, of: Loop) -> Location {
    let header = &function.blocks[flow.loops.header(of)];
    let ends = flow.latches(of).map(|latch| function.blocks[latch].terminator.location);
    let starts = header.instructions.first().map(|first| first.location);
    let places = ends.chain(starts).chain([header.terminator.location]).filter(Location::is_known);
    places.min_by_key(|place| (place.inlined_at, place.line)).unwrap_or(Location::UNKNOWN)
}

macro_rules! quotable {
    ($($ty:ty => |$it:ident| $quote:expr,)*) => {
        $(impl From<$ty> for Quote {
            fn from($it: $ty) -> Quote {
                $quote
            }
        })*
    };
}

quotable! {
    &Op => |op| Quote::Op(op.clone()),
    Var => |var| Quote::operand(var.into(), Type::I64),
    Condition => |condition| Quote::Condition(condition),
    Access => |access| Quote::Access(access),
    Base => |base| Quote::Base(base),
    Symbol => |symbol| Quote::Base(Base::Global(symbol)),
    &str => |words| Quote::Words(words.into()),
    usize => |number| Quote::Words(number.to_string()),
    Range => |range| Quote::Words(range.to_string()),
}
