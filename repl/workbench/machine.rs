//! Shows and runs pushdown automata and Turing machines.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use tercet_theory::machine::{
    Acceptance, Computation, Control, Outcome, Pushdown, PushdownMove, Turing, TuringConfiguration,
    TuringMove,
};

use super::Verdict;
use super::language::diagram::add_state;
use super::worksheet::{Worksheet, abridged, counted, joined, set, word};
use crate::error::Error;
use crate::render::{Direction, Graph, Table};

pub(super) const DEFAULT_MAX_STEPS: u32 = 200_000;
const HIGHEST_MAX_STEPS: i64 = 5_000_000;
/// How much is shown of a run that came to no answer.
const UNDECIDED_STEPS_SHOWN: usize = 12;

#[derive(clap::Args)]
#[command(next_help_heading = "Pushdown automata and Turing machines")]
pub(super) struct MachineOptions {
    /// How a pushdown automaton accepts, whatever its file says
    #[arg(long, value_enum, value_name = "WAY")]
    accept_by: Option<AcceptBy>,
    /// Answer "undecided" after this many moves
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STEPS, value_parser = step_counts())]
    max_steps: u32,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum AcceptBy {
    FinalState,
    EmptyStack,
}

pub(super) fn step_counts() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=HIGHEST_MAX_STEPS)
}

pub(super) fn pushdown(
    sheet: &mut Worksheet,
    mut machine: Pushdown,
    words: &[String],
    print: bool,
    options: &MachineOptions,
) -> Result<(), Error> {
    match options.accept_by {
        Some(AcceptBy::FinalState) => machine.acceptance = Acceptance::FinalState,
        Some(AcceptBy::EmptyStack) => machine.acceptance = Acceptance::EmptyStack,
        None => {}
    }
    let names = &machine.control.names;
    let delta = |step: &PushdownMove| {
        let (read, pop, push) = (word(&step.read), word(&step.pop), word(&step.push));
        format!("({}, {read}, {pop}) → ({}, {push})", names[step.from], names[step.to])
    };
    sheet.set("deterministic", machine.choice().is_none());
    if print {
        if machine.moves.iter().any(|step| step.read.len() > 1 || step.pop.len() > 1) {
            return Err(Error::input(
                "a transition table cannot hold a move that reads or pops several symbols",
            ));
        }
        print_pushdown(sheet, &machine);
    } else if words.is_empty() {
        let mut table = Table::new(["From", "Input", "Top", "To", "Push"]);
        for step in &machine.moves {
            table.row([
                &names[step.from],
                &word(&step.read),
                &word(&step.pop),
                &names[step.to],
                &word(&step.push),
            ]);
        }
        let acceptance = match machine.acceptance {
            Acceptance::FinalState => format!("in {}", accepting_states(&machine.control)),
            Acceptance::EmptyStack => "by empty stack".to_owned(),
        };
        let determinism =
            machine.choice().map_or("It is deterministic.".to_owned(), |(one, other)| {
                format!(
                    "It is not deterministic: {} and {} can both apply.",
                    delta(one),
                    delta(other)
                )
            });
        let (start, bottom) = (&names[machine.control.start], word(machine.bottom.as_slice()));
        sheet.heading("Pushdown automaton").table(table).illustration(pushdown_graph(&machine));
        sheet.text(format!("It starts in {start} with {bottom} on the stack, and accepts {acceptance}.\n{determinism}"));
    }
    let alphabet: HashSet<&String> = machine.moves.iter().flat_map(|step| &step.read).collect();
    for input in words.iter().map(|text| machine.word(text)) {
        if let Some(stray) = input.iter().find(|symbol| !alphabet.contains(symbol)) {
            sheet.note(format!("`{stray}` is not in the alphabet."));
        }
        let computation = machine.run(&input, options.max_steps as usize);
        show_run(
            sheet,
            &input,
            &computation,
            options,
            |by| delta(&machine.moves[by]),
            |now| format!("({}, {}, {})", names[now.state], word(&now.unread), word(&now.stack)),
        );
    }
    Ok(())
}

pub(super) fn print_pushdown(sheet: &mut Worksheet, machine: &Pushdown) {
    sheet.file(Vec::new(), machine.to_string());
    sheet.illustration(pushdown_graph(machine));
}

