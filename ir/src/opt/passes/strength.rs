//! Strength reduction: `t = 4 * j`, in a loop that steps `j`, becomes a counter that steps with it.
//!
//! In the counter's own type that is always right, because both sides wrap alike. A wider product,
//! such as an array's offset, follows the counter only as long as the counter does not wrap.
//!
//! Where a multiplication costs no more than an addition, only `j * n + k` is worth a counter,
//! since that saves an operation.

use std::cell::LazyCell;

use cranelift_entity::EntitySet;
use hashbrown::HashMap;

use crate::analysis::{Counter, Definitions, Flow, Loop, Ranges, Site, Uses};
use crate::edit::{self, Edits, binary};
use crate::opt::Target;
use crate::opt::context::Context;
use crate::opt::report::{Quote, report};
use crate::tac::{BinaryOp, Block, Function, Location, Op, Operand, Phi, Rvalue, Type, Var, Word};

/// How many counters one loop may gain. Each takes a register, and a step in every iteration.
const MAX_COUNTERS: usize = 8;

/// `counter * factor + addend`, computed in `ty`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Linear {
    counter: usize,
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
    let Some(flow) = context.loop_flow(function) else { return };
    let definitions = Definitions::new(function);
    let plans = plan(function, &flow, &definitions, context.target);
    let mut edits = Edits::default();
    for (of, counters, candidates) in plans {
        let mut made = HashMap::new();
        for Candidate { dest, linear, after_step } in candidates {
            let (Site::Instruction(block, index), Some(preheader)) =
                (definitions.site(dest), flow.preheader(of))
            else {
                continue;
            };
            if made.len() == MAX_COUNTERS && !made.contains_key(&linear) {
                continue;
            }
            let counter = &counters[linear.counter];
            let old = function.blocks[block].instructions[index as usize].clone();
            let (current, next) = *made.entry(linear).or_insert_with(|| {
                let places = Places {
                    preheader,
                    header: flow.loops.header(of),
                    step: definitions.site(counter.next),
                    location: old.location,
                };
                add_counter(function, &mut edits, counter, linear, dest, places)
            });
            report!(
                context.log,
                old.location,
                "replaced {} by an addition: each step of {} in {} changes it by the same amount",
                &old.op,
                counter.current,
                Quote::the_loop(function, &flow, of)
            );
            let value = Rvalue::Copy(if after_step { next } else { current }.into());
            function.blocks[block].instructions[index as usize].op = Op::Assign { dest, value };
        }
    }
    edits.finish(function);
}

