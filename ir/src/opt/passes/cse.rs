//! Common subexpression elimination, by value numbering down the dominator tree.
//!
//! An instruction that repeats one which dominates it becomes a copy of that one's result, and a
//! repeated check goes. A load repeats an earlier load or store of its place if nothing in between
//! may write there. To tell, the walk keeps a trail of the writes on the way down; where paths
//! meet, it adds the writes of all paths from the immediate dominator.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::analysis::{Aliases, Flow, Lists, Place, ScopedMap, Visit, Write};
use crate::edit::Substitution;
use crate::opt::context::Context;
use crate::opt::report::{Log, Quote, report};
use crate::tac::{
    Access, Block, Check, Condition, Function, Instruction, Op, Operand, Rvalue, Type, Var,
    Variable,
};

/// How many instructions back a value may be fetched from. Keeping values for longer would make
/// liveness quadratic in a huge function.
const MAX_DISTANCE: u32 = 2000;

/// How many writes a load is tested against, and how many blocks are searched for them at a join.
const MAX_WRITES: usize = 64;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let flow = context.flow(function);
    let is_load = |op: &Op| matches!(op, Op::Assign { value: Rvalue::Load(_), .. });
    let has_loads = function.instructions().any(|instruction| is_load(&instruction.op));
    let memory = has_loads.then(|| Memory::new(function, context.aliases(function, &flow)));
    let mut numbering = Numbering { memory, ..Numbering::default() };
    for &visit in flow.dominators.walk() {
        match visit {
            Visit::Enter(block) => {
                numbering.enter(block, &flow);
                function.blocks[block].instructions.retain_mut(|instruction| {
                    numbering.keeps(instruction, &function.variables, &mut context.log)
                });
            }
            Visit::Leave(_) => numbering.leave(),
        }
    }
}

/// What the instructions that dominate this point of the walk have done.
#[derive(Default)]
struct Numbering<'a> {
    computed: ScopedMap<(Rvalue, Type), Known>,
    passed: ScopedMap<Check, ()>,
    /// `None` in a function with no loads.
    memory: Option<Memory<'a>>,
    /// Leads from each variable to the first operand that had its value.
    same: Substitution,
    time: u32,
}

impl Numbering<'_> {
    fn enter(&mut self, block: Block, flow: &Flow) {
        self.computed.enter();
        self.passed.enter();
        self.memory.iter_mut().for_each(|memory| memory.enter(block, flow));
    }

    fn leave(&mut self) {
        self.computed.leave();
        self.passed.leave();
        self.memory.iter_mut().for_each(Memory::leave);
    }

    /// Takes in an instruction, perhaps makes a copy of it, and tells whether it stays.
    fn keeps(
        &mut self,
        Instruction { op, location }: &mut Instruction,
        variables: &PrimaryMap<Var, Variable>,
        log: &mut Log,
    ) -> bool {
        self.time += 1;
        match *op {
            Op::Assign { dest, value: Rvalue::Copy(source) } => self.same.set(dest, source),
            Op::Assign { dest, value } => {
                let ty = variables[dest].ty;
                let Some(earlier) = self.earlier(dest, value, ty) else { return true };
                let why = match value {
                    Rvalue::Load(_) => {
                        "replaced the load {} by {}: nothing has written there since"
                    }
                    _ => "replaced {} by {}, which holds that value already",
                };
                report!(log, *location =>
                    why, Quote::Value(value, ty), Quote::operand(earlier, ty));
                *op = Op::Assign { dest, value: Rvalue::Copy(earlier) };
                self.same.set(dest, earlier);
            }
            Op::Check(ref check) => {
                let operands = check.operands.map(|operand| self.same.resolve(operand));
                let key = Check { kind: check.kind.clone(), operands };
                if self.passed.get(&key).is_some() {
                    report!(log, *location =>
                        "removed {}: the same check has passed already", &*op);
                    return false;
                }
                self.passed.insert(key, ());
            }
            _ if let Some(memory) = &mut self.memory => {
                memory.execute(op, self.time, &mut self.same)
            }
            _ => {}
        }
        true
    }

    /// Finds an operand that holds a value, or else remembers that `dest` does.
    fn earlier(&mut self, dest: Var, value: Rvalue, ty: Type) -> Option<Operand> {
        let new = Known { value: dest.into(), time: self.time };
        if let Rvalue::Load(access) = value {
            return self.memory.as_mut()?.load(&access, new, &mut self.same);
        }
        let key = (canonical(value, &mut self.same), ty);
        let found = self.computed.get(&key).and_then(|known| known.at(self.time));
        if found.is_none() {
            self.computed.insert(key, new);
        }
        found
    }
}

