//! Gives each variable, local object and jump target of a function a name of its own.
//!
//! Temporaries become `t1`, `t2`, ... and labels `L1`, `L2`, ... in the order of the listing. The
//! second variable called `i` becomes `i.1`, and so does one that would hide a global.

use cranelift_entity::{EntitySet, SecondaryMap};
use hashbrown::{HashMap, HashSet};

use super::{Symbols, spelling};
use crate::tac::{Base, Block, Callee, Function, Local, Name, Op, Transfer, Var};

/// The names that a listing uses for one function.
#[derive(Clone, Debug, Default)]
pub struct Names {
    variables: SecondaryMap<Var, Option<Name>>,
    locals: SecondaryMap<Local, Option<Name>>,
    /// 0 for a block with no label.
    labels: SecondaryMap<Block, u32>,
    taken: HashSet<Name>,
    last_suffix: HashMap<Name, u32>,
    last_temporary: u32,
    last_label: u32,
}

/// Something in a function's frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Variable(Var),
    Local(Local),
}

impl Names {
    pub fn new(symbols: &Symbols, function: &Function) -> Names {
        let mut names = Names::default();
        names.update(symbols, function);
        names
    }

    /// Names what a pass has added and keeps all other names, so that two listings of the function
    /// differ only where the code does.
    pub fn update(&mut self, symbols: &Symbols, function: &Function) {
        self.reserve_globals(symbols, function);
        let source_name = |item: &Item| match *item {
            Item::Variable(var) => function.variables[var].name.as_ref(),
            Item::Local(local) => function.locals[local].name.as_ref(),
        };
        // The source's names go first, because one of them may be `t1`.
        let (named, temporaries): (Vec<_>, Vec<_>) =
            listed_items(function).into_iter().partition(|item| source_name(item).is_some());
        for item in named.into_iter().chain(temporaries) {
            if self.slot(item).is_none() {
                *self.slot(item) = Some(self.fresh(source_name(&item)));
            }
        }

        let labelled = labelled_blocks(function);
        for &block in &function.order {
            if labelled.contains(block) && self.labels[block] == 0 {
                self.last_label += 1;
                self.labels[block] = self.last_label;
            }
        }
    }

    /// The name of a variable. One that the function does not mention goes by its id.
    pub fn variable(&self, var: Var) -> String {
        self.variables[var].as_deref().map_or_else(|| var.to_string(), spelling::name)
    }

    pub fn local(&self, local: Local) -> String {
        self.locals[local].as_deref().map_or_else(|| local.to_string(), spelling::name)
    }

    /// The label of a block. One that nothing jumps to goes by its id.
    pub fn label(&self, block: Block) -> String {
        match self.labels[block] {
            0 => block.to_string(),
            number => format!("L{number}"),
        }
    }

    fn reserve_globals(&mut self, symbols: &Symbols, function: &Function) {
        for instruction in function.instructions() {
            if let Op::Call(call) = &instruction.op
                && let Callee::Direct(symbol) = call.callee
            {
                self.taken.insert(symbols[symbol].name.clone());
            }
            for address in instruction.op.addresses() {
                if let Base::Global(symbol) = address.base {
                    self.taken.insert(symbols[symbol].name.clone());
                }
            }
        }
    }

    fn slot(&mut self, item: Item) -> &mut Option<Name> {
        match item {
            Item::Variable(var) => &mut self.variables[var],
            Item::Local(local) => &mut self.locals[local],
        }
    }

    fn fresh(&mut self, wanted: Option<&Name>) -> Name {
        loop {
            let candidate: Name = match wanted {
                Some(name) if !self.taken.contains(name) => name.clone(),
                Some(name) => {
                    let suffix = self.last_suffix.entry(name.clone()).or_default();
                    *suffix += 1;
                    format!("{name}.{suffix}").into()
                }
                None => {
                    self.last_temporary += 1;
                    format!("t{}", self.last_temporary).into()
                }
            };
            if self.taken.insert(candidate.clone()) {
                return candidate;
            }
        }
    }
}

/// The variables and local objects that a listing mentions, each once, in order.
pub(super) fn listed_items(function: &Function) -> Vec<Item> {
    let mut items: Vec<Item> =
        function.parameters.iter().map(|parameter| Item::Variable(parameter.variable)).collect();
    // A φ's operands come last, so that variables are numbered in the order of their assignments.
    let mut merged = Vec::new();
    for (_, block) in function.ordered_blocks() {
        for phi in &block.phis {
            items.push(Item::Variable(phi.dest));
            merged.extend(phi.incoming.iter().filter_map(|(_, operand)| operand.var()));
        }
        for op in block.instructions.iter().map(|instruction| &instruction.op) {
            items.extend(op.addresses().into_iter().filter_map(|address| match address.base {
                Base::Local(local) => Some(Item::Local(local)),
                _ => None,
            }));
            items.extend(op.uses().chain(op.dest()).map(Item::Variable));
        }
        items.extend(block.terminator.transfer.uses().map(Item::Variable));
    }
    items.extend(merged.into_iter().map(Item::Variable));
    let mut seen = HashSet::new();
    items.retain(|&item| seen.insert(item));
    items
}

/// The blocks that a listing must label: those that it names, as opposed to falling into them.
pub(super) fn labelled_blocks(function: &Function) -> EntitySet<Block> {
    let mut labelled = EntitySet::new();
    for (position, (id, block)) in function.ordered_blocks().enumerate() {
        let next = function.order.get(position + 1).copied();
        for phi in &block.phis {
            labelled.insert(id);
            labelled.extend(phi.incoming.iter().map(|&(from, _)| from));
        }
        match block.terminator.transfer {
            Transfer::Jump(target) if Some(target) == next => {}
            Transfer::Branch { if_true, if_false, .. }
                if next == Some(if_true) || next == Some(if_false) =>
            {
                let (taken, following) =
                    if next == Some(if_false) { (if_true, if_false) } else { (if_false, if_true) };
                labelled.insert(taken);
                // Without a label, a lone `goto` would read as the branch's own second half.
                let following_block = &function.blocks[following];
                if following_block.instructions.is_empty()
                    && matches!(following_block.terminator.transfer, Transfer::Jump(_))
                {
                    labelled.insert(following);
                }
            }
            ref transfer => labelled.extend(transfer.targets().into_iter().copied()),
        }
    }
    labelled
}
