//! Which object each pointer of an SSA function points into, and which objects escape.
//!
//! Pointers that are computed from one another form a class, as in Steensgaard's analysis. If all
//! of a class comes from one object, that is where it points: arithmetic cannot lead out of an
//! object. An object *escapes* when a pointer to it goes where this analysis cannot follow, such as
//! into memory. Only then can a pointer of unknown origin lead to it.

use cranelift_entity::SecondaryMap;
use hashbrown::HashMap;

use super::Effects;
use super::library::Behaviour;
use crate::tac::{
    Base, Call, Callee, Function, Intrinsic, Local, Op, Operand, Passing, Rvalue, Symbol, Type, Var,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Object {
    Global(Symbol),
    Local(Local),
    /// What the call that assigns this variable allocates, or the room for a struct result.
    Fresh(Var),
    /// Some object that existed when the function was called.
    Older,
    Unknown,
}

/// Who else can reach an object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exposure {
    #[default]
    Hidden,
    /// Calls that forget it when they return.
    Lent,
    Escaped,
}

#[derive(Default)]
pub(super) struct Objects {
    /// A union-find forest, which is flat once the analysis is done.
    parent: SecondaryMap<Var, Option<Var>>,
    /// By the root of each class.
    object: SecondaryMap<Var, Option<Object>>,
    exposure: HashMap<Object, Exposure>,
    sources: Vec<(Var, Object)>,
    leaks: Vec<(Operand, Exposure)>,
}

impl Objects {
    pub fn new(function: &Function, effects: &Effects) -> Objects {
        let mut objects = Objects::default();
        let is_pointer = |var: Var| function.type_of(var) == Type::Ptr;
        for parameter in function.parameters.iter().filter(|p| is_pointer(p.variable)) {
            let (var, is_room) =
                (parameter.variable, matches!(parameter.passing, Passing::Result(_)));
            objects.sources.push((var, if is_room { Object::Fresh(var) } else { Object::Older }));
        }
        for (_, block) in function.ordered_blocks() {
            for phi in block.phis.iter().filter(|phi| is_pointer(phi.dest)) {
                phi.incoming.iter().for_each(|&(_, operand)| objects.derive(phi.dest, operand));
            }
            for instruction in &block.instructions {
                match instruction.op {
                    Op::Assign { dest, value } => {
                        if let Rvalue::Convert { from: Type::Ptr, operand, .. } = value {
                            objects.leaks.push((operand, Exposure::Escaped));
                        }
                        if is_pointer(dest) {
                            objects.assign(dest, value);
                        }
                    }
                    Op::Store { access, value } if access.ty == Type::Ptr => {
                        objects.leaks.push((value, Exposure::Escaped));
                    }
                    Op::Call(ref call) => {
                        objects.call(call, call.result.filter(|&var| is_pointer(var)), effects);
                    }
                    _ => {}
                }
            }
            let returned = block.terminator.transfer.uses().filter(|&var| is_pointer(var));
            if block.terminator.transfer.targets().is_empty() {
                objects.leaks.extend(returned.map(|var| (var.into(), Exposure::Escaped)));
            }
        }
        objects.settle(function);
        objects
    }

    pub fn of(&self, base: Base) -> Object {
        match base {
            Base::Global(symbol) => Object::Global(symbol),
            Base::Local(local) => Object::Local(local),
            Base::Pointer(Operand::Const(_)) => Object::Unknown,
            Base::Pointer(Operand::Var(var)) => {
                self.object[self.parent[var].unwrap_or(var)].unwrap_or(Object::Unknown)
            }
        }
    }

    /// What this function alone does to expose an object.
    pub fn exposure(&self, object: Object) -> Exposure {
        self.exposure.get(&object).copied().unwrap_or_default()
    }

    fn assign(&mut self, dest: Var, value: Rvalue) {
        match value {
            Rvalue::Copy(source) | Rvalue::Binary { lhs: source, .. } => self.derive(dest, source),
            Rvalue::Select { if_true, if_false, .. } => {
                self.derive(dest, if_true);
                self.derive(dest, if_false);
            }
            Rvalue::AddressOf(address) => match address.base {
                Base::Pointer(source) => self.derive(dest, source),
                named => self.sources.push((dest, self.of(named))),
            },
            _ => self.sources.push((dest, Object::Unknown)),
        }
    }

    fn call(&mut self, call: &Call, pointer_result: Option<Var>, effects: &Effects) {
        let behaviour = effects.behaviour(&call.callee);
        for argument in call.arguments.iter().filter(|argument| argument.ty == Type::Ptr) {
            let forgets = behaviour.is_some_and(|known| known != Behaviour::Formats)
                || argument.passing != Passing::Value;
            let exposure = if forgets { Exposure::Lent } else { Exposure::Escaped };
            self.leaks.push((argument.value, exposure));
        }
        let Some(result) = pointer_result else { return };
        match (behaviour, &call.callee, call.arguments.first()) {
            (Some(Behaviour::Fills), _, Some(first)) if first.ty == Type::Ptr => {
                self.derive(result, first.value);
            }
            (Some(Behaviour::Allocates), ..) => self.sources.push((result, Object::Fresh(result))),
            (_, Callee::Intrinsic(Intrinsic::StackAllocate(_)), _) => {
                self.sources.push((result, Object::Fresh(result)));
                // A `stack_release` ends it without being given it.
                self.leaks.push((result.into(), Exposure::Lent));
            }
            _ => self.sources.push((result, Object::Unknown)),
        }
    }

    fn derive(&mut self, dest: Var, source: Operand) {
        match source {
            Operand::Var(source) => {
                let (dest, source) = (self.root(dest), self.root(source));
                if dest != source {
                    self.parent[dest] = Some(source);
                }
            }
            Operand::ZERO => {}
            Operand::Const(_) => self.sources.push((dest, Object::Unknown)),
        }
    }

    fn root(&mut self, mut var: Var) -> Var {
        while let Some(parent) = self.parent[var] {
            self.parent[var] = self.parent[parent].or(Some(parent));
            var = self.parent[parent].unwrap_or(parent);
        }
        var
    }

    fn settle(&mut self, function: &Function) {
        for var in function.variables.keys() {
            if self.parent[var].is_some() {
                self.parent[var] = Some(self.root(var));
            }
        }
        for (var, object) in std::mem::take(&mut self.sources) {
            let root = self.root(var);
            match (*self.object[root].get_or_insert(object), object) {
                // No other class leads to either, so the two can count as one object.
                (Object::Fresh(_), Object::Fresh(_)) => {}
                (first, _) if first == object => {}
                (first, _) => {
                    self.object[root] = Some(Object::Unknown);
                    self.exposure.extend([(first, Exposure::Escaped), (object, Exposure::Escaped)]);
                }
            }
        }
        for (pointer, exposure) in std::mem::take(&mut self.leaks) {
            let known = self.exposure.entry(self.of(Base::Pointer(pointer))).or_default();
            *known = exposure.max(*known);
        }
    }
}
