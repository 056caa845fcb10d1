//! From an automaton to a regular expression.

use tercet_theory::regular::{Automaton, Elimination, Equation, Regex, Solution, Vertex};

use crate::error::Error;
use crate::render::Table;
use crate::workbench::worksheet::{Worksheet, joined};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Method {
    /// Take the states out one by one
    Elimination,
    /// Solve an equation for each state, with Arden's rule
    Equations,
}

pub(super) fn to_regex(
    sheet: &mut Worksheet,
    automaton: &Automaton,
    method: Method,
) -> Result<(), Error> {
    let regex = match method {
        Method::Elimination => eliminate(sheet, automaton)?,
        Method::Equations => solve(sheet, automaton)?,
    };
    sheet.set("regex", regex.to_string()).heading("Regular expression").code(regex.to_string());
    Ok(())
}

fn eliminate(sheet: &mut Worksheet, automaton: &Automaton) -> Result<Regex, Error> {
    let elimination = Elimination::new(automaton)?;
    let name = |vertex| match vertex {
        Vertex::Entry => "(start)",
        Vertex::State(state) => &automaton.states()[state].name,
        Vertex::Exit => "(end)",
    };
    let mut table = Table::new(["Step", "From", "To", "Label"]);
    let mut add = |mut step: String, edges: &[(Vertex, Vertex, Regex)]| {
        for (from, to, label) in edges {
            table.row([&std::mem::take(&mut step), name(*from), name(*to), &label.to_string()]);
        }
        if edges.is_empty() {
            table.row([step]);
        }
    };
    add("at first".to_owned(), &elimination.edges);
    for removal in &elimination.removals {
        add(format!("remove {}", name(Vertex::State(removal.state))), &removal.edges);
    }
    sheet.heading("State elimination").table(table);
    Ok(elimination.regex)
}

fn solve(sheet: &mut Worksheet, automaton: &Automaton) -> Result<Regex, Error> {
    let solution = Solution::new(automaton)?;
    let unknown = |state| format!("X_{}", automaton.states()[state].name);
    let term = |(factor, vertex): &(Regex, Vertex)| match (*vertex, factor.as_factor()) {
        (Vertex::State(state), factor) if factor == "ε" => unknown(state),
        (Vertex::State(state), factor) => format!("{factor} {}", unknown(state)),
        _ => factor.to_string(),
    };
    let text = |equation: &Equation| match equation.terms.is_empty() {
        true => format!("{} = ∅", unknown(equation.state)),
        false => format!(
            "{} = {}",
            unknown(equation.state),
            joined(equation.terms.iter().map(term), " | ")
        ),
    };
    let mut table = Table::new(["Step", "Equations"]);
    table.row(["at first".to_owned(), joined(solution.equations.iter().map(text), "\n")]);
    for step in &solution.substitutions {
        let name = unknown(step.solved.state);
        if step.used_ardens_rule {
            table.row([format!("Arden's rule on {name}"), text(&step.solved)]);
        }
        if !step.results.is_empty() {
            table.row([format!("substitute {name}"), joined(step.results.iter().map(text), "\n")]);
        }
    }
    sheet.heading("Equations").table(table);
    Ok(solution.regex)
}
