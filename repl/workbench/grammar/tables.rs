//! Item sets, parse tables, and the explanation of their conflicts.

use serde_json::{Value, json};
use tercet_theory::grammar::{Grammar, Symbol};
use tercet_theory::lr::{self, Action, Item, Resolution};
use tercet_theory::parse::{LlTable, Relation, Relations};

use super::Method;
use crate::error::Error;
use crate::render::{Direction, Graph, Shape, Table};
use crate::workbench::worksheet::{Worksheet, check_table_size, counted, joined, set, wrapped};

/// Beyond this, conflicts are only counted.
const MOST_CONFLICTS_EXPLAINED: usize = 1_000;

pub(super) fn table(sheet: &mut Worksheet, grammar: &Grammar, method: Method) -> Result<(), Error> {
    match method {
        Method::Ll1 => ll_table(sheet, grammar)?,
        Method::Lr(method) => return lr_table(sheet, grammar, &lr::Table::new(grammar, method)?),
        Method::Operator => relations(sheet, grammar)?,
    }
    conflicts(sheet, grammar, method).map(drop)
}

/// Says whether there are none.
pub(super) fn conflicts(
    sheet: &mut Worksheet,
    grammar: &Grammar,
    method: Method,
) -> Result<bool, Error> {
    Ok(match method {
        Method::Ll1 => ll_conflicts(sheet, grammar),
        Method::Lr(method) => lr_conflicts(sheet, grammar, &lr::Table::new(grammar, method)?),
        Method::Operator => operator_conflicts(sheet, grammar, &Relations::new(grammar)?),
    })
}

pub(super) fn items(
    sheet: &mut Worksheet,
    grammar: &Grammar,
    method: lr::Method,
) -> Result<(), Error> {
    let built = lr::Table::new(grammar, method)?;
    let collection = built.collection();
    let item_text = |item: Item| match item.lookaheads.is_empty() {
        true => item.text(grammar),
        false => format!(
            "{}, {}",
            item.text(grammar),
            joined(item.lookaheads.iter().map(|&it| grammar.label(it)), " ")
        ),
    };
    let mut table = Table::new(["State", "Items", "Goto"]);
    let mut graph = Graph::new(Direction::Right);
    let mut cells = 0;
    for state in 0..collection.state_count() {
        let length = |item: &Item| item.rule.map_or(1, |rule| grammar.rule(rule).body.len());
        cells += collection.items(state).map(|it| length(&it) + it.lookaheads.len()).sum::<usize>();
        check_table_size(cells, 1)?;
        let items = joined(collection.items(state).map(item_text), "\n");
        let mut moves = collection.transitions(state).to_vec();
        moves.sort_by_key(|&(_, target)| target);
        let gotos = joined(
            moves.iter().map(|&(on, target)| format!("{} → I{target}", grammar.label(on))),
            "\n",
        );
        graph.node(format!("I{state}\n{items}"), Shape::Box);
        table.row([format!("I{state}"), items, gotos]);
        for (on, target) in moves {
            graph.edge(state, target, grammar.label(on));
        }
    }
    graph.nodes[0].initial = true;
    built.conflicts().iter().for_each(|conflict| graph.nodes[conflict.state].highlighted = true);
    sheet.set(&format!("{}_states", key(method)), collection.state_count());
    sheet.heading(format!(
        "{} items: {}",
        method.name(),
        counted(collection.state_count(), "state")
    ));
    sheet.table(table).illustration(graph);
    Ok(())
}

pub(super) fn numbered_rules(grammar: &Grammar) -> Table {
    let mut table = Table::new(["#", "Rule"]).align_right([0]);
    grammar
        .rules()
        .keys()
        .for_each(|rule| table.row([rule.number().to_string(), grammar.rule_text(rule)]));
    table
}

pub(super) fn symbol_set(grammar: &Grammar, symbols: impl Iterator<Item = Symbol>) -> String {
    set(symbols.map(|symbol| grammar.label(symbol)))
}

/// The method's name in JSON.
pub(super) fn key(method: lr::Method) -> &'static str {
    match method {
        lr::Method::Lr0 => "lr0",
        lr::Method::Slr => "slr",
        lr::Method::Lalr => "lalr",
        lr::Method::Lr1 => "lr1",
    }
}

/// `2 shift/reduce conflicts, 4 settled by precedence`
pub(super) fn conflict_tally(table: &lr::Table) -> String {
    let (counts, settled) = (table.conflict_counts(), table.resolutions().len());
    let kinds = [
        (counts.shift_reduce, "shift/reduce conflict"),
        (counts.reduce_reduce, "reduce/reduce conflict"),
    ];
    let left =
        kinds.into_iter().filter(|&(count, _)| count > 0).map(|(count, kind)| counted(count, kind));
    joined(
        left.chain(
            (settled > 0)
                .then(|| format!("{} settled by precedence", counted(settled, "conflict"))),
        ),
        ", ",
    )
}

