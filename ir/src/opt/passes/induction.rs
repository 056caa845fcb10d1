//! Induction-variable elimination.
//!
//! Of two counters that always agree, one is enough. And a counter that serves only the loop's test
//! can hand that job to another which steps with it: `i < n` becomes `t < 4 * n`, provided that
//! neither side can wrap. `dce` then removes the counter.

use std::cell::LazyCell;

use crate::analysis::{Counter, Definitions, Flow, Loop, Range, Ranges, Uses};
use crate::edit::{self, Edits, Substitution, binary};
use crate::opt::context::Context;
use crate::opt::report::{Quote, report};
use crate::tac::{BinaryOp, Block, Condition, Function, Operand, Relation, Transfer, Word, eval};

/// Each pair of a loop's first few counters is tried.
const MAX_COUNTERS: usize = 16;

/// How to test `heir` in place of `old`: against `(bound - origin) * ratio + heir_origin`.
struct Handover {
    of: Loop,
    block: Block,
    /// With the old counter on the left.
    test: Condition,
    old: Counter,
    heir: Counter,
    ratio: i128,
    origin: Operand,
    heir_origin: Operand,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let Some(flow) = context.loop_flow(function) else { return };
    let definitions = Definitions::new(function);
    let (mut twins, mut handovers, mut late_tests) =
        (Substitution::default(), Vec::new(), Vec::new());
    let facts = LazyCell::new(|| (Uses::new(function), Ranges::new(function, &flow, &definitions)));
    for of in flow.loops.iter() {
        let mut counters = Counter::all(function, &flow, &definitions, of);
        counters.retain(|counter| counter.ty.is_integer());
        counters.truncate(MAX_COUNTERS);
        let behaviour = |c: &Counter| (c.ty, c.start, c.op, c.step);
        let mut distinct: Vec<Counter> = Vec::new();
        for counter in &counters {
            let Some(first) = distinct.iter().find(|other| behaviour(other) == behaviour(counter))
            else {
                distinct.push(*counter);
                continue;
            };
            let location = function.blocks[counter.latch].terminator.location;
            report!(context.log, location =>
                "replaced {} by {}: they start and step alike in {}",
                counter.current, first.current, Quote::the_loop(function, &flow, of));
            twins.set(counter.current, first.current.into());
        }
        let late_test = counters.iter().find_map(|counter| test_after_step(function, counter));
        if late_test.is_some() {
            late_tests.extend(late_test);
        } else if distinct.len() == counters.len() && counters.len() > 1 {
            let finder = Finder {
                function,
                flow: &flow,
                definitions: &definitions,
                uses: &facts.0,
                ranges: &facts.1,
                of,
            };
            handovers.extend(counters.iter().find_map(|old| finder.handover(old, &counters)));
        }
    }
    drop(facts);
    for (latch, new) in late_tests {
        let terminator = &mut function.blocks[latch].terminator;
        if let Transfer::Branch { condition, .. } = &mut terminator.transfer {
            report!(context.log, terminator.location =>
                "tested {} after its step instead of before: the old value need not be kept",
                Quote::operand(new.lhs, new.ty));
            *condition = new;
        }
    }
    let mut edits = Edits::default();
    handovers
        .into_iter()
        .for_each(|handover| hand_over(function, context, &flow, &mut edits, handover));
    edits.finish(function);
    if !twins.is_empty() {
        twins.apply(function);
    }
}

/// For `while (n--)`, the latch and the same test made on the value after the step.
fn test_after_step(function: &Function, counter: &Counter) -> Option<(Block, Condition)> {
    let Transfer::Branch { condition, .. } = function.blocks[counter.latch].terminator.transfer
    else {
        return None;
    };
    let Condition { relation: Relation::Eq | Relation::Ne, ty, lhs, rhs: Operand::Const(bound) } =
        condition
    else {
        return None;
    };
    let rhs = eval::binary(counter.op, ty, bound, counter.step.constant()?)?.into();
    let new = Condition { lhs: counter.next.into(), rhs, ..condition };
    (lhs == counter.current.into() && ty == counter.ty).then_some((counter.latch, new))
}

struct Finder<'a> {
    function: &'a Function,
    flow: &'a Flow,
    definitions: &'a Definitions,
    uses: &'a Uses,
    ranges: &'a Ranges,
    of: Loop,
}