/// An operand that holds a value, and when it got it.
#[derive(Clone, Copy)]
struct Known {
    value: Operand,
    time: u32,
}

impl Known {
    fn at(&self, time: u32) -> Option<Operand> {
        (time - self.time <= MAX_DISTANCE).then_some(self.value)
    }
}

/// Writes equal values alike: each operand as the first that had its value, and those of a
/// symmetric operator in a fixed order.
fn canonical(mut value: Rvalue, same: &mut Substitution) -> Rvalue {
    value.operands_mut().into_iter().for_each(|operand| *operand = same.resolve(*operand));
    match value {
        Rvalue::Binary { op, ty, lhs, rhs } if op.is_commutative(ty) && rhs < lhs => {
            Rvalue::Binary { op, ty, lhs: rhs, rhs: lhs }
        }
        Rvalue::Compare(test @ Condition { lhs, rhs, .. }) if rhs < lhs => {
            Rvalue::Compare(test.swapped())
        }
        other => other,
    }
}

/// What memory is known to hold at this point of the walk.
struct Memory<'a> {
    aliases: Aliases<'a>,
    writes: Lists<Block, Write>,
    /// Each value comes with the length that the trail had when it was learned.
    contents: ScopedMap<(Place, Type), (Known, usize)>,
    trail: Vec<Write>,
    scopes: Vec<usize>,
    searched_for: SecondaryMap<Block, Option<Block>>,
}

impl<'a> Memory<'a> {
    fn new(function: &Function, aliases: Aliases<'a>) -> Memory<'a> {
        let mut writes = Vec::new();
        for (block, data) in function.ordered_blocks() {
            writes.extend(
                data.instructions.iter().filter_map(|i| Some((block, aliases.write(&i.op)?))),
            );
        }
        Memory {
            aliases,
            writes: Lists::group(function.blocks.len(), &writes),
            contents: ScopedMap::default(),
            trail: Vec::new(),
            scopes: Vec::new(),
            searched_for: SecondaryMap::new(),
        }
    }

    fn enter(&mut self, block: Block, flow: &Flow) {
        let start = self.trail.len();
        self.contents.enter();
        self.scopes.push(start);
        if self.contents.is_empty() || flow.graph.predecessors(block).len() < 2 {
            return;
        }
        let mut pending = flow.graph.predecessors(block).to_vec();
        let mut searched = 0;
        while let Some(between) = pending.pop() {
            if Some(between) == flow.dominators.immediate(block)
                || self.searched_for[between].replace(block) == Some(block)
            {
                continue;
            }
            let (writes, predecessors) = (&self.writes[between], flow.graph.predecessors(between));
            searched += predecessors.len();
            if searched > 2 * MAX_WRITES || self.trail.len() - start + writes.len() > MAX_WRITES {
                self.trail.truncate(start);
                self.trail.push(Write::Everything);
                return;
            }
            self.trail.extend(writes);
            pending.extend(predecessors);
        }
    }

    fn leave(&mut self) {
        self.contents.leave();
        self.trail.truncate(self.scopes.pop().unwrap_or(0));
    }

    fn place(&self, access: &Access, same: &mut Substitution) -> Place {
        self.aliases
            .accessed(access)
            .with_variables(|var| same.resolve(var.into()).var().unwrap_or(var))
    }

    /// Finds what a load will read, or else remembers that it has read it.
    fn load(&mut self, access: &Access, load: Known, same: &mut Substitution) -> Option<Operand> {
        if access.volatile {
            return None;
        }
        let place = self.place(access, same);
        let found = self.contents.get(&(place, access.ty)).and_then(|(known, seen)| {
            let since = &self.trail[*seen..];
            let is_intact = since.len() <= MAX_WRITES
                && !since.iter().any(|write| self.aliases.clobbers(write, &place));
            known.at(load.time).filter(|_| is_intact)
        });
        let holder = Known { value: found.unwrap_or(load.value), ..load };
        self.contents.insert((place, access.ty), (holder, self.trail.len()));
        found
    }

    fn execute(&mut self, op: &Op, time: u32, same: &mut Substitution) {
        self.trail.extend(self.aliases.write(op));
        if let Op::Store { access: access @ Access { volatile: false, .. }, value } = op {
            let key = (self.place(access, same), access.ty);
            self.contents.insert(key, (Known { value: *value, time }, self.trail.len()));
        }
    }
}
