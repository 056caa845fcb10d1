//! The invariants of SSA form.

use cranelift_entity::SecondaryMap;

use super::{Problem, Verdict, Verifier, require};
use crate::analysis::{Dominators, FlowGraph};
use crate::tac::{Block, Var};

/// A block and a step in it: 0 for its φs, and from 1 for its instructions.
type Point = (Block, usize);

const END: usize = usize::MAX;

impl Verifier<'_> {
    pub(super) fn single_assignment(&self) -> Result<(), Problem> {
        let graph = FlowGraph::new(self.function);
        let dominators = Dominators::new(self.function, &graph);
        let assignments = self.assignments()?;
        let available = |var: Var, (block, step): Point| {
            let dominated = assignments[var].is_some_and(|(home, assigned)| {
                if home == block { assigned < step } else { dominators.dominates(home, block) }
            });
            require(dominated, || {
                format!("{} is used where its assignment may not have run", self.describe(var))
            })
        };
        for (block, data) in self.function.ordered_blocks() {
            let at_end = |message| (data.terminator.location, message);
            self.edges(block, &graph).map_err(at_end)?;
            for &(from, value) in data.phis.iter().flat_map(|phi| &phi.incoming) {
                value.var().map_or(Ok(()), |var| available(var, (from, END))).map_err(at_end)?;
            }
            for (step, instruction) in (1..).zip(&data.instructions) {
                let verdict =
                    instruction.op.uses().try_for_each(|var| available(var, (block, step)));
                verdict.map_err(|message| (instruction.location, message))?;
            }
            let mut uses = data.terminator.transfer.uses();
            uses.try_for_each(|var| available(var, (block, END))).map_err(at_end)?;
        }
        Ok(())
    }

    fn edges(&self, block: Block, graph: &FlowGraph) -> Verdict {
        require(graph.is_reachable(block), || format!("{block} is unreachable in SSA form"))?;
        let mut predecessors = graph.predecessors(block).to_vec();
        predecessors.sort();
        self.function.blocks[block].phis.iter().try_for_each(|phi| {
            let mut sources: Vec<Block> = phi.incoming.iter().map(|&(from, _)| from).collect();
            sources.sort();
            require(sources == predecessors && !sources.is_empty(), || {
                format!(
                    "the φ of {} needs one operand for each predecessor",
                    self.describe(phi.dest)
                )
            })
        })
    }

    fn assignments(&self) -> Result<SecondaryMap<Var, Option<Point>>, Problem> {
        let mut points = SecondaryMap::<Var, Option<Point>>::new();
        for parameter in &self.function.parameters {
            points[parameter.variable] = Some((self.function.entry(), 0));
        }
        for (block, data) in self.function.ordered_blocks() {
            let phis = data.phis.iter().map(|phi| (phi.dest, 0, data.terminator.location));
            let steps = (1..).zip(&data.instructions);
            let others = steps.filter_map(|(step, i)| Some((i.op.dest()?, step, i.location)));
            for (var, step, location) in phis.chain(others) {
                if points[var].replace((block, step)).is_some() {
                    return Err((location, format!("{} is assigned twice", self.describe(var))));
                }
            }
        }
        Ok(points)
    }
}
