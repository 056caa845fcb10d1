//! GitHub Markdown. Trees are preformatted text and graphs are Mermaid flowcharts.

use super::text::{self, lines};
use super::{Block, Direction, Document, Graph, Shape, Table};

pub(super) fn document(document: &Document) -> String {
    let blocks = document.blocks.iter().map(|block| match block {
        Block::Heading(text) => format!("## {}\n", escape(text, " ")),
        Block::Text(text) => escape(text, "\\\n") + "\n",
        Block::Code(text) => fenced("text", &text::paragraph(text)),
        Block::Table(block) => table(block),
        Block::Tree(tree) => fenced("text", &text::tree(tree)),
        Block::Graph(graph) | Block::Illustration(graph) => fenced("mermaid", &mermaid(graph)),
    });
    blocks.collect::<Vec<_>>().join("\n")
}

fn escape(text: &str, line_break: &str) -> String {
    let escape_line = |line: &String| {
        let mut out = String::new();
        // Some characters are markup only where they start a line or follow its opening digits.
        let mut at_start = true;
        for character in line.trim_start().chars() {
            if "\\`*_[]<>|&$~#".contains(character) || at_start && "-+=.)".contains(character) {
                out.push('\\');
            }
            out.push(character);
            at_start &= character.is_ascii_digit();
        }
        out
    };
    lines(text).iter().map(escape_line).collect::<Vec<_>>().join(line_break)
}

/// A fence must be longer than any run of backticks inside it.
fn fenced(language: &str, body: &str) -> String {
    let longest_run = body.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{language}\n{body}{fence}\n")
}

fn table(table: &Table) -> String {
    let row = |cells: &Vec<String>| {
        let cells: Vec<_> = cells.iter().map(|cell| escape(cell, "<br>")).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    let mut out = row(&table.header);
    for column in 0..table.header.len() {
        out += if table.is_right_aligned(column) { "|--:" } else { "|---" };
    }
    out += "|\n";
    out.extend(table.rows.iter().map(row));
    out
}

fn mermaid(graph: &Graph) -> String {
    let mut out = String::from(match graph.direction {
        Direction::Down => "flowchart TD\n",
        Direction::Right => "flowchart LR\n",
    });
    for (index, node) in graph.nodes.iter().enumerate() {
        let (open, close) = match node.shape {
            Shape::Box => ("[", "]"),
            Shape::Circle => ("((", "))"),
            Shape::DoubleCircle => ("(((", ")))"),
            Shape::Plain => ("(", ")"),
        };
        out += &format!("  n{index}{open}{}{close}\n", mermaid_string(&node.label));
        if node.initial {
            out += &format!("  start{index}[start] --> n{index}\n");
            out += &format!("  style start{index} fill:none,stroke:none\n");
        }
        if node.highlighted {
            out += &format!("  style n{index} fill:#ffedd5,stroke:#c2410c\n");
        }
    }
    for edge in &graph.edges {
        let mut arrow = String::from(if edge.highlighted { "==>" } else { "-->" });
        if !edge.label.is_empty() {
            arrow += &format!("|{}|", mermaid_string(&edge.label));
        }
        out += &format!("  n{} {arrow} n{}\n", edge.from, edge.to);
    }
    out
}

/// Mermaid reads labels as Markdown and HTML, so all punctuation goes as its `#code;` entities.
fn mermaid_string(text: &str) -> String {
    let encode = |character: char| match character.is_ascii_punctuation() {
        true => format!("#{};", u32::from(character)),
        false => character.to_string(),
    };
    let encoded: Vec<String> =
        lines(text).iter().map(|line| line.chars().map(encode).collect()).collect();
    format!("\"{}\"", if text.is_empty() { " ".to_owned() } else { encoded.join("<br>") })
}