pub(super) fn conflicts_json(table: &lr::Table) -> Value {
    let counts = table.conflict_counts();
    json!({
        "shift_reduce": counts.shift_reduce,
        "reduce_reduce": counts.reduce_reduce,
        "settled_by_precedence": table.resolutions().len(),
        "reachable_states": table.reachable_states(),
    })
}

/// A table with a column for each of `symbols`.
fn grid(
    grammar: &Grammar,
    corner: &str,
    rows: usize,
    symbols: impl Iterator<Item = Symbol>,
) -> Result<Table, Error> {
    let table = Table::new([corner].into_iter().chain(symbols.map(|symbol| grammar.label(symbol))));
    check_table_size(rows, table.header.len()).map(|()| table)
}

fn ll_table(sheet: &mut Worksheet, grammar: &Grammar) -> Result<(), Error> {
    let built = LlTable::new(grammar);
    let mut table = grid(grammar, "", grammar.nonterminals().count(), grammar.lookaheads())?;
    for head in grammar.nonterminals() {
        let cell = |lookahead| {
            joined(built.cell(head, lookahead).map(|rule| grammar.rule_text(rule)), "\n")
        };
        table.row(
            [grammar.label(head).to_owned()].into_iter().chain(grammar.lookaheads().map(cell)),
        );
    }
    sheet.heading("LL(1) table").table(table);
    Ok(())
}

fn ll_conflicts(sheet: &mut Worksheet, grammar: &Grammar) -> bool {
    let built = LlTable::new(grammar);
    let mut table = Table::new(["Cell", "Rules", "There by", "Shortest input"]);
    for conflict in built.conflicts().take(MOST_CONFLICTS_EXPLAINED) {
        let head = grammar.label(conflict.head);
        let reason = |&(rule, by_first): &_| match by_first {
            true => format!("FIRST({})", grammar.spell(&grammar.rule(rule).body)),
            false => format!("FOLLOW({head})"),
        };
        table.row([
            format!("{head}, {}", grammar.label(conflict.lookahead)),
            joined(conflict.rules.iter().map(|&(rule, _)| grammar.rule_text(rule)), "\n"),
            joined(conflict.rules.iter().map(reason), "\n"),
            example(grammar, conflict.input.as_deref(), conflict.lookahead),
        ]);
    }
    let count = built.contested_cells().len();
    sheet.set("ll1", count == 0);
    list_conflicts(sheet, "LL(1)", count, table)
}

fn lr_table(sheet: &mut Worksheet, grammar: &Grammar, built: &lr::Table) -> Result<(), Error> {
    let collection = built.collection();
    let symbols = grammar.lookaheads().chain(grammar.nonterminals());
    let mut table = grid(grammar, "State", collection.state_count(), symbols)?.align_right([0]);
    let short = |action| match action {
        Action::Shift(state) => format!("s{state}"),
        Action::Reduce(rule) => format!("r{}", rule.number()),
        Action::Accept => "acc".to_owned(),
    };
    for state in 0..collection.state_count() {
        let actions = grammar
            .lookaheads()
            .map(|on| joined(built.actions(state, on).into_iter().map(short), "/"));
        let gotos = grammar
            .nonterminals()
            .map(|on| collection.goto(state, on).map(|it| it.to_string()).unwrap_or_default());
        table.row([state.to_string()].into_iter().chain(actions).chain(gotos));
    }
    sheet.heading("Rules").table(numbered_rules(grammar));
    sheet.heading(format!("{} table", built.method().name())).table(table);
    if !built.resolutions().is_empty() {
        let mut settled = Table::new(["State", "On", "Rule", "Outcome"]).align_right([0]);
        for it in built.resolutions() {
            settled.row([
                &it.state.to_string(),
                grammar.label(it.lookahead),
                &grammar.rule_text(it.rule),
                &outcome(grammar, it),
            ]);
        }
        sheet.heading("Settled by precedence").table(settled);
    }
    lr_conflicts(sheet, grammar, built);
    Ok(())
}

fn outcome(grammar: &Grammar, resolution: &Resolution) -> String {
    let token = grammar.label(resolution.lookahead);
    let (action, reason) = match resolution.winner {
        Some(Action::Shift(_)) => ("shift", format!("{token} binds tighter")),
        Some(_) => ("reduce", "the rule binds tighter".to_owned()),
        None => ("error", String::new()),
    };
    format!(
        "{action}: {}",
        resolution.by_associativity.map_or(reason, |it| format!("{} {token}", it.directive()))
    )
}

