//! Graphviz DOT. A document is one `digraph`, with a cluster for each picture if it has several.

use super::model::Picture;
use super::text::{self, lines};
use super::{Direction, Document, Graph, Shape};

pub(super) fn document(document: &Document) -> String {
    let pictures = document.pictures();
    let mut out = String::from("digraph {\n");
    out += "  node [fontname=\"monospace\"];\n  edge [fontname=\"monospace\"];\n";
    if let Some((_, Picture::Graph(Graph { direction: Direction::Right, .. }))) = pictures.first() {
        out += "  rankdir=LR;\n";
    }
    if pictures.is_empty() {
        out += &format!(
            "  text [shape=plaintext, label={}];\n",
            flush_left(&text::document(document))
        );
    }
    for (index, (heading, picture)) in pictures.iter().enumerate() {
        let prefix = if pictures.len() == 1 { "n".to_owned() } else { format!("p{index}n") };
        let statements = match picture {
            Picture::Graph(graph) => statements(graph, &prefix),
            Picture::Tree(tree) => {
                let style = ["ordering=out".to_owned(), "edge [arrowhead=none]".to_owned()];
                style.into_iter().chain(statements(&tree.to_graph(), &prefix)).collect()
            }
        };
        if pictures.len() == 1 {
            out.extend(statements.iter().map(|statement| format!("  {statement};\n")));
        } else {
            let label = centered(heading.unwrap_or_default());
            out += &format!("  subgraph cluster_{index} {{\n    label={label};\n");
            out.extend(statements.iter().map(|statement| format!("    {statement};\n")));
            out += "  }\n";
        }
    }
    out + "}\n"
}

fn statements(graph: &Graph, prefix: &str) -> Vec<String> {
    let mut statements = Vec::new();
    for (index, node) in graph.nodes.iter().enumerate() {
        let (shape, label) = match node.shape {
            Shape::Box => ("box", flush_left(&node.label)),
            Shape::Circle => ("circle", centered(&node.label)),
            Shape::DoubleCircle => ("doublecircle", centered(&node.label)),
            Shape::Plain => ("plaintext", centered(&node.label)),
        };
        let style = if node.highlighted { ", style=filled, fillcolor=\"#ffedd5\"" } else { "" };
        statements.push(format!("{prefix}{index} [shape={shape}, label={label}{style}]"));
        if node.initial {
            statements.push(format!("{prefix}{index}start [shape=none, label=\"\", width=0]"));
            statements.push(format!("{prefix}{index}start -> {prefix}{index}"));
        }
    }
    for edge in &graph.edges {
        let mut attributes = Vec::new();
        if !edge.label.is_empty() {
            attributes.push(format!("label={}", centered(&edge.label)));
        }
        if edge.highlighted {
            attributes.push("color=\"#c2410c\", penwidth=2".to_owned());
        }
        if edge.points_back {
            attributes.push("constraint=false".to_owned());
        }
        let mut statement = format!("{prefix}{} -> {prefix}{}", edge.from, edge.to);
        if !attributes.is_empty() {
            statement += &format!(" [{}]", attributes.join(", "));
        }
        statements.push(statement);
    }
    statements
}

fn centered(text: &str) -> String {
    format!("\"{}\"", escaped_lines(text).join("\\n"))
}

fn flush_left(text: &str) -> String {
    format!("\"{}\\l\"", escaped_lines(text).join("\\l"))
}

/// Graphviz expands HTML entities even in quoted strings, so `&` needs escaping too.
fn escaped_lines(text: &str) -> Vec<String> {
    let escape =
        |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    lines(text).iter().map(escape).collect()
}
