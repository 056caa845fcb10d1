//! Reads JFLAP's `.jff` files, which are XML. Every symbol in them is one character.

use roxmltree::{Document, Node};

use super::{Acceptance, Control, Machine, Pushdown, PushdownMove, Shift, Turing, TuringMove};
use crate::grammar::{self, AnyGrammar};
use crate::regular::{Dialect, Regex};
use crate::{Error, IndexSet, Limit, Result};

const BLANK: &str = "□";

#[derive(Clone, Debug)]
pub enum Jflap {
    Machine(Machine),
    Grammar(AnyGrammar),
    Regex(Regex),
}

impl Jflap {
    pub fn recognizes(text: &str) -> bool {
        ["<?xml", "<structure>", "<!--"]
            .iter()
            .any(|opening| text.trim_start().starts_with(opening))
    }

    pub fn read(text: &str) -> Result<Self> {
        Limit::NESTING.check(nesting(text))?;
        let document = Document::parse(text.trim_start()).map_err(|error| {
            Error::invalid(format!("this JFLAP file is not valid XML: {error}"))
        })?;
        let root = document.root_element();
        match field(root, "type").trim() {
            "fa" => finite(root).map(Self::Machine),
            "pda" => pushdown(root).map(Self::Machine),
            "turing" => turing(root).map(Self::Machine),
            "grammar" => {
                let sides = |rule| (field(rule, "left"), field(rule, "right"));
                grammar::from_characters(elements(root, &["production"]).map(sides))
                    .map(Self::Grammar)
            }
            "re" => {
                let dialect = Dialect { plus_is_union: true, ..Dialect::default() };
                Ok(Self::Regex(
                    Regex::parse(&field(root, "expression").replace('!', "ε"), &dialect)?.0,
                ))
            }
            other => Err(Error::invalid(format!(
                "JFLAP files of type `{other}` cannot be read, only fa, pda, turing, grammar and re"
            ))),
        }
    }
}

fn finite(root: Node) -> Result<Machine> {
    let (control, transitions) = diagram(root)?;
    let mut paths = Vec::new();
    for (from, node, to) in transitions {
        let read = field(node, "read");
        // JFLAP takes `a,b` for three symbols in a row, though whoever typed it meant a choice.
        if read.len() > 2 && read.contains([',', '[']) {
            return Err(at(
                node,
                &format!("the label `{read}` is unclear; draw one transition a symbol"),
            ));
        }
        paths.push((from, read.split_inclusive(|_| true).collect(), to));
    }
    control.with_paths(Vec::new(), &paths).map(Machine::Finite)
}

fn pushdown(root: Node) -> Result<Machine> {
    let (control, transitions) = diagram(root)?;
    let moves = transitions.into_iter().map(|(from, node, to)| {
        let [read, pop, push] = ["read", "pop", "push"]
            .map(|name| field(node, name).chars().map(String::from).collect());
        PushdownMove { from, read, pop, to, push }
    });
    let has_final = control.accepting.contains(&true);
    let acceptance = if has_final { Acceptance::FinalState } else { Acceptance::EmptyStack };
    let bottom = Some("Z".to_owned());
    Ok(Machine::Pushdown(Pushdown { control, bottom, acceptance, moves: moves.collect() }))
}

fn turing(root: Node) -> Result<Machine> {
    if !matches!(field(root, "tapes").trim(), "" | "1") {
        return Err(Error::invalid("only Turing machines with one tape can be read"));
    }
    let (control, transitions) = diagram(root)?;
    if elements(root, &["transition"]).count() != transitions.len() {
        return Err(Error::invalid("Turing machines made of building blocks cannot be read"));
    }
    let mut moves = Vec::new();
    for (from, node, to) in transitions {
        let [read, write] = ["read", "write"].map(|name| match field(node, name) {
            "" => Ok(BLANK.to_owned()),
            symbol if symbol != "~" && symbol.chars().count() == 1 => Ok(symbol.to_owned()),
            shortcut => Err(at(node, &format!("JFLAP's shortcut `{shortcut}` cannot be read"))),
        });
        let shift =
            Shift::read(field(node, "move")).ok_or_else(|| at(node, "a move is L, R or S"))?;
        moves.push(TuringMove { from, read: read?, to, write: write?, shift });
    }
    Ok(Machine::Turing(Turing { control, blank: BLANK.to_owned(), moves }))
}

type Transition<'a> = (usize, Node<'a, 'a>, usize);

fn diagram<'a>(root: Node<'a, 'a>) -> Result<(Control, Vec<Transition<'a>>)> {
    // Older versions have no `automaton` element.
    let parent = child(root, "automaton").unwrap_or(root);
    let own = |names| elements(parent, names).filter(move |node| node.parent() == Some(parent));
    let (mut control, mut ids, mut start) = (Control::default(), IndexSet::default(), None);
    for node in own(&["state", "block"]) {
        let id = node.attribute("id").filter(|id| ids.insert(*id));
        let id = id.ok_or_else(|| at(node, "each state needs an id of its own"))?;
        start = start.or(child(node, "initial").map(|_| control.names.len()));
        control.names.push(node.attribute("name").map_or_else(|| format!("q{id}"), str::to_owned));
        control.accepting.push(child(node, "final").is_some());
    }
    control.start = start.ok_or_else(|| Error::invalid("no state is marked as initial"))?;
    let transitions = own(&["transition"]).map(|node| {
        let end = |name| ids.get_index_of(field(node, name).trim());
        let ends = end("from").zip(end("to")).ok_or_else(|| at(node, "this joins unknown states"));
        ends.map(|(from, to)| (from, node, to))
    });
    Ok((control, transitions.collect::<Result<_>>()?))
}

/// How deep the elements go. The XML parser recurses, so this is checked first.
fn nesting(text: &str) -> usize {
    let depths = text.split('<').skip(1).scan(0_usize, |depth, tag| {
        let tag = tag.split('>').next().unwrap_or_default();
        if tag.starts_with('/') {
            *depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['?', '!']) && !tag.ends_with('/') {
            *depth += 1;
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

fn elements<'a>(root: Node<'a, 'a>, names: &'static [&str]) -> impl Iterator<Item = Node<'a, 'a>> {
    root.descendants().filter(|node| names.contains(&node.tag_name().name()))
}

fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(name))
}

fn field<'a>(node: Node<'a, 'a>, name: &str) -> &'a str {
    child(node, name).and_then(|child| child.text()).unwrap_or_default()
}

fn at(node: Node, message: &str) -> Error {
    Error::syntax(node.document().text_pos_at(node.range().start).row as usize, message)
}
