//! A syntax-directed definition: its class, and its evaluation on a sentence.

use serde_json::{Map, json};
use tercet_theory::attribute::{Class, Definition, Evaluation, Flow, Value};
use tercet_theory::grammar::Grammar;
use tercet_theory::parse::{Order, Tree};

use super::Parser;
use super::parsing::{Run, picture};
use crate::error::Error;
use crate::render::{Direction, Graph, Shape, Table};
use crate::workbench::worksheet::{Worksheet, abridged, joined};

pub(super) fn show(
    sheet: &mut Worksheet,
    grammar: &Grammar,
    text: Option<&str>,
    parser: Option<Parser>,
) -> Result<(), Error> {
    let definition = Definition::new(grammar)?;
    let Some(text) = text else {
        list_rules(sheet, grammar, &definition);
        classify(sheet, &definition);
        return Ok(());
    };
    if matches!(parser, Some(Parser::Cyk)) {
        return Err(Error::usage("CYK parses by another grammar, whose rules have no actions"));
    }
    classify(sheet, &definition);
    let sentence = grammar.sentence_with_lexemes(text);
    let run = Run::new(grammar, &sentence, parser)?;
    sheet.answer(!run.trees().is_empty());
    sheet.set("accepted", !run.trees().is_empty());
    let Some(tree) = run.trees().first() else {
        return run.explain_rejection(sheet, grammar, &sentence);
    };
    if run.trees().len() > 1 {
        sheet.note(
            "The sentence has several trees, and this is one of them. %left and %right choose.",
        );
    }
    let view = View::new(grammar, tree, definition.evaluate(tree, &sentence)?);
    view.dependencies(sheet);
    match &view.evaluation.cycle {
        Some(cycle) => view.cycle(sheet, cycle),
        None => view.results(sheet),
    }
    Ok(())
}

fn list_rules(sheet: &mut Worksheet, grammar: &Grammar, definition: &Definition) {
    let mut rules = Table::new(["Production", "Semantic rules"]);
    for rule in grammar.rules().keys() {
        rules.row([definition.rule_text(rule), joined(definition.statements(rule), "\n")]);
    }
    let mut attributes = Table::new(["Attribute", "Kind"]);
    for (symbol, name, flow) in definition.attributes() {
        let kind = if flow == Flow::Synthesized { "synthesized" } else { "inherited" };
        attributes.row([&format!("{}.{name}", grammar.label(symbol)), kind]);
    }
    sheet.heading("Syntax-directed definition").table(rules).table(attributes);
}

fn classify(sheet: &mut Worksheet, definition: &Definition) {
    let class = definition.class();
    sheet.set("s_attributed", class == Class::SAttributed);
    sheet.set("l_attributed", !matches!(class, Class::Neither { .. }));
    sheet.text(match class {
        Class::SAttributed => "The definition is S-attributed, and so L-attributed too.".to_owned(),
        Class::LAttributed => "The definition is L-attributed, but not S-attributed.".to_owned(),
        Class::Neither { rule, statement } => format!(
            "The definition is neither S- nor L-attributed: in {}, `{statement}` needs a value \
             that is not known from above or from the left.",
            definition.rule_text(rule)
        ),
    });
}

struct View<'a> {
    grammar: &'a Grammar,
    tree: &'a Tree,
    evaluation: Evaluation,
    /// Each node's symbol and its number in preorder, as in `E₃`.
    node_names: Vec<String>,
}

impl<'a> View<'a> {
    fn new(grammar: &'a Grammar, tree: &'a Tree, evaluation: Evaluation) -> Self {
        let subscript = |digit: char| {
            digit.to_digit(10).and_then(|digit| char::from_u32(u32::from('₀') + digit))
        };
        let mut node_names = vec![String::new(); tree.nodes.len()];
        for (number, node) in (1_usize..).zip(tree.walk(Order::Leftmost)) {
            let number: String = number.to_string().chars().filter_map(subscript).collect();
            node_names[node] = format!("{}{number}", grammar.label(tree.nodes[node].symbol));
        }
        Self { grammar, tree, evaluation, node_names }
    }

    fn name(&self, instance: usize) -> String {
        let instance = &self.evaluation.instances[instance];
        let node = &self.node_names[instance.node];
        instance
            .attribute
            .as_ref()
            .map_or(format!("call at {node}"), |attribute| format!("{node}.{attribute}"))
    }

    /// The table has the edges of the graph, in an order of evaluation if there is one.
    fn dependencies(&self, sheet: &mut Worksheet) {
        let Evaluation { instances, order, cycle, .. } = &self.evaluation;
        let mut graph = Graph::new(Direction::Down);
        for (index, instance) in instances.iter().enumerate() {
            let value = instance.value.as_ref().map(|value| format!("\n{}", brief(value)));
            graph.node(self.name(index) + &value.unwrap_or_default(), Shape::Box);
            for &needed in &instance.needs {
                graph.edge(needed, index, "");
            }
        }
        cycle.iter().flatten().for_each(|&instance| graph.nodes[instance].highlighted = true);
        let rows = if cycle.is_some() { (0..instances.len()).collect() } else { order.clone() };
        let mut table = Table::new(["Attribute", "Needs", "Rule", "Value"]);
        for index in rows {
            let instance = &instances[index];
            table.row([
                self.name(index),
                joined(instance.needs.iter().map(|&needed| self.name(needed)), ", "),
                instance.statement.as_deref().map_or("(from the lexer)".to_owned(), abridged),
                instance.value.as_ref().map(brief).unwrap_or_default(),
            ]);
        }
        let title = if cycle.is_some() {
            "Dependency graph"
        } else {
            "Dependency graph, in an order of evaluation"
        };
        sheet.heading(title).table(table).illustration(graph);
    }

    fn cycle(&self, sheet: &mut Worksheet, cycle: &[usize]) {
        let names: Vec<_> =
            cycle.iter().chain(&cycle[..1]).map(|&instance| self.name(instance)).collect();
        sheet.answer(false);
        sheet.text(format!(
            "There is no order of evaluation, because of the cycle {}.",
            names.join(" → ")
        ));
        sheet.set("cycle", names);
    }

    fn results(&self, sheet: &mut Worksheet) {
        let Evaluation { instances, order, output, .. } = &self.evaluation;
        let mut labels = self.node_names.clone();
        let (mut at_root, mut lines) = (Map::new(), output.clone());
        for instance in order.iter().map(|&index| &instances[index]) {
            let Some((name, value)) = instance.attribute.as_ref().zip(instance.value.as_ref())
            else {
                continue;
            };
            labels[instance.node] += &format!("\n{name} = {}", brief(value));
            if instance.node == 0 {
                let (start, text) = (self.grammar.label(self.grammar.start()), value.to_string());
                let separator = if text.contains('\n') { "\n" } else { " " };
                lines.push(format!("{start}.{name} ={separator}{}", text.trim_end()));
                at_root.insert(
                    name.clone(),
                    match value {
                        Value::Integer(integer) => json!(integer),
                        Value::Real(real) => json!(real),
                        Value::Text(text) => json!(text),
                    },
                );
            }
        }
        sheet.set("attributes", at_root).set("output", output.clone());
        sheet.heading("Annotated tree").tree(picture(self.tree, |node| labels[node].clone()));
        if !lines.is_empty() {
            sheet.heading("Result").code(lines.join("\n"));
        }
    }
}

/// A value on one short line.
fn brief(value: &Value) -> String {
    let text = abridged(value.to_string().trim_end()).replace('\n', "; ");
    if text.is_empty() { "''".to_owned() } else { text }
}
