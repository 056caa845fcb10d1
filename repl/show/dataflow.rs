//! The sets of the three classic data-flow analyses, block by block.

use tercet_ir::analysis::dataflow::{self, Definition, Expression, Set, Sets, Solution};
use tercet_ir::tac::Function;
use tercet_ir::text::Printer;

use super::Blocks;
use crate::render::{Document, Table};

/// The most blocks times instructions that the view takes on: each block has sets of all the facts.
const MOST_TABLE_ENTRIES: usize = 2_000_000;
/// A set goes on in the next line of its cell once it is this wide.
const WIDEST_SET: usize = 28;

pub(super) fn add_tables(document: &mut Document, function: &Function, printer: Printer<'_>) {
    let entries =
        function.order.len() * (function.instructions().count() + function.parameters.len());
    if entries > MOST_TABLE_ENTRIES {
        document.text(format!(
            "This function is too large for tables: its blocks times its instructions are \
             {entries}, and the limit is {MOST_TABLE_ENTRIES}."
        ));
        return;
    }
    let blocks = Blocks::new(function, printer);
    document.table(blocks.contents());

    let live = dataflow::live_variables(function);
    let variables: Vec<_> = live.facts.iter().map(|&var| printer.variable(var)).collect();
    document.text("Live variables: in = use ∪ (out − def), out = ∪ in of the successors");
    document.table(sets_table(&blocks, &live, ["use", "def"], &variables));

    let reaching = dataflow::reaching_definitions(function);
    let numbers: Vec<_> = (1..=reaching.facts.len()).map(|number| format!("d{number}")).collect();
    document.text("Reaching definitions: out = gen ∪ (in − kill), in = ∪ out of the predecessors");
    let mut legend = Table::new(["definition", "block", "instruction"]);
    for (number, &Definition { block, index, .. }) in numbers.iter().zip(&reaching.facts) {
        let instruction = printer.op(&function.blocks[block].instructions[index].op);
        legend.row([number.clone(), blocks.name(block), instruction]);
    }
    if !legend.rows.is_empty() {
        document.table(legend);
    }
    document.table(sets_table(&blocks, &reaching, ["gen", "kill"], &numbers));

    let available = dataflow::available_expressions(function);
    let spell = |Expression { value, ty }: &Expression| printer.rvalue(value, *ty);
    let expressions: Vec<_> = available.facts.iter().map(spell).collect();
    document.text("Available expressions: out = gen ∪ (in − kill), in = ∩ out of the predecessors");
    document.table(sets_table(&blocks, &available, ["gen", "kill"], &expressions));
}

fn sets_table<Fact>(
    blocks: &Blocks<'_>,
    solution: &Solution<Fact>,
    [generated, killed]: [&str; 2],
    names: &[String],
) -> Table {
    let mut table = Table::new(["block", generated, killed, "in", "out"]);
    for block in blocks.numbered() {
        let Sets { generated, killed, entry, exit } = &solution.blocks[block];
        let sets = [generated, killed, entry, exit].map(|set| braced(set, names));
        table.row([blocks.name(block)].into_iter().chain(sets));
    }
    table
}

fn braced(set: &Set, names: &[String]) -> String {
    let mut text = String::from("{");
    let mut line_start = 0;
    for (position, name) in set.iter().map(|&fact| &names[fact]).enumerate() {
        if position > 0 && text.len() - line_start + name.len() > WIDEST_SET {
            text += ",\n ";
            line_start = text.len() - 1;
        } else if position > 0 {
            text += ", ";
        }
        text += name;
    }
    text + "}"
}
