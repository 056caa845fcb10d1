//! Statements. A mistake inside one ends there: it becomes an `Error` node, and its neighbours and
//! the statement around it are parsed as usual.

use super::declaration::Declared;
use super::{Failed, Parsed, Parser, Place, Progress};
use crate::ast::{Block, ExprId, Identifier, Stmt, StmtId, StmtKind};
use crate::diagnostic::Diagnostic;
use crate::lexer::TokenKind as T;
use crate::reader::Problem;

/// Where a statement stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Directly in a block, where a declaration may stand too.
    BlockItem,
    /// As the body of `if`, `else`, a loop or `switch`.
    Body,
}

enum Label {
    Named(Identifier),
    Case { value: ExprId, last: Option<ExprId> },
    Default,
}

impl Parser<'_, '_> {
    /// block = "{" block-item* "}"
    pub(super) fn block(&mut self) -> Parsed<Block> {
        self.expect(T::OpenBrace)?;
        Ok(self.scoped(Self::rest_of_block))
    }

    pub(super) fn rest_of_block(&mut self) -> Block {
        let mut statements = Vec::new();
        while self.progress == Progress::Parsing && !self.eat(T::CloseBrace) {
            match self.peek() {
                T::End => self.close_all_blocks(self.position),
                T::Else if self.depth > 0 && self.lacks_closing_brace() => {
                    self.report_missing_brace();
                    break;
                }
                _ => statements.push(self.block_item()),
            }
        }
        Block { statements: statements.into(), closing_brace: self.previous().span }
    }

    /// block-item = label* (declaration | static-assertion | statement)
    pub(super) fn block_item(&mut self) -> StmtId {
        self.labeled_statement(Role::BlockItem)
    }

    fn body(&mut self) -> StmtId {
        self.labeled_statement(Role::Body)
    }

    fn labeled_statement(&mut self, role: Role) -> StmtId {
        let mut labels = Vec::new();
        let mut start = self.position;
        let outcome = self.nested(|this| {
            while let Some(label) = this.label()? {
                labels.push((start, label));
                this.check_chain(labels.len())?;
                start = this.position;
            }
            match this.peek() {
                T::CloseBrace if !labels.is_empty() && role == Role::BlockItem => {
                    Ok(StmtKind::Empty)
                }
                _ => this.statement(role),
            }
        });
        let kind = outcome.unwrap_or_else(|Failed| {
            if self.progress == Progress::Parsing
                && !(self.at(T::CloseBrace) && self.position == start)
            {
                self.skip_statement(start);
            }
            StmtKind::Error
        });
        let innermost = self.push_statement(kind, start);
        labels.into_iter().rfold(innermost, |body, (start, label)| {
            let kind = match label {
                Label::Named(label) => StmtKind::Labeled { label, body },
                Label::Case { value, last } => StmtKind::Case { value, last, body },
                Label::Default => StmtKind::Default { body },
            };
            self.push_statement(kind, start)
        })
    }

    /// label = (name | "case" conditional ("..." conditional)? | "default") ":"
    fn label(&mut self) -> Parsed<Option<Label>> {
        self.repair_statement_keyword();
        let label = if self.peek_second() == T::Colon
            && let Some(name) = self.eat_identifier()
        {
            Label::Named(name)
        } else if self.eat(T::Case) {
            let value = self.conditional()?;
            Label::Case {
                value,
                last: self.eat(T::Ellipsis).then(|| self.conditional()).transpose()?,
            }
        } else if self.eat(T::Default) {
            Label::Default
        } else {
            return Ok(None);
        };
        if !self.eat(T::Colon) {
            if !self.at(T::Semicolon) && !self.token().starts_line {
                return self.unexpected("`:` after this label");
            }
            self.report(self.missing(Problem::UnexpectedToken, T::Colon, " after this label"));
        }
        Ok(Some(label))
    }

