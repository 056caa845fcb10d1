//! Promotion: a small local object whose address is not taken becomes a variable for each field.
//!
//! TAC knows no fields, so the object is cut into the slices that are loaded and stored. Objects
//! that are copied to one another are cut alike, and bytes that are only ever copied get slices of
//! their own. An object stays in memory if two slices overlap, or one is both a float and not.

use std::mem;
use std::ops::Range;

use cranelift_entity::SecondaryMap;

use crate::analysis::Uses;
use crate::edit;
use crate::opt::context::Context;
use crate::opt::faults::Touch;
use crate::opt::report::report;
use crate::ssa;
use crate::tac::{
    Access, Address, Base, FRESH_BYTE, Function, Instruction, Local, Op, Operand, Rvalue, Type,
    Var, Variable, Word,
};

const MAX_SLICES: usize = 16;

/// An object with more slices that are only copied is better copied whole.
const MAX_FILLERS: usize = 4;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    if function.locals.is_empty() {
        return;
    }
    let cuts = Cuts::new(function, context);
    let mut fields = Fields::default();
    let mut starts = Vec::new();
    for (local, cut) in cuts.cuts.iter().filter(|(_, cut)| cut.is_promoted()) {
        let data = function.locals[local].clone();
        let home = if cut.slices.len() == 1 { "a variable" } else { "a variable for each field" };
        report!(context.log, data.declared_at =>
            "moved {} from memory to {}: its address is not needed",
            Base::Local(local), home);
        for &(offset, ty) in &cut.slices {
            let name = data.name.clone().map(|name| {
                if cut.slices.len() == 1 { name } else { format!("{name}_{offset}").into() }
            });
            let var = function.variables.push(Variable { name, ty, declared_at: data.declared_at });
            fields.0[local].push((offset, ty, var));
            let fresh = Word::read(ty, &[FRESH_BYTE; 8][..ty.size() as usize]);
            starts.push(edit::assign(var, Rvalue::Copy(fresh.into()), data.declared_at));
        }
    }
    if starts.is_empty() {
        return;
    }
    edit::each_block(function, |_, block| {
        for instruction in mem::take(&mut block.instructions) {
            let location = instruction.location;
            fields.rewrite(instruction.op, |op| {
                block.instructions.push(Instruction { op, location })
            });
        }
    });
    let (entry, count) = (function.entry(), starts.len());
    function.blocks[entry].instructions.splice(..0, starts);
    ssa::repair(function);
    let uses = Uses::new(function);
    let is_unread =
        |start: &mut Instruction| start.op.dest().is_some_and(|var| uses.count(var) == 0);
    function.blocks[entry].instructions.extract_if(..count, is_unread).for_each(drop);
}

/// The local object and the offset that an address names.
fn position(address: &Address) -> Option<(Local, u32)> {
    let Base::Local(local) = address.base else { return None };
    Some((local, address.constant_offset()?.try_into().ok()?))
}

#[derive(Clone, Default)]
struct Cut {
    stays_in_memory: bool,
    /// By rising offset.
    slices: Vec<(u32, Type)>,
    /// The bytes that are copied or cleared at once.
    spans: Vec<Range<u32>>,
}

impl Cut {
    fn is_promoted(&self) -> bool {
        !self.stays_in_memory && !self.slices.is_empty()
    }

    fn add(&mut self, offset: u32, ty: Type) {
        let place = self.slices.partition_point(|&(start, own)| start + own.size() <= offset);
        match self.slices.get(place) {
            Some(&(start, own)) if start < offset + ty.size() => {
                self.stays_in_memory |=
                    (start, own.size(), own.is_float()) != (offset, ty.size(), ty.is_float());
            }
            _ if self.slices.len() == MAX_SLICES || ty == Type::F80 => self.stays_in_memory = true,
            _ => self.slices.insert(place, (offset, ty)),
        }
    }

    /// The slices that lie in `size` bytes from `start`, measured from there.
    fn within(&self, start: u32, size: u32) -> Vec<(u32, Type)> {
        let inside = self
            .slices
            .iter()
            .filter(|&&(offset, ty)| start <= offset && offset + ty.size() <= start + size);
        inside.map(|&(offset, ty)| (offset - start, ty)).collect()
    }

    /// Covers each span exactly with slices.
    fn fill(&mut self) {
        let most = self.slices.len() + MAX_FILLERS;
        for Range { start: mut offset, end } in mem::take(&mut self.spans) {
            while offset < end && !self.stays_in_memory {
                let next = self.slices.iter().copied().find(|&(start, _)| start >= offset);
                let room = next.map_or(end, |(start, _)| start.min(end)) - offset;
                let filler = [Type::U64, Type::U32, Type::U16, Type::U8]
                    .into_iter()
                    .find(|ty| ty.size() <= room);
                let Some(ty) = filler.or(next.map(|(_, ty)| ty)) else { break };
                self.add(offset, ty);
                offset += ty.size();
                self.stays_in_memory |= offset > end || self.slices.len() > most;
            }
        }
    }
}

