//! The calls in progress, with their cells and their local objects.

use std::sync::Arc;

use tercet_ir::tac::{FRESH_BYTE, Word};

use super::load::Code;
use crate::engine::{STACK_BYTES, Value};
use crate::fault::{Cause, Checked, Frame};
use crate::memory::{LabelId, Memory, Pointer};
use crate::runtime::variadic;

/// What a call or an object takes of the stack, beyond its contents.
const OVERHEAD: u64 = 32;

const FRESH_WORD: Word = Word(u64::from_le_bytes([FRESH_BYTE; 8]));

#[derive(Default)]
pub struct Stack {
    pub calls: Vec<Activation>,
    pub cells: Vec<Word>,
    /// For each call: its local objects, its unnamed arguments if it has any, and then what it has
    /// allocated. Each comes with the bytes that were in use before it.
    objects: Vec<(Pointer, u64)>,
    bytes_in_use: u64,
    calls_made: u64,
}

pub struct Activation {
    pub code: Arc<Code>,
    /// The instruction after the one that is running.
    pub next: usize,
    pub first_cell: usize,
    pub first_object: usize,
    /// Tells this call from all others, so that a `jmp_buf` can outlive it safely.
    pub serial: u64,
    /// How many calls of the library were waiting for a callback when this one began.
    pub waiting_library_calls: usize,
    bytes_before: u64,
}

impl Stack {
    pub fn depth(&self) -> usize {
        self.calls.len()
    }

    /// Begins a call. If that fails, the caller is still on top.
    pub fn push(
        &mut self,
        code: Arc<Code>,
        arguments: &[Value],
        waiting_library_calls: usize,
        memory: &mut Memory,
    ) -> Checked<()> {
        let routine = code.routine();
        let (expected, given) = (routine.parameters.len(), arguments.len());
        if given < expected {
            let function = code.name.clone();
            return Err(Cause::MissingArguments { function, expected, given }.into());
        }
        let (first_cell, first_object) = (self.cells.len(), self.objects.len());
        let bytes_before = self.bytes_in_use;
        self.take(8 * routine.cell_count as u64)?;
        let parameters = routine.parameters.iter().zip(arguments);
        self.cells.extend(parameters.map(|(ty, argument)| ty.wrap(argument.word.0)));
        self.cells.resize(first_cell + routine.cell_count, FRESH_WORD);
        for (local, &label) in routine.locals.values().zip(&code.local_labels) {
            self.allocate(local.layout.size.into(), local.layout.align, label, memory)
                .map_err(|_| Cause::frame_does_not_fit(&routine.locals, &code.program.files))?;
        }
        if let Some(label) = code.arguments_label {
            let before = self.take(size_of_val(arguments) as u64)?;
            self.objects.push((variadic::pack(memory, &arguments[expected..], label)?, before));
        }

        self.calls_made += 1;
        self.calls.push(Activation {
            code,
            next: 0,
            first_cell,
            first_object,
            serial: self.calls_made,
            waiting_library_calls,
            bytes_before,
        });
        Ok(())
    }

    /// Ends all but the outermost `depth` calls.
    pub fn unwind_to(&mut self, depth: usize, memory: &mut Memory) {
        let (cells, objects, bytes) = match self.calls.get(depth) {
            // A call that could not begin may have left something, with no call to own it.
            _ if depth == 0 => (0, 0, 0),
            Some(call) => (call.first_cell, call.first_object, call.bytes_before),
            None => return,
        };
        self.end_objects_from(objects, memory);
        self.cells.truncate(cells);
        self.calls.truncate(depth);
        self.bytes_in_use = bytes;
    }

    pub fn allocate(
        &mut self,
        size: u64,
        align: u32,
        label: LabelId,
        memory: &mut Memory,
    ) -> Checked<Pointer> {
        let before = self.take(size)?;
        let object = memory.create_local(size as u32, align, label)?;
        self.objects.push((object, before));
        Ok(object)
    }

    pub fn object(&self, index: usize) -> Pointer {
        self.objects[index].0
    }

    pub fn mark(&self) -> Word {
        Word(self.objects.len() as u64)
    }

    /// Ends what the innermost call has allocated since `mark`, which may be any word at all.
    pub fn release(&mut self, mark: Word, memory: &mut Memory) {
        let Some(Activation { code, first_object, .. }) = self.calls.last() else { return };
        let fixed = code.local_labels.len() + usize::from(code.arguments_label.is_some());
        self.end_objects_from((mark.0 as usize).max(first_object + fixed), memory);
    }

    /// The innermost call first, with inlined calls restored.
    pub fn trace(&self) -> Vec<Frame> {
        let mut frames = Vec::new();
        for Activation { code, next, .. } in self.calls.iter().rev() {
            let (routine, files) = (code.routine(), &code.program.files);
            let location = routine.locations[next.saturating_sub(1)];
            Frame::push_restored(&mut frames, &code.name, location, &routine.inlined_calls, files);
        }
        frames
    }

    fn end_objects_from(&mut self, first: usize, memory: &mut Memory) {
        for (object, before) in self.objects.drain(first.min(self.objects.len())..).rev() {
            memory.end_local(object);
            self.bytes_in_use = before;
        }
    }

    /// Counts `bytes` against the limit, and gives the bytes that were in use before.
    fn take(&mut self, bytes: u64) -> Checked<u64> {
        let after = (self.bytes_in_use + OVERHEAD).saturating_add(bytes);
        if after > STACK_BYTES as u64 {
            return Err(Cause::array_does_not_fit(bytes));
        }
        Ok(std::mem::replace(&mut self.bytes_in_use, after))
    }
}
