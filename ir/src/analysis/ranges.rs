//! Range analysis: an interval for each integer variable of an SSA function.
//!
//! One walk down the dominator tree does it. An assignment gives its variable a range. A branch or
//! a passed check narrows ranges in the subtree that it guards. A φ takes the union of what
//! arrives.
//!
//! Nothing is iterated to a fixed point. At a loop's header a counter gets its range from the tests
//! that guard the back edge, provided that they also prove that it cannot wrap. Any other φ there
//! may have every value of its type.

use std::iter;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::table;
use super::{Counter, Definitions, Flow, Loop, Range, ScopedMap, Visit, phi_operands};
use crate::tac::{
    BinaryOp, Block, Check, CheckKind, Condition, Function, Op, Operand, Relation, Rvalue,
    Transfer, Type, UnaryOp, Var,
};

/// How many blocks above a latch are searched for the tests that guard it.
const MAX_GUARD_DISTANCE: usize = 16;

pub(crate) struct Ranges {
    /// What holds wherever the variable can be used.
    assigned: SecondaryMap<Var, Option<Range>>,
    /// What holds at this point of the walk.
    narrowed: ScopedMap<Var, Range>,
    /// The sign of `lhs - rhs`, for operands that have been compared with each other.
    compared: ScopedMap<(Operand, Operand), Relation>,
    exact: EntitySet<Var>,
}

impl Ranges {
    pub fn new(function: &Function, flow: &Flow, definitions: &Definitions) -> Ranges {
        Ranges::walk(function, flow, definitions, |_, _, _| {})
    }

    /// Shows `visit` what is known before each instruction, and at the end of each block.
    pub fn walk(
        function: &Function,
        flow: &Flow,
        definitions: &Definitions,
        mut visit: impl FnMut(&Ranges, Block, usize),
    ) -> Ranges {
        let mut ranges = Ranges {
            assigned: table(function.variables.len()),
            narrowed: ScopedMap::default(),
            compared: ScopedMap::default(),
            exact: EntitySet::new(),
        };
        let passed_on = phi_operands(function);
        // For each φ, the union of the operands seen so far, and how many they are.
        let mut arrived = table::<Var, Option<(Range, usize)>>(function.variables.len());
        for &step in flow.dominators.walk() {
            let Visit::Enter(block) = step else {
                ranges.narrowed.leave();
                ranges.compared.leave();
                continue;
            };
            ranges.narrowed.enter();
            ranges.compared.enter();
            let data = &function.blocks[block];
            for phi in &data.phis {
                let complete = arrived[phi.dest].filter(|&(_, count)| count == phi.incoming.len());
                ranges.assigned[phi.dest] = complete.map(|(range, _)| range);
            }
            if let Some(of) = flow.loops.headed_by(block) {
                ranges.count(function, flow, definitions, of, |var| arrived[var]);
            }
            if let Some(condition) = entry_condition(function, flow, block) {
                ranges.assume(function, condition);
            }
            for (index, instruction) in data.instructions.iter().enumerate() {
                visit(&ranges, block, index);
                ranges.execute(function, &instruction.op);
            }
            visit(&ranges, block, data.instructions.len());
            for place in &passed_on[block] {
                let (dest, operand) = place.get(function);
                let condition = edge_condition(&data.terminator.transfer, place.block);
                let range = ranges.given(function, operand, function.type_of(dest), condition);
                let (so_far, count) = arrived[dest].unwrap_or((range, 0));
                arrived[dest] = Some((so_far.union(range), count + 1));
            }
        }
        ranges
    }

    /// The range of an operand in a place that asks for `ty`.
    pub fn of(&self, function: &Function, operand: Operand, ty: Type) -> Range {
        match operand {
            Operand::Const(word) => Range::exactly(ty.integer_value(word)),
            Operand::Var(var) => {
                let known = self.narrowed.get(&var).copied().or(self.assigned[var]);
                known.unwrap_or_else(|| Range::of(function.type_of(var)))
            }
        }
    }

    /// Whether the arithmetic that assigns `var` never wraps. For a counter's `current`, whether
    /// no step that leads to another iteration does.
    pub fn is_exact(&self, var: Var) -> bool {
        self.exact.contains(var)
    }

