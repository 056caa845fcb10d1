//! How the x86-64 System V ABI passes a struct or a union.
//!
//! One of more than 16 bytes goes in memory. A smaller one is cut into halves of eight bytes, and
//! each half takes a register: a floating one if it holds only floats, and otherwise an integer one.

use hashbrown::HashSet;
use tercet_ir::tac::{self, Placement, RegisterClass, Shape};

use super::globals::layout_of;
use crate::types::{Type, Types};

const HALF: u64 = 8;

pub(super) fn shape(types: &Types, record: Type) -> Shape {
    let tac::Layout { size, align, .. } = layout_of(types, record);
    let placement = match u64::from(size) {
        1..=16 => placement(types, record, size.into(), align.into()),
        _ => Placement::Memory,
    };
    Shape { size, align, placement }
}

fn placement(types: &Types, record: Type, size: u64, align: u64) -> Placement {
    let scalars = scalars(types, record);
    if scalars.iter().any(|&(offset, ty)| offset % u64::from(tac::Layout::of(ty).align) != 0) {
        return Placement::Memory;
    }
    let class = |half: u64| {
        let inside = scalars.iter().filter(|&&(offset, _)| offset / HALF == half);
        inside.map(|&(_, ty)| RegisterClass::of(ty)).min()
    };
    let long_doubles = scalars.iter().filter(|&&(_, ty)| ty == tac::Type::F80).count();
    let integer = Some(RegisterClass::Integer);
    if long_doubles > 0 && long_doubles == scalars.len() {
        return Placement::X87;
    }
    if long_doubles > 0 && (class(0), class(1)) != (integer, integer) {
        return Placement::Memory;
    }
    // A half with no member holds unnamed bit-fields, unless it is there only for alignment.
    let unnamed_bits = integer.filter(|_| size > HALF && align <= HALF);
    Placement::Registers(class(0).unwrap_or(RegisterClass::Integer), class(1).or(unnamed_bits))
}

/// The scalars in a small record, with their offsets. A bit-field counts as the bytes it touches.
fn scalars(types: &Types, record: Type) -> Vec<(u64, tac::Type)> {
    let mut scalars = Vec::new();
    let mut seen = HashSet::new();
    let mut pending = vec![(0, record)];
    while let Some((offset, ty)) = pending.pop() {
        let size = types.size_of(ty).unwrap_or(0);
        if size == 0 || !seen.insert((offset, ty)) {
            continue;
        }
        scalars.extend(types.scalar(ty).map(|scalar| (offset, scalar)));
        if let Some(element) = types.element(ty) {
            let stride = types.size_of(element).unwrap_or(size) as usize;
            pending.extend((offset..offset + size).step_by(stride).map(|at| (at, element)));
        }
        for member in types.members(ty) {
            let start = offset + member.offset;
            match member.bit_field {
                Some(field) => {
                    let ends = [field.shift, field.shift + field.width - 1];
                    scalars.extend(ends.map(|bit| (start + u64::from(bit / 8), tac::Type::U8)));
                }
                None => pending.push((start, member.ty)),
            }
        }
    }
    scalars
}
