//! Compatible and composite types (C17 6.2.7): when two declarations may name one thing, and
//! what they say about it together.

use super::{Arity, ArrayLength, Signature, Type, TypeKind, Types};
use crate::stack::with_room;

impl Types {
    pub(crate) fn are_compatible(&self, left: Type, right: Type) -> bool {
        if left == right || left.is_error() || right.is_error() {
            return true;
        }
        if left.qualifiers != right.qualifiers {
            return false;
        }
        with_room(|| match (self.kind(left), self.kind(right)) {
            (TypeKind::Enum(_), TypeKind::Integer(_))
            | (TypeKind::Integer(_), TypeKind::Enum(_)) => {
                self.integer(left) == self.integer(right)
            }
            (&TypeKind::Pointer(left), &TypeKind::Pointer(right)) => {
                self.are_compatible(left, right)
            }
            (&TypeKind::Array(left, left_length), &TypeKind::Array(right, right_length)) => {
                let lengths_differ = matches!(
                    (left_length, right_length),
                    (ArrayLength::Fixed(left), ArrayLength::Fixed(right)) if left != right
                );
                !lengths_differ && self.are_compatible(left, right)
            }
            (TypeKind::Function(left), TypeKind::Function(right)) => {
                self.are_compatible(left.result, right.result) && self.parameters_agree(left, right)
            }
            _ => false,
        })
    }

    /// Compatibility that overlooks the outermost qualifiers.
    pub(crate) fn are_alike(&self, left: Type, right: Type) -> bool {
        self.are_compatible(left.unqualified(), right.unqualified())
    }

    /// The type that has every array length and prototype that either compatible type has.
    pub(crate) fn composite(&mut self, left: Type, right: Type) -> Type {
        if left == right {
            return left;
        }
        let kind = match (self.kind(left).clone(), self.kind(right).clone()) {
            (TypeKind::Pointer(left), TypeKind::Pointer(right)) => {
                TypeKind::Pointer(with_room(|| self.composite(left, right)))
            }
            (TypeKind::Array(left, left_length), TypeKind::Array(right, right_length)) => {
                let length = match (left_length, right_length) {
                    (ArrayLength::Unknown, length) | (_, length @ ArrayLength::Fixed(_)) => length,
                    (length, _) => length,
                };
                TypeKind::Array(with_room(|| self.composite(left, right)), length)
            }
            (TypeKind::Function(left), TypeKind::Function(right)) => {
                TypeKind::Function(self.composite_signature(left, right))
            }
            _ => return left,
        };
        self.intern(kind).qualified(left.qualifiers)
    }

    fn parameters_agree(&self, left: &Signature, right: &Signature) -> bool {
        // A call with no prototype promotes its arguments, so the prototype must expect that.
        let survives_promotion = |prototype: &Signature| {
            prototype.arity != Arity::Variadic
                && (prototype.parameters.iter())
                    .all(|&ty| self.are_compatible(ty, self.promoted_argument(ty)))
        };
        match (left.arity, right.arity) {
            (Arity::Unspecified, _) => survives_promotion(right),
            (_, Arity::Unspecified) => survives_promotion(left),
            _ => {
                left.arity == right.arity
                    && left.parameters.len() == right.parameters.len()
                    && (left.parameters.iter().zip(right.parameters.iter()))
                        .all(|(&left, &right)| self.are_compatible(left, right))
            }
        }
    }

    fn composite_signature(&mut self, left: Signature, right: Signature) -> Signature {
        let result = self.composite(left.result, right.result);
        match (left.arity, right.arity) {
            (Arity::Unspecified, _) => Signature { result, ..right },
            (_, Arity::Unspecified) => Signature { result, ..left },
            (arity, _) => {
                let pairs = left.parameters.iter().zip(right.parameters.iter());
                let parameters = pairs.map(|(&left, &right)| self.composite(left, right)).collect();
                Signature { result, parameters, arity }
            }
        }
    }
}