    /// The outcome of a test, if it is certain.
    pub fn decide(&self, function: &Function, condition: Condition) -> Option<bool> {
        let opposite = condition.negated().filter(|_| !condition.ty.is_float())?;
        let refuted = |Condition { relation, ty, lhs, rhs }: Condition| {
            self.of(function, lhs, ty).given(relation, self.of(function, rhs, ty)).is_none()
                || self.compared.get(&(lhs, rhs)).is_some_and(|&known| excludes(known, relation))
        };
        if refuted(condition) { Some(false) } else { refuted(opposite).then_some(true) }
    }

    fn given(&self, f: &Function, operand: Operand, ty: Type, test: Option<Condition>) -> Range {
        if ty.is_float() {
            return Range::exactly(0);
        }
        let range = self.of(f, operand, ty);
        let sides = test.into_iter().flat_map(|test| [test, test.swapped()]);
        sides.filter(|test| test.lhs == operand && operand.var().is_some()).fold(
            range,
            |range, test| {
                range.given(test.relation, self.of(f, test.rhs, test.ty)).unwrap_or(range)
            },
        )
    }

    fn assume(&mut self, function: &Function, condition: Condition) {
        for side in [condition, condition.swapped()] {
            let Operand::Var(var) = side.lhs else { continue };
            let range = self.given(function, side.lhs, side.ty, Some(side));
            self.narrowed.insert(var, range);
            if side.rhs.var().is_some() {
                self.compared.insert((side.lhs, side.rhs), side.relation);
            }
        }
    }

    fn execute(&mut self, function: &Function, op: &Op) {
        match op {
            Op::Check(check) => {
                check_conditions(check).for_each(|test| self.assume(function, test))
            }
            &Op::Assign { dest, value } if function.type_of(dest).is_integer() => {
                let ty = function.type_of(dest);
                self.assigned[dest] = self.evaluate(function, value, ty).filter(|r| r.fits(ty));
                if self.assigned[dest].is_some() {
                    self.exact.insert(dest);
                }
            }
            _ => {}
        }
    }

    fn evaluate(&self, function: &Function, value: Rvalue, ty: Type) -> Option<Range> {
        let of = |operand, ty| self.of(function, operand, ty);
        match value {
            Rvalue::Copy(operand) => Some(of(operand, ty)),
            Rvalue::Convert { from, operand, .. } => from.is_integer().then(|| of(operand, from)),
            Rvalue::Binary { op, lhs, rhs, .. } => {
                of(lhs, ty).binary(op, ty, of(rhs, if op.is_shift() { Type::I64 } else { ty }))
            }
            Rvalue::Unary { op: UnaryOp::Negate, operand, .. } => Some(of(operand, ty).negated()),
            Rvalue::Unary { op: UnaryOp::Complement | UnaryOp::SwapBytes, .. } => None,
            Rvalue::Unary { .. } => Some(Range::new(0, ty.bits().into())),
            Rvalue::Compare(_) => Some(Range::new(0, 1)),
            Rvalue::Select { condition, if_true, if_false } => {
                let test = Some(condition).filter(|test| !test.ty.is_float());
                let otherwise =
                    self.given(function, if_false, ty, test.and_then(Condition::negated));
                Some(self.given(function, if_true, ty, test).union(otherwise))
            }
            Rvalue::AddressOf(_) | Rvalue::Load(_) => None,
        }
    }

    /// Gives ranges to the counters of a loop.
    fn count(
        &mut self,
        function: &Function,
        flow: &Flow,
        definitions: &Definitions,
        of: Loop,
        arrived: impl Fn(Var) -> Option<(Range, usize)>,
    ) {
        let counters = Counter::all(function, flow, definitions, of);
        let Some(first) = counters.first() else { return };
        let guards = back_edge_guards(function, flow, first.latch, flow.loops.header(of));
        for counter in counters.iter().filter(|counter| counter.ty.is_integer()) {
            let Some((start, _)) = arrived(counter.current) else { continue };
            let sides = guards.iter().flat_map(|&guard| [guard, guard.swapped()]);
            let ranges = sides.filter(|guard| counter.is(guard.lhs)).filter_map(|guard| {
                let fixed = definitions.is_invariant(guard.rhs, &flow.loops, of);
                self.guarded_range(function, counter, start, guard, fixed)
            });
            if let Some(range) = ranges.min_by_key(|range| range.high - range.low) {
                self.assigned[counter.current] = Some(range);
                self.exact.insert(counter.current);
            }
        }
    }

