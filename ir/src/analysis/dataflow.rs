//! The textbook's data-flow analyses, from one solver.
//!
//! Each is a list of facts, and for each block the facts that it generates and kills. The solver
//! applies `after = gen ∪ (before − kill)` to the blocks, and meets the results where paths meet,
//! until nothing changes. These are for people to read: the passes get the same facts from SSA
//! form, which does not need a set of all facts for every block.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use hashbrown::HashMap;

use super::FlowGraph;
use crate::tac::{Base, Block, Function, Op, Rvalue, Transfer, Type, Var};

/// Positions in a list of facts.
pub type Set = BTreeSet<usize>;

#[derive(Clone, Debug)]
pub struct Solution<Fact> {
    pub facts: Vec<Fact>,
    pub blocks: SecondaryMap<Block, Sets>,
    /// How many sweeps over the blocks it took, with the last one, which changed nothing.
    pub rounds: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sets {
    /// The textbook's *gen*, which for liveness it calls *use*.
    pub generated: Set,
    /// The textbook's *kill*, which for liveness it calls *def*.
    pub killed: Set,
    /// *In*, at the top of the block.
    pub entry: Set,
    /// *Out*, at its end.
    pub exit: Set,
}

/// An instruction that assigns a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    pub variable: Var,
    pub block: Block,
    pub index: usize,
}

/// A right side other than a copy, with the type of its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Expression {
    pub value: Rvalue,
    pub ty: Type,
}

/// The variables that may yet be read. A fragment's outputs are live at its end.
pub fn live_variables(function: &Function) -> Solution<Var> {
    let mut blocks = SecondaryMap::<Block, Sets>::new();
    for (block, data) in function.ordered_blocks() {
        let Sets { generated, killed, exit, .. } = &mut blocks[block];
        let is_leave = matches!(data.terminator.transfer, Transfer::Leave(_));
        if is_leave { exit } else { &mut *generated }
            .extend(data.terminator.transfer.uses().map(Var::index));
        for instruction in data.instructions.iter().rev() {
            if let Some(dest) = instruction.op.dest() {
                generated.remove(&dest.index());
                killed.insert(dest.index());
            }
            generated.extend(instruction.op.uses().map(Var::index));
        }
        // The textbook's *def* has only what is assigned before it is read.
        killed.retain(|var| !generated.contains(var));
    }
    solve(function, function.variables.keys().collect(), blocks, Direction::Backward, Meet::Union)
}

/// The assignments whose values may still be in their variables.
pub fn reaching_definitions(function: &Function) -> Solution<Definition> {
    let mut facts = Vec::new();
    let mut of_variable = SecondaryMap::<Var, Vec<usize>>::new();
    for (block, data) in function.ordered_blocks() {
        for (index, instruction) in data.instructions.iter().enumerate() {
            let Some(variable) = instruction.op.dest() else { continue };
            of_variable[variable].push(facts.len());
            facts.push(Definition { variable, block, index });
        }
    }
    let mut blocks = SecondaryMap::<Block, Sets>::new();
    for (fact, &Definition { variable, block, .. }) in facts.iter().enumerate() {
        let Sets { generated, killed, .. } = &mut blocks[block];
        for &other in of_variable[variable].iter().filter(|&&other| other != fact) {
            generated.remove(&other);
            killed.insert(other);
        }
        generated.insert(fact);
    }
    solve(function, facts, blocks, Direction::Forward, Meet::Union)
}

/// The expressions that every path has computed since their operands last changed. A store kills
/// the loads from its own object and those through pointers; a call or a store through a pointer
/// kills all loads.
pub fn available_expressions(function: &Function) -> Solution<Expression> {
    let expression = |op: &Op| match *op {
        Op::Assign { value: Rvalue::Copy(_), .. } => None,
        Op::Assign { value: Rvalue::Load(access), .. } if access.volatile => None,
        Op::Assign { dest, value } => Some(Expression { value, ty: function.type_of(dest) }),
        _ => None,
    };
    let (mut facts, mut numbers, mut loads) = (Vec::new(), HashMap::new(), Vec::new());
    let mut readers = SecondaryMap::<Var, Vec<usize>>::new();
    for fact in function.instructions().filter_map(|instruction| expression(&instruction.op)) {
        numbers.entry(fact).or_insert_with(|| {
            let number = facts.len();
            fact.value
                .operands()
                .iter()
                .filter_map(|o| o.var())
                .for_each(|var| readers[var].push(number));
            if let Rvalue::Load(access) = fact.value {
                loads.push((access.address.base, number));
            }
            facts.push(fact);
            number
        });
    }
    let mut blocks = SecondaryMap::<Block, Sets>::new();
    for (block, data) in function.ordered_blocks() {
        let Sets { generated, killed, .. } = &mut blocks[block];
        for op in data.instructions.iter().map(|instruction| &instruction.op) {
            generated.extend(expression(op).map(|fact| numbers[&fact]));
            let overwritten =
                loads.iter().filter(|&&(base, _)| may_write(op, base)).map(|(_, fact)| fact);
            for fact in op.dest().into_iter().flat_map(|dest| &readers[dest]).chain(overwritten) {
                generated.remove(fact);
                killed.insert(*fact);
            }
        }
        killed.retain(|fact| !generated.contains(fact));
    }
    solve(function, facts, blocks, Direction::Forward, Meet::Intersection)
}

fn may_write(op: &Op, read: Base) -> bool {
    match op {
        Op::Assign { .. } | Op::Check(_) => false,
        Op::Call(_) => true,
        _ => {
            let written = op.addresses()[0].base;
            written == read || [written, read].iter().any(|base| matches!(base, Base::Pointer(_)))
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meet {
    /// A fact holds if it does on some path.
    Union,
    /// A fact holds if it does on all paths.
    Intersection,
}

/// `blocks` comes with gen and kill, and with what holds where the flow of facts begins.
fn solve<Fact>(
    function: &Function,
    facts: Vec<Fact>,
    mut blocks: SecondaryMap<Block, Sets>,
    direction: Direction,
    meet: Meet,
) -> Solution<Fact> {
    let graph = FlowGraph::new(function);
    let mut order = function.order.clone();
    if direction == Direction::Backward {
        order.reverse();
    }
    // `None` is the set that the meet ignores: for an intersection, that of all facts.
    let mut results = SecondaryMap::<Block, Option<Set>>::new();
    let mut rounds = 0;
    let mut changed = true;
    while std::mem::take(&mut changed) {
        rounds += 1;
        for &block in &order {
            let Sets { generated, killed, entry, exit } = &mut blocks[block];
            let (sources, before, after) = match direction {
                Direction::Forward => (graph.predecessors(block), entry, exit),
                Direction::Backward => (graph.successors(block), exit, entry),
            };
            let arriving = sources.iter().filter_map(|&source| results[source].clone());
            match arriving.reduce(|a, b| if meet == Meet::Union { &a | &b } else { &a & &b }) {
                Some(met) => *before = met,
                None if meet == Meet::Intersection && !sources.is_empty() => {
                    before.extend(0..facts.len())
                }
                None => {}
            }
            *after = &*generated | &(&*before - &*killed);
            changed |= results[block].replace(after.clone()).as_ref() != Some(after);
        }
    }
    Solution { facts, blocks, rounds }
}
