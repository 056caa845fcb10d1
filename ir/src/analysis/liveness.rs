//! Liveness. A variable is live where some path leads on to a use of it before any assignment.
//!
//! The textbook iterates over a set of all variables for every block, which is quadratic in a huge
//! function. Here each variable is followed alone, backwards from its uses to its assignments, so
//! the work is proportional to the size of the answer.
//!
//! In SSA form, a φ reads each operand at the end of that operand's block, and assigns at the top
//! of its own: the result is not live on entry.

use cranelift_entity::EntitySet;

use super::table;
use super::{FlowGraph, Lists};
use crate::tac::{Block, Function, Var};

/// A bounded search follows a variable through this many blocks for each mention of it. Beyond
/// that, all variables share an allowance for each block of the function.
const BLOCKS_PER_MENTION: usize = 32;
const SPARE_PER_BLOCK: usize = 64;

#[derive(Clone, Debug)]
pub struct Liveness {
    live_in: Lists<Block, Var>,
    live_out: Lists<Block, Var>,
    given_up: EntitySet<Var>,
}

type Mentions = Lists<Var, (Block, Mention)>;

/// How a block mentions a variable.
#[derive(Clone, Copy)]
enum Mention {
    Assigns,
    /// Before the block has assigned it.
    Reads,
    /// A φ of a successor reads it.
    PassesOn,
}

/// The variable that was last found to be so in a block.
#[derive(Clone, Copy, Default)]
struct Marks {
    assigned: Option<Var>,
    live_in: Option<Var>,
    live_out: Option<Var>,
}

impl Liveness {
    pub fn new(function: &Function, graph: &FlowGraph) -> Liveness {
        Liveness::search(function, graph, mentions(function, |_| true), usize::MAX)
    }

    /// The liveness of the `wanted` variables, in linear time. Where hundreds are live throughout,
    /// it gives up on some that live long: they are in no list, and count as live everywhere.
    /// It never gives up on a parameter.
    pub fn bounded(function: &Function, graph: &FlowGraph, wanted: impl Fn(Var) -> bool) -> Self {
        let spare = SPARE_PER_BLOCK * function.order.len();
        Liveness::search(function, graph, mentions(function, wanted), spare)
    }

    fn search(
        function: &Function,
        graph: &FlowGraph,
        mentions: Mentions,
        mut spare: usize,
    ) -> Self {
        let mut marks = table::<Block, Marks>(function.blocks.len());
        let (mut live_in, mut live_out) = (Vec::new(), Vec::new());
        let (mut starts, mut ends) = (Vec::new(), Vec::new());
        let (mut given_up, mut parameters) = (EntitySet::new(), EntitySet::new());
        parameters.extend(function.parameters.iter().map(|parameter| parameter.variable));
        for var in function.variables.keys() {
            for &(block, mention) in &mentions[var] {
                match mention {
                    Mention::Assigns => marks[block].assigned = Some(var),
                    Mention::Reads => starts.push(block),
                    Mention::PassesOn => ends.push(block),
                }
            }
            let before = (live_in.len(), live_out.len());
            let allowed = before.1 + BLOCKS_PER_MENTION * mentions[var].len();
            while !starts.is_empty() || !ends.is_empty() {
                if live_out.len().saturating_sub(allowed) > spare && !parameters.contains(var) {
                    given_up.insert(var);
                    starts.clear();
                    ends.clear();
                }
                for block in starts.drain(..) {
                    if marks[block].live_in.replace(var) != Some(var) {
                        live_in.push((block, var));
                        ends.extend(graph.predecessors(block));
                    }
                }
                for block in ends.drain(..) {
                    if marks[block].live_out.replace(var) != Some(var) {
                        live_out.push((block, var));
                        starts.extend((marks[block].assigned != Some(var)).then_some(block));
                    }
                }
            }
            spare = spare.saturating_sub(live_out.len().saturating_sub(allowed));
            if given_up.contains(var) {
                live_in.truncate(before.0);
                live_out.truncate(before.1);
            }
        }
        let count = function.blocks.len();
        let (live_in, live_out) = (Lists::group(count, &live_in), Lists::group(count, &live_out));
        Liveness { live_in, live_out, given_up }
    }

    /// Whether [`Liveness::bounded`] gave up on a variable.
    pub fn is_unknown(&self, var: Var) -> bool {
        self.given_up.contains(var)
    }

    /// The variables that are live at the top of `block`, by rising id.
    pub fn live_in(&self, block: Block) -> &[Var] {
        &self.live_in[block]
    }

    /// The variables that are live after the terminator of `block`, by rising id.
    pub fn live_out(&self, block: Block) -> &[Var] {
        &self.live_out[block]
    }

    pub fn is_live_in(&self, block: Block, var: Var) -> bool {
        self.is_unknown(var) || self.live_in[block].binary_search(&var).is_ok()
    }

    pub fn is_live_out(&self, block: Block, var: Var) -> bool {
        self.is_unknown(var) || self.live_out[block].binary_search(&var).is_ok()
    }
}

fn mentions(function: &Function, wanted: impl Fn(Var) -> bool) -> Mentions {
    let mut pairs = Vec::new();
    let mut assigned_in = table::<Var, Option<Block>>(function.variables.len());
    for (block, data) in function.ordered_blocks() {
        for phi in &data.phis {
            let sources =
                phi.incoming.iter().filter_map(|&(from, value)| Some((value.var()?, from)));
            let sources = sources.filter(|&(var, _)| wanted(var));
            pairs.extend(sources.map(|(var, from)| (var, (from, Mention::PassesOn))));
        }
        let mut note = |var: Var, mention: Mention| {
            if wanted(var) && assigned_in[var] != Some(block) {
                pairs.push((var, (block, mention)));
                if let Mention::Assigns = mention {
                    assigned_in[var] = Some(block);
                }
            }
        };
        data.phis.iter().for_each(|phi| note(phi.dest, Mention::Assigns));
        for instruction in &data.instructions {
            instruction.op.uses().for_each(|var| note(var, Mention::Reads));
            instruction.op.dest().into_iter().for_each(|var| note(var, Mention::Assigns));
        }
        data.terminator.transfer.uses().for_each(|var| note(var, Mention::Reads));
    }
    Lists::group(function.variables.len(), &pairs)
}
