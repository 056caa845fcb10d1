//! The text's structure, before any name is looked up or any type worked out.

use super::Position;
use crate::tac::{
    BinaryOp, CheckLevel, DataKind, Intrinsic, Layout, Linkage, Location, Name, Passing, Relation,
    Type, UnaryOp,
};

#[derive(Default)]
pub(super) struct File {
    pub checks: CheckLevel,
    /// The source files that stated locations refer to.
    pub paths: Vec<Name>,
    pub globals: Vec<Global>,
    /// The lines outside any function.
    pub sheet: Vec<Line>,
}

pub(super) struct Global {
    pub name: Identifier,
    pub linkage: Linkage,
    pub kind: GlobalKind,
    pub stated_location: Option<Location>,
}

pub(super) enum GlobalKind {
    Function(FunctionText),
    Data { kind: DataKind, layout: Layout, items: Vec<DataItem> },
    ImportedFunction { variadic: bool },
    ImportedData(Layout),
}

pub(super) enum DataItem {
    /// A number, or the bytes of a string.
    Plain(Atom),
    Zeros(u32),
    Pointer {
        target: Atom,
        addend: i64,
    },
}

#[derive(Default)]
pub(super) struct FunctionText {
    pub parameters: Vec<(Identifier, Type, Passing)>,
    pub variadic: bool,
    pub result: Option<Type>,
    pub is_ssa: bool,
    pub calls_setjmp: bool,
    pub never_inline: bool,
    pub lines: Vec<Line>,
    /// Where the closing brace is.
    pub end: Position,
}

pub(super) struct Line {
    pub statement: Statement,
    pub position: Position,
    pub stated_location: Option<Location>,
}

pub(super) enum Statement {
    /// A label, or the number of a line.
    Label(Identifier),
    Variables {
        names: Vec<Identifier>,
        ty: Type,
        are_temporary: bool,
    },
    Locals {
        names: Vec<Identifier>,
        layout: Layout,
        are_temporary: bool,
    },
    Inlined {
        number: u32,
        callee: Name,
    },
    Live(Vec<Identifier>),
    Assign {
        target: Place,
        value: Expression,
    },
    Phi {
        dest: Identifier,
        incoming: Vec<(Identifier, Atom)>,
    },
    Param(Typed, Passing),
    Call(Call),
    CopyBytes {
        to: Place,
        from: Place,
        size: u32,
        volatile: bool,
    },
    ClearBytes {
        to: Place,
        size: u32,
    },
    Check(Check),
    Goto(Identifier),
    If {
        condition: Condition,
        jumps_if: bool,
        target: Identifier,
    },
    Switch {
        value: Atom,
        cases: Vec<(Atom, Identifier)>,
        default: Identifier,
    },
    Return(Option<Atom>),
    Leave(Vec<(Identifier, Option<Typed>)>),
}

pub(super) enum Expression {
    Copy(Typed),
    Unary(UnaryOp, Atom),
    Binary(BinaryOp, Atom, Atom),
    Compare(Condition),
    Convert(Type, Typed),
    Select(Condition, Atom, Atom),
    AddressOf(Place),
    Load(Place),
    Call(Call),
}

pub(super) struct Call {
    pub callee: Callee,
    pub arguments: Arguments,
    pub variadic: bool,
}

pub(super) enum Callee {
    Named(Identifier),
    Indirect(Atom),
    Intrinsic(Intrinsic),
}

pub(super) enum Arguments {
    /// `call f, 2` takes the last two `param`s.
    Last(usize),
    /// `call f` takes all that wait.
    Waiting,
    /// `f(a, b)`
    Listed(Vec<Atom>),
}

pub(super) enum Check {
    Index { index: Atom, length: Atom, may_be_end: bool, array: Name },
    Divisor { operands: [Atom; 2], ty: Option<Type> },
    Overflow { op: BinaryOp, operands: [Atom; 2], ty: Option<Type> },
    IsSet { flag: Atom, variable: Name },
    ShiftCount(Typed),
}

pub(super) struct Condition {
    pub relation: Relation,
    pub operands: [Atom; 2],
    pub ty: Option<Type>,
}

/// `x`, `*p` or `a[i * 4 + 8]`.
pub(super) struct Place {
    pub base: Atom,
    pub form: PlaceForm,
    pub volatile: bool,
}

pub(super) enum PlaceForm {
    Bare,
    Star,
    Indexed { index: Atom, scale: u32, displacement: i64 },
}

/// An operand, and the type after its `as`.
pub(super) struct Typed {
    pub atom: Atom,
    pub ty: Option<Type>,
}

#[derive(Clone)]
pub(super) struct Atom {
    pub kind: AtomKind,
    pub position: Position,
}

#[derive(Clone)]
pub(super) enum AtomKind {
    Name(Name),
    Integer(i128),
    /// The digits are kept, because how they round depends on the type.
    Float(String),
    String(Vec<u8>),
}

#[derive(Clone)]
pub(super) struct Identifier {
    pub name: Name,
    pub position: Position,
}

impl Atom {
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            AtomKind::Name(name) => Some(name),
            _ => None,
        }
    }
}

impl From<Identifier> for Atom {
    fn from(identifier: Identifier) -> Atom {
        Atom { kind: AtomKind::Name(identifier.name), position: identifier.position }
    }
}

impl Statement {
    /// The labels that the statement may jump to.
    pub fn targets(&self) -> Vec<&Identifier> {
        match self {
            Statement::Goto(target) | Statement::If { target, .. } => vec![target],
            Statement::Switch { cases, default, .. } => {
                cases.iter().map(|(_, target)| target).chain([default]).collect()
            }
            _ => vec![],
        }
    }
}
