//! Removing ε-rules, unit rules and useless symbols, and Chomsky normal form, which needs all three.

use hashbrown::{HashMap, HashSet};

use super::{Body, Draft, Editor, Grammar, Name, RewriteStep, Rewritten, spell_names};
use crate::grammar::{Extras, Sets, Symbol, Useless};
use crate::{Limit, Result, graph};

/// A body with n nullable symbols has 2ⁿ variants. Past this many, it is cut into pairs first.
const MOST_NULLABLE_IN_A_BODY: usize = 8;

/// If the language has the empty sentence, one ε-rule stays, for a start that is in no body.
pub(super) fn remove_epsilon_rules(grammar: &Grammar, editor: &mut Editor) -> Result<()> {
    let sets = Sets::new(grammar);
    let nullable = grammar.nonterminals().filter(|&symbol| sets.is_nullable(symbol));
    let listed: Vec<_> = nullable.map(|symbol| grammar.named(symbol)).collect();
    let mut nullable: HashSet<_> = listed.iter().cloned().collect();
    let is_crowded = |body: &Body, nullable: &HashSet<Name>| {
        body.iter().filter(|&name| nullable.contains(name)).count() > MOST_NULLABLE_IN_A_BODY
    };
    for name in cut_into_pairs(editor, |body| is_crowded(body, &nullable))?.into_iter().rev() {
        if editor.bodies[&name][0].iter().all(|part| nullable.contains(part)) {
            nullable.insert(name);
        }
    }

    let start = grammar.named(grammar.start);
    let start_is_used = editor.bodies.values().flatten().any(|body| body.contains(&start));
    let mut changed = Vec::new();
    for (head, bodies) in editor.bodies.clone() {
        let keeps_epsilon = head == start && !start_is_used;
        let is_kept = |body: &Body| (keeps_epsilon || !body.is_empty()) && *body != [head.clone()];
        let variants = bodies.iter().flat_map(|body| variants(body, &nullable));
        if editor.set(&head, variants.filter(is_kept))? {
            changed.push(head);
        }
    }
    if !changed.is_empty() {
        let reason =
            format!("Leave out the nullable symbols ({}) in every way", spell_names(&listed));
        editor.record(reason, &changed);
    }
    if start_is_used && nullable.contains(&start) {
        let new_start = editor.introduce(&start.text, None);
        editor.set(&new_start, [vec![start], Vec::new()])?;
        editor.record("Add a start that keeps the empty sentence".to_owned(), [&new_start]);
        editor.draft.start = Some(new_start);
    }
    Ok(())
}

/// The body with each choice of its nullable symbols left out.
fn variants(body: &Body, nullable: &HashSet<Name>) -> Vec<Body> {
    let mut variants = vec![Vec::new()];
    for name in body {
        let without = if nullable.contains(name) { variants.clone() } else { Vec::new() };
        variants.iter_mut().for_each(|variant| variant.push(name.clone()));
        variants.extend(without);
    }
    variants
}

pub(super) fn remove_unit_rules(_: &Grammar, editor: &mut Editor) -> Result<()> {
    fn unit(body: &Body) -> Option<&Name> {
        body.first().filter(|only| body.len() == 1 && !only.is_terminal)
    }

    let mut budget = Limit::WORK.budget();
    let old = editor.bodies.clone();
    for head in old.keys() {
        let reached = graph::reach([head], |name| old[name].iter().filter_map(unit));
        budget.spend(16 * reached.len())?;
        let bodies =
            reached.iter().flat_map(|&name| &old[name]).filter(|body| unit(body).is_none());
        if editor.set(head, bodies.cloned())? {
            let others: Vec<_> = reached.into_iter().skip(1).cloned().collect();
            let reason = match others.is_empty() {
                true => format!("Drop the rules of {} that add nothing", head.text),
                false => format!("{} derives {} by unit rules", head.text, spell_names(&others)),
            };
            editor.record(reason, [head]);
        }
    }
    Ok(())
}

