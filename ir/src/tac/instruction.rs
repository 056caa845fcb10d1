//! Instructions, and the terminators that close a block.

use smallvec::{SmallVec, smallvec};

use super::{
    Access, Address, Base, BinaryOp, Block, Call, Callee, Check, Location, Name, Relation, Type,
    UnaryOp, Var, Word,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub op: Op,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op {
    /// `dest = value`. The variable has exactly the type of the value.
    Assign {
        dest: Var,
        value: Rvalue,
    },
    /// `a[t1] = value`, where the value fits the type of the access.
    Store {
        access: Access,
        value: Operand,
    },
    /// Copies a struct or an array. The two places are the same or do not overlap.
    CopyBytes {
        to: Address,
        from: Address,
        size: u32,
        volatile: bool,
    },
    /// Sets `size` bytes to zero.
    ClearBytes {
        to: Address,
        size: u32,
    },
    Call(Box<Call>),
    Check(Check),
}

/// The right side of an assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rvalue {
    /// `y`, which fits the assigned variable's type.
    Copy(Operand),
    /// `-y`
    Unary { op: UnaryOp, ty: Type, operand: Operand },
    /// `y + z`
    Binary { op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand },
    /// `y < z`, as the `I32` 1 or 0.
    Compare(Condition),
    /// `(f64) y`, where `y` fits `from`.
    Convert { from: Type, to: Type, operand: Operand },
    /// `y < z ? a : b`, where both choices fit the assigned variable's type.
    Select { condition: Condition, if_true: Operand, if_false: Operand },
    /// `&a[t1]`, as a `Ptr`. It never faults.
    AddressOf(Address),
    /// `a[t1]`
    Load(Access),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    Var(Var),
    Const(Word),
}

/// `lhs < rhs`, compared in an arithmetic type that both fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub relation: Relation,
    pub ty: Type,
    pub lhs: Operand,
    pub rhs: Operand,
}

/// `dest = φ(...)`, with one operand for each distinct predecessor. Only SSA form has these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phi {
    pub dest: Var,
    pub incoming: Vec<(Block, Operand)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terminator {
    pub transfer: Transfer,
    pub location: Location,
}

/// Where control goes at the end of a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// `goto L1`
    Jump(Block),
    /// `if i < n goto L1`, and otherwise to `if_false`.
    Branch { condition: Condition, if_true: Block, if_false: Block },
    /// Goes to the case that equals `value`. Cases are distinct values of the integer type `ty`.
    Switch { ty: Type, value: Operand, cases: Vec<(Word, Block)>, default: Block },
    /// Has a value exactly when the function has a result type, which the value fits.
    Return(Option<Operand>),
    /// Ends a fragment, such as a textbook exercise, whose variables are used afterwards.
    /// To an engine it is a `Return` with no value.
    Leave(Vec<Output>),
}

/// A variable that is live at the end of a fragment. Outside SSA form, `value` is the variable that
/// bears this name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    pub name: Name,
    pub ty: Type,
    pub value: Operand,
}

