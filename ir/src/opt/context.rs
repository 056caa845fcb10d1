//! What a pass has at hand besides its function.

use std::cell::Cell;
use std::rc::Rc;

use cranelift_entity::EntitySet;
use smallvec::SmallVec;

use super::Target;
use super::report::Log;
use crate::analysis::{Aliases, CallGraph, Effects, Flow};
use crate::edit::{self, Listing};
use crate::tac::{Block, Function, FunctionId, Module};

/// Inlining and the copying of loops may add this many instructions to any module. A larger one
/// may grow by half.
const MIN_GROWTH_BUDGET: usize = 10_000;

/// Each block, in order, with its targets.
type Edges = Vec<(Block, SmallVec<[Block; 2]>)>;

/// What is known of the whole module.
pub(super) struct Program {
    pub calls: CallGraph,
    pub effects: Effects,
    target: Target,
    growth_budget: Cell<usize>,
}

pub(super) struct Context<'a> {
    /// The function that is being optimized has been taken out of it, and has no blocks there.
    pub module: &'a Module,
    pub program: &'a Program,
    pub id: FunctionId,
    pub target: Target,
    pub log: Log,
    /// The last flow analyses, with the edges that they were made for.
    flow: Option<(Edges, Rc<Flow>)>,
}

impl Program {
    pub fn new(module: &Module, ignored: &EntitySet<FunctionId>, target: Target) -> Program {
        let size: usize = module.functions.values().map(|f| edit::size(f, &f.order)).sum();
        Program {
            calls: CallGraph::new(module, ignored),
            effects: Effects::new(module, ignored),
            target,
            growth_budget: Cell::new(MIN_GROWTH_BUDGET.max(size / 2)),
        }
    }

    /// Asks leave to add instructions. The budget keeps the optimizer's time linear.
    pub fn may_grow(&self, instructions: usize) -> bool {
        let left = self.growth_budget.get().checked_sub(instructions);
        left.inspect(|&left| self.growth_budget.set(left)).is_some()
    }
}

impl<'a> Context<'a> {
    pub fn new(module: &'a Module, program: &'a Program, id: FunctionId, log: Log) -> Context<'a> {
        Context { module, program, id, target: program.target, log, flow: None }
    }

    /// The flow graph, dominators and loops. They are made anew only if an edge has changed, so no
    /// pass has to say what it spoils.
    pub fn flow(&mut self, function: &Function) -> Rc<Flow> {
        if let Some((edges, flow)) = &self.flow
            && function.order.len() == edges.len()
            && edges.iter().zip(function.ordered_blocks()).all(|((block, targets), (now, data))| {
                *block == now && targets.iter().eq(data.terminator.transfer.targets())
            })
        {
            return flow.clone();
        }
        let edges = function.ordered_blocks().map(|(block, data)| {
            (block, data.terminator.transfer.targets().into_iter().copied().collect())
        });
        self.flow.insert((edges.collect(), Rc::new(Flow::new(function)))).1.clone()
    }

    /// Gives every loop a preheader, and returns the flow analyses unless there is no loop.
    pub fn loop_flow(&mut self, function: &mut Function) -> Option<Rc<Flow>> {
        if function.order.len() == 1 {
            return None;
        }
        let flow = self.flow(function);
        if flow.loops.iter().all(|of| flow.preheader(of).is_some()) {
            return (!flow.loops.is_empty()).then_some(flow);
        }
        let mut listing = Listing::new(function);
        for of in flow.loops.iter().filter(|&of| flow.preheader(of).is_none()) {
            let (entrances, header) = (Vec::from_iter(flow.entrances(of)), flow.loops.header(of));
            let preheader = edit::split_edges(function, &entrances, header);
            match listing.previous(header) {
                Some(block) if flow.loops.contains(of, block) => {
                    listing.place_after(entrances[0], preheader)
                }
                _ => listing.place_before(header, preheader),
            }
        }
        listing.finish(function);
        Some(self.flow(function))
    }

    pub fn aliases(&self, function: &Function, flow: &Flow) -> Aliases<'a> {
        Aliases::new(function, &flow.graph, self.module, &self.program.effects)
    }
}
