//! Leaders, basic blocks and the flow graph.
//!
//! A *leader* is the first instruction, the target of a jump, or the instruction after a jump. A
//! basic block runs from one leader up to the next. The flow graph joins the blocks, between an
//! ENTRY and an EXIT that hold no code.

use cranelift_entity::SecondaryMap;
use tercet_ir::analysis::{Dominators, FlowGraph, Loops};
use tercet_ir::tac::{Block, Function, Transfer};
use tercet_ir::text::{Line, LineKind, Printer};

use crate::render::{Direction, Document, Graph, Shape, Table};

/// A function's listing, cut into blocks that are named `B1`, `B2`, ...
pub(crate) struct Blocks<'a> {
    function: &'a Function,
    lines: SecondaryMap<Block, Vec<Line>>,
    roles: SecondaryMap<Block, Role>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Role {
    /// An empty first block, as a function has that starts with a loop.
    #[default]
    Entry,
    Numbered(usize),
    /// An empty last block, where a fragment ends.
    Exit,
}

impl<'a> Blocks<'a> {
    pub fn new(function: &'a Function, printer: Printer<'_>) -> Self {
        let mut lines = SecondaryMap::<Block, Vec<Line>>::new();
        for line in printer.body_lines() {
            if let Some(block) = line.block {
                lines[block].push(line);
            }
        }
        let mut roles = SecondaryMap::new();
        let mut count = 0;
        for (id, block) in function.ordered_blocks() {
            let is_empty = lines[id].iter().all(|line| line.kind == LineKind::Label);
            roles[id] = match block.terminator.transfer {
                Transfer::Leave(_) if is_empty => Role::Exit,
                _ if is_empty && id == function.entry() => Role::Entry,
                _ => {
                    count += 1;
                    Role::Numbered(count)
                }
            };
        }
        Blocks { function, lines, roles }
    }

    pub fn name(&self, block: Block) -> String {
        match self.roles[block] {
            Role::Entry => "ENTRY".to_owned(),
            Role::Numbered(number) => format!("B{number}"),
            Role::Exit => "EXIT".to_owned(),
        }
    }

    /// The blocks that hold code.
    pub fn numbered(&self) -> impl Iterator<Item = Block> {
        let order = self.function.order.iter().copied();
        order.filter(|&block| matches!(self.roles[block], Role::Numbered(_)))
    }

    /// Each block with its code.
    pub fn contents(&self) -> Table {
        let mut table = Table::new(["block", "code"]);
        for block in self.numbered() {
            let lines: Vec<_> = self.lines[block].iter().map(Line::to_string).collect();
            table.row([self.name(block), lines.join("\n")]);
        }
        table
    }

    /// The numbered instructions, with the rule that makes each leader one.
    pub fn leaders(&self) -> Table {
        let mut table =
            Table::new(["block", "", "label", "instruction", "leader because it"]).align_right([1]);
        let mut follows_jump = false;
        for (position, &block) in self.function.order.iter().enumerate() {
            let (label, instructions) = match &*self.lines[block] {
                [first, rest @ ..] if first.kind == LineKind::Label => (first.text.as_str(), rest),
                all => ("", all),
            };
            let rules = [
                (table.rows.is_empty(), "is first"),
                (!label.is_empty(), "is the target of a jump"),
                (follows_jump, "follows a jump"),
            ];
            let reason = rules.iter().find(|(holds, _)| *holds).map_or("", |&(_, rule)| rule);
            let mut leader = [self.name(block), label.to_owned(), reason.to_owned()];
            let end = (instructions.is_empty() && !label.is_empty()).then_some("");
            for text in instructions.iter().map(|line| line.text.as_str()).chain(end) {
                let [name, label, reason] = std::mem::take(&mut leader);
                table.row([
                    name,
                    (table.rows.len() + 1).to_string(),
                    label,
                    text.to_owned(),
                    reason,
                ]);
            }
            let next = self.function.order.get(position + 1).map(|&next| Transfer::Jump(next));
            follows_jump = next.as_ref() != Some(&self.function.blocks[block].terminator.transfer);
        }
        table
    }