/// Writes the walks over an instruction's parts once, for both `&` and `&mut`.
macro_rules! walks {
    ($operands:ident, $addresses:ident, $targets:ident, $iter:ident $(, $mut:tt)?) => {
        impl Op {
            /// The operands that are read, from left to right, with those inside addresses.
            pub fn $operands(&$($mut)? self) -> SmallVec<[&$($mut)? Operand; 4]> {
                match self {
                    Op::Assign { value, .. } => value.$operands(),
                    Op::Store { access, value } => {
                        let mut operands = access.address.$operands();
                        operands.push(value);
                        operands
                    }
                    Op::CopyBytes { to, from, .. } => {
                        to.$operands().into_iter().chain(from.$operands()).collect()
                    }
                    Op::ClearBytes { to, .. } => to.$operands(),
                    Op::Call(call) => {
                        let Call { callee, arguments, .. } = &$($mut)? **call;
                        let pointer = match callee {
                            Callee::Indirect(pointer) => Some(pointer),
                            Callee::Direct(_) | Callee::Intrinsic(_) => None,
                        };
                        let values = arguments.$iter().map(|argument| &$($mut)? argument.value);
                        pointer.into_iter().chain(values).collect()
                    }
                    Op::Check(check) => check.operands.$iter().collect(),
                }
            }

            /// The addresses that are accessed or taken.
            pub fn $addresses(&$($mut)? self) -> SmallVec<[&$($mut)? Address; 2]> {
                match self {
                    Op::Assign { value: Rvalue::Load(Access { address, .. }), .. }
                    | Op::Assign { value: Rvalue::AddressOf(address), .. }
                    | Op::Store { access: Access { address, .. }, .. }
                    | Op::ClearBytes { to: address, .. } => smallvec![address],
                    Op::CopyBytes { to, from, .. } => smallvec![to, from],
                    Op::Assign { .. } | Op::Call(_) | Op::Check(_) => smallvec![],
                }
            }
        }

        impl Rvalue {
            pub fn $operands(&$($mut)? self) -> SmallVec<[&$($mut)? Operand; 4]> {
                match self {
                    Rvalue::Copy(operand)
                    | Rvalue::Unary { operand, .. }
                    | Rvalue::Convert { operand, .. } => smallvec![operand],
                    Rvalue::Binary { lhs, rhs, .. }
                    | Rvalue::Compare(Condition { lhs, rhs, .. }) => smallvec![lhs, rhs],
                    Rvalue::Select { condition: Condition { lhs, rhs, .. }, if_true, if_false } => {
                        smallvec![lhs, rhs, if_true, if_false]
                    }
                    Rvalue::AddressOf(address) | Rvalue::Load(Access { address, .. }) => {
                        address.$operands()
                    }
                }
            }
        }

        impl Address {
            pub fn $operands(&$($mut)? self) -> SmallVec<[&$($mut)? Operand; 4]> {
                match self {
                    Address { base: Base::Pointer(pointer), index, .. } => smallvec![pointer, index],
                    Address { index, .. } => smallvec![index],
                }
            }
        }

        impl Transfer {
            pub fn $operands(&$($mut)? self) -> SmallVec<[&$($mut)? Operand; 4]> {
                match self {
                    Transfer::Jump(_) | Transfer::Return(None) => smallvec![],
                    Transfer::Branch { condition: Condition { lhs, rhs, .. }, .. } => {
                        smallvec![lhs, rhs]
                    }
                    Transfer::Switch { value, .. } | Transfer::Return(Some(value)) => {
                        smallvec![value]
                    }
                    Transfer::Leave(outputs) => {
                        outputs.$iter().map(|output| &$($mut)? output.value).collect()
                    }
                }
            }

            /// The blocks that control may go to. One block may come up several times.
            pub fn $targets(&$($mut)? self) -> SmallVec<[&$($mut)? Block; 2]> {
                match self {
                    Transfer::Jump(target) => smallvec![target],
                    Transfer::Branch { if_true, if_false, .. } => smallvec![if_true, if_false],
                    Transfer::Switch { cases, default, .. } => {
                        cases.$iter().map(|(_, target)| target).chain([default]).collect()
                    }
                    Transfer::Return(_) | Transfer::Leave(_) => smallvec![],
                }
            }
        }
    };
}

walks!(operands, addresses, targets, iter);
walks!(operands_mut, addresses_mut, targets_mut, iter_mut, mut);

impl Op {
    /// The variable that is assigned.
    pub fn dest(&self) -> Option<Var> {
        match self {
            Op::Assign { dest, .. } => Some(*dest),
            Op::Call(call) => call.result,
            _ => None,
        }
    }

    pub fn dest_mut(&mut self) -> Option<&mut Var> {
        match self {
            Op::Assign { dest, .. } => Some(dest),
            Op::Call(call) => call.result.as_mut(),
            _ => None,
        }
    }

    /// The variables that are read.
    pub fn uses(&self) -> impl Iterator<Item = Var> {
        self.operands().into_iter().filter_map(|operand| operand.var())
    }
}

impl Transfer {
    /// The variables that are read.
    pub fn uses(&self) -> impl Iterator<Item = Var> {
        self.operands().into_iter().filter_map(|operand| operand.var())
    }
}

impl Rvalue {
    /// The type of the value. A copy or a selection takes that of the assigned variable.
    pub fn ty(&self) -> Option<Type> {
        match *self {
            Rvalue::Copy(_) | Rvalue::Select { .. } => None,
            Rvalue::Unary { ty, .. } | Rvalue::Binary { ty, .. } => Some(ty),
            Rvalue::Compare(_) => Some(Type::I32),
            Rvalue::Convert { to, .. } => Some(to),
            Rvalue::AddressOf(_) => Some(Type::Ptr),
            Rvalue::Load(access) => Some(access.ty),
        }
    }
}

impl Operand {
    pub const ZERO: Operand = Operand::Const(Word::ZERO);

    pub const fn int(value: i64) -> Operand {
        Operand::Const(Word::from_i64(value))
    }

    pub fn var(self) -> Option<Var> {
        match self {
            Operand::Var(var) => Some(var),
            Operand::Const(_) => None,
        }
    }

    pub fn constant(self) -> Option<Word> {
        match self {
            Operand::Var(_) => None,
            Operand::Const(word) => Some(word),
        }
    }
}

impl From<Var> for Operand {
    fn from(var: Var) -> Operand {
        Operand::Var(var)
    }
}

impl From<Word> for Operand {
    fn from(word: Word) -> Operand {
        Operand::Const(word)
    }
}

impl Condition {
    /// The same test with its operands exchanged.
    pub fn swapped(self) -> Condition {
        Condition { relation: self.relation.swapped(), lhs: self.rhs, rhs: self.lhs, ..self }
    }

    /// The opposite test, if there is one; see [`Relation::negated`].
    pub fn negated(self) -> Option<Condition> {
        Some(Condition { relation: self.relation.negated(self.ty)?, ..self })
    }
}
