//! Removal of internal functions that nothing can reach, such as those inlined at every call.
//!
//! They are only marked while other passes run, and go at the end, when ids are free to change.

use std::mem;

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::analysis::mentioned_symbols;
use crate::link::visit_symbols;
use crate::tac::{Definition, FunctionId, Linkage, Module, Symbol};

#[derive(Default)]
pub(in crate::opt) struct Unused {
    pub functions: EntitySet<FunctionId>,
}

impl Unused {
    /// Returns the functions that are newly found to be unused.
    pub fn update(&mut self, module: &Module) -> Vec<FunctionId> {
        let is_root = |symbol: Symbol| {
            let data = &module.symbols[symbol];
            data.linkage != Linkage::Internal
                || &*data.name == "main"
                || module.function(symbol).is_none()
        };
        let mut pending: Vec<Symbol> =
            module.symbols.keys().filter(|&symbol| is_root(symbol)).collect();
        if pending.len() == module.symbols.len() {
            return Vec::new();
        }
        let mut used = EntitySet::new();
        while let Some(symbol) = pending.pop() {
            match &module.symbols[symbol].definition {
                _ if !used.insert(symbol) => {}
                Definition::Function(id) => {
                    pending.extend(
                        module.functions[*id].instructions().flat_map(|i| mentioned_symbols(&i.op)),
                    );
                }
                Definition::Data(data) => pending.extend(data.relocations.iter().map(|r| r.target)),
                Definition::ImportedFunction | Definition::ImportedData(_) => {}
            }
        }
        let unused =
            module.functions.iter().filter(|(_, function)| !used.contains(function.symbol));
        unused.map(|(id, _)| id).filter(|&id| self.functions.insert(id)).collect()
    }

    /// Deletes the marked functions with their symbols.
    pub fn remove(self, module: &mut Module) {
        if self.functions.is_empty() {
            return;
        }
        let mut new_ids = SecondaryMap::<Symbol, Option<Symbol>>::new();
        for (old, data) in mem::take(&mut module.symbols) {
            if !matches!(data.definition, Definition::Function(id) if self.functions.contains(id)) {
                new_ids[old] = Some(module.symbols.push(data));
            }
        }
        let renumber = |symbol: &mut Symbol| {
            *symbol = new_ids[*symbol].expect("used code names only what is used")
        };
        for symbol in module.symbols.values_mut() {
            if let Definition::Data(data) = &mut symbol.definition {
                data.relocations.iter_mut().for_each(|relocation| renumber(&mut relocation.target));
            }
        }
        let functions = mem::take(&mut module.functions).into_iter();
        for (_, mut function) in functions.filter(|&(id, _)| !self.functions.contains(id)) {
            visit_symbols(&mut function, renumber);
            module.define_function(function);
        }
    }
}
