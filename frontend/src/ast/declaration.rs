//! Declarations, the types written in them, and initializers.
//!
//! In `static int *a[3], b;` the [`Specifiers`] `static int` are shared, and each [`Declarator`]
//! (`*a[3]`, `b`) derives its own type from them.

use super::{
    Block, DeclarationId, EnumId, ExprId, Identifier, InitializerListId, ParameterId, RecordId,
    TypeOrExpr,
};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Declaration {
    pub specifiers: Specifiers,
    /// Empty in `struct s { ... };`. Each one has a name.
    pub declarators: Vec<InitDeclarator>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct InitDeclarator {
    pub declarator: Declarator,
    pub initializer: Option<Initializer>,
}

#[derive(Clone, Debug)]
pub struct FunctionDefinition {
    pub specifiers: Specifiers,
    /// It has a name, and its last derivation is a function.
    pub declarator: Declarator,
    /// The declarations between `)` and `{` in the style of K&R.
    pub parameter_declarations: Vec<DeclarationId>,
    pub body: Block,
    pub span: Span,
}

/// `_Static_assert(condition, "message");`
#[derive(Clone, Copy, Debug)]
pub struct StaticAssert {
    pub condition: ExprId,
    /// A string literal.
    pub message: Option<ExprId>,
    pub span: Span,
}

/// A type with no name declared, as in a cast. It has no storage class.
#[derive(Clone, Debug)]
pub struct TypeName {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Specifiers {
    pub storage: Option<StorageClass>,
    pub ty: TypeSpecifier,
    pub qualifiers: Qualifiers,
    pub is_inline: bool,
    /// With `_Alignas` and `_Noreturn`.
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StorageClass {
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeSpecifier {
    /// A mistake that has been reported, such as an unknown type name.
    Error,
    /// Where no type is written, the parser warns and gives `Int`.
    Basic(BasicType),
    /// A name that the parser saw declared by `typedef`.
    Typedef(Identifier),
    Record(RecordId),
    Enum(EnumId),
    /// `typeof(operand)`, or `typeof_unqual(operand)`.
    Typeof {
        operand: TypeOrExpr,
        unqualified: bool,
    },
}

/// A type spelt with keywords alone, in whatever order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasicType {
    Void,
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
    Float,
    Double,
    LongDouble,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_restrict: bool,
}

/// An attribute that means something here, in any spelling. The parser drops the others.
#[derive(Clone, Copy, Debug)]
pub struct Attribute {
    pub kind: AttributeKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum AttributeKind {
    Packed,
    /// `aligned(n)`, or plain `aligned` for the largest useful alignment.
    Aligned(Option<ExprId>),
    Alignas(TypeOrExpr),
    NoInline,
    Noreturn,
    Unused,
}

/// `struct tag { members }`, or the same with `union`. It has a tag, members or both.
#[derive(Clone, Debug)]
pub struct Record {
    pub kind: RecordKind,
    pub tag: Option<Identifier>,
    pub members: Option<Vec<Member>>,
    pub attributes: Vec<Attribute>,
    /// The largest alignment of a member, under `#pragma pack`.
    pub pack: Option<u32>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordKind {
    Struct,
    Union,
}

#[derive(Clone, Debug)]
pub enum Member {
    /// An anonymous struct or union has no declarators. There is no storage class.
    Fields {
        specifiers: Specifiers,
        declarators: Vec<FieldDeclarator>,
        span: Span,
    },
    StaticAssert(StaticAssert),
}

#[derive(Clone, Debug)]
pub struct FieldDeclarator {
    /// Only a bit-field may lack a name.
    pub declarator: Declarator,
    pub bit_width: Option<ExprId>,
}

/// `enum tag { enumerators }`. It has a tag, enumerators or both.
#[derive(Clone, Debug)]
pub struct Enum {
    pub tag: Option<Identifier>,
    pub enumerators: Option<Vec<Enumerator>>,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Enumerator {
    pub name: Identifier,
    pub value: Option<ExprId>,
}

#[derive(Clone, Debug)]
pub struct Declarator {
    pub name: Option<Identifier>,
    /// To be applied in order to the specifiers' type. `*a[3]` is `[Pointer, Array]`, an array of
    /// pointers, and `(*a)[3]` is `[Array, Pointer]`.
    pub derivations: Vec<Derivation>,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Derivation {
    pub kind: DerivationKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum DerivationKind {
    Pointer(Qualifiers),
    /// A parameter may have qualifiers and `static` between its brackets.
    Array {
        length: ArrayLength,
        qualifiers: Qualifiers,
        is_static: bool,
    },
    Function(Parameters),
}

#[derive(Clone, Copy, Debug)]
pub enum ArrayLength {
    /// `[]`
    Unspecified,
    /// `[*]`
    Star,
    Expr(ExprId),
}

#[derive(Clone, Debug)]
pub enum Parameters {
    /// `(int a, char *, ...)`. The list is empty for `(void)`, but a typedef of `void` stays in it.
    Prototype { parameters: Vec<ParameterId>, is_variadic: bool },
    /// `(a, b)` in the style of K&R, or `()`.
    Names(Vec<Identifier>),
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Initializer {
    Expr(ExprId),
    List(InitializerListId),
}

/// `{ 1, .x = 2, [3] = { 4 } }`
#[derive(Clone, Debug)]
pub struct InitializerList {
    pub items: Vec<InitializerItem>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct InitializerItem {
    pub designators: Box<[Designator]>,
    pub value: Initializer,
}

#[derive(Clone, Copy, Debug)]
pub enum Designator {
    Member(Identifier),
    Index(ExprId),
    /// `[first ... last]`
    Range {
        first: ExprId,
        last: ExprId,
    },
}
