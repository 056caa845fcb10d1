//! `qsort` and `bsearch`, as machines that stop at each comparison.
//!
//! `qsort` is a top-down merge sort that splits where glibc's does, so it makes the same
//! comparisons and leaves equal elements in their order. It sorts positions, and moves each element
//! once at the end.

use std::ops::Range;

use smallvec::SmallVec;
use tercet_ir::tac::Word;

use super::Step;
use super::call::{Call, Function, Outcome, functions};
use super::callback::Waiting;
use crate::engine::Value;
use crate::fault::Checked;
use crate::memory::{LabelId, Memory, Pointer};

pub const FUNCTIONS: &[Function] = functions! {
    "qsort" => qsort,
    "bsearch" => bsearch,
};

#[derive(Clone)]
pub struct Sort {
    array: Array,
    /// For each place, the position in `array` of the element that belongs there.
    order: Vec<u32>,
    tasks: Vec<Task>,
    /// What remains of the two runs that are being merged, and what has been taken from them.
    left: Range<usize>,
    right: Range<usize>,
    merged: Vec<u32>,
    site: LabelId,
}

#[derive(Clone)]
enum Task {
    Sort(Range<usize>),
    MergeHalves(Range<usize>),
}

#[derive(Clone, Copy)]
pub struct Search {
    key: Pointer,
    array: Array,
    low: u64,
    high: u64,
}

#[derive(Clone, Copy)]
struct Array {
    base: Pointer,
    element_size: u64,
    compare: Pointer,
}

fn qsort(call: &mut Call, base: Pointer, count: u64, size: u64, compare: Pointer) -> Outcome<Step> {
    if count < 2 || size == 0 {
        return Ok(Step::Return(Word::ZERO));
    }
    // Copying the array onto itself checks all of it, and changes nothing.
    call.memory.copy(base, base, count.saturating_mul(size))?;
    let mut sort = Sort {
        array: Array { base, element_size: size, compare },
        order: (0..count as u32).collect(),
        tasks: vec![Task::Sort(0..count as usize)],
        left: 0..0,
        right: 0..0,
        merged: Vec::new(),
        site: call.site,
    };
    let step = sort.next_merge(call.memory)?;
    Ok(call.library.begin(step, Waiting::Sort(sort)))
}

fn bsearch(
    call: &mut Call,
    key: Pointer,
    base: Pointer,
    count: u64,
    size: u64,
    compare: Pointer,
) -> Outcome<Step> {
    let array = Array { base, element_size: size, compare };
    let search = Search { key, array, low: 0, high: count };
    Ok(call.library.begin(search.probe(), Waiting::Search(search)))
}

impl Sort {
    #[inline]
    pub fn resume(&mut self, comparison: i32, memory: &mut Memory) -> Checked<Step> {
        let run = if comparison <= 0 { &mut self.left } else { &mut self.right };
        self.merged.push(self.order[run.start]);
        run.start += 1;
        if !self.left.is_empty() && !self.right.is_empty() {
            return Ok(self.compare_heads());
        }
        // What remains of the right run is already in place.
        self.merged.extend(&self.order[self.left.clone()]);
        self.order[self.right.start - self.merged.len()..self.right.start]
            .copy_from_slice(&self.merged);
        self.merged.clear();
        self.next_merge(memory)
    }

    fn next_merge(&mut self, memory: &mut Memory) -> Checked<Step> {
        let halves = |range: &Range<usize>| {
            let middle = range.start + range.len() / 2;
            (range.start..middle, middle..range.end)
        };
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Sort(range) if range.len() < 2 => {}
                Task::Sort(range) => {
                    let (left, right) = halves(&range);
                    self.tasks.extend([
                        Task::MergeHalves(range),
                        Task::Sort(right),
                        Task::Sort(left),
                    ]);
                }
                Task::MergeHalves(range) => {
                    (self.left, self.right) = halves(&range);
                    return Ok(self.compare_heads());
                }
            }
        }
        self.rearrange(memory).map(|()| Step::Return(Word::ZERO))
    }

    #[inline]
    fn compare_heads(&self) -> Step {
        let head = |run: &Range<usize>| self.array.element(self.order[run.start].into());
        self.array.compare(head(&self.left), head(&self.right))
    }

    /// Goes through a second object, so that unset bytes travel with their elements.
    fn rearrange(&self, memory: &mut Memory) -> Checked<()> {
        let size = self.array.element_size;
        let total = size * self.order.len() as u64;
        let sorted =
            Array { base: memory.create_local(total as u32, 16, self.site)?, ..self.array };
        let moved = (0..).zip(&self.order).try_for_each(|(place, &position)| {
            memory.copy(sorted.element(place), self.array.element(position.into()), size)
        });
        let moved = moved.and_then(|()| memory.copy(self.array.base, sorted.base, total));
        memory.end_local(sorted.base);
        moved
    }
}

impl Search {
    pub fn resume(&mut self, comparison: i32) -> Step {
        let middle = self.low.midpoint(self.high);
        match comparison {
            0 => return Step::Return(self.array.element(middle).into()),
            ..0 => self.high = middle,
            1.. => self.low = middle + 1,
        }
        self.probe()
    }

    fn probe(&self) -> Step {
        if self.low < self.high {
            self.array.compare(self.key, self.array.element(self.low.midpoint(self.high)))
        } else {
            Step::Return(Pointer::NULL.into())
        }
    }
}

impl Array {
    #[inline]
    fn element(&self, position: u64) -> Pointer {
        self.base.offset(position.wrapping_mul(self.element_size) as i64)
    }

    #[inline]
    fn compare(&self, first: Pointer, second: Pointer) -> Step {
        let arguments = SmallVec::from_buf([first, second].map(Value::pointer));
        Step::CallBack { function: self.compare, arguments }
    }
}
