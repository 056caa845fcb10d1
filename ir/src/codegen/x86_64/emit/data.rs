//! Global objects, and the constants that instructions read from memory.

use std::collections::BTreeSet;
use std::fmt::Display;

use cranelift_entity::PrimaryMap;

use super::spelling::constant_label;
use crate::codegen::listing::quoted;
use crate::codegen::{LineKind, Listing};
use crate::tac::{Data, DataKind, Definition, Linkage, Module, Symbol, Type, Word};

/// System V gives an array of this size this alignment, and other compilers' code counts on it.
const VECTOR_BYTES: u32 = 16;
const BYTES_ON_A_LINE: usize = 64;

pub fn objects(listing: &mut Listing, module: &Module, names: &PrimaryMap<Symbol, String>) {
    let mut current = "";
    for (id, symbol) in &module.symbols {
        let Definition::Data(data) = &symbol.definition else { continue };
        let (name, size) = (&names[id], data.layout.size);
        if current != section(data) {
            current = section(data);
            directive(listing, format_args!(".section {current}"));
        }
        if symbol.linkage != Linkage::Internal {
            directive(listing, format_args!(".globl {name}"));
        }
        let is_literal = data.kind == DataKind::StringLiteral;
        let align = data.layout.align.max(if size >= VECTOR_BYTES && !is_literal {
            VECTOR_BYTES
        } else {
            1
        });
        if align > 1 {
            listing.push(LineKind::Debug, format_args!("    .balign {align}"));
        }
        if !is_literal {
            listing.push(LineKind::Debug, format_args!("    .type {name}, @object"));
            listing.push(LineKind::Debug, format_args!("    .size {name}, {size}"));
        }
        listing.push(LineKind::Data, format_args!("{name}:"));

        let mut offset = 0;
        for relocation in &data.relocations {
            plain(listing, data, offset, relocation.offset as usize);
            directive(
                listing,
                format_args!(".quad {}{:+}", names[relocation.target], relocation.addend),
            );
            offset = (relocation.offset + Type::Ptr.size()) as usize;
        }
        plain(listing, data, offset, size.max(1) as usize);
    }
}

pub fn constants(listing: &mut Listing, constants: &BTreeSet<u64>) {
    if !constants.is_empty() {
        directive(listing, ".section .rodata");
        listing.push(LineKind::Debug, format_args!("    .balign {VECTOR_BYTES}"));
    }
    for &bits in constants {
        let value = Word(bits).display(if bits >> 32 == 0 { Type::F32 } else { Type::F64 });
        listing.push(
            LineKind::Data,
            format_args!("{}: .quad {bits:#x}, 0  # {value}", constant_label(bits)),
        );
    }
}

fn section(data: &Data) -> &'static str {
    match (data.kind, data.relocations.is_empty()) {
        (DataKind::Variable, true) if data.bytes.iter().all(|&byte| byte == 0) => ".bss",
        (DataKind::Variable, _) => ".data",
        (_, true) => ".rodata",
        // The loader fills in the pointers, and then makes it read-only.
        (_, false) => ".data.rel.ro, \"aw\"",
    }
}

/// The bytes from `start` to `end`, among which there is no pointer.
fn plain(listing: &mut Listing, data: &Data, start: usize, end: usize) {
    let given = data.bytes.get(start..end.min(data.bytes.len())).unwrap_or_default();
    let unit = data.layout.element.filter(|ty| matches!(ty.size(), 2 | 4 | 8));
    let used = given.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let used = used.next_multiple_of(unit.map_or(1, Type::size) as usize).min(given.len());
    for line in given[..used].chunks(BYTES_ON_A_LINE) {
        match unit.filter(|ty| line.len() % ty.size() as usize == 0) {
            _ if line.iter().all(|&byte| byte == 0) => {
                directive(listing, format_args!(".zero {}", line.len()))
            }
            Some(ty) => {
                let values = line
                    .chunks(ty.size() as usize)
                    .map(|bytes| Word::read(ty, bytes).as_i64().to_string());
                let name = ["short", "long", "quad"][ty.size() as usize / 4];
                directive(
                    listing,
                    format_args!(".{name} {}", values.collect::<Vec<_>>().join(", ")),
                );
            }
            None => directive(listing, format_args!(".ascii {}", quoted(line))),
        }
    }
    if start + used < end {
        directive(listing, format_args!(".zero {}", end - start - used));
    }
}

fn directive(listing: &mut Listing, text: impl Display) {
    listing.push(LineKind::Data, format_args!("    {text}"));
}
