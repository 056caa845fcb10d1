//! What there is to know about a grammar at a glance.

use serde_json::{Map, Value};
use tercet_theory::grammar::{
    ChomskyType, GeneralGrammar, Grammar, LeftRecursion, Sets, Symbol, Useless,
};
use tercet_theory::lr::{self, Method};
use tercet_theory::parse::{LlTable, Relations};
use tercet_theory::regular::Linearity;

use super::tables::{self, symbol_set};
use crate::render::Table;
use crate::workbench::worksheet::{Worksheet, counted, wrapped};

pub(super) fn show(sheet: &mut Worksheet, grammar: &Grammar) {
    sheet.heading("Grammar").table(tables::numbered_rules(grammar));
    properties(sheet, grammar);
    first_and_follow(sheet, grammar);
    classes(sheet, grammar);
}

pub(super) fn general(sheet: &mut Worksheet, grammar: &GeneralGrammar) {
    let kind = grammar.chomsky_type();
    let why = grammar
        .shrinking_rule()
        .map_or("no rule shrinks".to_owned(), |rule| format!("{rule} shrinks"));
    sheet.set("chomsky_type", kind.number()).heading("Grammar").code(grammar.to_string());
    sheet.text(format!(
        "Chomsky type {}: a rule has several symbols on its left, and {why}.",
        type_name(kind)
    ));
}

fn type_name(kind: ChomskyType) -> String {
    let name = match kind {
        ChomskyType::Unrestricted => "unrestricted",
        ChomskyType::ContextSensitive => "context-sensitive",
        ChomskyType::ContextFree => "context-free",
        ChomskyType::Regular(Linearity::Right) => "regular, right-linear",
        ChomskyType::Regular(Linearity::Left) => "regular, left-linear",
    };
    format!("{} ({name})", kind.number())
}

fn properties(sheet: &mut Worksheet, grammar: &Grammar) {
    let (useless, recursive) = (grammar.useless(), grammar.left_recursive());
    let explained = |entries: Vec<(Symbol, &str)>| match entries.is_empty() {
        true => "none".to_owned(),
        false => wrapped(
            entries.into_iter().map(|(it, why)| format!("{} ({why})", grammar.label(it))),
            ", ",
        ),
    };
    let why_useless = |&(symbol, why): &_| match why {
        Useless::Unproductive => (symbol, "derives no sentence"),
        Useless::Unreachable => (symbol, "unreachable"),
    };
    let how_recursive = |&(symbol, how): &_| match how {
        LeftRecursion::Direct => (symbol, "direct"),
        LeftRecursion::Indirect => (symbol, "indirect"),
    };
    let mut table = Table::new(["Property", "Value"]);
    table.row(["Start", grammar.label(grammar.start())]);
    table.row(["Terminals", &wrapped(grammar.terminals().map(|it| grammar.label(it)), " ")]);
    table.row(["Chomsky type", &type_name(grammar.chomsky_type())]);
    table.row(["Useless symbols", &explained(useless.iter().map(why_useless).collect())]);
    table.row(["Left recursion", &explained(recursive.iter().map(how_recursive).collect())]);
    sheet.table(table).set("start", grammar.name(grammar.start()));
    sheet.set("terminals", names(grammar, grammar.terminals()));
    sheet.set("nonterminals", names(grammar, grammar.nonterminals()));
    sheet.set("chomsky_type", grammar.chomsky_type().number());
    sheet.set("useless", names(grammar, useless.iter().map(|it| it.0)));
    sheet.set("left_recursive", names(grammar, recursive.iter().map(|it| it.0)));
}

fn first_and_follow(sheet: &mut Worksheet, grammar: &Grammar) {
    let sets = Sets::new(grammar);
    let sorted = |mut names: Vec<&str>| {
        names.sort_unstable();
        Value::from(names)
    };
    let mut table = Table::new(["Nonterminal", "Nullable", "FIRST", "FOLLOW"]);
    let (mut first, mut follow) = (Map::new(), Map::new());
    for symbol in grammar.nonterminals() {
        let members = sets.first(symbol).map(|it| grammar.label(it));
        let first_set = crate::workbench::worksheet::set(
            members.chain(sets.is_nullable(symbol).then_some("ε")),
        );
        let nullable = if sets.is_nullable(symbol) { "yes" } else { "no" };
        table.row([
            grammar.label(symbol),
            nullable,
            &first_set,
            &symbol_set(grammar, sets.follow(symbol)),
        ]);
        first.insert(grammar.name(symbol).to_owned(), sorted(names(grammar, sets.first(symbol))));
        follow.insert(grammar.name(symbol).to_owned(), sorted(names(grammar, sets.follow(symbol))));
    }
    sheet
        .set("nullable", names(grammar, grammar.nonterminals().filter(|&it| sets.is_nullable(it))));
    sheet.set("first", first).set("follow", follow).heading("FIRST and FOLLOW").table(table);
}

fn classes(sheet: &mut Worksheet, grammar: &Grammar) {
    let mut table = Table::new(["Class", "Is it?", "States", "Why"]).align_right([2]);
    let answer =
        |is_it: Option<bool>| is_it.map_or("unknown", |is_it| if is_it { "yes" } else { "no" });

    let contested = LlTable::new(grammar).contested_cells().len();
    let why = if contested == 0 { String::new() } else { counted(contested, "conflict") };
    table.row(["LL(1)", answer(Some(contested == 0)), "", &why]);
    sheet.set("ll1", contested == 0);

    let mut is_in_weaker_class = false;
    // A limit that stops one method would stop the stronger ones too.
    let mut limit = None;
    for method in Method::ALL {
        let built = limit.map_or_else(|| lr::Table::new(grammar, method), Err);
        limit = built.as_ref().err().cloned();
        let is_it = built
            .as_ref()
            .ok()
            .map(lr::Table::is_conflict_free_as_written)
            .or(is_in_weaker_class.then_some(true));
        let states = built.as_ref().ok().map(|it| it.collection().state_count());
        let why = match &built {
            Ok(_) if is_it == Some(true) => String::new(),
            Ok(built) => tables::conflict_tally(built),
            Err(limit) => limit.to_string(),
        };
        is_in_weaker_class |= is_it == Some(true);
        table.row([
            method.name(),
            answer(is_it),
            &states.map(|it| it.to_string()).unwrap_or_default(),
            &why,
        ]);
        let key = tables::key(method);
        sheet.set(key, is_it).set(&format!("{key}_states"), states);
        sheet.set(&format!("{key}_conflicts"), built.ok().map(|it| tables::conflicts_json(&it)));
    }

    let offender = grammar.non_operator_rule();
    let why = match (offender, Relations::new(grammar).map(|it| it.conflicts().len())) {
        (Some(rule), _) => grammar.rule_text(rule),
        (None, Ok(0)) => "and its precedence relations have no conflict".to_owned(),
        (None, Ok(count)) => {
            format!("but its precedence relations have {}", counted(count, "conflict"))
        }
        (None, Err(limit)) => limit.to_string(),
    };
    table.row(["Operator grammar", answer(Some(offender.is_none())), "", &why]);
    sheet.set("operator_grammar", offender.is_none()).heading("Classes").table(table);
}

fn names(grammar: &Grammar, symbols: impl Iterator<Item = Symbol>) -> Vec<&str> {
    symbols.map(|symbol| grammar.name(symbol)).collect()
}
