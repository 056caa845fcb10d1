//! Checks that no scalar variable is read before it is given a value.
//!
//! Whether it is depends on the path taken, so the general answer is a flag beside the variable:
//!
//! ```text
//! int x;          x.set = 0
//! if (c) x = 1;   if c == 0 goto L1; x = 1; x.set = 1
//! return x;       L1: check x.set; return x
//! ```
//!
//! Few variables need one. Translation only notes the [`Event`]s, and a forward data-flow analysis
//! (definite assignment) then finds the reads that a declaration can reach with no assignment
//! between. It follows 64 variables at a time, as the bits of a word.
//!
//! Whoever gets a variable's address is taken to set it, except `scanf`, whose result tells.
//!
//! A variable that is only ever copied or computed into variables that nothing uses is not checked,
//! just as a load that nothing uses need not fault.

use cranelift_entity::{EntitySet, SecondaryMap};
use tercet_ir::tac::{
    self, Block, Check, CheckKind, Condition, Location, Name, Op, Operand, Relation, Rvalue, Var,
    Variable,
};

use super::builder::{Builder, Step};

#[derive(Clone, Copy)]
pub(super) struct Event {
    /// An index into the function's watched variables.
    pub variable: usize,
    pub action: Action,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Control passes the declaration, and whatever value there was is gone.
    Declare,
    /// The variable is assigned, or its address is taken.
    Set,
    /// `scanf` has set the variable if the `count` that it returned is above `position`.
    Scan {
        count: Var,
        position: usize,
    },
    Read,
}

/// A scalar local that is not a parameter.
pub(super) struct Watched {
    pub name: Name,
    pub declared_at: Location,
    /// One that lives in memory has none.
    pub variable: Option<Var>,
}

/// Turns the events that matter into instructions.
pub(super) fn insert_checks(code: &mut Builder, watched: &[Watched]) {
    let needed = needed_variables(code);
    let mut groups = vec![Vec::new(); watched.len().div_ceil(GROUP_SIZE)];
    for (block, draft) in code.drafts.iter() {
        for (position, (step, _)) in draft.steps.iter().enumerate() {
            if let Step::Event(event) = *step
                && watched[event.variable].variable.is_none_or(|var| needed.contains(var))
            {
                groups[event.variable / GROUP_SIZE].push(Site { block, position, event });
            }
        }
    }
    let mut cleared_on_entry = Vec::new();
    for (sites, watched) in groups.iter().zip(watched.chunks(GROUP_SIZE)) {
        let before = facts_before(code, sites);
        let reads = sites.iter().zip(&before).filter(|(site, _)| site.event.action == Action::Read);
        let at_reads = reads.fold(Facts::NONE, |all, (site, facts)| all.or(facts.only(site.bit())));

        let mut flags = [None; GROUP_SIZE];
        for (index, variable) in watched.iter().enumerate() {
            if at_reads.unset >> index & 1 == 1 {
                flags[index] = Some(new_flag(&mut code.function, variable));
            }
            cleared_on_entry.extend(flags[index].filter(|_| at_reads.undeclared >> index & 1 == 1));
        }
        for (site, facts) in sites.iter().zip(before) {
            let index = site.event.variable % GROUP_SIZE;
            let Some(flag) = flags[index] else { continue };
            let op = match site.event.action {
                Action::Declare => set_flag(flag, 0),
                _ if facts.unset & site.bit() == 0 => continue,
                Action::Set => set_flag(flag, 1),
                Action::Scan { count, position } => set_flag_if_above(flag, count, position),
                Action::Read => check_flag(flag.into(), &watched[index].name),
            };
            code.drafts[site.block].steps[site.position].0 = Step::Instruction(op);
        }
    }

    // A jump can bypass these declarations. The flags go after the copying of parameters.
    let entry = &mut code.drafts[code.function.entry()];
    let after_copying = entry.steps.iter().position(|(step, _)| !is_copying(step));
    let position = after_copying.unwrap_or(entry.steps.len());
    let span = entry.steps.get(position).map_or(entry.span, |&(_, span)| span);
    let clear = |flag| (Step::Instruction(set_flag(flag, 0)), span);
    entry.steps.splice(position..position, cleared_on_entry.into_iter().map(clear));
}

const GROUP_SIZE: usize = u64::BITS as usize;

#[derive(Clone, Copy)]
struct Site {
    block: Block,
    position: usize,
    event: Event,
}

impl Site {
    fn bit(&self) -> u64 {
        1 << (self.event.variable % GROUP_SIZE)
    }
}

/// What may hold at a point, on some path to it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Facts {
    unset: u64,
    /// Unset, and with the declaration not passed either.
    undeclared: u64,
}

