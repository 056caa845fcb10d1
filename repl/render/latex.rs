//! A whole LaTeX document for pdfLaTeX. Tables are `longtable`s and pictures are TikZ, placed by
//! the same layout as SVG.

use super::layout::{self, Drawing, Point};
use super::text::lines;
use super::{Block, Document, Shape, Table};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amssymb,longtable,tikz}
\setcounter{LTchunksize}{1000}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
";

/// The room on a page, in points. Larger pictures and wider tables are scaled to fit.
const PAGE: Point = Point { x: 490.0, y: 620.0 };
/// At this many points to a layout unit, the layout's characters are as wide as 10-point typewriter.
const POINTS_PER_UNIT: f64 = 0.67;
const FONT_SIZE: f64 = 10.0;

pub(super) fn document(document: &Document) -> String {
    let blocks = document.blocks.iter().map(|block| match block {
        Block::Heading(text) => format!("\\subsection*{{{}}}\n", escape(&lines(text).join(" "))),
        Block::Text(text) => escaped_lines(text).join("\\newline\n") + "\n",
        Block::Code(text) => {
            let lines = escaped_lines(text).into_iter().map(|line| format!("\\mbox{{{line}}}"));
            format!("{{\\ttfamily\n{}\\par}}\n", lines.collect::<Vec<_>>().join("\\newline\n"))
        }
        Block::Table(block) => table(block),
        Block::Tree(tree) => picture(&layout::tree(tree)),
        Block::Graph(graph) | Block::Illustration(graph) => picture(&layout::graph(graph)),
    });
    format!("{PREAMBLE}\n{}\n\\end{{document}}\n", blocks.collect::<Vec<_>>().join("\n"))
}

fn table(table: &Table) -> String {
    let row = |cells: &Vec<String>| {
        let cell = |text: &String| match escaped_lines(text).as_slice() {
            [line] => line.clone(),
            lines => format!(
                "\\begin{{tabular}}[t]{{@{{}}l@{{}}}}{}\\end{{tabular}}",
                lines.join("\\\\")
            ),
        };
        cells.iter().map(cell).collect::<Vec<_>>().join(" & ") + " \\\\\n"
    };
    let columns = 0..table.header.len();
    let alignment = |column| if table.is_right_aligned(column) { "r" } else { "l" };
    let alignments = columns.clone().map(alignment).collect::<Vec<_>>().join("|");
    let width = |column: usize| {
        let cells = table.rows.iter().chain([&table.header]).map(|row| lines(&row[column]));
        cells.map(|cell| super::text::widest(&cell)).max().unwrap_or(0) + 2
    };
    let ems = columns.map(width).sum::<usize>() as f64 * 0.55;
    let size = if ems * FONT_SIZE > PAGE.x { "\\tiny\\setlength{\\tabcolsep}{2pt}" } else { "" };
    format!(
        "{{{size}\\begin{{longtable}}[l]{{{alignments}}}\n{}\\hline\n{}\\end{{longtable}}}}\n",
        row(&table.header),
        table.rows.iter().map(row).collect::<String>()
    )
}

