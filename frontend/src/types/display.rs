//! Types written as C writes them.
//!
//! A declaration mirrors use, so the text grows outwards from the name: a pointer puts `*` on
//! the left, an array or a function puts its brackets on the right, and parentheses go in where
//! a bracket would otherwise bind tighter than a `*`.

use std::sync::Arc;

use super::{Arity, ArrayLength, Qualifiers, Signature, Type, TypeKind, Types};

/// Lists nested deeper are left out: typedefs can double a type's text at each level.
const DEEPEST_PARAMETER_LIST: usize = 4;

impl Types {
    /// The type as a cast would name it, such as `int (*)[3]`.
    pub fn display(&self, ty: Type) -> String {
        self.declaration(ty, "")
    }

    /// A declaration of `name` with this type, such as `int (*rows)[3]`.
    pub fn declaration(&self, ty: Type, name: &str) -> String {
        self.nested_declaration(ty, name, 0)
    }

    /// `depth` counts the parameter lists around the declaration.
    fn nested_declaration(&self, mut ty: Type, name: &str, depth: usize) -> String {
        let mut declarator = name.to_owned();
        let base = loop {
            match self.kind(ty) {
                &TypeKind::Pointer(pointee) => {
                    let qualified = format!("*{}{declarator}", qualifier_words(ty.qualifiers));
                    declarator = qualified.trim_end().to_owned();
                    if self.is_array(pointee) || self.is_function(pointee) {
                        declarator = format!("({declarator})");
                    }
                    ty = pointee;
                }
                &TypeKind::Array(element, length) => {
                    declarator += &match length {
                        ArrayLength::Fixed(length) => format!("[{length}]"),
                        ArrayLength::Unknown => "[]".to_owned(),
                        ArrayLength::Variable(_) => "[*]".to_owned(),
                    };
                    ty = element.qualified(ty.qualifiers);
                }
                TypeKind::Function(signature) => {
                    declarator += &format!("({})", self.parameter_list(signature, depth));
                    ty = signature.result;
                }
                TypeKind::Error => break "<unknown>".to_owned(),
                TypeKind::Void => break "void".to_owned(),
                TypeKind::Integer(kind) => break kind.name().to_owned(),
                TypeKind::Float(kind) => break kind.name().to_owned(),
                &TypeKind::Enum(id) => {
                    break tagged_name("enum", &self.enums[id].tag, &self.enums[id].alias);
                }
                &TypeKind::Record(id) => {
                    let record = &self.records[id];
                    break tagged_name(record.kind.keyword(), &record.tag, &record.alias);
                }
            }
        };
        let gap = if declarator.is_empty() || declarator.starts_with('[') { "" } else { " " };
        format!("{}{base}{gap}{declarator}", qualifier_words(ty.qualifiers))
    }

    fn parameter_list(&self, signature: &Signature, depth: usize) -> String {
        if depth == DEEPEST_PARAMETER_LIST {
            return "/* ... */".to_owned();
        }
        let mut words: Vec<String> = signature
            .parameters
            .iter()
            .map(|&ty| self.nested_declaration(ty, "", depth + 1))
            .collect();
        match signature.arity {
            Arity::Fixed if words.is_empty() => words.push("void".to_owned()),
            Arity::Variadic => words.push("...".to_owned()),
            Arity::Fixed | Arity::Unspecified => {}
        }
        words.join(", ")
    }
}

fn tagged_name(keyword: &str, tag: &Option<Arc<str>>, alias: &Option<Arc<str>>) -> String {
    match (tag, alias) {
        (Some(tag), _) => format!("{keyword} {tag}"),
        (None, Some(alias)) => alias.to_string(),
        (None, None) => format!("{keyword} <anonymous>"),
    }
}

/// Each qualifier with a space after it.
fn qualifier_words(qualifiers: Qualifiers) -> String {
    let words = [
        (qualifiers.is_const, "const "),
        (qualifiers.is_volatile, "volatile "),
        (qualifiers.is_restrict, "restrict "),
    ];
    words.into_iter().filter_map(|(is_present, word)| is_present.then_some(word)).collect()
}