    fn statement(&mut self, role: Role) -> Parsed<StmtKind> {
        if self.starts_declaration(self.position) {
            return self.declaration_statement(role);
        }
        self.attributes(&mut Vec::new())?;
        match self.meaning_at(self.position) {
            T::OpenBrace => self.block().map(StmtKind::Block),
            T::If => self.scoped(Self::if_statement),
            T::Switch | T::While => Ok(self.scoped(Self::switch_or_while)),
            T::Do => self.scoped(Self::do_statement),
            T::For => Ok(self.scoped(Self::for_statement)),
            T::Goto | T::Break | T::Continue | T::Return => self.jump_statement(),
            T::StaticAssert => self.static_assertion().map(StmtKind::StaticAssert),
            T::Else if role == Role::BlockItem => Ok(self.else_without_if()),
            T::Asm | T::LocalLabel => self.refuse(),
            T::CloseBrace | T::End | T::Else => self.unexpected("a statement"),
            _ => self.expression_statement(),
        }
    }

    fn declaration_statement(&mut self, role: Role) -> Parsed<StmtKind> {
        if role == Role::Body && !self.is_undeclared(self.position) {
            let error = Diagnostic::new(
                Problem::UnexpectedToken,
                self.token().span,
                "a declaration cannot be the body of a statement",
            );
            self.report_unless_brace_is_missing(error.with_note("put braces around it"));
            return Err(Failed);
        }
        match self.declaration(Place::Block)? {
            Declared::Names(declaration) => Ok(StmtKind::Declaration(declaration)),
            Declared::Function(function) => Ok(StmtKind::Function(function)),
        }
    }

    /// expression-statement = expression? ";"
    fn expression_statement(&mut self) -> Parsed<StmtKind> {
        if self.eat(T::Semicolon) {
            return Ok(StmtKind::Empty);
        }
        let expression = self.expression()?;
        self.semicolon("this statement")?;
        Ok(StmtKind::Expr(expression))
    }

    /// if-statement = "if" condition statement ("else" (if-statement | statement))?
    fn if_statement(&mut self) -> Parsed<StmtKind> {
        let (_, condition, then) = self.if_arm();
        let mut later_arms = Vec::new();
        let mut otherwise = None;
        while otherwise.is_none() && self.progress == Progress::Parsing && self.eat_else() {
            if self.at(T::If) {
                later_arms.push(self.if_arm());
                self.check_chain(later_arms.len())?;
            } else {
                otherwise = Some(self.else_body());
            }
        }
        for (start, condition, then) in later_arms.into_iter().rev() {
            otherwise =
                Some(self.push_statement(StmtKind::If { condition, then, otherwise }, start));
        }
        Ok(StmtKind::If { condition, then, otherwise })
    }

    fn if_arm(&mut self) -> (usize, ExprId, StmtId) {
        (self.position, self.keyword_and_condition(), self.body())
    }

    fn eat_else(&mut self) -> bool {
        self.repair_statement_keyword();
        self.eat(T::Else)
    }

    fn else_body(&mut self) -> StmtId {
        let start = self.position;
        if self.at(T::OpenParen)
            && self.kind_at(self.after_group(start)) == T::OpenBrace
            && !self.at_parenthesized_type()
        {
            let span = self.token().span;
            let error =
                Diagnostic::new(Problem::UnexpectedToken, span, "`else` takes no condition");
            self.report(error.with_fix("to test one, write `else if`", span.before(), "if "));
            self.position = self.after_group(self.position);
        }
        self.body()
    }

    fn else_without_if(&mut self) -> StmtKind {
        let start = self.position;
        let error = Diagnostic::new(
            Problem::ElseWithoutIf,
            self.token().span,
            "this `else` has no `if` just before it",
        );
        self.report_unless_brace_is_missing(error.with_note(
            "an `if` governs one statement: put braces around several, \
             and no `;` after the condition or the `}`",
        ));
        self.advance();
        self.body();
        self.give_up_on(start);
        StmtKind::Error
    }

