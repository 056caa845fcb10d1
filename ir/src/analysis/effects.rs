//! What a call may write.
//!
//! A global is *private* if no other module can name it and its address is never taken. No pointer
//! leads to it, so only an instruction that names it can change it. All other memory that outlives
//! a call is *shared*. A function's effect is what it writes itself, with the effects of all that
//! it calls. Code that cannot be seen may call back any function that is visible to it.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use super::Lists;
use super::library::{self, Behaviour};
use crate::tac::{
    Base, Callee, Data, DataKind, Definition, FunctionId, Intrinsic, Linkage, Module, Op, Rvalue,
    Symbol,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effect {
    pub shared: bool,
    pub errno: bool,
    /// The private globals, as a union of their [`Effects::mask`]s.
    pub private: u64,
}

pub(crate) struct Effects {
    address_taken: EntitySet<Symbol>,
    /// A bit for each global that is private and written. Globals share bits if there are many.
    masks: SecondaryMap<Symbol, u64>,
    behaviours: SecondaryMap<Symbol, Option<Behaviour>>,
    /// By symbol, and last for code that cannot be seen.
    effects: Vec<Effect>,
}

impl Effect {
    fn union(self, other: Effect) -> Effect {
        Effect {
            shared: self.shared | other.shared,
            errno: self.errno | other.errno,
            private: self.private | other.private,
        }
    }
}

impl Effects {
    /// Leaves out what `ignored` functions do.
    pub fn new(module: &Module, ignored: &EntitySet<FunctionId>) -> Effects {
        let ops = || {
            let functions = module.functions.iter().filter(|&(id, _)| !ignored.contains(id));
            functions
                .flat_map(|(_, f)| f.instructions().map(|instruction| (f.symbol, &instruction.op)))
        };
        let mut this = Effects {
            address_taken: taken_addresses(module, ops().map(|(_, op)| op)),
            masks: SecondaryMap::new(),
            behaviours: SecondaryMap::new(),
            effects: vec![Effect::default(); module.symbols.len() + 1],
        };
        let unseen = Symbol::new(module.symbols.len());
        this.effects[unseen.index()].shared = true;

        // Each pair is a callee and its caller.
        let mut calls = Vec::new();
        for (symbol, data) in &module.symbols {
            this.behaviours[symbol] = library::behaviour(data);
            let effect = &mut this.effects[symbol.index()];
            match this.behaviours[symbol] {
                Some(Behaviour::Reads) => {}
                Some(Behaviour::Computes | Behaviour::Allocates) => effect.errno = true,
                Some(Behaviour::Writes | Behaviour::Fills | Behaviour::Formats) => {
                    effect.shared = true
                }
                None if module.function(symbol).is_none() => calls.push((unseen, symbol)),
                None if data.linkage == Linkage::Replaceable => calls.push((unseen, symbol)),
                None => {}
            }
            if module.function(symbol).is_some() && !this.is_private(module, symbol) {
                calls.push((symbol, unseen));
            }
        }
        let mut bit = 1u64;
        for (function, op) in ops() {
            let mut effect = Effect::default();
            match (op, written_base(op)) {
                (Op::Call(call), _) => match &call.callee {
                    Callee::Direct(callee) => calls.push((*callee, function)),
                    Callee::Indirect(_) => calls.push((unseen, function)),
                    callee => effect = this.of_call(callee),
                },
                (_, Some(Base::Global(global))) if this.is_private(module, global) => {
                    if this.masks[global] == 0 {
                        bit = bit.rotate_left(1);
                        this.masks[global] = bit;
                    }
                    effect.private = this.masks[global];
                }
                (_, Some(Base::Global(_) | Base::Pointer(_))) => effect.shared = true,
                (_, Some(Base::Local(_)) | None) => {}
            }
            this.effects[function.index()] = this.effects[function.index()].union(effect);
        }
        this.spread(&Lists::group(this.effects.len(), &calls));
        this
    }

    pub fn of_call(&self, callee: &Callee) -> Effect {
        match callee {
            Callee::Direct(symbol) => self.effects[symbol.index()],
            Callee::Indirect(_) => self.effects[self.effects.len() - 1],
            Callee::Intrinsic(Intrinsic::StackAllocate(_) | Intrinsic::StackMark) => {
                Effect::default()
            }
            Callee::Intrinsic(_) => Effect { shared: true, ..Effect::default() },
        }
    }

    pub fn is_private(&self, module: &Module, symbol: Symbol) -> bool {
        module.symbols[symbol].linkage == Linkage::Internal && !self.address_taken.contains(symbol)
    }

    /// Whether a callee is a library function that sees nothing of the program but its arguments.
    pub fn is_self_contained(&self, callee: &Callee) -> bool {
        self.behaviour(callee).is_some()
    }

    /// The contents of a global that keeps its first value for ever.
    pub fn constant<'m>(&self, module: &'m Module, symbol: Symbol) -> Option<&'m Data> {
        let Definition::Data(data) = &module.symbols[symbol].definition else { return None };
        let is_constant = match data.kind {
            DataKind::Variable => self.is_private(module, symbol) && self.masks[symbol] == 0,
            _ => module.symbols[symbol].linkage != Linkage::Replaceable,
        };
        is_constant.then_some(data)
    }

    pub(super) fn mask(&self, global: Symbol) -> u64 {
        self.masks[global]
    }

    pub(super) fn behaviour(&self, callee: &Callee) -> Option<Behaviour> {
        let Callee::Direct(symbol) = callee else { return None };
        self.behaviours[*symbol]
    }

    /// Hands effects on to callers until nothing changes. An effect can grow only 66 times.
    fn spread(&mut self, callers: &Lists<Symbol, Symbol>) {
        let mut pending: Vec<Symbol> = (0..self.effects.len()).map(Symbol::new).collect();
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee] {
                let effect = self.effects[caller.index()].union(self.effects[callee.index()]);
                if std::mem::replace(&mut self.effects[caller.index()], effect) != effect {
                    pending.push(caller);
                }
            }
        }
    }
}

fn taken_addresses<'a>(module: &Module, ops: impl Iterator<Item = &'a Op>) -> EntitySet<Symbol> {
    let mut taken = EntitySet::new();
    for symbol in module.symbols.values() {
        if let Definition::Data(data) = &symbol.definition {
            taken.extend(data.relocations.iter().map(|relocation| relocation.target));
        }
    }
    for op in ops {
        if let Op::Assign { value: Rvalue::AddressOf(address), .. } = op
            && let Base::Global(symbol) = address.base
        {
            taken.insert(symbol);
        }
    }
    taken
}

fn written_base(op: &Op) -> Option<Base> {
    match op {
        Op::Store { access, .. } => Some(access.address.base),
        Op::CopyBytes { to, .. } | Op::ClearBytes { to, .. } => Some(to.base),
        Op::Assign { .. } | Op::Call(_) | Op::Check(_) => None,
    }
}
