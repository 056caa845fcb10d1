//! Into SSA form (Cytron and others, "Efficiently Computing Static Single Assignment Form").
//!
//! A variable needs a φ wherever the dominance of one of its assignments ends and it is live. A
//! walk down the dominator tree then gives each assignment a new version, and each use the nearest.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::analysis::table;
use crate::analysis::{Dominators, FlowGraph, Lists, Liveness, Visit, phi_operands};
use crate::edit;
use crate::tac::{Block, Function, Operand, Phi, Var};

/// Puts a function into SSA form, and deletes its unreachable blocks. A read that no assignment
/// reaches becomes the constant 0.
pub fn construct(function: &mut Function) {
    if !function.is_ssa {
        rebuild(function, true);
        function.is_ssa = true;
    }
}

/// Restores SSA form after a pass has assigned some variables in several places.
pub(crate) fn repair(function: &mut Function) {
    rebuild(function, false);
}

fn rebuild(function: &mut Function, may_read_unset: bool) {
    let graph = edit::remove_unreachable(function).unwrap_or_else(|| FlowGraph::new(function));
    let dominators = Dominators::new(function, &graph);
    let assignments = assignments(function);
    let mut renamed = EntitySet::with_capacity(function.variables.len());
    renamed.extend(function.variables.keys().filter(|&var| assignments[var].len() > 1));
    if may_read_unset {
        renamed.extend(read_unset(function, &graph, &dominators));
    }
    if renamed.is_empty() {
        return;
    }
    let liveness = Liveness::bounded(function, &graph, |var| renamed.contains(var));
    let frontiers = dominators.frontiers(function, &graph);
    let mut has_phi_for = table::<Block, Option<Var>>(function.blocks.len());
    let mut pending: Vec<Block> = Vec::new();
    for var in renamed.iter() {
        pending.extend(&assignments[var]);
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                if has_phi_for[join].replace(var) != Some(var) && liveness.is_live_in(join, var) {
                    let incoming = graph.predecessors(join).iter().map(|&from| (from, var.into()));
                    function.blocks[join]
                        .phis
                        .push(Phi { dest: var, incoming: incoming.collect() });
                    pending.push(join);
                }
            }
        }
    }
    let current = table(function.variables.len());
    Renamer { renamed, current, ..Renamer::default() }.walk(function, &dominators);
}

/// The variables with a use that the assignment last seen does not dominate.
fn read_unset(function: &Function, graph: &FlowGraph, dominators: &Dominators) -> Vec<Var> {
    let mut assigned_in = table::<Var, Option<Block>>(function.variables.len());
    function.parameters.iter().for_each(|p| assigned_in[p.variable] = Some(function.entry()));
    let mut found = Vec::new();
    for &block in graph.reverse_postorder() {
        let is_unset =
            |home: Option<Block>| home.is_none_or(|home| !dominators.dominates(home, block));
        let data = &function.blocks[block];
        for instruction in &data.instructions {
            found.extend(instruction.op.uses().filter(|&var| is_unset(assigned_in[var])));
            instruction.op.dest().into_iter().for_each(|dest| assigned_in[dest] = Some(block));
        }
        found.extend(data.terminator.transfer.uses().filter(|&var| is_unset(assigned_in[var])));
    }
    found
}

/// The block of each assignment to each variable.
fn assignments(function: &Function) -> Lists<Var, Block> {
    let mut pairs: Vec<_> =
        function.parameters.iter().map(|p| (p.variable, function.entry())).collect();
    for (block, data) in function.ordered_blocks() {
        let assigned = data.instructions.iter().filter_map(|instruction| instruction.op.dest());
        pairs.extend(data.phis.iter().map(|phi| phi.dest).chain(assigned).map(|var| (var, block)));
    }
    Lists::group(function.variables.len(), &pairs)
}

#[derive(Default)]
struct Renamer {
    renamed: EntitySet<Var>,
    /// The variables whose own id has gone to their first version.
    assigned: EntitySet<Var>,
    current: SecondaryMap<Var, Option<Var>>,
    /// Each variable whose version changed on the way down, with the version before.
    undo: Vec<(Var, Option<Var>)>,
}

impl Renamer {
    fn walk(mut self, function: &mut Function, dominators: &Dominators) {
        for parameter in &function.parameters {
            self.assigned.insert(parameter.variable);
            self.current[parameter.variable] = Some(parameter.variable);
        }
        let passed_on = phi_operands(function);
        let mut scopes = Vec::new();
        for &visit in dominators.walk() {
            match visit {
                Visit::Enter(block) => {
                    scopes.push(self.undo.len());
                    self.block(function, block);
                    passed_on[block].iter().for_each(|place| self.read(place.get_mut(function)));
                }
                Visit::Leave(_) => {
                    for (var, version) in self.undo.drain(scopes.pop().unwrap_or(0)..).rev() {
                        self.current[var] = version;
                    }
                }
            }
        }
    }

    fn block(&mut self, function: &mut Function, block: Block) {
        let Function { blocks, variables, .. } = function;
        let mut assign = |this: &mut Self, dest: &mut Var| {
            let var = *dest;
            if this.renamed.contains(var) {
                if !this.assigned.insert(var) {
                    *dest = variables.push(variables[var].clone());
                }
                this.undo.push((var, this.current[var].replace(*dest)));
            }
        };
        let data = &mut blocks[block];
        data.phis.iter_mut().for_each(|phi| assign(self, &mut phi.dest));
        for instruction in &mut data.instructions {
            instruction.op.operands_mut().into_iter().for_each(|operand| self.read(operand));
            instruction.op.dest_mut().into_iter().for_each(|dest| assign(self, dest));
        }
        data.terminator.transfer.operands_mut().into_iter().for_each(|operand| self.read(operand));
    }

    fn read(&self, operand: &mut Operand) {
        if let Operand::Var(var) = *operand
            && self.renamed.contains(var)
        {
            *operand = self.current[var].map_or(Operand::ZERO, Operand::Var);
        }
    }
}
