//! Strength reduction: `t = 4 * j`, in a loop that steps `j`, becomes a counter that steps with it.
//!
//! In the counter's own type that is always right, because both sides wrap alike. A wider product,
//! such as an array's offset, follows the counter only as long as the counter does not wrap.
//!
//! Where a multiplication costs no more than an addition, only `j * n + k` is worth a counter,
//! since that saves an operation.

use std::cell::OnceCell;

use hashbrown::{HashMap, HashSet};

use super::fold::evaluate;
use crate::analysis::{Counter, Definitions, Flow, Loop, Ranges, Site, Uses};
use crate::edit::{self, Edits, Listing, binary};
use crate::opt::Target;
use crate::opt::context::Context;
use crate::opt::report::{Quote, report};
use crate::tac::{BinaryOp, Block, Function, Location, Op, Operand, Phi, Rvalue, Type, Var, Word};

/// How many counters one loop may gain. Each takes a register, and a step in every iteration.
const MAX_COUNTERS: usize = 8;

/// `counter * factor + addend`, computed in `ty`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Linear {
    counter: Counter,
    ty: Type,
    factor: Operand,
    addend: Option<Operand>,
}

/// An assignment of a linear function of a counter, from before or after the counter's step.
struct Candidate {
    dest: Var,
    linear: Linear,
    after_step: bool,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    if context.target == Target::Reg {
        separate_shared_headers(function, context);
    }
    let Some(flow) = context.loop_flow(function) else { return };
    let definitions = Definitions::new(function);
    let finder = Finder {
        function,
        flow: &flow,
        definitions: &definitions,
        ranges: OnceCell::new(),
        uses: OnceCell::new(),
    };
    let plans =
        Vec::from_iter(flow.loops.iter().map(|of| (of, finder.candidates(of, context.target))));
    let mut edits = Edits::default();
    for (of, candidates) in plans {
        let mut made = HashMap::new();
        for Candidate { dest, linear, after_step } in candidates {
            let Site::Instruction(block, index) = definitions.site(dest) else { continue };
            let Some(preheader) = flow.preheader(of) else { continue };
            if made.len() == MAX_COUNTERS && !made.contains_key(&linear) {
                continue;
            }
            let old = &function.blocks[block].instructions[index as usize];
            let location = old.location;
            report!(context.log, location =>
                "replaced {} by an addition: each step of {} in {} changes it by the same amount",
                &old.op, linear.counter.current, Quote::the_loop(function, &flow, of));
            let (current, next) = *made.entry(linear).or_insert_with(|| {
                let mut builder =
                    Builder { function, edits: &mut edits, preheader, like: dest, location };
                builder.counter(
                    linear,
                    flow.loops.header(of),
                    definitions.site(linear.counter.next),
                )
            });
            let value = Rvalue::Copy(if after_step { next } else { current }.into());
            function.blocks[block].instructions[index as usize].op = Op::Assign { dest, value };
        }
    }
    edits.finish(function);
}

/// In `for (;;) { do i++; while (a[i] < v); ... }` both loops have one header, so they count as one
/// loop with no counters. This gives the outer loop a header of its own.
fn separate_shared_headers(function: &mut Function, context: &mut Context<'_>) {
    let Some(flow) = context.loop_flow(function) else { return };
    let mut listing = Listing::new(function);
    for of in flow.loops.iter() {
        let header = flow.loops.header(of);
        let (inner, mut outer): (Vec<_>, Vec<_>) = flow.latches(of).partition(|&it| it == header);
        if !inner.is_empty() && !outer.is_empty() {
            outer.extend(flow.entrances(of));
            listing.place_before(header, edit::split_edges(function, &outer, header));
        }
    }
    listing.finish(function);
}

struct Finder<'a> {
    function: &'a Function,
    flow: &'a Flow,
    definitions: &'a Definitions,
    ranges: OnceCell<Ranges>,
    uses: OnceCell<Uses>,
}

/// A loop's counters, by their variables from before and after the step.
type Counters = HashMap<Var, Counter>;

