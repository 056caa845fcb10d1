//! Compiles the text of a rule's actions to postfix code.

use super::{Operation, Reference, Statement, Value};
use crate::grammar::{Grammar, Rule};
use crate::notation::{self, is_word_character, split_while};
use crate::{Error, Limit, Result};

/// The binary operators, loosest first. Within a level, longer spellings come first.
const LEVELS: [&[&str]; 5] =
    [&["||"], &["==", "!=", "<=", ">=", "<", ">"], &["+", "-"], &["*", "×", "/", "%"], &["^"]];

pub(super) fn statements(grammar: &Grammar, rule: &Rule) -> Result<Vec<Statement>> {
    let mut statements = Vec::new();
    for (position, text) in &rule.extras.actions {
        let mut parser = Parser { grammar, rule, rest: text, code: Vec::new() };
        while !parser.rest.trim().is_empty() {
            if !parser.eat(";") && !parser.eat(",") {
                statements.push(parser.statement(*position)?);
            }
        }
    }
    Ok(statements)
}

struct Parser<'a> {
    grammar: &'a Grammar,
    rule: &'a Rule,
    rest: &'a str,
    code: Vec<Operation>,
}

impl<'a> Parser<'a> {
    /// statement = attribute ( "=" | ":=" ) expression | call
    fn statement(&mut self, position: usize) -> Result<Statement> {
        let start = self.rest;
        self.primary(0)?;
        let target = match std::mem::take(&mut self.code) {
            code if matches!(code[..], [.., Operation::Call(..)]) => {
                self.code = code;
                None
            }
            code => match (&code[..], self.eat("=") || self.eat(":=")) {
                ([Operation::Load(target)], true) => {
                    self.expression(0)?;
                    Some(target.clone())
                }
                _ => {
                    self.rest = start;
                    return Err(self.expected(
                        "an assignment to an attribute, such as `E.val = 0`, or a call",
                    ));
                }
            },
        };
        let words: Vec<_> = start[..start.len() - self.rest.len()].split_whitespace().collect();
        Ok(Statement {
            text: words.join(" "),
            target,
            code: std::mem::take(&mut self.code),
            position,
        })
    }

    /// expression = binary [ "?" expression ":" expression ]
    fn expression(&mut self, depth: usize) -> Result<()> {
        Limit::NESTING.check(depth)?;
        self.binary(0, depth)?;
        if !self.eat("?") {
            return Ok(());
        }
        let condition_end = self.code.len();
        self.expression(depth + 1)?;
        self.code.insert(condition_end, Operation::SkipUnless(self.code.len() - condition_end + 1));
        self.expect(":")?;
        let first_end = self.code.len();
        self.expression(depth + 1)?;
        self.code.insert(first_end, Operation::Skip(self.code.len() - first_end));
        Ok(())
    }

    /// binary = operand { operator operand }, level by level. `^` groups to the right.
    fn binary(&mut self, level: usize, depth: usize) -> Result<()> {
        Limit::NESTING.check(depth)?;
        let Some(operators) = LEVELS.get(level) else { return self.primary(depth) };
        self.binary(level + 1, depth)?;
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator)) {
            self.binary(if operator == "^" { level } else { level + 1 }, depth + 1)?;
            self.code.push(Operation::Binary(operator));
        }
        Ok(())
    }

    /// primary = "-" primary | "(" expression ")" | string | number | name "." name | call | name
    fn primary(&mut self, depth: usize) -> Result<()> {
        if self.eat("-") {
            self.code.push(Operation::Constant(Value::Integer(0)));
            self.binary(LEVELS.len() - 1, depth + 1)?;
            self.code.push(Operation::Binary("-"));
            return Ok(());
        }
        if self.eat("(") {
            self.expression(depth + 1)?;
            return self.expect(")");
        }
        self.rest = self.rest.trim_start();
        let operation = if let Some((text, rest)) = notation::unquote(self.rest) {
            self.rest = rest;
            Operation::Constant(Value::Text(text.replace("\\n", "\n")))
        } else if self.rest.starts_with(|character: char| character.is_ascii_digit()) {
            let number;
            (number, self.rest) = split_while(self.rest, |it| it.is_ascii_digit() || it == '.');
            Operation::Constant(Value::of_lexeme(number))
        } else {
            self.named(depth)?
        };
        self.code.push(operation);
        Ok(())
    }

    /// An attribute, a call, or a name that stands for itself, such as `integer`.
    fn named(&mut self, depth: usize) -> Result<Operation> {
        let mut name = self.name()?.to_owned();
        if name == "new" && self.rest.trim_start().starts_with(char::is_alphabetic) {
            let class = self.name()?;
            name = if ["Temp", "Label"].contains(&class) {
                format!("new{class}")
            } else {
                class.to_owned()
            };
        }
        if let Some(rest) = self.rest.strip_prefix('.') {
            self.rest = rest;
            let attribute = self.name()?.to_owned();
            if !self.rest.starts_with('(') {
                return Ok(Operation::Load(Reference {
                    occurrence: self.occurrence(&name)?,
                    attribute,
                }));
            }
            name = format!("{name}.{attribute}");
        }
        if !self.eat("(") {
            let is_generator = ["newtemp", "newlabel"].contains(&name.as_str());
            return Ok(if is_generator {
                Operation::Call(name, 0)
            } else {
                Operation::Constant(Value::Text(name))
            });
        }
        // Commas are optional, as in `gen(E.addr '=' E1.addr)`.
        let mut arguments = 0;
        while !self.eat(")") {
            self.expression(depth + 1)?;
            self.eat(",");
            arguments += 1;
        }
        Ok(Operation::Call(name, arguments))
    }

    fn name(&mut self) -> Result<&'a str> {
        let text = self.rest.trim_start();
        let (name, rest) = match text.find('>').filter(|_| text.starts_with('<')) {
            Some(close) => text.split_at(close + 1),
            None => {
                split_while(text, |character| is_word_character(character) || character == '\'')
            }
        };
        if name.is_empty() {
            return Err(self.expected("a value"));
        }
        self.rest = rest;
        Ok(name)
    }

    /// The head, a symbol of the body as it was written, or with `E2` the second `E` of the body.
    fn occurrence(&self, name: &str) -> Result<usize> {
        if name == self.grammar.name(self.rule.head) {
            return Ok(0);
        }
        let spelled = |wanted: &'_ str| -> Vec<usize> {
            (1..)
                .zip(&self.rule.extras.spellings)
                .filter(|(_, it)| *it == wanted)
                .map(|it| it.0)
                .collect()
        };
        let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
        let nth = name[stem.len()..].parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        match spelled(name)[..] {
            [only] => Ok(only),
            [] => (nth.and_then(|nth| spelled(stem.trim_end_matches('_')).get(nth).copied()))
                .ok_or_else(|| Error::invalid(format!("`{name}` is not a symbol of this rule"))),
            _ => Err(Error::invalid(format!(
                "`{name}` is in this rule twice; write {name}1 and {name}2"
            ))),
        }
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.trim_start().strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> Error {
        let found: String =
            self.rest.trim().chars().take_while(|&it| it != '\n').take(24).collect();
        let place = if found.is_empty() {
            "the end of the action".to_owned()
        } else {
            format!("`{found}`")
        };
        Error::invalid(format!("expected {what} at {place}"))
    }
}
