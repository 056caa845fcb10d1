//! Works out what the undeclared names of a function or a sheet stand for.
//!
//! A name that is indexed and never assigned is an array, one whose address is taken lives in
//! memory, and the rest are variables. All hold `i32`s until the code shows otherwise: `60.0` is
//! evidence of a float, and `*p` of a pointer. Evidence spreads from an operand to the others of
//! its instruction.

use hashbrown::HashMap;

use super::syntax::{
    Arguments, Atom, AtomKind, Call, Callee, Check, Expression, Identifier, Line, Place, PlaceForm,
    Statement,
};
use crate::tac::{BinaryOp, Name, Type};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Variable(Type),
    /// A scalar in memory.
    Cell(Type),
    /// With the type of its elements.
    Array(Type),
    Function,
}

/// The undeclared names in `lines`, in the order in which they appear.
pub(super) fn undeclared(
    lines: &[Line],
    declared: impl Fn(&str) -> Option<Meaning>,
) -> Vec<(Identifier, Meaning)> {
    let mut evidence = Evidence::default();
    lines.iter().for_each(|line| evidence.statement(&line.statement));
    let uses = &mut evidence.uses;
    for name in uses.iter_mut() {
        name.settle_kind(declared(&name.first.name));
    }
    spread(uses, &evidence.links);
    let is_new = |name: &Uses| declared(&name.first.name).is_none();
    evidence
        .uses
        .into_iter()
        .filter(is_new)
        .map(|name| (name.first.clone(), name.meaning()))
        .collect()
}

/// How the code uses one name.
struct Uses {
    first: Identifier,
    is_assigned: bool,
    is_indexed: bool,
    is_called: bool,
    is_addressed: bool,
    is_array: bool,
    /// The type of its value or, for an array, of its elements.
    ty: Option<Type>,
}

/// Two names that must agree in type.
#[derive(Clone, Copy)]
struct Link {
    ends: [usize; 2],
    kind: LinkKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LinkKind {
    /// Both are the same kind of number, or both are pointers.
    Alike,
    /// Both are the same kind of number, unless one is a pointer.
    Arithmetic,
    /// The first is an element of the second, if that is an array.
    Element,
}

#[derive(Default)]
struct Evidence {
    uses: Vec<Uses>,
    indices: HashMap<Name, usize>,
    links: Vec<Link>,
}

impl Uses {
    fn settle_kind(&mut self, declared: Option<Meaning>) {
        match declared {
            Some(Meaning::Variable(ty) | Meaning::Cell(ty)) => self.ty = Some(ty),
            Some(Meaning::Array(ty)) => (self.is_array, self.ty) = (true, Some(ty)),
            Some(Meaning::Function) => self.ty = Some(Type::Ptr),
            None if !self.is_indexed => {}
            None if self.is_assigned || self.ty == Some(Type::Ptr) => self.ty = Some(Type::Ptr),
            None => self.is_array = true,
        }
    }

