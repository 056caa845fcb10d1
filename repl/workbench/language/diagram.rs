//! A finite automaton as a table, as a picture, and at work on a word.

use std::collections::BTreeMap;

use tercet_theory::regular::{Automaton, Letter, StateId, character_class};

use crate::error::Error;
use crate::render::{Direction, Graph, Shape, Table};
use crate::workbench::worksheet::{
    self, Worksheet, check_table_size, joined, set, shown_steps, visible,
};

/// In a larger alphabet, letters that behave alike share a column.
const MOST_SEPARATE_COLUMNS: usize = 8;
/// A larger set of states is shown by its first members.
const MOST_MEMBERS_SHOWN: usize = 60;

/// A column between the states and their moves.
pub struct Column<'a> {
    pub title: &'a str,
    pub cell: &'a dyn Fn(StateId) -> String,
}

/// `→` marks the start and `*` an accepting state.
pub fn table(automaton: &Automaton, extra: Option<Column>) -> Result<Table, Error> {
    let mut columns: Vec<_> =
        letter_groups(automaton).iter().map(|it| (letters(automaton, it), Some(it[0]))).collect();
    columns.extend(automaton.has_epsilon_moves().then(|| ("ε".to_owned(), None)));
    check_table_size(automaton.states().len(), columns.len())?;
    let titles = ["State"].into_iter().chain(extra.as_ref().map(|it| it.title));
    let mut table = Table::new(titles.chain(columns.iter().map(|(title, _)| title.as_str())));
    for (id, state) in automaton.states() {
        let start = if id == automaton.start() { '→' } else { ' ' };
        let name = format!("{start}{}{}", if state.accepting { '*' } else { ' ' }, state.name);
        let cells =
            columns.iter().map(
                |&(_, on)| match &automaton.targets(id, on).collect::<Vec<_>>()[..] {
                    [] => "-".to_owned(),
                    [only] => automaton.states()[*only].name.clone(),
                    several => states(automaton, several),
                },
            );
        table.row([name].into_iter().chain(extra.as_ref().map(|it| (it.cell)(id))).chain(cells));
    }
    Ok(table)
}

pub fn graph(automaton: &Automaton) -> Graph {
    let mut graph = Graph::new(Direction::Right);
    for (id, state) in automaton.states() {
        let node = add_state(&mut graph, &state.name, state.accepting, id == automaton.start());
        let mut edges = BTreeMap::<_, Vec<_>>::new();
        state.moves.iter().for_each(|&(on, to)| edges.entry(to).or_default().push(on));
        for (to, on) in edges {
            let read: Vec<_> = on.iter().flatten().copied().collect();
            let labels = on.contains(&None).then(|| "ε".to_owned()).into_iter();
            let labels = labels.chain((!read.is_empty()).then(|| letters(automaton, &read)));
            graph.edge(node, to.as_u32() as usize, joined(labels, ", "));
        }
    }
    graph
}

pub fn add_state(graph: &mut Graph, name: &str, is_accepting: bool, is_start: bool) -> usize {
    let node = graph.node(name, if is_accepting { Shape::DoubleCircle } else { Shape::Circle });
    graph.nodes[node].initial = is_start;
    node
}

pub fn run(sheet: &mut Worksheet, automaton: &Automaton, text: &str) -> Result<(), Error> {
    let word = automaton.word(text);
    let run = automaton.run(&word)?;
    if let Some(stray) = word.iter().find(|symbol| automaton.letter(symbol).is_none()) {
        sheet.note(format!("`{}` is not in the alphabet.", visible(stray)));
    }
    let chunks = text.split_whitespace().count();
    if (2..word.len()).contains(&chunks) && !word.iter().any(|symbol| symbol == " ") {
        sheet.note("The blanks in the word are left out, as no blank is in the alphabet.");
    }
    let is_deterministic = automaton.is_deterministic();
    let mut table = Table::new(["Step", "Read", if is_deterministic { "State" } else { "States" }])
        .align_right([0]);
    for step in shown_steps(run.sets.len()) {
        let Some(step) = step else {
            table.row(["…"]);
            continue;
        };
        let reached = match &run.sets[step][..] {
            [only] if is_deterministic => automaton.states()[*only].name.clone(),
            several => states(automaton, several),
        };
        table.row([
            step.to_string(),
            step.checked_sub(1).map(|at| visible(&word[at])).unwrap_or_default(),
            reached,
        ]);
    }
    let mut picture = graph(automaton);
    for state in run.sets.last().into_iter().flatten() {
        picture.nodes[state.as_u32() as usize].highlighted = true;
    }
    sheet.answer(run.accepted);
    let all_accepted =
        run.accepted && sheet.data.get("accepted").is_none_or(|so_far| so_far == true);
    sheet.set("accepted", all_accepted);
    sheet.heading(format!("Run on {}", worksheet::abridged(&worksheet::word(&word)))).table(table);
    sheet.illustration(picture).text(if run.accepted { "Accepted." } else { "Rejected." });
    Ok(())
}

pub fn states(automaton: &Automaton, members: &[StateId]) -> String {
    let names = members
        .iter()
        .take(MOST_MEMBERS_SHOWN)
        .map(|&state| automaton.states()[state].name.as_str());
    set(names.chain((members.len() > MOST_MEMBERS_SHOWN).then_some("…")))
}

/// `a, b`, or `[a-z]` for many characters.
pub fn letters(automaton: &Automaton, letters: &[Letter]) -> String {
    let names = letters.iter().map(|&letter| automaton.letter_name(letter));
    match names.clone().map(str::parse).collect::<Result<Vec<char>, _>>() {
        Ok(characters) if characters.len() > 3 => character_class(&characters),
        _ => joined(names.map(visible), ", "),
    }
}

fn letter_groups(automaton: &Automaton) -> Vec<Vec<Letter>> {
    if automaton.alphabet().len() <= MOST_SEPARATE_COLUMNS {
        return automaton.letters().map(|letter| vec![letter]).collect();
    }
    let mut behaviour = vec![Vec::new(); automaton.alphabet().len()];
    for (from, state) in automaton.states() {
        for (letter, to) in state.moves.iter().filter_map(|&(on, to)| Some((on?, to))) {
            behaviour[letter.as_u32() as usize].push((from, to));
        }
    }
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    behaviour
        .into_iter()
        .zip(automaton.letters())
        .for_each(|(moves, it)| groups.entry(moves).or_default().push(it));
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort();
    groups
}
