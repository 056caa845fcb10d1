//! The lines of a function or a sheet: labels, declarations and instructions.

use super::Parser;
use crate::tac::{BinaryOp, Relation};
use crate::text::read::lexer::Token;
use crate::text::read::syntax::{
    Arguments, Atom, Call, Callee, Check, Condition, Expression, Identifier, Line, Statement,
};
use crate::text::read::{Parsed, Position};

impl Parser<'_> {
    /// line = label | statement location?
    pub(super) fn line(&mut self, lines: &mut Vec<Line>) -> Parsed<()> {
        let position = self.position();
        if let Some(label) = self.label()? {
            lines.push(Line {
                statement: Statement::Label(label),
                position,
                stated_location: None,
            });
            return Ok(());
        }
        let statement = self.statement()?;
        let is_branch = matches!(statement, Statement::If { .. });
        lines.push(Line { statement, position, stated_location: self.location()? });
        if is_branch && self.eat("else") {
            let position = self.position();
            self.goto()?;
            let statement = Statement::Goto(self.target()?);
            lines.push(Line { statement, position, stated_location: None });
        }
        self.end_of_line()
    }

    pub(super) fn end_of_line(&mut self) -> Parsed<()> {
        self.refuse_another_operator()?;
        match self.peek(0) {
            Token::Break | Token::End | Token::Sign("}") => Ok(()),
            _ => Err(self.expected("the end of the line")),
        }
    }

    fn refuse_another_operator(&self) -> Parsed<()> {
        let advice = "an instruction has one operator at most: give this part a line of its own";
        match self.peek(0) {
            Token::Sign("+" | "-" | "*" | "/" | "%" | "[" | "&&" | "||" | "<" | ">") => {
                Err(self.position().error(advice))
            }
            _ => Ok(()),
        }
    }

    /// label = name ":" | "label" name ":"? | "(" number ")" ":"? | number (":" | ")" | ".")?
    fn label(&mut self) -> Parsed<Option<Identifier>> {
        let is_label = match self.peek(0) {
            Token::Word(_) | Token::Quoted(_) if self.is_at(1, ":") => !self.at("live"),
            Token::Word(_) => self.is_name_at(1) && self.eat("label"),
            Token::Integer(_) => !self.is_at(1, "[") && !self.is_at(1, "="),
            Token::Float(text) => text.ends_with('.'),
            Token::Sign("(") => matches!(self.peek(1), Token::Integer(_)),
            _ => false,
        };
        if !is_label {
            return Ok(None);
        }
        let label = self.target()?;
        _ = self.eat(":") || self.eat(")");
        Ok(Some(label))
    }

    /// target = name | number | "(" number ")"
    fn target(&mut self) -> Parsed<Identifier> {
        let is_parenthesized = self.eat("(");
        let position = self.position();
        let number = match self.peek(0) {
            Token::Integer(number) => Some(number.to_string()),
            Token::Float(text) => text.strip_suffix('.').map(str::to_owned),
            _ => None,
        };
        let label = match number {
            Some(number) => {
                self.advance();
                Identifier { name: number.into(), position }
            }
            None => self.identifier().map_err(|_| self.expected("a label or a line's number"))?,
        };
        if is_parenthesized {
            self.expect(")")?;
        }
        Ok(label)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let keyword = match self.peek(0) {
            Token::Word(word) if !self.is_at(1, "=") && !self.is_at(1, "[") => word.to_lowercase(),
            _ => return self.assignment(),
        };
        let start = self.next;
        self.advance();
        Ok(match keyword.as_str() {
            "var" | "temp" | "local" => self.declaration(&keyword)?,
            "inlined" => {
                Statement::Inlined { number: self.integer()?, callee: self.identifier()?.name }
            }
            "live" | "liveout" | "live_out" => self.live()?,
            "param" | "arg" => Statement::Param(self.typed()?, self.passing()?),
            "call" => Statement::Call(self.call()?),
            "copy" => self.copy()?,
            "clear" => {
                let size = self.integer()?;
                self.expect("bytes")?;
                self.expect("at")?;
                Statement::ClearBytes { to: self.place()?, size }
            }
            "check" => Statement::Check(self.check()?),
            "goto" | "go" => {
                self.next = start;
                self.goto()?;
                Statement::Goto(self.target()?)
            }
            "if" => {
                let is_negated = !self.is_at(1, "goto") && (self.eat("false") || self.eat("!"));
                self.branch(!is_negated)?
            }
            "iftrue" | "ifnz" => self.branch(true)?,
            "iffalse" | "if_false" | "ifz" | "ifnot" => self.branch(false)?,
            "switch" => self.switch()?,
            "return" => Statement::Return((!self.at_line_end()).then(|| self.atom()).transpose()?),
            "halt" | "stop" | "exit" | "end" if self.at_line_end() => Statement::Return(None),
            "leave" if self.at_line_end() => Statement::Leave(Vec::new()),
            "leave" => Statement::Leave(self.list(|parser| {
                Ok((parser.identifier()?, parser.eat("=").then(|| parser.typed()).transpose()?))
            })?),
            "print" | "write" if !self.at("(") => {
                let position = self.position();
                Statement::Call(Call::of("print", position, self.list(Self::atom)?))
            }
            "read" | "input" if self.is_name_at(0) => {
                let value = Expression::Call(Call::of("input", self.position(), Vec::new()));
                Statement::Assign { target: self.place()?, value }
            }
            _ => {
                self.next = start;
                if self.is_at(1, "(") { Statement::Call(self.call()?) } else { self.assignment()? }
            }
        })
    }

    /// assignment = place "=" expression | name "=" "φ" "(" (label ":" atom),* ")"
    fn assignment(&mut self) -> Parsed<Statement> {
        if self.is_at(1, "=") && (self.is_at(2, "φ") || self.is_at(2, "phi")) && self.is_at(3, "(")
        {
            let dest = self.identifier()?;
            self.next += 2;
            let incoming = self.parenthesized(|parser| {
                let label = parser.target()?;
                parser.expect(":")?;
                Ok((label, parser.atom()?))
            })?;
            return Ok(Statement::Phi { dest, incoming });
        }
        let start = self.next;
        match self.place() {
            Ok(target) if self.eat("=") => {
                Ok(Statement::Assign { target, value: self.expression()? })
            }
            Err(error) if self.next > start => Err(error),
            _ if self.next > start + 1 => Err(self.expected("`=`")),
            _ => {
                self.next = start;
                Err(self.expected("an instruction, such as `x = y + z` or `goto L1`"))
            }
        }
    }

    /// declaration = ("var" | "temp") names ":" type | "temp"? "local" names ":" layout
    fn declaration(&mut self, keyword: &str) -> Parsed<Statement> {
        let are_temporary = keyword == "temp";
        let is_local =
            keyword == "local" || are_temporary && self.is_name_at(1) && self.eat("local");
        let names = self.list(Self::identifier)?;
        self.expect(":")?;
        Ok(match is_local {
            true => Statement::Locals { names, layout: self.layout()?, are_temporary },
            false => Statement::Variables { names, ty: self.ty()?, are_temporary },
        })
    }

    /// live = "live" "out"? ":"? name,*
    fn live(&mut self) -> Parsed<Statement> {
        if self.is_at(1, ":") || self.is_name_at(1) {
            self.eat("out");
        }
        self.eat(":");
        Ok(Statement::Live(if self.at_line_end() {
            Vec::new()
        } else {
            self.list(Self::identifier)?
        }))
    }

    /// copy = "copy" size "volatile"? "bytes" "from" place "to" place
    fn copy(&mut self) -> Parsed<Statement> {
        let (size, volatile) = (self.integer()?, self.eat("volatile"));
        self.expect("bytes")?;
        self.expect("from")?;
        let from = self.place()?;
        self.expect("to")?;
        Ok(Statement::CopyBytes { to: self.place()?, from, size, volatile })
    }

    /// check = "index" atom ("<" | "<=") atom "of" name | "set" atom "for" name | "shift" typed
    ///       | ("divisor" | "overflow") atom operator atom ("as" type)?
    fn check(&mut self) -> Parsed<Check> {
        if self.eat("index") {
            let index = self.atom()?;
            let may_be_end = self.eat("<=");
            if !may_be_end {
                self.expect("<")?;
            }
            let length = self.atom()?;
            self.expect("of")?;
            Ok(Check::Index { index, length, may_be_end, array: self.identifier()?.name })
        } else if self.eat("set") {
            let flag = self.atom()?;
            self.expect("for")?;
            Ok(Check::IsSet { flag, variable: self.identifier()?.name })
        } else if self.eat("shift") {
            self.typed().map(Check::ShiftCount)
        } else if self.eat("divisor") || self.eat("overflow") {
            let lhs = self.atom()?;
            let op = self.binary_operator().ok_or_else(|| self.expected("an operator"))?;
            let (operands, ty) = ([lhs, self.atom()?], self.annotation()?);
            Ok(match op {
                BinaryOp::Div | BinaryOp::Rem => Check::Divisor { operands, ty },
                _ => Check::Overflow { op, operands, ty },
            })
        } else {
            Err(self.expected("`index`, `divisor`, `set`, `overflow` or `shift`"))
        }
    }

    /// branch = "("? atom (relation atom)? ")"? "then"? "goto" target
    fn branch(&mut self, jumps_if: bool) -> Parsed<Statement> {
        let is_parenthesized = self.eat("(");
        let lhs = self.atom()?;
        let condition = match self.relation().or_else(|| self.eat("=").then_some(Relation::Eq)) {
            Some(relation) => self.comparison(lhs, relation)?,
            None => Condition::with_zero(Relation::Ne, lhs),
        };
        self.refuse_another_operator()?;
        if is_parenthesized {
            self.expect(")")?;
        }
        self.eat("then");
        self.goto()?;
        Ok(Statement::If { condition, jumps_if, target: self.target()? })
    }

    fn goto(&mut self) -> Parsed<()> {
        if self.eat("go") { self.expect("to") } else { self.expect("goto") }
    }

    /// switch = "switch" atom ("," number ":" target)* "," "default" ":" target
    fn switch(&mut self) -> Parsed<Statement> {
        let (value, mut cases) = (self.atom()?, Vec::new());
        loop {
            self.expect(",").map_err(|_| self.expected("`, default: LABEL`"))?;
            let case = if self.eat("default") { None } else { Some(self.atom()?) };
            self.expect(":")?;
            let target = self.target()?;
            match case {
                Some(case) => cases.push((case, target)),
                None => return Ok(Statement::Switch { value, cases, default: target }),
            }
        }
    }
}

impl Call {
    /// The call that a sheet's `read` or `print` stands for.
    fn of(name: &str, position: Position, arguments: Vec<Atom>) -> Call {
        let callee = Callee::Named(Identifier { name: name.into(), position });
        Call { callee, arguments: Arguments::Listed(arguments), variadic: false }
    }
}