pub(super) fn turing(
    sheet: &mut Worksheet,
    machine: &Turing,
    words: &[String],
    print: bool,
    options: &MachineOptions,
) -> Result<(), Error> {
    let names = &machine.control.names;
    let label = |it: &TuringMove| {
        (it.from, it.to, format!("{} / {}, {}", it.read, it.write, it.shift.letter()))
    };
    let picture = || graph(&machine.control, machine.moves.iter().map(label));
    sheet.set("deterministic", machine.is_deterministic());
    if print {
        sheet.file(Vec::new(), machine.to_string());
        sheet.illustration(picture());
    } else if words.is_empty() {
        let mut table = Table::new(["From", "Read", "To", "Write", "Move"]);
        for step in &machine.moves {
            table.row([
                &names[step.from],
                &step.read,
                &names[step.to],
                &step.write,
                &step.shift.letter().to_string(),
            ]);
        }
        let (start, accepting) =
            (&names[machine.control.start], accepting_states(&machine.control));
        sheet.heading("Turing machine").table(table).illustration(picture()).text(format!(
            "It starts in {start} and accepts in {accepting}. The blank is {}.\nIt is {}deterministic.",
            machine.blank,
            if machine.is_deterministic() { "" } else { "not " }
        ));
    }
    let delta = |by: usize| {
        let TuringMove { from, read, to, write, shift } = &machine.moves[by];
        format!("({}, {read}) → ({}, {write}, {})", names[*from], names[*to], shift.letter())
    };
    let tape = |now: &TuringConfiguration| {
        let left = (!now.left.is_empty()).then(|| word(&now.left));
        joined(left.into_iter().chain([format!("[{}]", names[now.state]), word(&now.right)]), " ")
    };
    for input in words.iter().map(|text| machine.word(text)) {
        show_run(
            sheet,
            &input,
            &machine.run(&input, options.max_steps as usize),
            options,
            delta,
            tape,
        );
    }
    Ok(())
}

fn show_run<Configuration>(
    sheet: &mut Worksheet,
    input: &[String],
    computation: &Computation<Configuration>,
    options: &MachineOptions,
    describe_move: impl Fn(usize) -> String,
    describe: impl Fn(&Configuration) -> String,
) {
    let steps = counted(options.max_steps as usize, "step");
    let (verdict, outcome, sentence) = match computation.outcome {
        Outcome::Accepted => (Verdict::Yes, "accepted", "Accepted.".to_owned()),
        Outcome::Rejected => {
            (Verdict::No, "rejected", "Rejected: no run accepts, and none gets further.".to_owned())
        }
        Outcome::Loops => (
            Verdict::Undecided,
            "loops",
            "Undecided: it repeats a configuration, so it never halts.".to_owned(),
        ),
        Outcome::Undecided => (
            Verdict::Undecided,
            "undecided",
            format!("Undecided after the limit of {steps}; --max-steps raises it."),
        ),
    };
    let shown =
        if computation.outcome == Outcome::Undecided { UNDECIDED_STEPS_SHOWN } else { usize::MAX };
    let mut table = Table::new(["Step", "Configuration", "By the move"]).align_right([0]);
    for (index, entry) in computation.trace.iter().enumerate() {
        if index == shown || index != entry.step {
            table.row(["…"]);
        }
        if index == shown {
            break;
        }
        table.row([
            entry.step.to_string(),
            describe(&entry.configuration),
            entry.by.map(&describe_move).unwrap_or_default(),
        ]);
    }
    sheet.answer(verdict);
    let all_accepted =
        (sheet.verdict() != Verdict::Undecided).then(|| sheet.verdict() == Verdict::Yes);
    sheet.set("accepted", all_accepted).set("outcome", outcome);
    sheet.heading(format!("Run on {}", abridged(&word(input)))).table(table).text(sentence);
}

fn accepting_states(control: &Control) -> String {
    set(control
        .names
        .iter()
        .zip(&control.accepting)
        .filter(|(_, accepts)| **accepts)
        .map(|(name, _)| name.as_str()))
}

fn pushdown_graph(machine: &Pushdown) -> Graph {
    let label = |it: &PushdownMove| {
        (it.from, it.to, format!("{}, {} / {}", word(&it.read), word(&it.pop), word(&it.push)))
    };
    graph(&machine.control, machine.moves.iter().map(label))
}

/// The moves between two states share an edge.
fn graph(control: &Control, moves: impl Iterator<Item = (usize, usize, String)>) -> Graph {
    let mut graph = Graph::new(Direction::Right);
    for (state, name) in control.names.iter().enumerate() {
        add_state(&mut graph, name, control.accepting[state], state == control.start);
    }
    let mut edges = BTreeMap::<_, Vec<_>>::new();
    moves.for_each(|(from, to, label)| edges.entry((from, to)).or_default().push(label));
    for ((from, to), labels) in edges {
        graph.edge(from, to, labels.join("\n"));
    }
    graph
}
