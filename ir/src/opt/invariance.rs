//! Whether an instruction computes the same thing in every iteration of a loop.

use std::cell::OnceCell;

use crate::analysis::{Aliases, Flow, Loop, Place, Write};
use crate::tac::{Function, Op, Rvalue, Var};

/// A loop with more writes than this is taken to write everything.
const MAX_WRITES: usize = 128;

pub(super) struct LoopWrites<'a> {
    flow: &'a Flow,
    of: Loop,
    writes: OnceCell<Vec<Write>>,
}

impl<'a> LoopWrites<'a> {
    pub fn new(flow: &'a Flow, of: Loop) -> LoopWrites<'a> {
        LoopWrites { flow, of, writes: OnceCell::new() }
    }

    /// `is_fixed` tells the variables that do not change in the loop. `aliases` is asked only for
    /// a load. A call or a store is never invariant.
    pub fn is_invariant<'b>(
        &self,
        function: &Function,
        op: &Op,
        is_fixed: impl Fn(Var) -> bool,
        aliases: impl FnOnce() -> &'b Aliases<'b>,
    ) -> bool {
        matches!(op, Op::Assign { .. } | Op::Check(_))
            && op.uses().all(is_fixed)
            && match op {
                Op::Assign { value: Rvalue::Load(access), .. } => {
                    let aliases = aliases();
                    !access.volatile
                        && self.count_clobbers(function, aliases, &aliases.accessed(access)) == 0
                }
                _ => true,
            }
    }

    /// How many writes in the loop may change a place.
    pub fn count_clobbers(
        &self,
        function: &Function,
        aliases: &Aliases<'_>,
        place: &Place,
    ) -> usize {
        let writes = self.writes.get_or_init(|| {
            let blocks = self.flow.loops.blocks(self.of).iter();
            let instructions = blocks.flat_map(|&block| &function.blocks[block].instructions);
            let all = instructions.filter_map(|instruction| aliases.write(&instruction.op));
            let writes: Vec<Write> = all.take(MAX_WRITES + 1).collect();
            if writes.len() > MAX_WRITES { vec![Write::Everything] } else { writes }
        });
        writes.iter().filter(|write| aliases.clobbers(write, place)).count()
    }
}
