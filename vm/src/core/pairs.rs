//! Superinstructions: one handler for two steps in a row, which saves the jump between them.
//!
//! Only the first step's handler is exchanged. Both steps keep their operands, and the second its
//! own handler, so a jump into the middle of a pair is as good as any other.
//!
//! A handler for every pair would take too long to compile. The lists below hold the steps that ran
//! most often, counted over 34 programs of different kinds with each program weighted alike. They
//! are grouped by what can follow what.

use std::any::TypeId;

use tercet_ir::tac::{BinaryOp, Relation, Type};

use super::dispatch::{Handler, Step, pair_handler};
use super::operand::{Constant, Either, Slot, Top};
use super::steps::{
    Address, Always, Binary, Branch, Call, CheckIndex, CheckOverflow, Comparison, Direct, Divide,
    Element, Fixed, Indexed, Load, MarkUnset, Move, Pointee, RequireSet, Return, Store, Table,
    Tracked, UnsetBits, Within,
};

/// The handler for a step of the `first` kind that is followed by one of the `second`.
pub fn fused(first: TypeId, second: TypeId) -> Option<Handler> {
    IntegerResults::before::<TakesTop>(first, second)
        .or_else(|| IntegerResults::before::<StartsAfresh>(first, second))
        .or_else(|| NoResult::before::<StartsAfresh>(first, second))
        .or_else(|| Doubles::before::<Doubles>(first, second))
        .or_else(|| Singles::before::<Singles>(first, second))
        .or_else(|| UnderFullChecks::before::<UnderFullChecks>(first, second))
}

trait List {
    fn after<First: Step>(second: TypeId) -> Option<Handler>;
    fn before<Seconds: List>(first: TypeId, second: TypeId) -> Option<Handler>;
}

