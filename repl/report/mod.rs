//! The whole pipeline on one page: `tercet report`.
//!
//! The page is one file that loads nothing. All of its content is written here as plain HTML, with
//! the user's text escaped; the script only hides, shows and lights what is already there.

mod command;
mod panes;

use std::fmt::Write;

use tercet_ir::opt::Target;
use tercet_ir::tac::{Function, Name};
use tercet_ir::text::{Names, Printer};

pub(crate) use command::{ReportArgs, run};

use crate::error::Error;
use crate::pipeline::Options;
use crate::render::escape_xml;
use crate::show::{Blocks, Change, Edit, History, Subject};
use panes::Panes;

/// The most nodes that a picture has. Nobody could find their way in a larger one.
const LARGEST_TREE: usize = 1500;
const LARGEST_GRAPH: usize = 200;

/// The page for a program, which it calls `title`.
pub(crate) fn page(title: &str, subject: &Subject<'_>, options: &Options) -> Result<String, Error> {
    let history = History::record(subject, &options.optimizer(Target::Reg));
    subject.require_function()?;
    let panes = Panes::new(subject, &history.optimized, options);

    let module = subject.module;
    let (mut choices, mut sections) = (String::new(), String::new());
    for function in module.functions.values().filter(|it| subject.shows(module, it.symbol)) {
        let name = &module.symbols[function.symbol].name;
        _ = write!(choices, "<option>{}</option>", escape_xml(name));
        _ = write!(
            sections,
            "<section class=\"function\" aria-label=\"{}\">\n{}{}{}</section>\n",
            escape_xml(name),
            panes.html(function),
            passes(&history, name),
            pictures(subject, &history, function),
        );
    }
    if sections.is_empty() {
        sections += "<p>There are no functions to show.</p>\n";
    }
    Ok(format!(
        include_str!("page.html"),
        title = escape_xml(title),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        switches = panes::switches(),
        choices = choices,
        sections = sections,
    ))
}

fn passes(history: &History, function: &Name) -> String {
    let changes = history.changes.iter().filter(|change| change.function == *function);
    let list: String = changes.map(change).collect();
    format!(
        "<h2>Passes</h2>\n{}",
        if list.is_empty() { "<p>No pass changed anything.</p>\n" } else { &list }
    )
}

fn change(Change { pass, reasons, diff, .. }: &Change) -> String {
    let reasons: String = reasons.iter().map(|it| format!("<li>{}</li>", with_code(it))).collect();
    let line = |edit: &Edit| {
        let class = match edit {
            Edit::Added(_) => " class=\"added\"",
            Edit::Removed(_) => " class=\"removed\"",
            Edit::Kept(_) | Edit::Gap => "",
        };
        format!("<div{class}>{}</div>", escape_xml(&edit.to_string()))
    };
    format!(
        "<details class=\"pass\" open><summary><b>{pass}</b>: {}</summary>\n\
         <div class=\"change\"><ul>{reasons}</ul><div class=\"code\">{}</div></div></details>\n",
        pass.summary(),
        diff.iter().map(line).collect::<String>(),
    )
}

/// Text in which backquotes mark code.
fn with_code(text: &str) -> String {
    let parts = text.split('`').map(escape_xml).enumerate();
    parts
        .map(|(index, part)| if index % 2 == 1 { format!("<code>{part}</code>") } else { part })
        .collect()
}

fn pictures(subject: &Subject<'_>, history: &History, function: &Function) -> String {
    let name = &subject.module.symbols[function.symbol].name;
    let mut html = String::from("<h2>Flow graphs</h2>\n<div class=\"graphs\">\n");
    for (caption, module) in [("As written", subject.module), ("Optimized", &history.optimized)] {
        if let Some(function) = module.find(name).and_then(|symbol| module.function(symbol)) {
            let names = Names::new(&module.symbols, function);
            let graph =
                Blocks::new(function, Printer::new(&module.symbols, function, &names)).graph();
            html += &picture(caption, graph.nodes.len(), LARGEST_GRAPH, || graph.to_svg());
        }
    }
    html += "</div>\n";
    if let Some((syntax, definition)) = subject.definition(name) {
        let tree = syntax.tree(definition, subject.fragment == Some(name));
        html += "<h2>Syntax tree</h2>\n";
        html += &picture(
            "With types and the inserted conversions",
            tree.nodes().len(),
            LARGEST_TREE,
            || tree.to_svg(),
        );
    }
    html
}

fn picture(caption: &str, nodes: usize, limit: usize, draw: impl FnOnce() -> String) -> String {
    let content = match nodes <= limit {
        true => draw(),
        false => format!("<p>This has {nodes} nodes, and the limit for a picture is {limit}.</p>"),
    };
    format!(
        "<figure class=\"picture\"><h3>{caption}</h3>\
         <div class=\"canvas\" tabindex=\"0\" role=\"group\" aria-label=\"{caption}\">{content}</div></figure>\n"
    )
}
