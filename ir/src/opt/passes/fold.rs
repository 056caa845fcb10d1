//! Constant folding and propagation (Wegman and Zadeck, "Constant Propagation with Conditional
//! Branches").
//!
//! It starts by hoping that every variable is constant and that no block runs, and gives up each
//! hope only when the code that does run contradicts it. So it finds constants that go round a
//! loop, and those that hold only because a branch is never taken.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};

use crate::analysis::table;
use crate::analysis::{Lists, PhiOperand, phi_operands};
use crate::edit::{self, Substitution};
use crate::opt::context::Context;
use crate::opt::faults::{Touch, is_safe_divisor};
use crate::opt::report::{Log, Quote, report};
use crate::tac::{
    Access, Base, Block, Check, CheckKind, Condition, Function, Instruction, Location, Op, Operand,
    Rvalue, Terminator, Transfer, Type, Var, Variable, Word, eval,
};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let values = Solver::solve(function, context);
    let mut found = Vec::new();
    let mut lost_edges = false;
    for &block in function.order.iter().filter(|&&block| values.reached.contains(block)) {
        let data = &mut function.blocks[block];
        let top = data.instructions.first().map_or(data.terminator.location, |i| i.location);
        let assigned = data.instructions.iter().filter_map(|i| Some((i.op.dest()?, i.location)));
        for (var, location) in data.phis.iter().map(|phi| (phi.dest, top)).chain(assigned) {
            found.extend(values.constant(var.into()).map(|word| (var, word, location)));
        }
        data.instructions.retain_mut(|instruction| {
            fold_instruction(instruction, &values, &function.variables, &mut context.log)
        });
        lost_edges |= fold_terminator(&mut data.terminator, &values, &mut context.log);
    }
    if lost_edges {
        edit::remove_unreachable(function);
    }
    if !found.is_empty() {
        propagate(function, &found, &mut context.log);
    }
}

/// Returns whether the instruction stays.
fn fold_instruction(
    Instruction { op, location }: &mut Instruction,
    values: &Values,
    variables: &PrimaryMap<Var, Variable>,
    log: &mut Log,
) -> bool {
    match *op {
        Op::Assign { value: Rvalue::Copy(Operand::Const(_)), .. } => {}
        Op::Assign { dest, .. } if let Some(word) = values.constant(dest.into()) => {
            let ty = variables[dest].ty;
            report!(log, *location =>
                "computed {} now: it always gives {}", &*op, Quote::operand(word.into(), ty));
            *op = Op::Assign { dest, value: Rvalue::Copy(word.into()) };
        }
        Op::Check(ref check) if values.passes(check) => {
            report!(log, *location => "removed {}: its constants pass it", &*op);
            return false;
        }
        _ => {}
    }
    true
}

/// Returns whether the terminator has become a jump.
fn fold_terminator(
    Terminator { transfer, location }: &mut Terminator,
    values: &Values,
    log: &mut Log,
) -> bool {
    let Some(target) = values.destination(transfer) else { return false };
    if let Transfer::Branch { condition, if_true, .. } = *transfer {
        let outcome = if target == if_true { "true" } else { "false" };
        report!(log, *location => "removed the branch on {}: it is always {}", condition, outcome);
    } else {
        report!(log, *location => "removed a switch: it always takes the same case");
    }
    *transfer = Transfer::Jump(target);
    true
}

fn propagate(function: &mut Function, found: &[(Var, Word, Location)], log: &mut Log) {
    let mut constants = Substitution::default();
    found.iter().for_each(|&(var, word, _)| constants.set(var, word.into()));
    let replaced = constants.apply(function);
    for &(var, word, location) in found {
        if replaced.in_sight.contains(var) {
            report!(log, location =>
                "replaced {} by {}: it has no other value there",
                var, Quote::operand(word.into(), function.type_of(var)));
        } else if replaced.in_phis.contains(var) {
            log.change();
        }
    }
}