    fn meaning(&self) -> Meaning {
        let ty = self.ty.unwrap_or(Type::I32);
        if self.is_called && !self.is_assigned {
            Meaning::Function
        } else if self.is_array {
            Meaning::Array(ty)
        } else if self.is_addressed {
            Meaning::Cell(ty)
        } else {
            Meaning::Variable(ty)
        }
    }
}

/// Passes each known type along the links, to names that have none yet.
fn spread(uses: &mut [Uses], links: &[Link]) {
    let mut neighbours = vec![Vec::new(); uses.len()];
    for &Link { ends: [first, second], kind } in links {
        let is_live = match kind {
            LinkKind::Element => uses[second].is_array && !uses[first].is_array,
            _ => !uses[first].is_array && !uses[second].is_array,
        };
        if is_live {
            neighbours[first].push((second, kind));
            neighbours[second].push((first, kind));
        } else if kind != LinkKind::Element && !uses[first].is_array {
            // An array's bare name is its address.
            uses[first].ty.get_or_insert(Type::Ptr);
        }
    }
    let mut pending: Vec<usize> = (0..uses.len()).rev().collect();
    while let Some(name) = pending.pop() {
        let Some(ty) = uses[name].ty else { continue };
        for &(other, kind) in &neighbours[name] {
            let passed = if kind == LinkKind::Element { ty } else { ty.promoted() };
            let tells =
                passed != Type::I32 && (passed != Type::Ptr || kind != LinkKind::Arithmetic);
            if tells && uses[other].ty.is_none() {
                uses[other].ty = Some(passed);
                pending.push(other);
            }
        }
    }
}

impl Evidence {
    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign { target, value } => self.assignment(target, value),
            Statement::Phi { dest, incoming } => {
                let dest = Atom::from(dest.clone());
                self.mark(&dest, |name| name.is_assigned = true);
                incoming.iter().for_each(|(_, value)| self.link(&dest, value, LinkKind::Alike));
            }
            Statement::Call(call) => self.call(call),
            Statement::CopyBytes { to, from, .. } => {
                [to, from].into_iter().for_each(|at| self.place(at))
            }
            Statement::ClearBytes { to, .. } => self.place(to),
            Statement::If { condition, .. } => self.compare(&condition.operands),
            Statement::Check(
                Check::Divisor { operands, .. } | Check::Overflow { operands, .. },
            ) => {
                self.compare(operands);
            }
            Statement::Check(Check::Index { index, length, .. }) => self.mention([index, length]),
            Statement::Param(typed, _) | Statement::Check(Check::ShiftCount(typed)) => {
                self.mention([&typed.atom]);
            }
            Statement::Check(Check::IsSet { flag: value, .. })
            | Statement::Switch { value, .. }
            | Statement::Return(Some(value)) => self.mention([value]),
            Statement::Leave(outputs) => {
                for (name, value) in outputs {
                    self.mention([value
                        .as_ref()
                        .map_or(&name.clone().into(), |value| &value.atom)]);
                }
            }
            _ => {}
        }
    }

    fn assignment(&mut self, target: &Place, value: &Expression) {
        let dest = &target.base;
        if !matches!(target.form, PlaceForm::Bare) {
            self.place(target);
            return match value {
                Expression::Copy(typed) => self.link(&typed.atom, dest, LinkKind::Element),
                _ => self.expression(&Atom { kind: AtomKind::Integer(0), ..*dest }, value),
            };
        }
        self.expression(dest, value);
        self.mark(dest, |name| name.is_assigned = true);
    }

    fn expression(&mut self, dest: &Atom, value: &Expression) {
        match value {
            Expression::Copy(typed) => self.link(dest, &typed.atom, LinkKind::Alike),
            Expression::Unary(_, operand) => self.link(dest, operand, LinkKind::Arithmetic),
            Expression::Binary(op, lhs, rhs) => {
                let may_be_pointer = matches!(op, BinaryOp::Add | BinaryOp::Sub);
                self.link(
                    dest,
                    lhs,
                    if may_be_pointer { LinkKind::Alike } else { LinkKind::Arithmetic },
                );
                if op.is_shift() {
                    self.mention([rhs])
                } else {
                    self.link(dest, rhs, LinkKind::Arithmetic)
                }
            }
            Expression::Compare(condition) => self.compare(&condition.operands),
            Expression::Convert(ty, typed) => {
                self.mention([&typed.atom]);
                self.has_type(dest, *ty);
            }
            Expression::Select(condition, if_true, if_false) => {
                self.compare(&condition.operands);
                self.link(dest, if_true, LinkKind::Alike);
                self.link(dest, if_false, LinkKind::Alike);
            }
            Expression::AddressOf(place) => {
                self.place(place);
                self.has_type(dest, Type::Ptr);
            }
            Expression::Load(place) => {
                self.place(place);
                self.link(dest, &place.base, LinkKind::Element);
            }
            Expression::Call(call) => self.call(call),
        }
    }

    fn place(&mut self, place: &Place) {
        match &place.form {
            PlaceForm::Bare => self.mark(&place.base, |name| name.is_addressed = true),
            PlaceForm::Star => self.has_type(&place.base, Type::Ptr),
            PlaceForm::Indexed { index, .. } => {
                self.mark(&place.base, |name| name.is_indexed = true);
                self.mention([index]);
            }
        }
    }

    fn call(&mut self, call: &Call) {
        match &call.callee {
            Callee::Named(name) => self.mark(&name.clone().into(), |name| name.is_called = true),
            Callee::Indirect(pointer) => self.has_type(pointer, Type::Ptr),
            Callee::Intrinsic(_) => {}
        }
        if let Arguments::Listed(arguments) = &call.arguments {
            self.mention(arguments);
        }
    }

    fn compare(&mut self, [lhs, rhs]: &[Atom; 2]) {
        self.link(lhs, rhs, LinkKind::Alike);
    }

    fn link(&mut self, first: &Atom, second: &Atom, kind: LinkKind) {
        let (name, constant) = match (self.index(first), self.index(second)) {
            (Some(first), Some(second)) => {
                return self.links.push(Link { ends: [first, second], kind });
            }
            (Some(_), None) if kind == LinkKind::Element => return,
            (Some(_), None) => (first, second),
            (None, _) => (second, first),
        };
        match constant.kind {
            AtomKind::Float(_) => self.has_type(name, Type::F64),
            AtomKind::String(_) if kind != LinkKind::Element => self.has_type(name, Type::Ptr),
            AtomKind::Integer(value) if i32::try_from(value).is_err() => {
                self.has_type(name, Type::I64)
            }
            _ => {}
        }
    }

    fn has_type(&mut self, atom: &Atom, ty: Type) {
        self.mark(atom, |name| _ = name.ty.get_or_insert(ty));
    }

    fn mention<'a>(&mut self, atoms: impl IntoIterator<Item = &'a Atom>) {
        atoms.into_iter().for_each(|atom| _ = self.index(atom));
    }

    fn mark(&mut self, atom: &Atom, note: impl FnOnce(&mut Uses)) {
        if let Some(index) = self.index(atom) {
            note(&mut self.uses[index]);
        }
    }

    fn index(&mut self, atom: &Atom) -> Option<usize> {
        let name = atom.name()?;
        Some(*self.indices.entry(name.clone()).or_insert_with(|| {
            self.uses.push(Uses {
                first: Identifier { name: name.clone(), position: atom.position },
                is_assigned: false,
                is_indexed: false,
                is_called: false,
                is_addressed: false,
                is_array: false,
                ty: None,
            });
            self.uses.len() - 1
        }))
    }
}
