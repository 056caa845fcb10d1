//! The top level of a REPL entry or a snippet, where statements stand among declarations.
//!
//! The statements become one function. In an entry, variables are globals so that they last, and
//! that function runs any initializer that is not constant. In a snippet they are *free*: locals
//! that have unknown values on entry and are used afterwards, as in a textbook's fragments.

use super::declaration::Declared;
use super::environment::Definition;
use super::function::Body;
use super::problem::Problem;
use super::{Mode, Pass};
use crate::ast::{self, Identifier, UnaryOperator};
use crate::diagnostic::Diagnostic;
use crate::names::Name;
use crate::source::Span;
use crate::typed::{
    ExprId, ExprKind, Function, Initializer, Linkage, Origin, StaticData, StmtId, StmtKind,
    SymbolId, SymbolKind,
};
use crate::types::{Arity, ArrayLength, Signature, Type, TypeKind};

impl Pass<'_> {
    pub(super) fn top_level(&mut self) {
        self.body = Some(Body::new(None, Type::VOID));
        if self.mode == Mode::Snippet {
            self.infer_free_types();
        }
        if self.has_free_variables() {
            self.free_earlier_variables();
        }
        let mut code = Vec::new();
        for (index, &item) in self.ast.items.iter().enumerate() {
            if let ast::Item::Statement(id) = item
                && let ast::StmtKind::Expr(id) = self.ast[id].kind
                && index + 1 == self.ast.items.len()
            {
                code.push(self.final_expression(id));
            } else {
                self.item(item, &mut code);
            }
        }
        if !code.is_empty() || self.has_free_variables() {
            self.define_top_level_function(code);
        }
        self.body = None;
    }

    /// A snippet that defines functions has ordinary globals instead, which they can share.
    pub(super) fn has_free_variables(&self) -> bool {
        self.mode == Mode::Snippet && self.defined_functions.is_empty()
    }

    pub(super) fn top_level_variable(&mut self, declared: Declared) -> Option<StmtId> {
        if self.has_free_variables() {
            let (symbol, declaration) = self.local_variable(declared);
            if self.types().is_variable_length(declared.ty) {
                return Some(declaration);
            }
            self.program.symbols[symbol].origin = Origin::Free;
            return declared.initializer.map(|_| declaration);
        }
        let (symbol, is_new) = self.define_global(declared);
        let initializer = self.initialize(symbol, declared.initializer);
        let image = initializer.as_ref().map_or(Ok(StaticData::default()), |it| self.image(it));
        if is_new {
            let is_constant = image.is_ok();
            self.define_object(symbol, image.unwrap_or_default());
            if is_constant {
                return None;
            }
        }
        let initializer =
            initializer.unwrap_or_else(|| self.zero_initializer(symbol, declared.span));
        Some(self.run_time_declaration(symbol, Some(initializer), declared.span))
    }

    /// In an entry, `x = 5` declares `x` if it is not yet the name of a variable.
    pub(super) fn declaring_assignment(
        &mut self,
        target: ast::ExprId,
        value: ast::ExprId,
    ) -> Option<ExprId> {
        let ast::Expr { kind: ast::ExprKind::Name(name), span } = self.ast[target] else {
            return None;
        };
        let is_free =
            self.environment.lookup(name).map(|it| &self.program[it]).is_none_or(|symbol| {
                symbol.origin == Origin::Library && self.types().is_function(symbol.ty)
            });
        if self.mode != Mode::Entry || !self.is_in_top_level_code() || !is_free {
            return None;
        }
        let value = self.value(value);
        let symbol =
            self.new_linked_symbol(Identifier { name, span }, self.ty(value), Linkage::External);
        self.environment.bind_at(0, name, symbol, self.program);
        self.environment.facts[symbol].definition = Definition::Given;
        self.reader.declare_variable(name);
        self.define_static(symbol, None);
        Some(self.write(symbol, value))
    }

    /// Declares a name that a snippet uses without a declaration.
    pub(super) fn free_variable(&mut self, name: Identifier) -> SymbolId {
        let ty = self.free_types.get(&name.name).copied().unwrap_or(Type::INT);
        let symbol = self.named_symbol(name, SymbolKind::Local, ty);
        self.program.symbols[symbol].origin = Origin::Free;
        self.environment.bind_at(0, name.name, symbol, self.program);
        symbol
    }

    /// When an entry gives a name a new meaning, says which functions still use the old one.
    pub(super) fn warn_of_stale_uses(&mut self, name: Identifier, replaced: SymbolId) {
        if self.mode != Mode::Entry || !self.program[replaced].is_used {
            return;
        }
        let users = self.environment.visible_symbols();
        let users = users
            .filter(|&it| it != replaced && self.environment.facts[it].uses.contains(&replaced));
        let mut users: Vec<String> =
            users.map(|it| format!("`{}`", self.program[it].name)).collect();
        users.sort();
        let (verb, them) = match users.len() {
            0 => return,
            1 => ("uses", "it"),
            _ => ("use", "them"),
        };
        let old = self.types().declaration(self.program[replaced].ty, self.text(name.name));
        let message = format!("{} still {verb} the earlier `{old}`", users.join(", "));
        let diagnostic = Diagnostic::new(Problem::StaleUse, name.span, message);
        self.report(diagnostic.with_note(format!("enter {them} again to use the new definition")));
    }

    /// Returns the symbol, and whether it still needs an object.
    fn define_global(&mut self, declared: Declared) -> (SymbolId, bool) {
        let earlier = self.environment.lookup_linked(declared.name.name);
        let defined =
            earlier.filter(|&it| self.environment.facts[it].definition == Definition::Given);
        let symbol = self.declare_linked(declared, Definition::Given);
        (symbol, defined != Some(symbol))
    }

    fn zero_initializer(&mut self, symbol: SymbolId, span: Span) -> Initializer {
        let ty = self.program[symbol].ty;
        if !self.types().is_scalar(ty) {
            return Initializer { zero_first: true, stores: Vec::new() };
        }
        let zero = self.integer(0, Type::INT, span);
        Initializer::of_value(self.convert(zero, ty))
    }

    /// In a snippet that follows some entries, their variables are free ones of the same types.
    /// They stay in memory if the snippet makes a call, which could read or write them.
    fn free_earlier_variables(&mut self) {
        let has_call =
            self.ast.exprs.values().any(|it| matches!(it.kind, ast::ExprKind::Call { .. }));
        let mut earlier: Vec<SymbolId> = self.environment.visible_symbols().collect();
        earlier.sort_unstable();
        for id in earlier {
            let symbol = &self.program[id];
            let (ty, span) = (symbol.ty, symbol.span);
            let is_variable = symbol.linkage().is_some() && !self.types().is_function(ty);
            let name = self.context.names.get(&symbol.name);
            if let Some(name) = name.filter(|_| is_variable && symbol.origin == Origin::Declared) {
                self.free_types.insert(name, ty);
                let free = self.free_variable(Identifier { name, span });
                self.program.symbols[free].is_address_taken = has_call;
            }
        }
    }

    /// A name that is indexed is an array of `int`, and one that `*` is applied to points to one.
    fn infer_free_types(&mut self) {
        let array = self.program.types.array_of(Type::INT, ArrayLength::Unknown);
        let pointer = self.program.types.pointer_to(Type::INT);
        for expression in self.ast.exprs.values() {
            let (operand, ty) = match expression.kind {
                ast::ExprKind::Index { base, .. } => (base, array),
                ast::ExprKind::Unary { operator: UnaryOperator::Dereference, operand } => {
                    (operand, pointer)
                }
                _ => continue,
            };
            if let Some(name) = self.leading_name(operand) {
                let inferred = self.free_types.entry(name).or_insert(ty);
                *inferred = if ty == pointer { pointer } else { *inferred };
            }
        }
    }

    /// The `p` of `p`, `p++` or `(p + 1)`.
    fn leading_name(&self, mut id: ast::ExprId) -> Option<Name> {
        use {UnaryOperator::*, ast::BinaryOperator::*};
        loop {
            id = match self.ast[id].kind {
                ast::ExprKind::Name(name) => return Some(name),
                ast::ExprKind::Parenthesized(inner)
                | ast::ExprKind::Binary { operator: Add | Subtract, left: inner, .. }
                | ast::ExprKind::Unary {
                    operator: PreIncrement | PreDecrement | PostIncrement | PostDecrement,
                    operand: inner,
                } => inner,
                _ => return None,
            };
        }
    }

    /// An entry keeps the value of its last expression. A snippet returns it, if nothing else
    /// would keep the optimizer from removing the computation.
    fn final_expression(&mut self, id: ast::ExprId) -> StmtId {
        let expression = self.expression(id);
        let (ty, span) = (self.ty(expression), self.span(expression));
        let value = if self.types().is_array(ty) && !self.types().is_variable_length(ty) {
            let pointer = self.program.types.pointer_to(ty);
            self.node(ExprKind::AddressOf(expression), pointer, span)
        } else {
            self.value_of(expression)
        };
        let has_value = !self.ty(value).is_void() && !self.is_error(value);
        if self.mode == Mode::Snippet {
            let is_statement = matches!(
                self.program[value].kind,
                ExprKind::Assign { .. } | ExprKind::Update { .. } | ExprKind::Call { .. }
            );
            if is_statement || !has_value {
                return self.evaluation(value);
            }
            let kind = self.top_level_return(Some(value), span);
            return self.statement_node(kind, span);
        }
        self.unit.result_type = Some(ty);
        if !has_value {
            return self.evaluation(value);
        }
        let result = self.unnamed_global("result", self.ty(value), Origin::Temporary, span);
        self.define_object(result, StaticData::default());
        self.unit.result = Some(result);
        let assignment = self.write(result, value);
        self.evaluation(assignment)
    }

    fn define_top_level_function(&mut self, code: Vec<StmtId>) {
        let addressed_labels = self.resolve_gotos();
        let span =
            code.iter().map(|&it| self.program[it].span).reduce(Span::to).unwrap_or_default();
        let signature =
            Signature { result: self.body().result, parameters: [].into(), arity: Arity::Fixed };
        let ty = self.program.types.intern(TypeKind::Function(signature));
        let name = if self.mode == Mode::Entry { "entry" } else { "snippet" };
        let symbol = self.unnamed_global(name, ty, Origin::Temporary, span);
        let scope = self.environment.scope();
        let end = code.last().map_or(span, |&last| self.program[last].span);
        let body = self.statement_node(StmtKind::Block(scope, code), span);
        let function = Function {
            symbol,
            parameters: Vec::new(),
            body,
            scope,
            end,
            never_inline: false,
            addressed_labels,
        };
        let function = self.program.functions.push(function);
        self.unit.functions.push(function);
        self.unit.top_level = Some(function);
    }
}
