//! SVG. The layout module has placed everything; this only writes the elements.

use super::layout::{self, CHARACTER_WIDTH, Curve, Drawing, Figure, LINE_HEIGHT, Point};
use super::model::Picture;
use super::{Document, Shape, text};

const INK: &str = "#1f2937";
const HIGHLIGHT_INK: &str = "#c2410c";
const FILL: &str = "#f8fafc";
const HIGHLIGHT_FILL: &str = "#ffedd5";

/// `text` as it must stand in XML or HTML, between tags or in a quoted attribute.
pub(crate) fn escape_xml(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\'' => out += "&#39;",
            _ => out.push(character),
        }
    }
    out
}

pub(super) fn document(document: &Document) -> String {
    let draw = |(heading, picture)| match picture {
        Picture::Graph(graph) => (heading, layout::graph(graph)),
        Picture::Tree(tree) => (heading, layout::tree(tree)),
    };
    let mut drawings: Vec<_> = document.pictures().into_iter().map(draw).collect();
    if drawings.is_empty() {
        drawings.push((None, layout::text(&text::document(document))));
    }
    pictures(&drawings)
}

/// The drawings one below another, each under its caption.
pub(super) fn pictures(drawings: &[(Option<&str>, Drawing)]) -> String {
    let mut body = String::new();
    let (mut width, mut height) = (0.0_f64, 0.0);
    for (caption, drawing) in drawings {
        if let Some(caption) = caption {
            let lines = text::lines(caption);
            let (x, y) = (layout::MARGIN, height + 1.5 * LINE_HEIGHT);
            let caption = escape_xml(&lines[0]);
            body +=
                &format!("<text x=\"{x}\" y=\"{y:.1}\" font-weight=\"bold\">{caption}</text>\n");
            width = width.max(2.0 * x + CHARACTER_WIDTH * text::widest(&lines) as f64);
            height += 2.0 * LINE_HEIGHT;
        }
        body += &format!("<g transform=\"translate(0 {height:.1})\">\n");
        body.extend(drawing.curves.iter().map(curve));
        body.extend(drawing.figures.iter().map(figure));
        body += "</g>\n";
        width = width.max(drawing.size.x);
        height += drawing.size.y;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"DejaVu Sans Mono, Menlo, monospace\" \
         font-size=\"13\" fill=\"{INK}\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         {body}</svg>\n"
    )
}

fn curve(curve: &Curve) -> String {
    let pair = |point: &Point| format!("{:.1},{:.1}", point.x, point.y);
    let pairs = |points: &[Point]| points.iter().map(pair).collect::<Vec<_>>().join(" ");
    let (ink, width) = if curve.highlighted { (HIGHLIGHT_INK, 2.0) } else { (INK, 1.1) };
    let path = format!("M{} C{}", pair(&curve.points[0]), pairs(&curve.points[1..]));
    let mut out =
        format!("<path d=\"{path}\" fill=\"none\" stroke=\"{ink}\" stroke-width=\"{width}\"/>\n");
    if let Some(head) = curve.arrowhead() {
        out += &format!("<polygon points=\"{}\" fill=\"{ink}\"/>\n", pairs(&head));
    }
    out
}

fn figure(figure: &Figure) -> String {
    let (ink, fill) =
        if figure.highlighted { (HIGHLIGHT_INK, HIGHLIGHT_FILL) } else { (INK, FILL) };
    let paint = format!("fill=\"{fill}\" stroke=\"{ink}\"");
    let (Point { x, y }, Point { x: width, y: height }) = (figure.center, figure.size);
    let (left, top) = (x - width / 2.0, y - height / 2.0);
    let ring = |inset: f64| {
        let (rx, ry) = (width / 2.0 - inset, height / 2.0 - inset);
        format!("<ellipse cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{rx:.1}\" ry=\"{ry:.1}\" {paint}/>\n")
    };
    let mut out = match figure.shape {
        Shape::Box => format!(
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
             rx=\"4\" {paint}/>\n"
        ),
        Shape::Circle => ring(0.0),
        Shape::DoubleCircle => ring(0.0) + &ring(layout::RING_GAP),
        Shape::Plain => String::new(),
    };
    let (x, style) = match figure.shape {
        Shape::Box => (left + layout::BOX_PADDING, ""),
        Shape::Circle | Shape::DoubleCircle => (x, " text-anchor=\"middle\""),
        // A white outline keeps a label legible where an edge passes behind it.
        Shape::Plain => (
            x,
            " text-anchor=\"middle\" stroke=\"white\" stroke-width=\"3\" paint-order=\"stroke\"",
        ),
    };
    let first_baseline = y - (figure.lines.len() as f64 / 2.0 - 0.75) * LINE_HEIGHT;
    for (index, line) in figure.lines.iter().enumerate() {
        let y = first_baseline + index as f64 * LINE_HEIGHT;
        let line = escape_xml(line);
        out += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" xml:space=\"preserve\"{style}>{line}</text>\n"
        );
    }
    out
}
