//! Builds the dependency graph of a parse tree's attributes and evaluates them in its order.
//!
//! Among the attributes that are ready, the one that a left-to-right walk of the tree reaches first
//! goes first. So effects happen, and temporaries are numbered, as in a translation scheme.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use super::{Definition, Operation, Reference, Statement, Value};
use crate::error::Budget;
use crate::grammar::Sentence;
use crate::parse::Tree;
use crate::{Error, Limit, Result, graph};

/// The attributes by which a terminal gives its text.
const LEXICAL: [&str; 9] =
    ["lexval", "lexeme", "entry", "value", "val", "name", "text", "string", "place"];

#[derive(Clone, Debug)]
pub struct Evaluation {
    /// The nodes of the dependency graph.
    pub instances: Vec<Instance>,
    /// The instances in the order they were evaluated. It is empty if there is a cycle.
    pub order: Vec<usize>,
    /// Instances of which each is needed by the next, and the last by the first.
    pub cycle: Option<Vec<usize>>,
    /// What the statements that are calls printed or recorded.
    pub output: Vec<String>,
}

/// An attribute at one node of the tree, or a call made there.
#[derive(Clone, Debug)]
pub struct Instance {
    pub node: usize,
    /// `None` for a call.
    pub attribute: Option<String>,
    /// The statement that gives it, unless it is a terminal's text.
    pub statement: Option<String>,
    pub needs: Vec<usize>,
    pub value: Option<Value>,
}

impl Definition<'_> {
    pub fn evaluate(&self, tree: &Tree, sentence: &Sentence) -> Result<Evaluation> {
        let mut evaluator = Evaluator {
            definition: self,
            tree,
            evaluation: Evaluation {
                instances: Vec::new(),
                order: Vec::new(),
                cycle: None,
                output: Vec::new(),
            },
            index: HashMap::new(),
            counters: HashMap::new(),
            budget: Limit::ATTRIBUTE_TEXT.budget(),
        };
        let schedule = self.schedule(tree);
        for &(node, statement) in &schedule {
            evaluator.add(node, statement.target.as_ref(), Some(statement.text.clone()));
        }
        for (instance, &(node, statement)) in schedule.iter().enumerate() {
            let needs =
                statement.uses().map(|used| evaluator.resolve(node, used, statement, sentence));
            let needs = needs.collect::<Result<crate::IndexSet<_>>>()?;
            evaluator.evaluation.instances[instance].needs = needs.into_iter().collect();
        }
        evaluator.run(&schedule)?;
        Ok(evaluator.evaluation)
    }

    /// Each statement at each node, in the order of a depth-first walk. An inherited attribute comes
    /// just before the walk enters its symbol.
    fn schedule(&self, tree: &Tree) -> Vec<(usize, &Statement)> {
        let mut schedule = Vec::new();
        let mut pending = vec![(0, 0)];
        while let Some((node, position)) = pending.pop() {
            let Some(rule) = tree.nodes[node].rule else { continue };
            let is_due = |statement: &&Statement| {
                let inherited =
                    statement.target.as_ref().and_then(|it| it.occurrence.checked_sub(1));
                inherited.unwrap_or(statement.position) == position
            };
            schedule.extend(self.statements[rule].iter().filter(is_due).map(|it| (node, it)));
            if let Some(&child) = tree.nodes[node].children.get(position) {
                pending.extend([(node, position + 1), (child, 0)]);
            }
        }
        schedule
    }
}

struct Evaluator<'a> {
    definition: &'a Definition<'a>,
    tree: &'a Tree,
    evaluation: Evaluation,
    index: HashMap<(usize, &'a str), usize>,
    /// How many names have been made with each prefix.
    counters: HashMap<&'static str, usize>,
    budget: Budget,
}

impl<'a> Evaluator<'a> {
    fn key(&self, node: usize, reference: &'a Reference) -> (usize, &'a str) {
        let child = reference.occurrence.checked_sub(1);
        (child.map_or(node, |child| self.tree.nodes[node].children[child]), &reference.attribute)
    }

    fn add(
        &mut self,
        node: usize,
        target: Option<&'a Reference>,
        statement: Option<String>,
    ) -> usize {
        let (key, instance) =
            (target.map(|it| self.key(node, it)), self.evaluation.instances.len());
        self.index.extend(key.map(|key| (key, instance)));
        let (node, attribute) =
            key.map_or((node, None), |(node, name)| (node, Some(name.to_owned())));
        self.evaluation.instances.push(Instance {
            node,
            attribute,
            statement,
            needs: Vec::new(),
            value: None,
        });
        instance
    }