fn lr_conflicts(sheet: &mut Worksheet, grammar: &Grammar, built: &lr::Table) -> bool {
    let mut table =
        Table::new(["State", "On", "Action", "Item", "Shortest input"]).align_right([0]);
    let long = |(action, _): &(Action, Item)| match action {
        Action::Shift(state) => format!("shift {state}"),
        Action::Reduce(rule) => format!("reduce {}", rule.number()),
        Action::Accept => "accept".to_owned(),
    };
    for mut it in built.explanations().take(MOST_CONFLICTS_EXPLAINED) {
        it.items.sort_by_key(|&(action, _)| action);
        let input = example(grammar, it.input.as_deref(), it.conflict.lookahead);
        let stack = wrapped(it.stack.iter().map(|&symbol| grammar.label(symbol)), " ");
        table.row([
            it.conflict.state.to_string(),
            grammar.label(it.conflict.lookahead).to_owned(),
            joined(it.items.iter().map(long), "\n"),
            joined(it.items.iter().map(|(_, item)| item.text(grammar)), "\n"),
            if stack.is_empty() { input } else { format!("{input}\n(stack: {stack})") },
        ]);
    }
    let (method, states) = (built.method(), built.collection().state_count());
    sheet
        .set(key(method), built.is_conflict_free_as_written())
        .set(&format!("{}_states", key(method)), states);
    sheet.set(&format!("{}_conflicts", key(method)), conflicts_json(built));
    let has_none = list_conflicts(sheet, method.name(), built.conflicts().len(), table);
    if !built.is_conflict_free_as_written() {
        sheet.text(format!("{}: {}.", counted(states, "state"), conflict_tally(built)));
    }
    if built.reachable_states() < states {
        sheet.text(format!(
            "Precedence leaves {} out of reach.",
            counted(states - built.reachable_states(), "state")
        ));
    }
    has_none
}

fn relations(sheet: &mut Worksheet, grammar: &Grammar) -> Result<(), Error> {
    let relations = Relations::new(grammar)?;
    let mut ends = Table::new(["Nonterminal", "LEADING", "TRAILING"]);
    for symbol in grammar.nonterminals() {
        let (leading, trailing) = (relations.leading(symbol), relations.trailing(symbol));
        ends.row([
            grammar.label(symbol),
            &symbol_set(grammar, leading),
            &symbol_set(grammar, trailing),
        ]);
    }
    let mut table = grid(grammar, "", grammar.lookaheads().count(), grammar.lookaheads())?;
    for left in grammar.lookaheads() {
        let cell = |right| joined(relations.between(left, right).map(Relation::sign), " ");
        table.row(
            [grammar.label(left).to_owned()].into_iter().chain(grammar.lookaheads().map(cell)),
        );
    }
    sheet
        .heading("LEADING and TRAILING")
        .table(ends)
        .heading("Operator-precedence relations")
        .table(table);
    Ok(())
}

fn operator_conflicts(sheet: &mut Worksheet, grammar: &Grammar, relations: &Relations) -> bool {
    let mut table = Table::new(["Relations", "From the rules", "Shortest input"]);
    for conflict in relations.explanations().take(MOST_CONFLICTS_EXPLAINED) {
        let (left, right) = (grammar.label(conflict.left), grammar.label(conflict.right));
        table.row([
            joined(
                conflict
                    .sources
                    .iter()
                    .map(|(relation, _)| format!("{left} {} {right}", relation.sign())),
                "\n",
            ),
            joined(conflict.sources.iter().map(|&(_, rule)| grammar.rule_text(rule)), "\n"),
            example(grammar, conflict.input.as_deref(), conflict.right),
        ]);
    }
    let count = relations.conflicts().len();
    sheet.set("operator_precedence", count == 0);
    list_conflicts(sheet, "operator-precedence", count, table)
}

fn list_conflicts(sheet: &mut Worksheet, kind: &str, count: usize, table: Table) -> bool {
    if count == 0 {
        sheet.text(format!("The {kind} table has no conflict."));
        return true;
    }
    sheet.heading(format!("Conflicts in the {kind} table")).table(table);
    if count > MOST_CONFLICTS_EXPLAINED {
        sheet.text(format!("These are the first {MOST_CONFLICTS_EXPLAINED} of {count}."));
    }
    false
}

/// What has been read, a dot, and the lookahead.
fn example(grammar: &Grammar, read: Option<&[Symbol]>, lookahead: Symbol) -> String {
    read.map_or("(none)".to_owned(), |read| {
        wrapped(
            read.iter().map(|&symbol| grammar.label(symbol)).chain(["•", grammar.label(lookahead)]),
            " ",
        )
    })
}
