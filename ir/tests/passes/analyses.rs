//! The analyses against their definitions, on random flow graphs and the textbook's examples.

use std::fmt::Write;

use tercet_ir::analysis::{Dominators, FlowGraph, Liveness, Loops, dataflow};
use tercet_ir::tac::{Block, Function};
use tercet_ir::text;

fn function(code: &str) -> Function {
    let module = text::parse("case.tac", code).unwrap();
    module.functions.values().next().unwrap().clone()
}

fn random_functions() -> impl Iterator<Item = Function> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..300).map(move |_| {
        let count = random.usize(1..12);
        let mut code = String::from("function f(v0: i32): i32 {\n");
        for block in 0..count {
            let [a, b, c] = [(); 3].map(|()| random.usize(0..4));
            let target = random.usize(0..count);
            writeln!(code, "L{block}:\nv{a} = v{b} + 1").unwrap();
            match random.usize(0..6) {
                0 => writeln!(code, "goto L{target}").unwrap(),
                _ => writeln!(code, "if v{c} < 5 goto L{target}").unwrap(),
            }
        }
        function(&(code + "return v1\n}\n"))
    })
}

/// Whether a path leads from `from` to `to` without passing `avoided`.
fn reaches(graph: &FlowGraph, from: Block, to: Block, avoided: Block) -> bool {
    let (mut seen, mut pending) = (vec![avoided], vec![from]);
    while let Some(block) = pending.pop() {
        if !seen.contains(&block) {
            seen.push(block);
            pending.extend(graph.successors(block));
        }
    }
    seen[1..].contains(&to)
}

#[test]
fn a_dominator_lies_on_every_path() {
    for function in random_functions() {
        let graph = FlowGraph::new(&function);
        let dominators = Dominators::new(&function, &graph);
        for &a in graph.reverse_postorder() {
            for &b in graph.reverse_postorder() {
                assert_eq!(dominators.dominates(a, b), !reaches(&graph, function.entry(), b, a));
            }
        }
    }
}

#[test]
fn a_loop_is_what_reaches_a_latch_without_passing_the_header() {
    for function in random_functions() {
        let graph = FlowGraph::new(&function);
        let dominators = Dominators::new(&function, &graph);
        let loops = Loops::new(&graph, &dominators);
        for &block in graph.reverse_postorder() {
            let holds_block = |header: Block| {
                let mut latches =
                    graph.predecessors(header).iter().filter(|&&l| dominators.dominates(header, l));
                latches.any(|&latch| block == header || reaches(&graph, block, latch, header))
            };
            let headers = graph.reverse_postorder().iter().filter(|&&header| holds_block(header));
            assert_eq!(loops.depth(block) as usize, headers.count());
            for of in loops.iter() {
                assert_eq!(loops.contains(of, block), holds_block(loops.header(of)));
            }
        }
    }
}

#[test]
fn sparse_liveness_agrees_with_the_solver() {
    for function in random_functions() {
        let liveness = Liveness::new(&function, &FlowGraph::new(&function));
        let solution = dataflow::live_variables(&function);
        let variables =
            |set: &dataflow::Set| Vec::from_iter(set.iter().map(|&fact| solution.facts[fact]));
        for &block in &function.order {
            assert_eq!(liveness.live_in(block), variables(&solution.blocks[block].entry));
            assert_eq!(liveness.live_out(block), variables(&solution.blocks[block].exit));
        }
    }
}

/// The facts at the top of each block that has instructions.
fn entries<Fact>(function: &Function, solution: &dataflow::Solution<Fact>) -> Vec<Vec<usize>> {
    let blocks = function.ordered_blocks().filter(|(_, data)| !data.instructions.is_empty());
    blocks.map(|(block, _)| solution.blocks[block].entry.iter().copied().collect()).collect()
}

#[test]
fn definitions_reach_around_a_loop_until_they_are_killed() {
    let function = function(
        "i = m\na = 1\nL1: i = i + 1\nif i < n goto L2\na = 2\nL2: i = a\nif i < n goto L1\n",
    );
    let reaching = entries(&function, &dataflow::reaching_definitions(&function));
    assert_eq!(reaching, [vec![], vec![0, 1, 3, 4], vec![1, 2, 3], vec![1, 2, 3]]);
}

#[test]
fn an_expression_is_available_only_if_it_is_on_every_path() {
    let function = function(
        "x = a + b\ny = c * 2\nL1: z = a - 1\nif z < 0 goto L2\nc = 5\nL2: w = 1\nif w < n goto L1\n",
    );
    let available = entries(&function, &dataflow::available_expressions(&function));
    assert_eq!(available, [vec![], vec![0], vec![0, 2], vec![0, 2]]);
}
