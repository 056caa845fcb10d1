//! Statements.
//!
//! The walk also keeps track of whether control can get to each point, which is how a missing
//! `return` is found.

use super::conversion::Purpose;
use super::problem::Problem;
use super::{Mode, Pass};
use crate::ast::{self, StorageClass};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::stack::with_room;
use crate::typed::{ExprId, ExprKind, ScopeId, ScopeKind, StmtId, StmtKind};
use crate::types::Type;

impl Pass<'_> {
    pub(super) fn block_items(&mut self, items: &[ast::StmtId], code: &mut Vec<StmtId>) {
        for (index, &item) in items.iter().enumerate() {
            self.block_item(item, code);
            if let Some(&next) = items.get(index + 1) {
                self.warn_of_stray_loop_semicolon(item, next);
            }
        }
    }

    /// Checks a statement or declaration of a block, and adds to `code` what it becomes.
    pub(super) fn block_item(&mut self, id: ast::StmtId, code: &mut Vec<StmtId>) {
        let (ast, id) = (self.ast, self.labels(id, code));
        match ast[id].kind {
            ast::StmtKind::Declaration(id) => self.declaration(&ast[id], code),
            ast::StmtKind::StaticAssert(assertion) => self.static_assertion(assertion),
            ast::StmtKind::Function(id) => self.function_definition(&ast[id]),
            _ => code.push(self.statement(id)),
        }
    }

    pub(super) fn statement(&mut self, id: ast::StmtId) -> StmtId {
        use ast::StmtKind::{DoWhile, If, Switch, While};
        let (span, depth) = (self.ast[id].span, self.environment.depth());
        let outer = self.implicit_scope;
        let is_scope =
            matches!(self.ast[id].kind, If { .. } | While { .. } | DoWhile { .. } | Switch { .. });
        if is_scope {
            self.implicit_scope = Some((depth, span));
        }
        let mut kind = with_room(|| self.statement_kind(id));
        self.implicit_scope = outer;
        if is_scope && self.environment.depth() > depth {
            let inner = self.statement_node(kind, span);
            kind = StmtKind::Block(self.close_scope(), vec![inner]);
        }
        self.statement_node(kind, span)
    }

    /// `({ ... })`
    pub(super) fn statement_expression(&mut self, block: &ast::Block, span: Span) -> ExprId {
        if self.body.is_none() {
            let message = "a statement expression is allowed only inside a function";
            return self.fail(Problem::InvalidOperand, span, message);
        }
        let mut value = None;
        let kind = self.scoped(span, |pass, code| {
            pass.body().jumps.enter_barrier(span, "statement expression");
            let Some((&last, others)) = block.statements.split_last() else { return };
            pass.block_items(others, code);
            let last = pass.labels(last, code);
            match pass.ast[last].kind {
                ast::StmtKind::Expr(id) => value = Some(pass.value(id)),
                _ => pass.block_item(last, code),
            }
        });
        let block = self.statement_node(kind, span);
        let ty = value.map_or(Type::VOID, |value| self.ty(value));
        self.node(ExprKind::Statements { block, value }, ty, span)
    }

    /// Closes the current scope, and warns of the variables in it that nothing used.
    pub(super) fn close_scope(&mut self) -> ScopeId {
        let scope = self.environment.close().scope;
        for index in 0..self.program[scope].symbols.len() {
            self.warn_if_unused(self.program[scope].symbols[index]);
        }
        scope
    }

    /// A snippet returns whatever its first `return` does. An entry has no caller to return to.
    pub(super) fn top_level_return(&mut self, value: Option<ExprId>, span: Span) -> StmtKind {
        if self.mode == Mode::Entry {
            self.complain(Problem::InvalidJump, span, "`return` is outside any function");
        }
        let Some(value) = value else { return StmtKind::Return(None) };
        if self.body().result.is_void() {
            self.body().result = self.ty(value);
        }
        let result = self.body().result;
        StmtKind::Return(Some(self.coerce(value, result, Purpose::Assignment)))
    }

    /// Adds the labels of a statement to `code`, each on an empty statement of its own, and
    /// returns what they label. That stays in the same block, since it may declare names.
    fn labels(&mut self, mut id: ast::StmtId, code: &mut Vec<StmtId>) -> ast::StmtId {
        loop {
            let span = self.ast[id].span;
            let label;
            (label, id) = match self.ast[id].kind {
                ast::StmtKind::Labeled { label, body } => (self.define_label(label), body),
                ast::StmtKind::Case { value, last, body } => {
                    (self.case_label(value, last, span), body)
                }
                ast::StmtKind::Default { body } => (self.default_label(span), body),
                _ => return id,
            };
            self.body().is_reachable = true;
            let point = self.statement_node(StmtKind::Empty, span);
            code.push(self.statement_node(StmtKind::Labeled(label, point), span));
        }
    }

    fn statement_kind(&mut self, id: ast::StmtId) -> StmtKind {
        let ast::Stmt { ref kind, span } = self.ast[id];
        match *kind {
            ast::StmtKind::Empty => StmtKind::Empty,
            ast::StmtKind::Expr(id) => StmtKind::Expression(self.discarded_value(id)),
            ast::StmtKind::Block(ref block) => {
                self.scoped(span, |pass, code| pass.block_items(&block.statements, code))
            }
            ast::StmtKind::Declaration(_)
            | ast::StmtKind::StaticAssert(_)
            | ast::StmtKind::Function(_)
            | ast::StmtKind::Labeled { .. }
            | ast::StmtKind::Case { .. }
            | ast::StmtKind::Default { .. } => {
                self.scoped(span, |pass, code| pass.block_item(id, code))
            }
            ast::StmtKind::If { condition, then, otherwise } => {
                self.if_statement(condition, then, otherwise)
            }
            ast::StmtKind::While { condition, body } => {
                let condition = self.controlling_condition(condition);
                StmtKind::While { condition, body: self.loop_body(Some(condition), body) }
            }
            ast::StmtKind::DoWhile { body, condition } => self.do_statement(body, condition),
            ast::StmtKind::For { start, condition, step, body } => {
                self.scoped(span, |pass, code| {
                    start.into_iter().for_each(|start| pass.for_start(start, code));
                    let condition = condition.map(|id| pass.controlling_condition(id));
                    let step = step.map(|id| pass.discarded_value(id));
                    let body = pass.loop_body(condition, body);
                    code.push(pass.statement_node(StmtKind::For { condition, step, body }, span));
                })
            }
            ast::StmtKind::Switch { value, body } => self.switch_statement(value, body),
            ast::StmtKind::Goto(label) => self.goto_statement(label),
            ast::StmtKind::ComputedGoto(address) => self.computed_goto(address),
            ast::StmtKind::Break => self.break_statement(span),
            ast::StmtKind::Continue => self.continue_statement(span),
            ast::StmtKind::Return(value) => self.return_statement(value, span),
            ast::StmtKind::Error => {
                self.body().is_reachable = false;
                StmtKind::Empty
            }
        }
    }

    /// An expression that is evaluated for its effects.
    fn discarded_value(&mut self, id: ast::ExprId) -> ExprId {
        let value = self.value(id);
        self.warn_if_no_effect(id, value);
        if self.never_returns(value) {
            self.body().is_reachable = false;
        }
        value
    }

    /// A block with a scope of its own, whose statements `fill` supplies.
    fn scoped(&mut self, span: Span, fill: impl FnOnce(&mut Self, &mut Vec<StmtId>)) -> StmtKind {
        self.environment.open(ScopeKind::Block, Some(span), self.program);
        let barrier = self.body().jumps.barrier;
        let mut code = Vec::new();
        fill(self, &mut code);
        self.body().jumps.barrier = barrier;
        StmtKind::Block(self.close_scope(), code)
    }

    fn if_statement(
        &mut self,
        condition: ast::ExprId,
        then: ast::StmtId,
        otherwise: Option<ast::StmtId>,
    ) -> StmtKind {
        let condition = self.controlling_condition(condition);
        match otherwise {
            None => self.warn_of_empty_body("if", then),
            Some(otherwise) => self.warn_of_empty_body("else", otherwise),
        }
        let (truth, is_reached) = (self.known_truth(condition), self.body().is_reachable);
        self.body().is_reachable = is_reached && truth != Some(false);
        let then = self.statement(then);
        let then_ends = self.body().is_reachable;
        self.body().is_reachable = is_reached && truth != Some(true);
        let otherwise = otherwise.map(|id| self.statement(id));
        self.body().is_reachable |= then_ends;
        StmtKind::If { condition, then, otherwise }
    }

    /// The body of a loop that tests its condition first.
    fn loop_body(&mut self, condition: Option<ExprId>, body: ast::StmtId) -> StmtId {
        let is_reached = self.body().is_reachable;
        let (body, exits) = self.inside_loop(body);
        let can_fail = condition.is_some_and(|it| self.can_be_false(it));
        let is_tested = is_reached || exits.is_continued || self.body().is_reachable;
        self.body().is_reachable = exits.is_broken || (is_tested && can_fail);
        body
    }

    fn do_statement(&mut self, body: ast::StmtId, condition: ast::ExprId) -> StmtKind {
        let (body, exits) = self.inside_loop(body);
        let condition = self.controlling_condition(condition);
        let is_tested = exits.is_continued || self.body().is_reachable;
        self.body().is_reachable = exits.is_broken || (is_tested && self.can_be_false(condition));
        StmtKind::DoWhile { body, condition }
    }

    fn can_be_false(&self, condition: ExprId) -> bool {
        self.known_truth(condition) != Some(true) && !self.is_error(condition)
    }

    fn for_start(&mut self, start: ast::StmtId, code: &mut Vec<StmtId>) {
        let errors = self.context.diagnostics.error_count();
        self.block_item(start, code);
        let ast::StmtKind::Declaration(id) = self.ast[start].kind else { return };
        let ast::Declaration { specifiers, declarators, span } = &self.ast[id];
        let names = declarators.iter().filter_map(|it| it.declarator.name);
        let mut symbols = names.filter_map(|name| self.environment.lookup(name.name));
        let declares_function = symbols.any(|it| self.types().is_function(self.program[it].ty));
        drop(symbols);
        let is_automatic =
            matches!(specifiers.storage, None | Some(StorageClass::Auto | StorageClass::Register));
        if (declares_function || !is_automatic) && self.context.diagnostics.error_count() == errors
        {
            let message = "a `for` loop can declare only ordinary local variables";
            self.complain(Problem::InvalidDeclaration, *span, message);
        }
    }

    fn return_statement(&mut self, value: Option<ast::ExprId>, span: Span) -> StmtKind {
        let value = value.map(|id| self.value(id));
        self.body().is_reachable = false;
        let Some(function) = self.body().function else {
            return self.top_level_return(value, span);
        };
        let (result, name) = (self.body().result, &self.program[function].name);
        let Some(value) = value else {
            if !result.is_void() && !result.is_error() {
                let message = format!(
                    "`{name}` should return `{}`, but this returns nothing",
                    self.show(result)
                );
                self.complain(Problem::ReturnType, span, message);
                self.unit.may_lack_result.insert(function);
            }
            return StmtKind::Return(None);
        };
        if !result.is_void() {
            self.warn_of_local_address(value);
            return StmtKind::Return(Some(self.coerce(value, result, Purpose::Return(function))));
        }
        if !self.ty(value).is_void() && !self.is_error(value) {
            let message = format!("`{name}` is `void`, so this value is not returned");
            let diagnostic = Diagnostic::new(Problem::ReturnType, self.span(value), message);
            self.report(diagnostic.with_label(self.program[function].span, "declared here"));
        }
        StmtKind::Return(Some(self.convert(value, Type::VOID)))
    }
}
