//! Builds a row of steps. A step's handler and operands are written together from one value, so
//! they cannot disagree.

use std::any::TypeId;
use std::mem::MaybeUninit;
use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};

use super::dispatch::{Cell, Handler, Step, cells, handler};
use super::pairs;
use super::steps::{Branch, Test};
use crate::bytecode::Pc;

/// The finished code of one function.
pub struct Code {
    pub cells: Box<[Cell]>,
    sites: Vec<Site>,
}

/// Where a step came from.
#[derive(Clone, Copy)]
pub struct Site {
    cell: u32,
    pub pc: Pc,
    /// The index check that was fused into this access, and its array's length.
    pub check: Option<(Pc, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label(u32);
entity_impl!(Label, "label");

/// The distance of a jump, in bytes from the step that makes it.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Target(pub(super) isize);

#[derive(Default)]
pub struct CodeBuilder {
    cells: Vec<Cell>,
    sites: Vec<Site>,
    labels: PrimaryMap<Label, Option<usize>>,
    jumps: Vec<Jump>,
    /// The kind of the last step, and its cells.
    previous: Option<(TypeId, Range<usize>)>,
    /// The instruction that is being translated.
    pub pc: Pc,
}

/// A [`Target`] that is yet to be filled in.
struct Jump {
    step: usize,
    cell: usize,
    label: Label,
}

impl Code {
    /// The step that `address` points into.
    pub fn site(&self, address: *const Cell) -> Site {
        let cell = (address.addr() - self.cells.as_ptr().addr()) / size_of::<Cell>();
        self.sites[self.sites.partition_point(|site| site.cell as usize <= cell) - 1]
    }
}

impl CodeBuilder {
    /// The cell at which the next step will start.
    pub fn position(&self) -> usize {
        self.cells.len()
    }

    pub fn push<S: Step>(&mut self, step: S) {
        const { assert!(align_of::<S>() <= align_of::<Cell>()) };
        let operands = self.reserve(TypeId::of::<S>(), handler::<S>, cells::<S>());
        // SAFETY: `reserve` made room for an `S`, and cells are aligned enough.
        unsafe { operands.cast::<S>().write(step) };
    }

    /// Pushes a jump to `label` that is taken if the test holds.
    pub fn push_branch<T: Test>(&mut self, test: T, label: Label) {
        let step = self.position();
        self.push(Branch { target: Target(0), test });
        self.jumps.push(Jump { step, cell: step + 1, label });
    }

    /// Pushes a step and, right after it, the table of targets that it chooses from.
    pub fn push_with_table<S: Step>(&mut self, step: S, table: impl Iterator<Item = Label>) {
        let start = self.position();
        self.push(step);
        for label in table {
            self.jumps.push(Jump { step: start, cell: self.cells.len(), label });
            self.cells.push(Cell::uninit());
        }
    }

    /// Notes that the last step also makes the index check at `pc`.
    pub fn note_fused_check(&mut self, pc: Pc, length: u32) {
        if let Some(site) = self.sites.last_mut() {
            site.check = Some((pc, length));
        }
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(None)
    }

    pub fn place(&mut self, label: Label) {
        self.labels[label] = Some(self.position());
    }

    pub fn finish(mut self) -> Code {
        for Jump { step, cell, label } in self.jumps {
            let target = self.labels[label].filter(|&target| target < self.cells.len());
            let distance = target.expect("every label stands before a step") as i64 - step as i64;
            self.cells[cell] = MaybeUninit::new((distance * size_of::<Cell>() as i64) as u64);
        }
        Code { cells: self.cells.into(), sites: self.sites }
    }

    /// Starts a step, and gives the room for its operands.
    #[inline(never)]
    fn reserve(&mut self, kind: TypeId, handler: Handler, length: usize) -> *mut Cell {
        let start = self.position();
        self.sites.push(Site { cell: start as u32, pc: self.pc, check: None });
        self.cells.resize(start + length, Cell::uninit());
        self.set_handler(start, handler);

        // Pairs gain nothing in the plain loop, so a build without sibling calls is spared them.
        let previous = self.previous.replace((kind, start..start + length));
        if cfg!(sibling_calls)
            && let Some((previous_kind, cells)) = previous.filter(|(_, cells)| cells.end == start)
            && let Some(handler) = pairs::fused(previous_kind, kind)
        {
            self.set_handler(cells.start, handler);
        }
        self.cells[start + 1..].as_mut_ptr()
    }

    fn set_handler(&mut self, cell: usize, handler: Handler) {
        // SAFETY: a cell is as large and as aligned as a handler.
        unsafe { self.cells[cell].as_mut_ptr().cast::<Handler>().write(handler) };
    }
}
