//! `tercet keywords`: the trie and failure function of some keywords, and a search with them.

use serde_json::json;
use tercet_theory::regular::Keywords;

use super::language::diagram::add_state;
use super::source::TextArgs;
use super::worksheet::{Worksheet, counted, joined, shown_steps, visible};
use crate::cli::output::OutputArgs;
use crate::error::Error;
use crate::render::{Direction, Graph, Table};

#[derive(clap::Args)]
#[command(after_help = "The status is 1 if no keyword is found. Positions count characters from 0.

Examples:
  tercet keywords he she his hers
  tercet keywords he she his hers --text ushers")]
pub(crate) struct KeywordsArgs {
    /// The keywords
    #[arg(required = true, value_name = "KEYWORD")]
    keywords: Vec<String>,
    #[command(flatten)]
    text: TextArgs,
    #[command(flatten)]
    pub(super) output: OutputArgs,
}

impl KeywordsArgs {
    pub(super) fn run(&self, sheet: &mut Worksheet) -> Result<(), Error> {
        let text = self.text.read(sheet)?;
        let trie = Keywords::new(self.keywords.iter().cloned())?;
        show_trie(sheet, &trie);
        text.map_or(Ok(()), |text| search(sheet, &trie, &text))
    }
}

fn output(trie: &Keywords, node: usize) -> String {
    joined(trie.nodes[node].output.iter().map(|&keyword| trie.keywords[keyword].as_str()), ", ")
}

fn show_trie(sheet: &mut Worksheet, trie: &Keywords) {
    let mut table = Table::new(["State", "Goto", "Failure", "Output"]).align_right([0, 2]);
    let mut graph = Graph::new(Direction::Right);
    for (index, node) in trie.nodes.iter().enumerate() {
        let moves: Vec<_> =
            node.children().map(|(on, child)| (visible(&on.to_string()), child)).collect();
        let gotos = joined(moves.iter().map(|(on, child)| format!("{on} → {child}")), ", ");
        let failure = if index == 0 { String::new() } else { node.failure.to_string() };
        table.row([index.to_string(), gotos, failure, output(trie, index)]);
        add_state(&mut graph, &index.to_string(), !node.output.is_empty(), index == 0);
        for (on, child) in moves {
            graph.edge(index, child, on);
        }
    }
    for (index, node) in trie.nodes.iter().enumerate().filter(|(_, node)| node.failure != 0) {
        let edge = graph.edge(index, node.failure, "fail");
        (edge.highlighted, edge.points_back) = (true, true);
    }
    sheet.set("failure", Vec::from_iter(trie.nodes.iter().map(|node| node.failure)));
    sheet.heading("Trie and failure function").table(table).illustration(graph);
}

fn search(sheet: &mut Worksheet, trie: &Keywords, text: &str) -> Result<(), Error> {
    let (steps, matches) = trie.search(text)?;
    let mut trace =
        Table::new(["At", "Read", "From", "Fails to", "To", "Output"]).align_right([0, 2, 4]);
    for position in shown_steps(steps.len()) {
        trace.row(position.map_or(vec!["…".to_owned()], |position| {
            let step = &steps[position];
            let (read, failures) = (
                visible(&step.character.to_string()),
                joined(step.failures.iter().map(usize::to_string), ", "),
            );
            vec![
                position.to_string(),
                read,
                step.from.to_string(),
                failures,
                step.to.to_string(),
                output(trie, step.to),
            ]
        }));
    }
    let found = || matches.iter().map(|it| (it.start, trie.keywords[it.keyword].as_str()));
    sheet.answer(!matches.is_empty());
    sheet.set("matches", Vec::from_iter(found().map(|pair| json!(pair))));
    sheet.heading("Search").table(trace).heading(counted(matches.len(), "occurrence"));
    if !matches.is_empty() {
        let mut table = Table::new(["At", "Keyword"]).align_right([0]);
        found().for_each(|(start, keyword)| table.row([&start.to_string(), keyword]));
        sheet.table(table);
    }
    Ok(())
}