    /// The range of a counter whose loop goes on only while `guard` holds of it.
    fn guarded_range(
        &self,
        function: &Function,
        counter: &Counter,
        start: Range,
        guard: Condition,
        bound_is_fixed: bool,
    ) -> Option<Range> {
        let step = self.of(function, counter.step, counter.ty);
        let step = if counter.op == BinaryOp::Sub { step.negated() } else { step };
        // A counter that falls is the mirror image of one that rises.
        let falls = step.low < 0;
        let mirror = |range: Range| if falls { range.negated() } else { range };
        let (start, step) = (mirror(start), mirror(step));
        let bound = mirror(self.of(function, guard.rhs, guard.ty));
        let tests_next = guard.lhs == counter.next.into();
        let meets_bound = bound_is_fixed
            && step.constant() == Some(1)
            && start.high + i128::from(tests_next) <= bound.low;
        let most = match if falls { guard.relation.swapped() } else { guard.relation } {
            Relation::Lt => bound.high - 1,
            Relation::Le => bound.high,
            Relation::Ne if meets_bound => bound.high - 1,
            _ => return None,
        };
        let high = start.high.max(if tests_next { most } else { most + step.high });
        let highest_step = if tests_next { high } else { most } + step.high;
        let safe = step.low >= 0 && highest_step <= mirror(Range::of(counter.ty)).high;
        safe.then(|| mirror(Range::new(start.low, high)))
    }
}

/// Whether no two numbers stand in both relations.
fn excludes(first: Relation, second: Relation) -> bool {
    let holds = |relation, sign| Range::exactly(sign).given(relation, Range::exactly(0)).is_some();
    !(-1..=1).any(|sign| holds(first, sign) && holds(second, sign))
}

/// What is true of integers or pointers when `transfer` goes to `target`.
fn edge_condition(transfer: &Transfer, target: Block) -> Option<Condition> {
    match *transfer {
        Transfer::Branch { condition, if_true, if_false }
            if if_true != if_false && !condition.ty.is_float() =>
        {
            if target == if_true {
                Some(condition)
            } else {
                condition.negated()
            }
        }
        _ => None,
    }
}

/// What is true on the only edge into `block`.
fn entry_condition(function: &Function, flow: &Flow, block: Block) -> Option<Condition> {
    let from = match flow.loops.headed_by(block) {
        Some(of) => super::only(flow.entrances(of))?,
        None => *super::only(flow.graph.predecessors(block))?,
    };
    edge_condition(&function.blocks[from].terminator.transfer, block)
}

/// What is true once a check has passed.
fn check_conditions(check: &Check) -> impl Iterator<Item = Condition> {
    let [first, second] = check.operands;
    let test = |relation, ty, lhs, rhs| Some(Condition { relation, ty, lhs, rhs });
    let conditions = match check.kind {
        // A length that is not a constant might be negative, and then any index would pass.
        CheckKind::Index { may_be_end, .. }
            if second.constant().is_some_and(|n| n.as_i64() >= 0) =>
        {
            let below = if may_be_end { Relation::Le } else { Relation::Lt };
            [
                test(Relation::Ge, Type::I64, first, Operand::ZERO),
                test(below, Type::I64, first, second),
            ]
        }
        CheckKind::IsSet { .. } => [test(Relation::Ne, Type::I64, first, Operand::ZERO), None],
        CheckKind::Divisor { ty } => [test(Relation::Ne, ty, second, Operand::ZERO), None],
        _ => [None, None],
    };
    conditions.into_iter().flatten()
}

/// What is true whenever control goes from `latch` back to `header`.
fn back_edge_guards(
    function: &Function,
    flow: &Flow,
    latch: Block,
    header: Block,
) -> Vec<Condition> {
    let mut guards =
        Vec::from_iter(edge_condition(&function.blocks[latch].terminator.transfer, header));
    let above = |&block: &Block| flow.dominators.immediate(block).filter(|_| block != header);
    for block in iter::successors(Some(latch), above).take(MAX_GUARD_DISTANCE) {
        if block != header {
            guards.extend(entry_condition(function, flow, block));
        }
        for instruction in &function.blocks[block].instructions {
            if let Op::Check(check) = &instruction.op {
                guards.extend(check_conditions(check));
            }
        }
    }
    guards
}