impl Finder<'_> {
    /// Only what runs in every iteration is worth a step in each.
    fn candidates(&self, of: Loop, target: Target) -> Vec<Candidate> {
        let counters = Counter::all(self.function, self.flow, self.definitions, of);
        let counters: Counters =
            counters.iter().flat_map(|&c| [(c.current, c), (c.next, c)]).collect();
        if counters.is_empty() {
            return Vec::new();
        }
        let blocks =
            self.flow.own_blocks(of).filter(|&block| self.flow.runs_every_iteration(of, block));
        let instructions = blocks.flat_map(|block| &self.function.blocks[block].instructions);
        let (mut candidates, mut offsets) = (Vec::new(), HashSet::new());
        for op in instructions.map(|instruction| &instruction.op) {
            if !matches!(op, Op::Assign { value: Rvalue::AddressOf(_), .. }) {
                offsets
                    .extend(op.addresses().into_iter().filter_map(|address| address.index.var()));
            }
            candidates.extend(op.dest().and_then(|dest| match target {
                Target::Reg => self.product(dest, of, &counters),
                Target::Vm | Target::Native => self.sum(dest, of, &counters),
            }));
        }
        candidates
            .retain(|candidate| self.keeps_step(candidate, offsets.contains(&candidate.dest)));
        candidates
    }

    /// For an integer `varying op fixed`, in either order, gives the type and the two operands.
    fn parts(&self, dest: Var, wanted: BinaryOp, of: Loop) -> Option<(Type, Var, Operand)> {
        let Rvalue::Binary { op, ty, lhs, rhs } =
            self.definitions.value(self.function, dest.into())?
        else {
            return None;
        };
        let is_fixed = |operand| self.definitions.is_invariant(operand, &self.flow.loops, of);
        let (varying, fixed) = if is_fixed(rhs) { (lhs, rhs) } else { (rhs, lhs) };
        (op == wanted && ty.is_integer() && is_fixed(fixed)).then_some((ty, varying.var()?, fixed))
    }

    fn product(&self, dest: Var, of: Loop, counters: &Counters) -> Option<Candidate> {
        let (ty, var, factor) = self.parts(dest, BinaryOp::Mul, of)?;
        let linear = Linear { counter: *counters.get(&var)?, ty, factor, addend: None };
        Some(Candidate { dest, linear, after_step: var == linear.counter.next })
    }

    fn sum(&self, dest: Var, of: Loop, counters: &Counters) -> Option<Candidate> {
        let (ty, var, addend) = self.parts(dest, BinaryOp::Add, of)?;
        let Candidate { linear, after_step, .. } = self.product(var, of, counters)?;
        let frees_product =
            linear.ty == ty && self.uses.get_or_init(|| Uses::new(self.function)).count(var) == 1;
        let linear = Linear { addend: Some(addend), ..linear };
        frees_product.then_some(Candidate { dest, linear, after_step })
    }

    /// Whether every step of the counter changes the candidate by the same amount.
    fn keeps_step(
        &self,
        &Candidate { linear, after_step, .. }: &Candidate,
        is_offset: bool,
    ) -> bool {
        let counter = linear.counter;
        let ranges =
            || self.ranges.get_or_init(|| Ranges::new(self.function, self.flow, self.definitions));
        counter.ty == linear.ty
            || is_offset && faults_before_wrapping(linear)
            || ranges().is_exact(counter.next)
            || ranges().is_exact(counter.current) && !after_step
    }
}

/// For an offset that is accessed in every iteration. Near the ends of a signed type it is
/// gigabytes outside any object, whether the counter has wrapped or not.
fn faults_before_wrapping(Linear { counter, factor, addend, .. }: Linear) -> bool {
    const MODEST: i64 = 1 << 20;
    counter.ty == Type::I32
        && counter.stride().is_some_and(|stride| stride.abs() <= MODEST.into())
        && factor.constant().is_some_and(|factor| (2..=MODEST).contains(&factor.as_i64()))
        && addend.is_none()
}

/// Makes a counter with the name and type of `like`.
struct Builder<'a> {
    function: &'a mut Function,
    edits: &'a mut Edits,
    preheader: Block,
    like: Var,
    location: Location,
}

impl Builder<'_> {
    /// Returns it before and after its step, which follows the one at `old_step`.
    fn counter(&mut self, linear: Linear, header: Block, old_step: Site) -> (Var, Var) {
        let Linear { counter, ty, factor, addend } = linear;
        let [first, current, next] = [(); 3].map(|()| edit::new_version(self.function, self.like));
        let [amount, product] = [(); 2].map(|()| self.function.new_temporary(ty));
        let step = self.prepare(amount, binary(BinaryOp::Mul, ty, counter.step, factor));
        let mut start = binary(BinaryOp::Mul, ty, counter.start, factor);
        if let Some(addend) = addend {
            start = binary(BinaryOp::Add, ty, self.prepare(product, start), addend);
        }
        let incoming =
            vec![(self.preheader, self.prepare(first, start)), (counter.latch, next.into())];
        self.function.blocks[header].phis.push(Phi { dest: current, incoming });
        if let Site::Instruction(block, index) = old_step {
            let stepped = binary(counter.op, ty, current.into(), step);
            self.edits.before(
                block,
                index as usize + 1,
                edit::assign(next, stepped, self.location),
            );
        }
        (current, next)
    }

    /// Computes a value before the loop, in `dest` unless it is at hand.
    fn prepare(&mut self, dest: Var, value: Rvalue) -> Operand {
        match value {
            _ if let Some(word) = evaluate(&value, Operand::constant) => word.into(),
            Rvalue::Binary { op: BinaryOp::Mul, lhs: Operand::ZERO, .. } => Operand::ZERO,
            Rvalue::Binary { op: BinaryOp::Mul, lhs: Operand::Const(Word(1)), rhs, .. }
            | Rvalue::Binary { op: BinaryOp::Add, lhs: Operand::ZERO, rhs, .. } => rhs,
            _ => {
                self.edits.at_end(self.preheader, edit::assign(dest, value, self.location));
                dest.into()
            }
        }
    }
}
