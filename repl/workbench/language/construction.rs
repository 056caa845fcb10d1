//! The way from a regular expression or an NFA to the minimal DFA, stage by stage.

use tercet_theory::regular::{Automaton, Minimization, Subsets, Thompson};

use super::diagram::{self, Column, states};
use super::{Stage, Subject};
use crate::error::Error;
use crate::render::Table;
use crate::workbench::worksheet::{Worksheet, abridged, counted, wrapped};

/// Of more rounds than this, only the first ones and the last are shown.
const MOST_ROUNDS_SHOWN: usize = 30;

/// Shows every stage, or only the one asked for.
pub(super) fn show(
    sheet: &mut Worksheet,
    subject: &Subject,
    only: Option<Stage>,
) -> Result<(), Error> {
    let is_shown = |stage| only.is_none_or(|only| only == stage);
    let nfa = subject.automaton();
    let needs_subsets = only != Some(Stage::Nfa) && !nfa.is_deterministic();
    // A blow-up is refused before anything is printed.
    let subsets = needs_subsets.then(|| Subsets::new(nfa)).transpose()?;
    let dfa = subsets.as_ref().map_or(nfa, |subsets| &subsets.dfa);
    sheet.set("nfa_states", nfa.states().len());
    if is_shown(Stage::Nfa) || is_shown(Stage::Dfa) && subsets.is_none() {
        first_stage(sheet, subject)?;
    }
    if only == Some(Stage::Nfa) {
        return Ok(());
    }
    sheet.set("subset_states", dfa.states().len());
    if let Some(subsets) = subsets.as_ref().filter(|_| is_shown(Stage::Dfa)) {
        let column =
            Column { title: "NFA states", cell: &|state| states(nfa, &subsets.members[state]) };
        sheet.heading(format!("Subset construction: {}", counted(dfa.states().len(), "state")));
        sheet.table(diagram::table(dfa, Some(column))?).illustration(diagram::graph(dfa));
    }
    let minimization = Minimization::new(dfa)?;
    sheet.set("min_dfa_states", minimization.dfa.states().len());
    if is_shown(Stage::Minimal) {
        minimal(sheet, dfa, &minimization)?;
    }
    Ok(())
}

fn first_stage(sheet: &mut Worksheet, subject: &Subject) -> Result<(), Error> {
    let automaton = subject.automaton();
    let kind = if automaton.is_deterministic() { "DFA" } else { "NFA" };
    let title = match subject {
        Subject::Regex(thompson) => {
            sheet.heading("Thompson's construction").table(fragments(thompson));
            "NFA".to_owned()
        }
        Subject::Given(_) => kind.to_owned(),
        Subject::Built(operation, _) => {
            format!("{operation}, as {} {kind}", if kind == "DFA" { "a" } else { "an" })
        }
    };
    let closures = automaton.closures()?;
    let column = Column {
        title: "ε-closure",
        cell: &|state| states(automaton, &closures[state.as_u32() as usize]),
    };
    sheet.heading(format!("{title}: {}", counted(automaton.states().len(), "state")));
    sheet.table(diagram::table(automaton, automaton.has_epsilon_moves().then_some(column))?);
    sheet.illustration(diagram::graph(automaton));
    Ok(())
}

fn fragments(thompson: &Thompson) -> Table {
    let mut table = Table::new(["Subexpression", "Start", "End"]).align_right([1, 2]);
    for fragment in &thompson.fragments {
        table.row([
            abridged(&fragment.regex.to_string()),
            fragment.start.to_string(),
            fragment.end.to_string(),
        ]);
    }
    table
}

fn minimal(
    sheet: &mut Worksheet,
    dfa: &Automaton,
    minimization: &Minimization,
) -> Result<(), Error> {
    let last = minimization.rounds();
    let mut rounds = Table::new(["Round", "Partition"]).align_right([0]);
    for round in (0..last.min(MOST_ROUNDS_SHOWN)).chain([last]) {
        if round > MOST_ROUNDS_SHOWN {
            rounds.row(["…"]);
        }
        let groups = minimization.partition(round);
        rounds
            .row([round.to_string(), wrapped(groups.iter().map(|group| states(dfa, group)), " ")]);
    }
    rounds.row([(last + 1).to_string(), "no change".to_owned()]);
    sheet.heading("Minimization").table(rounds);
    for (why, left_out) in
        [("unreachable", &minimization.unreachable), ("dead", &minimization.dead)]
    {
        if !left_out.is_empty() {
            sheet.text(format!("Left out as {why}: {}", states(dfa, left_out)));
        }
    }
    let column =
        Column { title: "Merges", cell: &|state| states(dfa, &minimization.members[state]) };
    sheet.heading(format!("Minimal DFA: {}", counted(minimization.dfa.states().len(), "state")));
    sheet
        .table(diagram::table(&minimization.dfa, Some(column))?)
        .illustration(diagram::graph(&minimization.dfa));
    Ok(())
}