/// The rules that remain keep their order and precedence, so parse tables resolve as before.
pub(super) fn remove_useless_symbols(
    Rewritten { grammar, mut steps }: Rewritten,
) -> Result<Rewritten> {
    let useless = grammar.useless();
    let reasons = [
        (Useless::Unproductive, "derives no sentence"),
        (Useless::Unreachable, "cannot be reached"),
    ];
    for (kind, why) in reasons {
        let symbols: Vec<_> = useless.iter().filter(|it| it.1 == kind).map(|it| it.0).collect();
        if !symbols.is_empty() {
            let reason = format!("Remove what {why}: {}", grammar.spell(&symbols));
            steps.push(RewriteStep { reason, rules: Vec::new() });
        }
    }
    let useless: HashSet<Symbol> = useless.into_iter().map(|(symbol, _)| symbol).collect();
    let mut draft = Draft::default();
    draft.start = Some(grammar.named(grammar.start));
    draft.declarations = grammar.declarations.clone();
    for rule in grammar.rules.values().filter(|rule| !useless.contains(&rule.head)) {
        let body = rule.body.iter().map(|&symbol| grammar.named(symbol)).collect();
        let extras = Extras { precedence: rule.extras.precedence.clone(), ..Extras::default() };
        draft.rules.push((grammar.named(rule.head), body, extras));
    }
    Ok(Rewritten { grammar: draft.tidied()?, steps })
}

pub(super) fn chomsky_normal_form(start: Rewritten) -> Result<Rewritten> {
    let simplified = start.apply(remove_epsilon_rules)?.apply(remove_unit_rules)?;
    let named = remove_useless_symbols(simplified)?.apply(name_terminals)?;
    named.apply(|_, editor| cut_into_pairs(editor, |_| true).map(drop))
}

/// Gives each terminal in a longer body a nonterminal of its own.
fn name_terminals(_: &Grammar, editor: &mut Editor) -> Result<()> {
    let mut stand_ins = crate::IndexMap::<Name, Name>::default();
    for (head, mut bodies) in editor.bodies.clone() {
        let names = bodies.iter_mut().filter(|body| body.len() > 1).flatten();
        for name in names.filter(|name| name.is_terminal) {
            let is_word = name.text.chars().all(char::is_alphanumeric);
            let suffix =
                if is_word { name.text.to_string() } else { (stand_ins.len() + 1).to_string() };
            let entry = stand_ins.entry(name.clone());
            *name = entry.or_insert_with(|| editor.introduce(&format!("T_{suffix}"), None)).clone();
        }
        editor.set(&head, bodies)?;
    }
    for (terminal, stand_in) in &stand_ins {
        editor.set(stand_in, [vec![terminal.clone()]])?;
    }
    if !stand_ins.is_empty() {
        editor.record("Name the terminals of longer bodies".to_owned(), stand_ins.values());
    }
    Ok(())
}

/// Turns each chosen `A → B C D` into `A → B X1` and `X1 → C D`. Returns the new nonterminals, each
/// before the one that its rule uses.
fn cut_into_pairs(editor: &mut Editor, is_chosen: impl Fn(&Body) -> bool) -> Result<Vec<Name>> {
    let mut pairs = HashMap::<Body, Name>::new();
    let mut introduced = Vec::new();
    for head in editor.heads() {
        let mut bodies = editor.bodies[&head].clone();
        let first_new = introduced.len();
        for body in bodies.iter_mut().filter(|body| is_chosen(body)) {
            while body.len() > 2 {
                let pair = body.split_off(body.len() - 2);
                if !pairs.contains_key(&pair) {
                    let name = editor.introduce(&format!("X{}", pairs.len() + 1), None);
                    editor.set(&name, [pair.clone()])?;
                    pairs.insert(pair.clone(), introduced.push_mut(name).clone());
                }
                body.push(pairs[&pair].clone());
            }
        }
        if editor.set(&head, bodies)? {
            let changed = std::iter::once(&head).chain(&introduced[first_new..]);
            editor.record(format!("Cut the long bodies of {} into pairs", head.text), changed);
        }
    }
    introduced.reverse();
    Ok(introduced)
}