struct Cuts {
    cuts: SecondaryMap<Local, Cut>,
    /// The copies from one local object to another: both positions, and the size.
    copies: Vec<([(Local, u32); 2], u32)>,
}

impl Cuts {
    fn new(function: &Function, context: &Context<'_>) -> Cuts {
        let mut this = Cuts { cuts: SecondaryMap::new(), copies: Vec::new() };
        function
            .instructions()
            .for_each(|instruction| this.note(function, context, &instruction.op));
        let Cuts { cuts, copies } = &mut this;
        let sweep = copies.iter().rev().chain(&*copies);
        for &([a, b], size) in sweep.clone().chain(sweep) {
            for ((from, start), (to, base)) in [(a, b), (b, a)] {
                for (offset, ty) in cuts[from].within(start, size) {
                    cuts[to].add(base + offset, ty);
                }
            }
        }
        cuts.values_mut().for_each(Cut::fill);
        for &([(to, start), (from, source)], size) in &*copies {
            let shape = |cut: &Cut, start| {
                cut.within(start, size).into_iter().map(|(at, ty)| (at, ty.size(), ty.is_float()))
            };
            let differs = !shape(&cuts[to], start).eq(shape(&cuts[from], source));
            cuts[to].stays_in_memory |= differs && cuts[from].is_promoted();
        }
        this
    }

    /// A copy that may fault stays whole, so that the fault names all its bytes.
    fn note(&mut self, function: &Function, context: &Context<'_>, op: &Op) {
        let (size, ty, is_plain) = match *op {
            Op::Assign { value: Rvalue::Load(access), .. } | Op::Store { access, .. } => {
                (access.ty.size(), Some(access.ty), !access.volatile)
            }
            Op::CopyBytes { size, volatile, .. } => (
                size,
                None,
                !(volatile || context.guards_memory() && context.is_observable(function, op)),
            ),
            Op::ClearBytes { size, .. } => (size, None, true),
            _ => (0, None, false),
        };
        let mut positions = Vec::new();
        for address in op.addresses() {
            let Base::Local(local) = address.base else { continue };
            let is_sound = is_plain && context.is_in_bounds(function, address, size, Touch::Write);
            match (position(address).filter(|_| is_sound), ty) {
                (Some((_, offset)), Some(ty)) => self.cuts[local].add(offset, ty),
                (Some((_, offset)), None) => {
                    self.cuts[local].spans.push(offset..offset + size);
                    positions.push((local, offset));
                }
                (None, _) => self.cuts[local].stays_in_memory = true,
            }
        }
        self.copies.extend(positions.try_into().ok().map(|both| (both, size)));
    }
}

/// The variable of each slice of the promoted objects.
#[derive(Default)]
struct Fields(SecondaryMap<Local, Vec<(u32, Type, Var)>>);

impl Fields {
    /// The fields in `size` bytes at an address, measured from it, if its object is promoted.
    fn at(&self, address: &Address, size: u32) -> Option<Vec<(u32, Type, Var)>> {
        let (local, start) = position(address).filter(|&(local, _)| !self.0[local].is_empty())?;
        let inside = self.0[local].iter().filter(|field| (start..start + size).contains(&field.0));
        Some(inside.map(|&(offset, ty, var)| (offset - start, ty, var)).collect())
    }

    fn rewrite(&self, op: Op, mut emit: impl FnMut(Op)) {
        let reinterpret = |dest, operand, from, to| {
            let value = if from == to {
                Rvalue::Copy(operand)
            } else {
                Rvalue::Convert { from, to, operand }
            };
            Op::Assign { dest, value }
        };
        let field = |access: &Access| self.at(&access.address, 1).map(|fields| fields[0]);
        let part =
            |whole: Address, offset: u32, ty| Access::new(ty, whole.displaced(offset.into()));
        match op {
            Op::Assign { dest, value: Rvalue::Load(access) }
                if let Some((_, ty, var)) = field(&access) =>
            {
                emit(reinterpret(dest, var.into(), ty, access.ty));
            }
            Op::Store { access, value } if let Some((_, ty, var)) = field(&access) => {
                emit(reinterpret(var, value, access.ty, ty));
            }
            Op::ClearBytes { to, size } if let Some(fields) = self.at(&to, size) => {
                fields
                    .into_iter()
                    .for_each(|(_, ty, var)| emit(reinterpret(var, Operand::ZERO, ty, ty)));
            }
            Op::CopyBytes { to, from, size, .. } => {
                match (self.at(&to, size), self.at(&from, size)) {
                    (Some(dests), Some(sources)) => {
                        for ((_, to, dest), (_, from, source)) in dests.into_iter().zip(sources) {
                            emit(reinterpret(dest, source.into(), from, to));
                        }
                    }
                    (Some(dests), None) => {
                        for (offset, ty, dest) in dests {
                            emit(Op::Assign { dest, value: Rvalue::Load(part(from, offset, ty)) });
                        }
                    }
                    (None, Some(sources)) => {
                        for (offset, ty, source) in sources {
                            emit(Op::Store { access: part(to, offset, ty), value: source.into() });
                        }
                    }
                    (None, None) => emit(op),
                }
            }
            _ => emit(op),
        }
    }
}