macro_rules! list {
    ($(#[$doc:meta])* $name:ident: $($step:ty,)*) => {
        $(#[$doc])*
        struct $name;

        impl $name {
            fn position(kind: TypeId) -> Option<usize> {
                const { [$(TypeId::of::<$step>()),*] }.iter().position(|&listed| listed == kind)
            }
        }

        impl List for $name {
            fn after<First: Step>(second: TypeId) -> Option<Handler> {
                let handlers: &[Handler] = const { &[$(pair_handler::<First, $step>),*] };
                Some(handlers[Self::position(second)?])
            }

            fn before<Seconds: List>(first: TypeId, second: TypeId) -> Option<Handler> {
                let rows: &[fn(TypeId) -> Option<Handler>] = const { &[$(Seconds::after::<$step>),*] };
                rows[Self::position(first)?](second)
            }
        }
    };
}

const I8: u8 = Type::I8 as u8;
const U8: u8 = Type::U8 as u8;
const I32: u8 = Type::I32 as u8;
const U32: u8 = Type::U32 as u8;
const I64: u8 = Type::I64 as u8;
const F32: u8 = Type::F32 as u8;
const F64: u8 = Type::F64 as u8;

type Add<const TY: u8, L, R> = Binary<{ BinaryOp::Add as u8 }, TY, L, R>;
type Sub<const TY: u8, L, R> = Binary<{ BinaryOp::Sub as u8 }, TY, L, R>;
type Mul<const TY: u8, L, R> = Binary<{ BinaryOp::Mul as u8 }, TY, L, R>;
type Shl<const TY: u8> = Binary<{ BinaryOp::Shl as u8 }, TY, Slot, Constant>;
type Shr<const TY: u8> = Binary<{ BinaryOp::Shr as u8 }, TY, Slot, Constant>;
type And<L, R> = Binary<{ BinaryOp::And as u8 }, I64, L, R>;
type Or<L, R> = Binary<{ BinaryOp::Or as u8 }, I64, L, R>;
type Xor<L, R> = Binary<{ BinaryOp::Xor as u8 }, I64, L, R>;

type If<const RELATION: u8> = Branch<Comparison<RELATION, I64, true, Top, Slot>>;
const EQ: u8 = Relation::Eq as u8;
const NE: u8 = Relation::Ne as u8;
const LT: u8 = Relation::Lt as u8;
const LE: u8 = Relation::Le as u8;
const GT: u8 = Relation::Gt as u8;
const GE: u8 = Relation::Ge as u8;

/// `a[i]`, `p->x` and `p[i]`, with all their parts in variables.
type InArray = Element<Slot>;
type Member = Pointee<Slot>;
type InBlock = Indexed<Slot, Slot>;

list! {
    /// Steps that leave an integer on top.
    IntegerResults:
    Add<I32, Slot, Constant>, Add<I32, Slot, Slot>, Add<I32, Top, Constant>, Add<I32, Top, Slot>,
    Add<I64, Slot, Constant>, Add<U32, Top, Slot>, Sub<I32, Slot, Slot>, Mul<I32, Slot, Constant>,
    And<Slot, Constant>, And<Top, Constant>, Or<Top, Slot>, Xor<Top, Slot>, Shl<U32>, Shr<U32>,
    Divide<false, Slot>, Divide<true, Slot>, Divide<true, Top>,
    Move<Constant>, Move<Slot>,
    Load<I32, InArray>, Load<I32, Element<Top>>, Load<I32, InBlock>, Load<I32, Member>,
    Load<I32, Fixed>, Load<U32, InArray>, Load<I64, Member>, Load<I64, InBlock>,
    Load<I8, InArray>, Load<I8, InBlock>, Load<I8, Member>, Load<U8, InBlock>,
}

list! {
    /// Steps that leave nothing new on top.
    NoResult:
    Store<I32, InArray, Top>, Store<I32, InArray, Slot>, Store<I32, InBlock, Top>,
    Store<I32, InBlock, Slot>, Store<I32, Member, Top>, Store<I64, Member, Top>,
    Store<I8, InArray, Top>, Store<I8, InBlock, Constant>,
    Branch<Within<Top>>, Branch<Within<Slot>>, If<EQ>, If<NE>, If<LT>, If<LE>, If<GE>,
    CheckIndex<Slot, Constant>,
}

list! {
    /// Steps that use the integer on top.
    TakesTop:
    Branch<Within<Top>>, If<EQ>, If<NE>, If<LT>, If<LE>, If<GT>, If<GE>, Table<Top>, Return<Top>,
    Add<I32, Top, Slot>, Add<I32, Top, Constant>, Add<U32, Top, Slot>, Divide<true, Top>,
    And<Top, Constant>, Or<Top, Slot>, Xor<Top, Slot>,
    Load<I32, Element<Top>>, Store<I32, InArray, Top>, Store<I32, InBlock, Top>,
    Store<I64, Member, Top>, Store<I8, InArray, Top>,
}

list! {
    /// Steps that begin a statement, and so may follow anything.
    StartsAfresh:
    Add<I32, Slot, Constant>, Add<I32, Slot, Slot>, Add<I64, Slot, Constant>, Shr<U32>,
    Move<Constant>, Move<Slot>, Branch<Within<Slot>>, Branch<Always>, CheckIndex<Slot, Constant>,
    Load<I32, InArray>, Load<I32, InBlock>, Load<I32, Member>, Load<I64, Member>,
    Load<I8, InArray>, Load<I8, InBlock>, Call<Direct, 1>, Call<Direct, 2>,
}

type TrackedMember = Tracked<Pointee<Either>>;
type TrackedElement = Tracked<Indexed<Either, Slot>>;

list! {
    UnderFullChecks:
    Load<I32, TrackedElement>, Load<I32, TrackedMember>, Load<I64, TrackedMember>,
    Load<I8, TrackedElement>, Load<F64, TrackedElement>, Store<I32, TrackedElement, Top>,
    Address<Slot, Slot>, UnsetBits<I32>, Load<I32, Pointee<Either>>, MarkUnset<I32>, RequireSet,
    CheckOverflow<{ BinaryOp::Add as u8 }, I32>, CheckIndex<Slot, Constant>,
    Add<I32, Slot, Constant>, Add<I32, Slot, Slot>, Add<I32, Top, Slot>, Add<I32, Top, Constant>,
    Mul<F64, Top, Slot>, Branch<Within<Top>>, If<LT>, If<LE>,
}

/// Arithmetic in one floating type, and the step of a loop's counter.
macro_rules! floating_list {
    ($name:ident, $ty:ident) => {
        list! {
            $name:
            Add<$ty, Top, Slot>, Add<$ty, Slot, Slot>, Sub<$ty, Slot, Slot>, Sub<$ty, Slot, Top>,
            Mul<$ty, Top, Slot>, Mul<$ty, Slot, Slot>,
            Load<$ty, InArray>, Load<$ty, InBlock>, Load<$ty, Member>, Load<$ty, Fixed>,
            Store<$ty, InArray, Top>, Store<$ty, InBlock, Top>, Add<I32, Slot, Constant>,
        }
    };
}

floating_list!(Doubles, F64);
floating_list!(Singles, F32);
