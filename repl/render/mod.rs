//! Documents, and the formats they are written in.
//!
//! A command describes what it has to show once, as a [`Document`] of headings, text, tables, trees
//! and graphs. Each format is one module that writes such a document and owns that format's
//! escaping, so a symbol such as `|`, `&` or `\` is plain text everywhere else.

mod dot;
mod json;
mod latex;
mod layout;
mod markdown;
mod model;
mod svg;
mod text;

#[cfg(test)]
mod tests;

pub(crate) use model::{Block, Direction, Document, Graph, Shape, Table, Tree};
pub(crate) use svg::escape_xml;

/// How a document is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Aligned tables and trees for the terminal
    #[default]
    Text,
    /// One JSON object
    Json,
    /// The graphs and trees, for Graphviz
    Dot,
    /// The graphs and trees, drawn
    Svg,
    /// GitHub Markdown, with graphs in Mermaid
    #[value(alias = "md")]
    Markdown,
    /// A whole LaTeX document, with pictures in TikZ
    #[value(alias = "tex")]
    Latex,
}

impl Document {
    /// The document in `format`. DOT and SVG hold its pictures, or its text if it has none.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => text::document(self),
            Format::Json => json::document(self),
            Format::Dot => dot::document(self),
            Format::Svg => svg::document(self),
            Format::Markdown => markdown::document(self),
            Format::Latex => latex::document(self),
        }
    }
}

impl Graph {
    /// One `<svg>` element. It has no ids or style sheet, so many can share a page.
    pub fn to_svg(&self) -> String {
        svg::pictures(&[(None, layout::graph(self))])
    }
}

impl Tree {
    /// One `<svg>` element. It has no ids or style sheet, so many can share a page.
    pub fn to_svg(&self) -> String {
        svg::pictures(&[(None, layout::tree(self))])
    }
}
