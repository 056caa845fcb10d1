//! The two rewrites that top-down parsing calls for: removing left recursion, and left factoring.

use cranelift_entity::EntityRef;

use super::simplify::{remove_epsilon_rules, remove_unit_rules};
use super::{Body, Editor, Grammar, Name, Rewritten, spell_names};
use crate::{IndexMap, Result, graph};

/// The textbook's method is sure to work only without ε-rules and cycles. It often works anyway, and
/// gives the result that people expect, so they are removed only if it does not.
pub(super) fn remove_recursion(start: Rewritten) -> Result<Rewritten> {
    let attempt = start.clone().apply(order_and_substitute)?;
    if attempt.grammar.left_recursive().is_empty() {
        return Ok(attempt);
    }
    start.apply(remove_epsilon_rules)?.apply(remove_unit_rules)?.apply(order_and_substitute)
}

/// Makes each nonterminal start only with later ones. Rules outside a cycle are left alone.
fn order_and_substitute(grammar: &Grammar, editor: &mut Editor) -> Result<()> {
    let component = graph::components(&grammar.left_corners());
    let mut cycles = IndexMap::<_, Vec<Name>>::default();
    for (symbol, _) in grammar.left_recursive() {
        let head = grammar.named(symbol);
        let earlier = cycles.entry(component[symbol.index()]).or_default();
        for other in earlier.iter() {
            substitute(editor, &head, other)?;
        }
        remove_direct_recursion(editor, &head)?;
        earlier.push(head);
    }
    Ok(())
}

/// Expands `other` where it starts a rule of `head`.
fn substitute(editor: &mut Editor, head: &Name, other: &Name) -> Result<()> {
    if !editor.bodies[head].iter().any(|body| body.first() == Some(other)) {
        return Ok(());
    }
    let (bodies, expansions) = (editor.bodies[head].clone(), editor.bodies[other].clone());
    let expand = |body: &Body| match body.split_first() {
        Some((first, rest)) if first == other => {
            expansions.iter().map(|it| [it, rest].concat()).collect()
        }
        _ => vec![body.clone()],
    };
    editor.set(head, bodies.iter().flat_map(expand))?;
    editor.record(format!("Expand {} at the start of {}'s rules", other.text, head.text), [head]);
    Ok(())
}

/// `A → A α | β` becomes `A → β A'` and `A' → α A' | ε`.
fn remove_direct_recursion(editor: &mut Editor, head: &Name) -> Result<()> {
    let (recursive, bases): (Vec<_>, Vec<_>) =
        editor.bodies[head].iter().cloned().partition(|body| body.first() == Some(head));
    if recursive.is_empty() {
        return Ok(());
    }
    let reason = format!("Remove the direct left recursion of {}", head.text);
    let tails: Vec<_> =
        recursive.iter().map(|body| &body[1..]).filter(|it| !it.is_empty()).collect();
    if tails.is_empty() || bases.is_empty() {
        editor.set(head, bases)?;
        editor.record(reason, [head]);
        return Ok(());
    }
    let rest = editor.introduce(&head.text, Some(head));
    let then_rest = |body: &[Name]| [body, std::slice::from_ref(&rest)].concat();
    editor.set(head, bases.iter().map(|body| then_rest(body)))?;
    editor.set(&rest, tails.into_iter().map(then_rest).chain([Vec::new()]))?;
    editor.record(reason, [head, &rest]);
    Ok(())
}

/// `A → α β | α γ` becomes `A → α A'` and `A' → β | γ`, until no two rules start alike.
pub(super) fn factor(_: &Grammar, editor: &mut Editor) -> Result<()> {
    let mut done = 0;
    while let Some((head, bodies)) =
        editor.bodies.get_index(done).map(|(a, b)| (a.clone(), b.clone()))
    {
        done += 1;
        editor.set(&head, bodies)?;
        let mut groups = IndexMap::<_, Vec<Body>>::default();
        for body in &editor.bodies[&head] {
            groups.entry(body.first().cloned()).or_default().push(body.clone());
        }
        let (mut factored, mut prefixes, mut changed) =
            (Vec::new(), Vec::new(), vec![head.clone()]);
        for group in groups.into_values() {
            if group.len() == 1 {
                factored.extend(group);
                continue;
            }
            let shared =
                |body: &Body| body.iter().zip(&group[0]).take_while(|(a, b)| a == b).count();
            let prefix = &group[0][..group.iter().map(shared).min().unwrap_or(0)];
            let rest = editor.introduce(&head.text, Some(&head));
            editor.set(&rest, group.iter().map(|body| body[prefix.len()..].to_vec()))?;
            factored.push([prefix, std::slice::from_ref(&rest)].concat());
            prefixes.push(format!("`{}`", spell_names(prefix)));
            changed.push(rest);
        }
        if editor.set(&head, factored)? {
            editor.record(
                format!("Factor {} out of {}", prefixes.join(" and "), head.text),
                &changed,
            );
        }
    }
    Ok(())
}
