//! Plain text for the terminal: aligned tables, trees with branch lines, graphs as edge lists.

use unicode_width::UnicodeWidthStr;

use super::{Block, Document, Graph, Table, Tree};

/// Deeper tree nodes give their depth as a number, so output stays linear in the size of the tree.
const DEEPEST_INDENT: usize = 100;

pub(super) fn document(document: &Document) -> String {
    let mut out = String::new();
    let mut after_heading = true;
    for block in &document.blocks {
        let text = match block {
            Block::Heading(text) => {
                let text = lines(text).join(" ");
                format!("{text}\n{}\n", "═".repeat(text.width()))
            }
            Block::Text(text) | Block::Code(text) => paragraph(text),
            Block::Table(block) => table(block),
            Block::Tree(block) => tree(block),
            Block::Graph(block) => graph(block),
            Block::Illustration(_) => continue,
        };
        if !after_heading {
            out.push('\n');
        }
        out += &text;
        after_heading = matches!(block, Block::Heading(_));
    }
    out
}

/// The lines of `text`, at least one, with tabs expanded and control characters made visible.
pub(super) fn lines(text: &str) -> Vec<String> {
    let visible = |line: &str| {
        let mut out = String::with_capacity(line.len());
        for character in line.chars() {
            match character {
                '\t' => out += "    ",
                '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
                _ if character.is_control() => out.extend(character.escape_default()),
                _ => out.push(character),
            }
        }
        out
    };
    if text.is_empty() { vec![String::new()] } else { text.lines().map(visible).collect() }
}

pub(super) fn widest(lines: &[String]) -> usize {
    lines.iter().map(|line| line.width()).max().unwrap_or(0)
}

pub(super) fn paragraph(text: &str) -> String {
    lines(text).join("\n") + "\n"
}

fn table(table: &Table) -> String {
    let split = |row: &Vec<String>| row.iter().map(|cell| lines(cell)).collect::<Vec<_>>();
    let rows: Vec<_> = std::iter::once(&table.header).chain(&table.rows).map(split).collect();
    let widths: Vec<usize> = (0..table.header.len())
        .map(|column| rows.iter().map(|row| widest(&row[column])).max().unwrap_or(0))
        .collect();

    let mut out = String::new();
    for (index, row) in rows.iter().enumerate() {
        for line in 0..row.iter().map(Vec::len).max().unwrap_or(0) {
            let cells = row.iter().enumerate().map(|(column, cell)| {
                let text = cell.get(line).map_or("", String::as_str);
                let padding = " ".repeat(widths[column] - text.width());
                if table.is_right_aligned(column) {
                    padding + text
                } else {
                    [text, &padding].concat()
                }
            });
            out += cells.collect::<Vec<_>>().join(" │ ").trim_end();
            out.push('\n');
        }
        if index == 0 {
            out += &widths.iter().map(|&width| "─".repeat(width)).collect::<Vec<_>>().join("─┼─");
            out.push('\n');
        }
    }
    out
}

pub(super) fn tree(tree: &Tree) -> String {
    let mut out = String::new();
    // For each ancestor below the root, what is drawn in its column on later lines.
    let mut rails: Vec<&str> = Vec::new();
    let mut pending = vec![(Tree::ROOT, 0_usize, true)];
    while let Some((node, depth, is_last)) = pending.pop() {
        rails.truncate(depth.saturating_sub(1));
        out.extend(rails.iter().take(DEEPEST_INDENT).copied());
        if depth > DEEPEST_INDENT {
            out += &format!("(depth {depth}) ");
        }
        if depth > 0 {
            out += if is_last { "└─ " } else { "├─ " };
            rails.push(if is_last { "   " } else { "│  " });
        }
        out += &lines(tree.label(node)).join("  ");
        out.push('\n');
        let children = tree.children(node).iter().rev().enumerate();
        pending.extend(children.map(|(from_end, &child)| (child, depth + 1, from_end == 0)));
    }
    out
}

fn graph(graph: &Graph) -> String {
    let labels: Vec<_> = graph.nodes.iter().map(|node| lines(&node.label)).collect();
    let mut entries: Vec<String> = labels.iter().map(|label| label.join("\n    ") + "\n").collect();
    for edge in &graph.edges {
        let entry = &mut entries[edge.from];
        *entry += &format!("  → {}", labels[edge.to][0]);
        if !edge.label.is_empty() {
            *entry += &format!("  ({})", lines(&edge.label).join("; "));
        }
        entry.push('\n');
    }
    entries.concat()
}