fn picture(drawing: &Drawing) -> String {
    // Coordinates are scaled here, not by TikZ: TeX cannot hold a length over 16,384 points.
    let unit = POINTS_PER_UNIT.min(PAGE.x / drawing.size.x).min(PAGE.y / drawing.size.y);
    let text_scale = unit / POINTS_PER_UNIT;
    let at = |point: Point| format!("({:.1},{:.1})", point.x * unit, point.y * unit);
    let mut out = format!(
        "\\begin{{tikzpicture}}[x=1pt, y=-1pt, \
         every node/.style={{font=\\ttfamily, inner sep=0pt, scale={text_scale:.3}}}]\n"
    );
    for curve in &drawing.curves {
        let arrow = if curve.directed { "-latex" } else { "-" };
        let color = if curve.highlighted { ", orange!80!black, thick" } else { "" };
        out += &format!("\\draw[{arrow}{color}] {}", at(curve.points[0]));
        for piece in curve.points[1..].chunks_exact(3) {
            out +=
                &format!(" .. controls {} and {} .. {}", at(piece[0]), at(piece[1]), at(piece[2]));
        }
        out += ";\n";
    }
    for figure in &drawing.figures {
        let (center, half) = (figure.center, figure.size * 0.5);
        let draw = if figure.highlighted { "\\draw[fill=orange!20]" } else { "\\draw" };
        let ring = |inset: f64| {
            let (rx, ry) = ((half.x - inset) * unit, (half.y - inset) * unit);
            format!("{draw} {} ellipse ({rx:.1}pt and {ry:.1}pt);\n", at(center))
        };
        out += &match figure.shape {
            Shape::Box => {
                format!("{draw} {} rectangle {};\n", at(center - half), at(center + half))
            }
            Shape::Circle => ring(0.0),
            Shape::DoubleCircle => ring(0.0) + &ring(layout::RING_GAP),
            Shape::Plain => String::new(),
        };
        let align = if figure.shape == Shape::Box { "left" } else { "center" };
        let label = escaped_lines(&figure.lines.join("\n")).join("\\\\");
        out += &format!("\\node[align={align}] at {} {{{label}}};\n", at(center));
    }
    out + "\\end{tikzpicture}\n"
}

fn escaped_lines(text: &str) -> Vec<String> {
    lines(text).iter().map(|line| escape(line)).collect()
}

fn escape(line: &str) -> String {
    let mut out = String::new();
    let mut previous = ' ';
    for character in line.chars() {
        match character {
            '#' | '$' | '%' | '&' => out.extend(['\\', character]),
            // The default text font has other glyphs in the places of these.
            '\\' | '{' | '}' | '_' | '^' | '~' | '<' | '>' | '|' | '"' => {
                out += &format!("\\texttt{{\\char{}}}", u32::from(character));
            }
            // Braces stop ligatures such as `--`, and keep `[` and `*` from joining a `\\`.
            '[' | ']' | '*' | '-' | '`' | '\'' => out.extend(['{', character, '}']),
            ' ' if previous == ' ' => out.push('~'),
            _ if character.is_ascii() || is_accented(character) => out.push(character),
            _ => match math_symbol(character) {
                Some(symbol) => out += &format!("\\ensuremath{{{symbol}}}"),
                None => out += &format!("{{[U+{:04X}]}}", u32::from(character)),
            },
        }
        previous = character;
    }
    out
}

/// The Latin-1 letters that LaTeX's default fonts can build.
fn is_accented(character: char) -> bool {
    ('À'..='ÿ').contains(&character) && !"ÐðÞþ×÷".contains(character)
}

fn math_symbol(character: char) -> Option<String> {
    const GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi \
                         circ pi rho varsigma sigma tau upsilon varphi chi psi omega";
    const SYMBOLS: &str = "→rightarrow ←leftarrow ⇒Rightarrow ↔leftrightarrow ↑uparrow ⊢vdash •bullet \
                           ·cdot ∅emptyset ∪cup ∩cap ∈in ⋖lessdot ⋗gtrdot ≐doteq ≤le ≥ge ≠ne ×times \
                           ÷div ¬neg ∧wedge ∨vee …ldots □square ␣sqcup ⊥bot ⊤top ∞infty Γ\
                           Gamma ΔDelta ΛLambda ΣSigma ΦPhi ΩOmega ϵepsilon ⟨langle ⟩rangle";
    let name = match character {
        '₀'..='₉' => return Some(format!("_{}", u32::from(character) - u32::from('₀'))),
        'α'..='ω' => GREEK.split(' ').nth(character as usize - 'α' as usize),
        _ => SYMBOLS.split(' ').find_map(|entry| entry.strip_prefix(character)),
    };
    name.map(|name| format!("\\{name}"))
}
