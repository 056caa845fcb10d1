//! That every format keeps a user's symbols as text.

use super::*;

const AWKWARD: &str = r#"a|b & <c> "d" \e_$%#{}`"#;

fn awkward_document() -> Document {
    let mut table = Table::new(["symbol", "n"]).align_right([1]);
    table.row([AWKWARD, "10"]);
    let mut graph = Graph::new(Direction::Right);
    let node = graph.node(AWKWARD, Shape::Circle);
    graph.edge(node, node, "ε");
    let mut document = Document::new();
    document.heading("Title").table(table).graph(graph).set("answer", 42);
    document
}

#[test]
fn text_aligns_wide_characters_and_several_lines() {
    let mut table = Table::new(["name", "n"]).align_right([1]);
    table.row(["漢字", "1"]);
    table.row(["a\n\x1b", "100"]);
    let mut tree = Tree::new("E");
    let left = tree.add(Tree::ROOT, "T");
    tree.add(Tree::ROOT, "+");
    tree.add(left, "id");
    let expected = "\
name   │   n
───────┼────
漢字   │   1
a      │ 100
\\u{1b} │

E
├─ T
│  └─ id
└─ +
";
    assert_eq!(Document::new().table(table).tree(tree).render(Format::Text), expected);
}

#[test]
fn each_format_escapes_its_own_markup() {
    let document = awkward_document();
    for (format, expected) in [
        (Format::Dot, r#"a|b &amp; <c> \"d\" \\e_$%#{}`"#),
        (Format::Svg, r"a|b &amp; &lt;c&gt; &quot;d&quot; \e_$%#{}`"),
        (Format::Markdown, r#"| a\|b \& \<c\> "d" \\e\_\$%\#{}\` | 10 |"#),
        (Format::Markdown, "a#124;b #38; #60;c#62; #34;d#34;"),
        (Format::Latex, r"\texttt{\char92}e\texttt{\char95}\$\%\#"),
        (Format::Latex, r"\ensuremath{\varepsilon}"),
    ] {
        let output = document.render(format);
        assert!(output.contains(expected), "{expected} is not in\n{output}");
    }
    let json: serde_json::Value = serde_json::from_str(&document.render(Format::Json)).unwrap();
    assert_eq!(json["answer"], 42);
    assert_eq!(json["blocks"][1]["table"]["rows"][0][0], AWKWARD);
}

#[test]
fn a_code_fence_outlasts_the_backticks_inside() {
    assert_eq!(Document::new().code("```").render(Format::Markdown), "````text\n```\n````\n");
}

#[test]
fn random_graphs_are_drawn_whole_with_no_overlap() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..60 {
        let mut graph = Graph::new([Direction::Down, Direction::Right][round % 2]);
        let count = round / 4;
        for _ in 0..count {
            let shape = [Shape::Box, Shape::Circle, Shape::Plain][random.usize(..3)];
            graph.node("node\n".repeat(random.usize(1..4)), shape);
        }
        for _ in 0..2 * count {
            graph.edge(random.usize(..count), random.usize(..count), "x".repeat(random.usize(..4)));
        }
        let drawing = layout::graph(&graph);
        assert_eq!(drawing.curves.len(), graph.edges.len());
        assert!(!graph.to_svg().contains("NaN"));
        for (index, a) in drawing.figures.iter().enumerate() {
            for b in &drawing.figures[..index] {
                let (distance, needed) = (a.center - b.center, (a.size + b.size) * 0.5);
                assert!(distance.x.abs() >= needed.x || distance.y.abs() >= needed.y);
            }
        }
    }
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let mut tree = Tree::new("root");
    (0..5_000).fold(Tree::ROOT, |parent, _| tree.add(parent, "x"));
    assert_eq!(tree.to_svg().matches("<path").count(), 5_000);
    assert!(Document::new().tree(tree).render(Format::Text).ends_with("(depth 5000) └─ x\n"));
}