fn plan(
    function: &Function,
    flow: &Flow,
    definitions: &Definitions,
    target: Target,
) -> Vec<(Loop, Vec<Counter>, Vec<Candidate>)> {
    let ranges = LazyCell::new(|| Ranges::new(function, flow, definitions));
    let uses = LazyCell::new(|| Uses::new(function));
    let mut plans = Vec::new();
    for of in flow.loops.iter() {
        let counters = Counter::all(function, flow, definitions, of);
        let counter_of: HashMap<Var, usize> =
            (0..).zip(&counters).flat_map(|(n, c)| [(c.current, n), (c.next, n)]).collect();
        // Finds the operand that varies and the one that does not.
        let split = |lhs: Operand, rhs: Operand| {
            let mut both = [(lhs, rhs), (rhs, lhs)].into_iter();
            both.find_map(|(var, fixed)| {
                Some((var.var()?, fixed))
                    .filter(|_| definitions.is_invariant(fixed, &flow.loops, of))
            })
        };
        let product = |dest: Var| {
            let (ty, (var, factor)) = match definitions.value(function, dest.into())? {
                Rvalue::Binary { op: BinaryOp::Mul, ty, lhs, rhs } if ty.is_integer() => {
                    (ty, split(lhs, rhs)?)
                }
                _ => return None,
            };
            let counter = *counter_of.get(&var)?;
            let linear = Linear { counter, ty, factor, addend: None };
            Some(Candidate { dest, linear, after_step: var == counters[counter].next })
        };
        let sum = |dest: Var| {
            let Rvalue::Binary { op: BinaryOp::Add, ty, lhs, rhs } =
                definitions.value(function, dest.into())?
            else {
                return None;
            };
            let (var, addend) = split(lhs, rhs)?;
            let product =
                product(var).filter(|product| product.linear.ty == ty && uses.count(var) == 1)?;
            Some(Candidate {
                dest,
                linear: Linear { addend: Some(addend), ..product.linear },
                ..product
            })
        };
        let always = flow
            .own_blocks(of)
            .filter(|&block| !counters.is_empty() && flow.runs_every_iteration(of, block));
        let instructions =
            Vec::from_iter(always.flat_map(|block| &function.blocks[block].instructions));
        let mut offsets = EntitySet::new();
        for instruction in instructions
            .iter()
            .filter(|i| !matches!(i.op, Op::Assign { value: Rvalue::AddressOf(_), .. }))
        {
            offsets.extend(
                instruction.op.addresses().into_iter().filter_map(|address| address.index.var()),
            );
        }
        let assigned = instructions.iter().filter_map(|instruction| instruction.op.dest());
        let found = assigned
            .filter_map(|dest| if target == Target::Reg { product(dest) } else { sum(dest) });
        let candidates = Vec::from_iter(found.filter(|candidate| {
            let counter = &counters[candidate.linear.counter];
            counter.ty == candidate.linear.ty
                || offsets.contains(candidate.dest)
                    && faults_before_wrapping(counter, candidate.linear)
                || ranges.is_exact(counter.next)
                || ranges.is_exact(counter.current) && !candidate.after_step
        }));
        plans.push((of, counters, candidates));
    }
    plans
}

/// For an offset that is accessed in every iteration. Near the ends of a signed type it is
/// gigabytes outside any object, whether the counter has wrapped or not.
fn faults_before_wrapping(counter: &Counter, linear: Linear) -> bool {
    let is_large = |factor: Word| (2..=1 << 20).contains(&factor.as_i64());
    counter.ty == Type::I32
        && counter.stride().is_some_and(|stride| stride.abs() <= 1 << 20)
        && linear.addend.is_none()
        && linear.factor.constant().is_some_and(is_large)
}

struct Places {
    preheader: Block,
    header: Block,
    step: Site,
    location: Location,
}

/// Adds a counter with the name of `like`, and returns it before and after its step.
fn add_counter(
    function: &mut Function,
    edits: &mut Edits,
    counter: &Counter,
    linear: Linear,
    like: Var,
    places: Places,
) -> (Var, Var) {
    let Places { preheader, header, location, .. } = places;
    let ty = linear.ty;
    let mut prepare = |value: Rvalue, is_counter: bool| match (
        super::fold::evaluate(&value, Operand::constant),
        value,
    ) {
        (Some(word), _) => word.into(),
        (_, Rvalue::Binary { op: BinaryOp::Mul, lhs: Operand::Const(Word(1)), rhs, .. }) => rhs,
        _ => {
            let dest = if is_counter {
                edit::new_version(function, like)
            } else {
                function.new_temporary(ty)
            };
            edits.at_end(preheader, edit::assign(dest, value, location));
            Operand::Var(dest)
        }
    };
    let step = prepare(binary(BinaryOp::Mul, ty, counter.step, linear.factor), false);
    let mut start = prepare(binary(BinaryOp::Mul, ty, counter.start, linear.factor), true);
    if let Some(addend) = linear.addend {
        start = prepare(binary(BinaryOp::Add, ty, start, addend), true);
    }
    let (current, next) = (edit::new_version(function, like), edit::new_version(function, like));
    let incoming = vec![(preheader, start), (counter.latch, next.into())];
    function.blocks[header].phis.push(Phi { dest: current, incoming });
    if let Site::Instruction(block, index) = places.step {
        let stepped = edit::assign(next, binary(counter.op, ty, current.into(), step), location);
        edits.before(block, index as usize + 1, stepped);
    }
    (current, next)
}
