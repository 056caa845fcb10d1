//! Warnings about code that is valid C, but seldom what was meant.

use tercet_ir::tac::Relation;

use super::Pass;
use super::environment::Definition;
use super::problem::Problem;
use crate::ast::{self, BinaryOperator};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::stack::with_room;
use crate::typed::{Conversion, ExprId, ExprKind, Linkage, Origin, SymbolId, SymbolKind};
use crate::types::Type;

impl Pass<'_> {
    /// `if (x = 5)`, and `if (function)`.
    pub(super) fn warn_of_doubtful_condition(&mut self, written: ast::ExprId, condition: ExprId) {
        if let ast::ExprKind::Assign { operator: None, operator_span, .. } = self.ast[written].kind
        {
            let message = "this `=` assigns, and the condition tests the assigned value";
            let diagnostic = Diagnostic::new(Problem::Parentheses, operator_span, message)
                .with_fix("to compare, write `==`", operator_span, "==");
            self.report(
                diagnostic.with_note("if the assignment is meant, put it in more parentheses"),
            );
        } else if let Some(function) = self.program.direct_callee(condition) {
            let message = format!(
                "`{}` is not called here, so this is always true",
                self.program[function].name
            );
            self.complain(Problem::Address, self.span(condition), message);
        }
    }

    /// `a < b < c`, `a & b == c`, and `a == 1 || 2`.
    pub(super) fn warn_of_precedence(
        &mut self,
        operator: BinaryOperator,
        span: Span,
        operands: [ast::ExprId; 2],
    ) {
        use BinaryOperator::*;
        let inner = operands.map(|id| match self.ast[id].kind {
            ast::ExprKind::Binary { operator, .. } => Some(operator),
            _ => None,
        });
        let is_order = |it| matches!(it, Some(Less | Greater | LessEqual | GreaterEqual));
        let is_equality = |it| matches!(it, Some(Equal | NotEqual));
        let is_comparison = |it| is_order(it) || is_equality(it);
        let outer = Some(operator);
        let (message, note) = if (is_order(outer) && is_order(inner[0]))
            || (is_equality(outer) && is_equality(inner[0]))
        {
            (
                "this compares the 0 or 1 that the first comparison gives".to_owned(),
                "write two comparisons, joined by `&&`",
            )
        } else if matches!(operator, BitAnd | BitOr | BitXor)
            && is_comparison(inner[0]) != is_comparison(inner[1])
        {
            (
                format!("the comparison is done before this `{}`", operator.spelling()),
                "add parentheses to say which comes first",
            )
        } else if operator == LogicalOr
            && is_equality(inner[0])
            && self.is_true_literal(operands[1])
        {
            (
                "the constant after this `||` is not compared, so the whole is always true"
                    .to_owned(),
                "write the comparison again: `x == 1 || x == 2`",
            )
        } else {
            return;
        };
        self.report(Diagnostic::new(Problem::Parentheses, span, message).with_note(note));
    }

    /// A 1, or a constant from a macro, is taken for a switch that someone has set on purpose.
    fn is_true_literal(&self, id: ast::ExprId) -> bool {
        let ast::Expr { kind, span } = &self.ast[id];
        !span.is_from_macro()
            && match kind {
                ast::ExprKind::Integer(literal) => literal.value > 1,
                ast::ExprKind::Character(literal) => literal.value != 0,
                _ => false,
            }
    }

    /// `if (x);`
    pub(super) fn warn_of_empty_body(&mut self, keyword: &str, body: ast::StmtId) {
        let span = self.ast[body].span;
        if !matches!(self.ast[body].kind, ast::StmtKind::Empty) || span.is_from_macro() {
            return;
        }
        // A `;` on a line of its own, or after a macro that vanished, is taken to be meant.
        let Some((file, range)) = self.context.sources.range(span) else { return };
        let before = self.context.sources.file(file).text()[..range.start].trim_end_matches(' ');
        let head = if keyword == "else" { Some(before) } else { before_parentheses(before) };
        if head.is_some_and(|head| head.trim_end().ends_with(keyword)) {
            let message = format!("this `;` is the whole body of the `{keyword}`");
            self.report(Diagnostic::new(Problem::EmptyBody, span, message).with_fix(
                "remove it",
                span,
                "",
            ));
        }
    }

    /// `for (...);` before a block, or before an indented statement.
    pub(super) fn warn_of_stray_loop_semicolon(
        &mut self,
        statement: ast::StmtId,
        next: ast::StmtId,
    ) {
        let (keyword, body) = match self.ast[statement].kind {
            ast::StmtKind::For { body, .. } => ("for", body),
            ast::StmtKind::While { body, .. } => ("while", body),
            _ => return,
        };
        if !matches!(self.ast[body].kind, ast::StmtKind::Empty) {
            return;
        }
        let [first, second] =
            [statement, next].map(|it| self.context.sources.position(self.ast[it].span));
        let is_indented =
            first.zip(second).is_some_and(|(a, b)| b.line > a.line && b.column > a.column);
        if is_indented || matches!(self.ast[next].kind, ast::StmtKind::Block(_)) {
            self.warn_of_empty_body(keyword, body);
        }
    }

    /// A statement or an initializer before the first `case`.
    pub(super) fn warn_of_code_before_cases(&mut self, body: ast::StmtId) {
        let ast::StmtKind::Block(block) = &self.ast[body].kind else { return };
        for &id in &block.statements {
            match self.ast[id].kind {
                ast::StmtKind::Declaration(id) => {
                    let declaration = &self.ast[id];
                    let is_initialized =
                        declaration.declarators.iter().any(|it| it.initializer.is_some());
                    if !is_initialized || declaration.specifiers.storage.is_some() {
                        continue;
                    }
                }
                ast::StmtKind::Expr(_) | ast::StmtKind::Return(_) => {}
                _ => return,
            }
            let message = "this comes before the first `case`, so it never runs";
            return self.complain(Problem::SwitchUnreachable, self.ast[id].span, message);
        }
    }

    /// `x == 5;`, `function;` and other statements that do nothing.
    pub(super) fn warn_if_no_effect(&mut self, written: ast::ExprId, value: ExprId) {
        let span = self.ast[written].span;
        let is_exempt = self.ty(value).is_void() || self.is_error(value) || span.is_from_macro();
        if is_exempt || self.is_in_top_level_code() || self.has_effects(value) {
            return;
        }
        let diagnostic =
            if let ast::ExprKind::Binary {
                operator: BinaryOperator::Equal, operator_span, ..
            } = self.ast[written].kind
            {
                Diagnostic::new(
                    Problem::UnusedComparison,
                    span,
                    "the result of this comparison is not used",
                )
                .with_fix("to assign, write `=`", operator_span, "=")
            } else if let Some(function) = self.program.direct_callee(value) {
                let message =
                    format!("this names `{}` but does not call it", self.program[function].name);
                Diagnostic::new(Problem::Address, span, message).with_fix(
                    "add parentheses",
                    span.after(),
                    "()",
                )
            } else {
                Diagnostic::new(Problem::UnusedValue, span, "this statement has no effect")
            };
        self.report(diagnostic);
    }

    /// Whether evaluating an expression may do more than give its value.
    pub(super) fn has_effects(&self, expression: ExprId) -> bool {
        let any =
            |operands: &[ExprId]| with_room(|| operands.iter().any(|&it| self.has_effects(it)));
        match self.program[expression].kind {
            ExprKind::Symbol(_)
            | ExprKind::Integer(_)
            | ExprKind::Float(_)
            | ExprKind::SizeOf(_) => false,
            ExprKind::Load(place) => self.ty(place).qualifiers.is_volatile || any(&[place]),
            ExprKind::Dereference(operand)
            | ExprKind::Member { record: operand, .. }
            | ExprKind::AddressOf(operand)
            | ExprKind::Convert(_, operand)
            | ExprKind::Unary(_, operand)
            | ExprKind::Not(operand) => any(&[operand]),
            ExprKind::Index { base: left, index: right }
            | ExprKind::Binary(_, left, right)
            | ExprKind::PointerOffset { pointer: left, index: right, .. }
            | ExprKind::PointerDifference(left, right)
            | ExprKind::Compare(_, left, right)
            | ExprKind::Logical(_, left, right)
            | ExprKind::Comma(left, right) => any(&[right, left]),
            ExprKind::Conditional { condition, then, otherwise } => {
                any(&[condition, then, otherwise])
            }
            _ => true,
        }
    }

    /// `name == "text"`, or two arrays of `char` compared.
    pub(super) fn warn_of_string_comparison(
        &mut self,
        relation: Relation,
        operands: [ExprId; 2],
        span: Span,
    ) {
        let is_char_array = |it| {
            let element = self.types().element(self.ty(self.without_conversions(it)));
            element.is_some_and(|ty| ty.is(Type::CHAR))
        };
        let has_literal = operands.iter().any(|&it| self.string_literal(it).is_some());
        let has_null = operands.iter().any(|&it| self.is_null_pointer_constant(it));
        if has_null || !(has_literal || operands.into_iter().all(is_char_array)) {
            return;
        }
        let message = "this compares where two strings are, not what they say";
        let [left, right] = operands.map(|it| self.context.sources.text(self.span(it)));
        let replacement = format!("strcmp({left}, {right}) {} 0", relation.symbol());
        let diagnostic = Diagnostic::new(Problem::Address, span, message);
        self.report(diagnostic.with_fix("compare them with `strcmp`", span, replacement));
    }

    /// `return &local;`
    pub(super) fn warn_of_local_address(&mut self, value: ExprId) {
        let mut pointer = value;
        let place = loop {
            pointer = match self.program[pointer].kind {
                ExprKind::AddressOf(place)
                | ExprKind::Convert(Conversion::ArrayToPointer, place) => break place,
                ExprKind::PointerOffset { pointer, .. } | ExprKind::Convert(_, pointer) => pointer,
                _ => return,
            };
        };
        let Some(local) = self.enclosing_variable(place).map(|it| &self.program[it]) else {
            return;
        };
        if local.kind == SymbolKind::Local && self.types().is_pointer(self.ty(value)) {
            let what = match local.origin {
                Origin::CompoundLiteral => "a compound literal".to_owned(),
                _ => format!("`{}`", local.name),
            };
            let message =
                format!("this returns the address of {what}, which ends with the function");
            let diagnostic =
                Diagnostic::new(Problem::ReturnsLocalAddress, self.span(value), message);
            self.report(
                diagnostic
                    .with_note("use memory from `malloc`, or memory that the caller passes in"),
            );
        }
    }

    pub(super) fn warn_of_array_parameter_size(&mut self, operand: ExprId) {
        let symbol = self.program.named_symbol(operand);
        if symbol.is_some_and(|it| self.environment.facts[it].is_array_parameter) {
            let message =
                format!("{} is a parameter, so this is the size of a pointer", self.quote(operand));
            let diagnostic =
                Diagnostic::new(Problem::SizeofArrayParameter, self.span(operand), message);
            self.report(diagnostic.with_note("pass the array's length as another parameter"));
        }
    }

    /// `gets`, and `fflush(stdin)`.
    pub(super) fn warn_of_unsafe_library_use(
        &mut self,
        function: SymbolId,
        arguments: &[ExprId],
        span: Span,
    ) {
        let is_stdin = |argument| self.context.sources.text(self.span(argument)) == "stdin";
        let (message, note) = match (&*self.program[function].name, arguments) {
            ("gets", _) => (
                "`gets` overruns its array when the line is long",
                "use `fgets(array, sizeof array, stdin)`",
            ),
            ("fflush", &[stream]) if is_stdin(stream) => (
                "`fflush(stdin)` is undefined in C, and does not discard typed input",
                "to skip the rest of a line, call `getchar` until it gives '\\n'",
            ),
            _ => return,
        };
        self.report(Diagnostic::new(Problem::UnsafeLibraryUse, span, message).with_note(note));
    }

    pub(super) fn warn_if_unused(&mut self, id: SymbolId) {
        let (symbol, facts) = (&self.program[id], &self.environment.facts[id]);
        let is_private =
            symbol.kind == SymbolKind::Local || symbol.linkage() == Some(Linkage::Internal);
        if symbol.is_used || facts.may_be_unused || !is_private || symbol.ty.is_error() {
            return;
        }
        let (problem, what) = match symbol.origin {
            Origin::Parameter => (Problem::UnusedParameter, "parameter"),
            Origin::Declared if !self.types().is_function(symbol.ty) => {
                (Problem::UnusedVariable, "variable")
            }
            Origin::Declared if facts.definition == Definition::Given => {
                (Problem::UnusedFunction, "function")
            }
            _ => return,
        };
        let name = self.context.names.get(&symbol.name);
        if !name.is_some_and(|name| self.ast.skipped_names.contains(&name)) {
            let message = format!("the {what} `{}` is never used", symbol.name);
            self.complain(problem, symbol.span, message);
        }
    }
}

/// What comes before the parenthesized text that `text` ends in.
fn before_parentheses(text: &str) -> Option<&str> {
    let mut depth = 1;
    let opening = text.strip_suffix(')')?.rfind(|character| {
        depth += i32::from(character == ')') - i32::from(character == '(');
        depth == 0
    })?;
    Some(&text[..opening])
}