/// Computes a value other than a load, given the constants among its operands.
pub(super) fn evaluate(value: &Rvalue, constant: impl Fn(Operand) -> Option<Word>) -> Option<Word> {
    match *value {
        Rvalue::Copy(operand) => constant(operand),
        Rvalue::Unary { op, ty, operand } => Some(eval::unary(op, ty, constant(operand)?)),
        Rvalue::Binary { op, ty, lhs, rhs } => eval::binary(op, ty, constant(lhs)?, constant(rhs)?),
        Rvalue::Compare(condition) => Some(Word(holds(condition, constant)?.into())),
        Rvalue::Convert { from, to, operand } => Some(eval::convert(from, to, constant(operand)?)),
        Rvalue::Select { condition, if_true, if_false } => {
            constant(if holds(condition, &constant)? { if_true } else { if_false })
        }
        Rvalue::AddressOf(_) | Rvalue::Load(_) => None,
    }
}

/// Where a branch or a switch goes, given the constants among its operands.
pub(super) fn destination(
    transfer: &Transfer,
    constant: impl Fn(Operand) -> Option<Word>,
) -> Option<Block> {
    match transfer {
        &Transfer::Branch { condition, if_true, if_false } => {
            Some(if holds(condition, constant)? { if_true } else { if_false })
        }
        Transfer::Switch { value, cases, default, .. } => {
            let value = constant(*value)?;
            Some(
                cases
                    .iter()
                    .find(|(case, _)| *case == value)
                    .map_or(*default, |&(_, target)| target),
            )
        }
        Transfer::Jump(_) | Transfer::Return(_) | Transfer::Leave(_) => None,
    }
}

fn holds(condition: Condition, constant: impl Fn(Operand) -> Option<Word>) -> Option<bool> {
    let Condition { relation, ty, lhs, rhs } = condition;
    Some(eval::compare(relation, ty, constant(lhs)?, constant(rhs)?))
}

/// What is known of a variable. It only ever moves down this list.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Value {
    #[default]
    NotYetAssigned,
    Constant(Word),
    Varying,
}

struct Values {
    values: SecondaryMap<Var, Value>,
    reached: EntitySet<Block>,
}

impl Values {
    fn constant(&self, operand: Operand) -> Option<Word> {
        match operand {
            Operand::Const(word) => Some(word),
            Operand::Var(var) if let Value::Constant(word) = self.values[var] => Some(word),
            Operand::Var(_) => None,
        }
    }

    fn destination(&self, transfer: &Transfer) -> Option<Block> {
        destination(transfer, |operand| self.constant(operand))
    }

    fn passes(&self, check: &Check) -> bool {
        match (&check.kind, check.operands.map(|operand| self.constant(operand))) {
            (kind, [Some(first), Some(second)]) => kind.passes(first, second),
            (&CheckKind::Divisor { ty }, [_, Some(divisor)]) => is_safe_divisor(ty, divisor.into()),
            _ => false,
        }
    }
}

/// Something that reads variables.
#[derive(Clone, Copy)]
enum Reader {
    Instruction(Block, u32),
    Terminator(Block),
    Phi(PhiOperand),
}

/// A block is first visited after those that dominate it, so every operand has a value by then. A
/// reader is noted only while it reads a constant, because nothing else can change.
struct Solver<'a> {
    function: &'a Function,
    context: &'a Context<'a>,
    known: Values,
    passed_on: Lists<Block, PhiOperand>,
    /// The head of each variable's list of `readers`, which link to one another.
    last_reader: SecondaryMap<Var, Option<u32>>,
    readers: Vec<(Reader, Option<u32>)>,
    blocks: Vec<Block>,
    spoiled: Vec<Var>,
}

