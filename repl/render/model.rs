//! What a document is made of. All strings are plain text; any may have several lines.

use serde::Serialize;
use serde_json::{Map, Value};

/// A sequence of blocks, and facts for scripts that only the JSON format shows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    pub blocks: Vec<Block>,
    /// The keys of the JSON object, which come before its `blocks`.
    pub data: Map<String, Value>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Block {
    Heading(String),
    Text(String),
    /// Preformatted text.
    Code(String),
    Table(Table),
    Tree(Tree),
    Graph(Graph),
    /// A graph that pictures what other blocks already say, so plain text and JSON leave it out.
    Illustration(Graph),
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The columns that are set flush right.
    #[serde(skip)]
    pub right_aligned: Vec<usize>,
}

/// An ordered tree. It is stored flat, each node after its parent, so no walk needs recursion.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Tree {
    labels: Vec<String>,
    children: Vec<Vec<usize>>,
}

/// A directed graph. Drawing starts from the first node.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Graph {
    #[serde(skip)]
    pub direction: Direction,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

/// The way most edges point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Direction {
    #[default]
    Down,
    Right,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Node {
    /// The first line names the node where a graph is written as text.
    pub label: String,
    pub shape: Shape,
    /// Whether an arrow from nowhere points at it.
    pub initial: bool,
    pub highlighted: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Shape {
    /// A rectangle with its lines set flush left.
    #[default]
    Box,
    Circle,
    DoubleCircle,
    /// Text with no outline.
    Plain,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub highlighted: bool,
    /// Asks for it to be drawn against the graph's direction.
    #[serde(skip)]
    pub points_back: bool,
}

impl Document {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn heading(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Heading(text.into()))
    }

    pub fn text(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Text(text.into()))
    }

    pub fn code(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Code(text.into()))
    }

    pub fn table(&mut self, table: Table) -> &mut Self {
        self.push(Block::Table(table))
    }

    pub fn tree(&mut self, tree: Tree) -> &mut Self {
        self.push(Block::Tree(tree))
    }

    pub fn graph(&mut self, graph: Graph) -> &mut Self {
        self.push(Block::Graph(graph))
    }

    pub fn illustration(&mut self, graph: Graph) -> &mut Self {
        self.push(Block::Illustration(graph))
    }

    /// Sets a key of the JSON object.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        self.data.insert(key.to_owned(), value.into());
        self
    }

    fn push(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }

    /// The trees and graphs, each with the heading it stands under.
    pub(super) fn pictures(&self) -> Vec<(Option<&str>, Picture<'_>)> {
        let mut heading = None;
        let mut pictures = Vec::new();
        for block in &self.blocks {
            match block {
                Block::Heading(text) => heading = Some(text.as_str()),
                Block::Tree(tree) => pictures.push((heading.take(), Picture::Tree(tree))),
                Block::Graph(graph) | Block::Illustration(graph) => {
                    pictures.push((heading.take(), Picture::Graph(graph)));
                }
                Block::Text(_) | Block::Code(_) | Block::Table(_) => {}
            }
        }
        pictures
    }
}

pub(super) enum Picture<'a> {
    Tree(&'a Tree),
    Graph(&'a Graph),
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Sets these columns flush right.
    pub fn align_right(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.right_aligned.extend(columns);
        self
    }

    /// Adds a row. A short one is filled with empty cells.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        let mut row: Vec<String> = cells.into_iter().map(Into::into).collect();
        debug_assert!(row.len() <= self.header.len(), "a row is wider than its table");
        row.resize(self.header.len(), String::new());
        self.rows.push(row);
    }

    pub fn is_right_aligned(&self, column: usize) -> bool {
        self.right_aligned.contains(&column)
    }
}

impl Tree {
    pub const ROOT: usize = 0;

    pub fn new(root: impl Into<String>) -> Self {
        Self { labels: vec![root.into()], children: vec![Vec::new()] }
    }

    /// Adds a last child to `parent` and returns it.
    pub fn add(&mut self, parent: usize, label: impl Into<String>) -> usize {
        let node = self.labels.len();
        self.children[parent].push(node);
        self.labels.push(label.into());
        self.children.push(Vec::new());
        node
    }

    pub fn nodes(&self) -> std::ops::Range<usize> {
        0..self.labels.len()
    }

    pub fn label(&self, node: usize) -> &str {
        &self.labels[node]
    }

    pub fn children(&self, node: usize) -> &[usize] {
        &self.children[node]
    }

    /// The same nodes and edges as a graph.
    pub(super) fn to_graph(&self) -> Graph {
        let mut graph = Graph::new(Direction::Down);
        for node in self.nodes() {
            graph.node(self.label(node), Shape::Plain);
            for &child in self.children(node) {
                graph.edge(node, child, "");
            }
        }
        graph
    }
}

impl Graph {
    pub fn new(direction: Direction) -> Self {
        Self { direction, ..Self::default() }
    }

    /// Adds a node and returns its index in `nodes`.
    pub fn node(&mut self, label: impl Into<String>, shape: Shape) -> usize {
        self.nodes.push(Node { label: label.into(), shape, ..Node::default() });
        self.nodes.len() - 1
    }

    /// Adds an edge, with no label if `label` is empty.
    pub fn edge(&mut self, from: usize, to: usize, label: impl Into<String>) -> &mut Edge {
        let label = label.into();
        self.edges.push_mut(Edge { from, to, label, highlighted: false, points_back: false })
    }
}
