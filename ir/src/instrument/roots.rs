//! Keeps pointer variables where the search for leaks can see them.
//!
//! When a program calls `exit`, a block that a variable still points to is no leak. The search
//! looks only at memory, and the optimizer forgets a variable after its last use. So each function
//! that may be running at an `exit` keeps a copy of its pointer variables in a local object.

use cranelift_entity::SecondaryMap;

use crate::tac::{
    Access, Address, Base, Callee, Function, Instruction, Layout, LocalData, Location, Module, Op,
    Symbol, Type, Var,
};

pub fn keep_pointers_until_exit(module: &mut Module) {
    let Some(exit) = module.find("exit") else { return };
    let reaches_exit = callers_of(exit, module);
    for function in module.functions.values_mut().filter(|it| reaches_exit[it.symbol]) {
        mirror_pointers(function);
    }
}

/// The functions that may lead to `target`. A call through a pointer may lead anywhere.
fn callers_of(target: Symbol, module: &Module) -> SecondaryMap<Symbol, bool> {
    let mut callers: SecondaryMap<Symbol, Vec<Symbol>> = SecondaryMap::new();
    for function in module.functions.values() {
        for instruction in function.instructions() {
            let Op::Call(call) = &instruction.op else { continue };
            match call.callee {
                Callee::Direct(callee) => callers[callee].push(function.symbol),
                Callee::Indirect(_) => callers[target].push(function.symbol),
                Callee::Intrinsic(_) => {}
            }
        }
    }
    let (mut found, mut unvisited) = (SecondaryMap::new(), vec![target]);
    while let Some(symbol) = unvisited.pop() {
        if !std::mem::replace(&mut found[symbol], true) {
            unvisited.extend(&callers[symbol]);
        }
    }
    found
}

fn mirror_pointers(function: &mut Function) {
    let mut offsets: SecondaryMap<Var, Option<u32>> = SecondaryMap::new();
    let mut size = 0;
    for (var, _) in
        function.variables.iter().filter(|(_, it)| it.ty == Type::Ptr && it.name.is_some())
    {
        offsets[var] = Some(size);
        size += Type::Ptr.size();
    }
    if size == 0 {
        return;
    }
    let layout = Layout { size, ..Layout::of(Type::Ptr) };
    let mirror =
        function.locals.push(LocalData { name: None, layout, declared_at: Location::UNKNOWN });
    let keep = |var: Var, location| {
        let address = Address::of(Base::Local(mirror)).displaced(offsets[var]?.into());
        let op = Op::Store { access: Access::new(Type::Ptr, address), value: var.into() };
        Some(Instruction { op, location })
    };

    for block in function.blocks.values_mut() {
        for instruction in std::mem::take(&mut block.instructions) {
            let copy = instruction.op.dest().and_then(|var| keep(var, instruction.location));
            block.instructions.extend([instruction].into_iter().chain(copy));
        }
    }
    let entry = function.entry();
    let parameters =
        function.parameters.iter().filter_map(|it| keep(it.variable, Location::UNKNOWN));
    function.blocks[entry].instructions.splice(0..0, parameters);
    // Inlined, the copies would outlast the call and hide its leaks.
    function.never_inline = true;
}