    /// The flow graph, and a table of its loops.
    pub fn add_flow_graph(&self, document: &mut Document) {
        let loops = self.loops();
        document.graph(self.graph_with(&loops));
        if loops.is_empty() {
            return;
        }
        let mut table = Table::new(["loop header", "blocks", "depth"]).align_right([2]);
        for of in self.numbered().filter_map(|block| loops.headed_by(block)) {
            let mut blocks = loops.blocks(of).to_vec();
            blocks.sort_by_key(|&block| self.node(block));
            let names: Vec<_> = blocks.into_iter().map(|block| self.name(block)).collect();
            let header = loops.header(of);
            table.row([self.name(header), names.join(" "), loops.depth(header).to_string()]);
        }
        document.table(table);
    }

    /// The flow graph. The blocks and the back edges of loops are highlighted.
    pub fn graph(&self) -> Graph {
        self.graph_with(&self.loops())
    }

    fn loops(&self) -> Loops {
        let graph = FlowGraph::new(self.function);
        Loops::new(&graph, &Dominators::new(self.function, &graph))
    }

    fn graph_with(&self, loops: &Loops) -> Graph {
        let mut graph = Graph::new(Direction::Down);
        let entry = graph.node("ENTRY", Shape::Box);
        for block in self.numbered() {
            let lines = self.lines[block].iter().map(|line| format!("\n{}", line.text));
            let node = graph.node(self.name(block) + &lines.collect::<String>(), Shape::Box);
            graph.nodes[node].highlighted = loops.innermost(block).is_some();
        }
        let exit = graph.node("EXIT", Shape::Box);
        let node = |block| self.node(block).min(exit);
        if self.roles[self.function.entry()] != Role::Entry {
            graph.edge(entry, node(self.function.entry()), "");
        }
        for (id, block) in self.function.ordered_blocks().filter(|&(id, _)| node(id) != exit) {
            let edges = labelled_edges(&block.terminator.transfer);
            if edges.is_empty() {
                graph.edge(node(id), exit, "");
            }
            for (target, mut labels) in edges {
                let goes_back = loops.headed_by(target).is_some_and(|of| loops.contains(of, id));
                labels.extend(goes_back.then(|| "back edge".to_owned()));
                graph.edge(node(id), node(target), labels.join(", ")).highlighted = goes_back;
            }
        }
        graph
    }

    /// A block's place among the nodes of the graph.
    fn node(&self, block: Block) -> usize {
        match self.roles[block] {
            Role::Entry => 0,
            Role::Numbered(number) => number,
            Role::Exit => usize::MAX,
        }
    }
}

/// Each block that a transfer can go to, with the cases in which it does.
fn labelled_edges(transfer: &Transfer) -> Vec<(Block, Vec<String>)> {
    let cases: Vec<(Block, String)> = match *transfer {
        Transfer::Jump(target) => return vec![(target, vec![])],
        Transfer::Branch { if_true, if_false, .. } => {
            vec![(if_true, "true".into()), (if_false, "false".into())]
        }
        Transfer::Switch { ty, ref cases, default, .. } => {
            let cases =
                cases.iter().map(|&(value, target)| (target, value.display(ty).to_string()));
            cases.chain([(default, "default".into())]).collect()
        }
        Transfer::Return(_) | Transfer::Leave(_) => vec![],
    };
    let mut edges: Vec<(Block, Vec<String>)> = Vec::new();
    let mut positions = hashbrown::HashMap::new();
    for (target, case) in cases {
        let position = *positions.entry(target).or_insert(edges.len());
        if position == edges.len() {
            edges.push((target, Vec::new()));
        }
        edges[position].1.push(case);
    }
    edges
}