impl<'a> Solver<'a> {
    fn solve(function: &'a Function, context: &'a Context<'a>) -> Values {
        let mut solver = Solver {
            function,
            context,
            known: Values { values: table(function.variables.len()), reached: EntitySet::new() },
            passed_on: phi_operands(function),
            last_reader: table(function.variables.len()),
            readers: Vec::new(),
            blocks: vec![function.entry()],
            spoiled: Vec::new(),
        };
        solver.known.reached.insert(function.entry());
        function.parameters.iter().for_each(|parameter| solver.meet(parameter.variable, None));
        loop {
            if let Some(var) = solver.spoiled.pop() {
                let mut next = solver.last_reader[var].take();
                while let Some(index) = next {
                    let reader;
                    (reader, next) = solver.readers[index as usize];
                    solver.visit(reader);
                }
            } else if let Some(block) = solver.blocks.pop() {
                let count = function.blocks[block].instructions.len() as u32;
                (0..count).for_each(|index| solver.visit(Reader::Instruction(block, index)));
                solver.visit(Reader::Terminator(block));
            } else {
                return solver.known;
            }
        }
    }

    fn visit(&mut self, reader: Reader) {
        let function = self.function;
        match reader {
            Reader::Instruction(block, index) => {
                match &function.blocks[block].instructions[index as usize].op {
                    Op::Assign { dest, value } => {
                        let result = match value {
                            Rvalue::Load(access) => self.load(access),
                            _ => evaluate(value, |operand| self.known.constant(operand)),
                        };
                        if result.is_some() {
                            value
                                .operands()
                                .into_iter()
                                .for_each(|&operand| self.depend(operand, reader));
                        }
                        self.meet(*dest, result);
                    }
                    other => other.dest().into_iter().for_each(|dest| self.meet(dest, None)),
                }
            }
            Reader::Phi(place) => {
                let (dest, operand) = place.get(function);
                self.depend(operand, reader);
                self.meet(dest, self.known.constant(operand));
            }
            Reader::Terminator(block) => {
                let transfer = &function.blocks[block].terminator.transfer;
                let only = self.known.destination(transfer);
                if only.is_some() {
                    transfer.uses().for_each(|var| self.depend(var.into(), reader));
                }
                let is_taken = |target: Block| only.is_none_or(|only| only == target);
                for index in 0..self.passed_on[block].len() {
                    let place = self.passed_on[block][index];
                    if is_taken(place.block) {
                        self.visit(Reader::Phi(place));
                    }
                }
                let targets = transfer.targets().into_iter().copied().filter(|&t| is_taken(t));
                self.blocks.extend(targets.filter(|&target| self.known.reached.insert(target)));
            }
        }
    }

    fn depend(&mut self, operand: Operand, reader: Reader) {
        if let Operand::Var(var) = operand
            && self.known.values[var] != Value::Varying
        {
            self.readers.push((reader, self.last_reader[var].replace(self.readers.len() as u32)));
        }
    }

    /// Takes in that `var` is assigned this constant, or something else.
    fn meet(&mut self, var: Var, constant: Option<Word>) {
        let new = constant.map_or(Value::Varying, Value::Constant);
        match self.known.values[var] {
            Value::NotYetAssigned => self.known.values[var] = new,
            old @ Value::Constant(_) if old != new => {
                self.known.values[var] = Value::Varying;
                self.spoiled.push(var);
            }
            _ => {}
        }
    }

    /// Reads from a global that never changes.
    fn load(&self, access: &Access) -> Option<Word> {
        let Access { ty, mut address, volatile } = *access;
        let Base::Global(symbol) = address.base else { return None };
        address.index = self.known.constant(address.index)?.into();
        let data = self.context.program.effects.constant(self.context.module, symbol)?;
        if volatile || !self.context.is_in_bounds(self.function, &address, ty.size(), Touch::Read) {
            return None;
        }
        let start = address.constant_offset()? as u32;
        let next_pointer =
            data.relocations.partition_point(|r| r.offset + Type::Ptr.size() <= start);
        if data.relocations.get(next_pointer).is_some_and(|r| r.offset < start + ty.size()) {
            return None;
        }
        let byte = |offset: u32| data.bytes.get(offset as usize).copied().unwrap_or(0);
        Some(Word::read(ty, &Vec::from_iter((start..start + ty.size()).map(byte))))
    }
}