impl Facts {
    const NONE: Facts = Facts { unset: 0, undeclared: 0 };
    const ALL: Facts = Facts { unset: !0, undeclared: !0 };

    fn or(self, other: Facts) -> Facts {
        Facts { unset: self.unset | other.unset, undeclared: self.undeclared | other.undeclared }
    }

    fn only(self, bits: u64) -> Facts {
        Facts { unset: self.unset & bits, undeclared: self.undeclared & bits }
    }
}

/// What a run of events does to the facts.
#[derive(Clone, Copy, Default)]
struct Effect {
    killed: u64,
    made_unset: u64,
}

impl Effect {
    /// A read counts as setting, because a program that gets past the check has a value there.
    fn then(self, site: &Site) -> Effect {
        if matches!(site.event.action, Action::Scan { .. }) {
            return self;
        }
        let declared = if site.event.action == Action::Declare { site.bit() } else { 0 };
        let made_unset = self.made_unset & !site.bit() | declared;
        Effect { killed: self.killed | site.bit(), made_unset }
    }

    fn apply(self, facts: Facts) -> Facts {
        facts.only(!self.killed).or(Facts { unset: self.made_unset, undeclared: 0 })
    }
}

/// The variables whose values can decide a jump, leave the function, reach memory or cause a fault.
fn needed_variables(code: &Builder) -> EntitySet<Var> {
    let mut pending = Vec::new();
    let mut sources = SecondaryMap::<Var, Vec<Var>>::new();
    for draft in code.drafts.values() {
        pending.extend(draft.transfer.uses());
        for (step, _) in &draft.steps {
            match step {
                Step::Instruction(op @ Op::Assign { dest, value }) if !can_fault(value) => {
                    sources[*dest].extend(op.uses());
                }
                Step::Instruction(op) => pending.extend(op.uses()),
                Step::Event(_) => {}
            }
        }
    }
    let mut needed = EntitySet::new();
    while let Some(var) = pending.pop() {
        needed.insert(var);
        pending.append(&mut sources[var]);
    }
    needed
}

fn can_fault(value: &Rvalue) -> bool {
    match *value {
        Rvalue::Binary { op, ty, .. } => op.is_division() && ty.is_integer(),
        _ => matches!(value, Rvalue::Load(_)),
    }
}

/// The facts just before each of `sites`.
fn facts_before(code: &Builder, sites: &[Site]) -> Vec<Facts> {
    let mut effects = SecondaryMap::<Block, Effect>::new();
    for site in sites {
        effects[site.block] = effects[site.block].then(site);
    }

    // Taking the earliest block first lets a join wait for both of its arms.
    let order = &code.function.order;
    let mut rank = SecondaryMap::<Block, usize>::new();
    order.iter().enumerate().for_each(|(index, &block)| rank[block] = index);
    let mut on_entry = SecondaryMap::<Block, Option<Facts>>::new();
    on_entry[order[0]] = Some(Facts::ALL);
    let mut pending = std::collections::BTreeSet::from([0]);
    while let Some(index) = pending.pop_first() {
        let block = order[index];
        let on_exit = effects[block].apply(on_entry[block].unwrap_or_default());
        for &target in code.drafts[block].transfer.targets() {
            let merged = Some(on_entry[target].unwrap_or_default().or(on_exit));
            if std::mem::replace(&mut on_entry[target], merged) != merged {
                pending.insert(rank[target]);
            }
        }
    }

    let before = sites.iter().map(|site| {
        let Some(facts) = &mut on_entry[site.block] else { return Facts::NONE };
        std::mem::replace(facts, Effect::default().then(site).apply(*facts))
    });
    before.collect()
}

fn new_flag(function: &mut tac::Function, variable: &Watched) -> Var {
    let name = Some(format!("{}.set", variable.name).into());
    let declared_at = variable.declared_at;
    function.variables.push(Variable { name, ty: tac::Type::I32, declared_at })
}

fn set_flag(flag: Var, value: i64) -> Op {
    Op::Assign { dest: flag, value: Rvalue::Copy(Operand::int(value)) }
}

fn set_flag_if_above(flag: Var, count: Var, position: usize) -> Op {
    let (lhs, rhs) = (count.into(), Operand::int(position as i64));
    let condition = Condition { relation: Relation::Gt, ty: tac::Type::I32, lhs, rhs };
    let value = Rvalue::Select { condition, if_true: Operand::int(1), if_false: flag.into() };
    Op::Assign { dest: flag, value }
}

pub(super) fn check_flag(flag: Operand, variable: &Name) -> Op {
    let kind = CheckKind::IsSet { variable: variable.clone() };
    Op::Check(Check { kind, operands: [flag, Operand::ZERO] })
}

fn is_copying(step: &Step) -> bool {
    matches!(step, Step::Instruction(Op::CopyBytes { .. }))
}