    /// ("switch" | "while") condition statement
    fn switch_or_while(&mut self) -> StmtKind {
        let is_switch = self.at(T::Switch);
        let (value, body) = (self.keyword_and_condition(), self.body());
        if is_switch {
            StmtKind::Switch { value, body }
        } else {
            StmtKind::While { condition: value, body }
        }
    }

    /// "do" statement "while" condition ";"
    fn do_statement(&mut self) -> Parsed<StmtKind> {
        self.advance();
        let body = self.body();
        if !self.at(T::While) {
            self.report_unless_brace_is_missing(
                self.mismatch(Problem::UnexpectedToken, "`while` after the body of `do`"),
            );
            return Err(Failed);
        }
        let condition = self.keyword_and_condition();
        self.semicolon("`do ... while (...)`")?;
        Ok(StmtKind::DoWhile { body, condition })
    }

    /// "for" "(" (declaration | expression? ";") expression? ";" expression? ")" statement
    fn for_statement(&mut self) -> StmtKind {
        let (start, condition, step) = match self.heading(Self::for_clauses) {
            Some(clauses) => clauses,
            None => (None, Some(self.error_expression(self.position)), None),
        };
        StmtKind::For { start, condition, step, body: self.body() }
    }

    fn for_clauses(&mut self) -> Parsed<(Option<StmtId>, Option<ExprId>, Option<ExprId>)> {
        let first = self.position;
        let start = if self.starts_declaration(first) {
            Some(StmtKind::Declaration(self.loop_declaration()?))
        } else {
            self.for_clause(T::Semicolon)?.map(StmtKind::Expr)
        };
        let start = start.map(|kind| self.push_statement(kind, first));
        self.for_semicolon()?;
        let condition = self.for_clause(T::Semicolon)?;
        self.for_semicolon()?;
        Ok((start, condition, self.for_clause(T::CloseParen)?))
    }

    fn for_clause(&mut self, end: T) -> Parsed<Option<ExprId>> {
        (!self.at(end) && !self.at(T::CloseParen)).then(|| self.expression()).transpose()
    }

    fn for_semicolon(&mut self) -> Parsed<()> {
        if self.eat(T::Semicolon) {
            return Ok(());
        }
        let error = self.mismatch(Problem::MissingSemicolon, "`;`");
        self.fail(error.with_note(
            "`for` has three parts, with semicolons between them: `for (i = 0; i < n; i++)`",
        ))
    }

    /// jump = ("goto" (name | "*" expression) | "break" | "continue" | "return" expression?) ";"
    fn jump_statement(&mut self) -> Parsed<StmtKind> {
        let kind = match self.advance().kind {
            T::Goto if self.eat(T::Star) => StmtKind::ComputedGoto(self.expression()?),
            T::Goto => StmtKind::Goto(self.identifier("a label")?),
            T::Break => StmtKind::Break,
            T::Continue => StmtKind::Continue,
            _ if matches!(self.peek(), T::Semicolon | T::CloseBrace | T::End) => {
                StmtKind::Return(None)
            }
            _ => StmtKind::Return(Some(self.expression()?)),
        };
        self.semicolon("this statement")?;
        Ok(kind)
    }

    /// condition = "(" expression ")"
    fn keyword_and_condition(&mut self) -> ExprId {
        let start = self.position;
        self.heading(Self::expression).unwrap_or_else(|| self.error_expression(start))
    }

    /// Parses a keyword and the parentheses after it. After a mistake inside them it gives `None`,
    /// and the body can still be parsed.
    fn heading<R>(&mut self, inside: fn(&mut Self) -> Parsed<R>) -> Option<R> {
        let keyword = self.advance().kind.spelling();
        let open = self.position;
        let parsed = match self.peek() {
            T::OpenParen => self.parenthesized(inside),
            _ => self.unexpected(&format!("`(` after `{keyword}`")),
        };
        if parsed.is_err() {
            self.skip_heading(open);
        }
        parsed.ok()
    }

    fn push_statement(&mut self, kind: StmtKind, start: usize) -> StmtId {
        let span = self.span_from(start);
        self.ast.stmts.push(Stmt { kind, span })
    }
}
