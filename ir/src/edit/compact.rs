//! Renumbering what is left of a function, so that back ends have no unused ids to pay for.

use std::mem;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use super::{rename_blocks, rename_variables};
use crate::analysis::table;
use crate::tac::{Base, Block, Function, Local, Var};

/// An unused local object of more bytes than this stays, because it may be what overflows the
/// stack.
const MAX_DROPPED_SIZE: u32 = 1 << 16;

pub(crate) fn compact(function: &mut Function) {
    let block_ids = super::positions(function);
    let mut old_blocks: Vec<_> =
        mem::take(&mut function.blocks).into_iter().map(|(_, b)| Some(b)).collect();
    function.blocks =
        function.order.iter().filter_map(|block| old_blocks[block.index()].take()).collect();
    function.order = function.blocks.keys().collect();

    let mut variables = Renumbering::<Var, _>::new(mem::take(&mut function.variables));
    let mut locals = Renumbering::<Local, _>::new(mem::take(&mut function.locals));
    for parameter in &mut function.parameters {
        parameter.variable = variables.keep(parameter.variable);
    }
    for block in function.blocks.values_mut() {
        rename_blocks(block, |old| Block::new(block_ids[old]));
        rename_variables(block, |old| variables.keep(old));
        if locals.old.is_empty() {
            continue;
        }
        for address in block.instructions.iter_mut().flat_map(|i| i.op.addresses_mut()) {
            if let Base::Local(local) = &mut address.base {
                *local = locals.keep(*local);
            }
        }
    }
    for local in locals.old.keys() {
        if locals.old[local].layout.size > MAX_DROPPED_SIZE {
            locals.keep(local);
        }
    }
    (function.variables, function.locals) = (variables.new, locals.new);
}

struct Renumbering<K: EntityRef, V> {
    old: PrimaryMap<K, V>,
    new: PrimaryMap<K, V>,
    ids: SecondaryMap<K, Option<K>>,
}

impl<K: EntityRef, V: Clone> Renumbering<K, V> {
    fn new(old: PrimaryMap<K, V>) -> Self {
        Renumbering { ids: table(old.len()), old, new: PrimaryMap::new() }
    }

    fn keep(&mut self, old: K) -> K {
        *self.ids[old].get_or_insert_with(|| self.new.push(self.old[old].clone()))
    }
}