impl Finder<'_> {
    fn handover(&self, old: &Counter, counters: &[Counter]) -> Option<Handover> {
        // Its φ and its step use it once each, which leaves one use for the test.
        if self.uses.count(old.current) + self.uses.count(old.next) != 3 {
            return None;
        }
        let (block, test) = self.flow.own_blocks(self.of).find_map(|block| {
            let Transfer::Branch { condition, .. } =
                self.function.blocks[block].terminator.transfer
            else {
                return None;
            };
            Some((
                block,
                [condition, condition.swapped()].into_iter().find(|test| old.is(test.lhs))?,
            ))
        })?;
        let tested = test.lhs.var()?;
        if !self.ranges.is_exact(old.current)
            || !self.ranges.is_exact(tested)
            || !self.definitions.is_invariant(test.rhs, &self.flow.loops, self.of)
        {
            return None;
        }
        let mut others = counters.iter().filter(|other| other.current != old.current);
        others.find_map(|heir| self.to_heir(block, test, old, heir))
    }

    fn to_heir(
        &self,
        block: Block,
        test: Condition,
        old: &Counter,
        heir: &Counter,
    ) -> Option<Handover> {
        let (stride, heir_stride) = (old.stride().filter(|&stride| stride != 0)?, heir.stride()?);
        let ratio = heir_stride / stride;
        let heir_has_stepped =
            self.flow.dominators.dominates(self.definitions.block(heir.next.into())?, block);
        if ratio < 1
            || heir_stride % stride != 0
            || !test.ty.fits(heir.ty)
            || test.lhs == old.next.into() && !heir_has_stepped
        {
            return None;
        }
        let is_multiple = match (old.start, heir.start) {
            (Operand::Const(a), Operand::Const(b)) => {
                old.ty.integer_value(a).checked_mul(ratio) == Some(heir.ty.integer_value(b))
            }
            _ => {
                self.definitions.value(self.function, heir.start)
                    == Some(binary(BinaryOp::Mul, heir.ty, old.start, Word(ratio as u64).into()))
            }
        };
        let (origin, heir_origin) =
            if is_multiple { (Operand::ZERO, Operand::ZERO) } else { (old.start, heir.start) };
        let of = |operand, ty| self.ranges.of(self.function, operand, ty);
        let distance =
            of(test.lhs, test.ty).union(of(test.rhs, test.ty)).plus(of(origin, old.ty).negated());
        let reach = distance.times(Range::exactly(ratio)).plus(of(heir_origin, heir.ty));
        let handover = Handover {
            of: self.of,
            block,
            test,
            old: *old,
            heir: *heir,
            ratio,
            origin,
            heir_origin,
        };
        reach.fits(heir.ty).then_some(handover)
    }
}

fn hand_over(
    function: &mut Function,
    context: &mut Context<'_>,
    flow: &Flow,
    edits: &mut Edits,
    handover: Handover,
) {
    let Handover { of, block, test, old, heir, ratio, origin, heir_origin } = handover;
    let Some(preheader) = flow.preheader(of) else { return };
    let (ty, location) = (heir.ty, function.blocks[block].terminator.location);
    let mut bound = test.rhs;
    let steps = [
        (BinaryOp::Sub, origin, 0),
        (BinaryOp::Mul, ty.wrap(ratio as u64).into(), 1),
        (BinaryOp::Add, heir_origin, 0),
    ];
    for (op, operand, _) in
        steps.into_iter().filter(|&(_, operand, neutral)| operand != Operand::int(neutral))
    {
        let value = binary(op, ty, bound, operand);
        bound = super::fold::evaluate(&value, Operand::constant)
            .map(Operand::Const)
            .unwrap_or_else(|| {
                let dest = function.new_temporary(ty);
                edits.at_end(preheader, edit::assign(dest, value, location));
                dest.into()
            });
    }
    let lhs = if test.lhs == old.next.into() { heir.next } else { heir.current };
    let new = Condition { relation: test.relation, ty, lhs: lhs.into(), rhs: bound };
    report!(context.log, location =>
        "replaced the test {} by {}: {} is needed for nothing else", test, new, old.current);
    if let Transfer::Branch { condition, .. } = &mut function.blocks[block].terminator.transfer {
        *condition = new;
    }
}