    fn resolve(
        &mut self,
        node: usize,
        used: &'a Reference,
        user: &Statement,
        sentence: &Sentence,
    ) -> Result<usize> {
        let key @ (owner, attribute) = self.key(node, used);
        if let Some(&instance) = self.index.get(&key) {
            return Ok(instance);
        }
        let owner = &self.tree.nodes[owner];
        let Some(position) = owner.token.filter(|_| LEXICAL.contains(&attribute)) else {
            let grammar = self.definition.grammar;
            let name = format!("{}.{attribute}", grammar.name(owner.symbol));
            let hint =
                owner.rule.map_or("a terminal has lexval, lexeme and entry".to_owned(), |rule| {
                    format!("that node uses {}", grammar.rule_text(rule))
                });
            return Err(Error::invalid(format!(
                "`{}` needs {name}, which no rule defines there; {hint}",
                user.text
            )));
        };
        let instance = self.add(node, Some(used), None);
        self.evaluation.instances[instance].value =
            Some(Value::of_lexeme(&sentence.tokens[position].text));
        Ok(instance)
    }

    fn run(&mut self, schedule: &[(usize, &'a Statement)]) -> Result<()> {
        let instances = &self.evaluation.instances;
        let mut users = vec![Vec::new(); instances.len()];
        for (user, instance) in instances.iter().enumerate() {
            instance.needs.iter().for_each(|&needed| users[needed].push(user));
        }
        self.evaluation.cycle = graph::find_cycle(&users);
        if self.evaluation.cycle.is_some() {
            return Ok(());
        }
        // A terminal's text is taken just before its first user is due.
        let entry = |instance: usize| {
            let due = if instance < schedule.len() { instance } else { users[instance][0] };
            Reverse((due, instance))
        };
        let mut missing: Vec<_> = instances.iter().map(|instance| instance.needs.len()).collect();
        let mut ready: BinaryHeap<_> =
            (0..missing.len()).filter(|&it| missing[it] == 0).map(entry).collect();
        while let Some(Reverse((_, instance))) = ready.pop() {
            if let Some(&(node, statement)) = schedule.get(instance) {
                let value = self.execute(node, statement).map_err(|error| match error {
                    Error::Invalid(why) => {
                        Error::invalid(format!("in `{}`: {why}", statement.text))
                    }
                    other => other,
                })?;
                if statement.target.is_none() {
                    self.evaluation
                        .output
                        .push(value.to_string().trim_end_matches('\n').to_owned());
                }
                self.evaluation.instances[instance].value = Some(value);
            }
            self.evaluation.order.push(instance);
            for &user in &users[instance] {
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then(|| entry(user)));
            }
        }
        Ok(())
    }

    fn execute(&mut self, node: usize, statement: &'a Statement) -> Result<Value> {
        let mut stack: Vec<Value> = Vec::new();
        let mut code = statement.code.iter();
        while let Some(operation) = code.next() {
            let value = match operation {
                Operation::Constant(value) => value.clone(),
                Operation::Load(reference) => {
                    let instance =
                        &self.evaluation.instances[self.index[&self.key(node, reference)]];
                    instance.value.clone().expect("what a statement needs comes before it")
                }
                Operation::Binary(operator) => {
                    let operands = stack.split_off(stack.len() - 2);
                    operands[0].apply(operator, &operands[1])?
                }
                Operation::Call(name, count) => {
                    self.call(name, stack.split_off(stack.len() - count))?
                }
                Operation::Skip(count) | Operation::SkipUnless(count) => {
                    if matches!(operation, Operation::Skip(_))
                        || stack.pop().is_some_and(|it| !it.is_true())
                    {
                        code.nth(count - 1);
                    }
                    continue;
                }
            };
            self.budget.spend(value.size())?;
            stack.push(value);
        }
        Ok(stack.pop().expect("an expression leaves a value"))
    }

    /// A function that is not built in makes a term, such as `array(2, integer)`.
    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value> {
        let joined =
            |separator| arguments.iter().map(Value::to_string).collect::<Vec<_>>().join(separator);
        let mut fresh = |prefix| {
            let count = self.counters.entry(prefix).or_default();
            *count += 1;
            format!("{prefix}{count}")
        };
        Ok(Value::Text(match (name.to_lowercase().as_str(), &arguments[..]) {
            ("newtemp", []) => fresh("t"),
            ("newlabel", []) => fresh("L"),
            ("label", [_]) => joined("") + ":\n",
            ("gen" | "emit", _) => joined(" ") + "\n",
            ("print" | "top.get" | "lookup", _) => joined(" "),
            (extreme @ ("max" | "min"), [a, b]) => {
                let is_first = a.apply(if extreme == "max" { ">=" } else { "<=" }, b)?.is_true();
                return Ok(if is_first { a } else { b }.clone());
            }
            _ => format!("{name}({})", joined(", ")),
        }))
    }
}
