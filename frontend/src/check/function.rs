//! Function definitions, with prototypes or in the style of K&R.
//!
//! A function inside another, as GNU C allows, is an ordinary private function with a name that
//! only its block can see. It cannot use the locals around it.

use hashbrown::HashSet;

use super::Pass;
use super::declaration::Declared;
use super::declarator::ParameterList;
use super::environment::Definition;
use super::jump::Jumps;
use super::problem::Problem;
use super::specifier::Attributes;
use crate::ast::{self, DerivationKind, Identifier, StorageClass};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{
    Function, Initializer, Origin, ScopeKind, StmtId, StmtKind, SymbolId, SymbolKind,
};
use crate::types::{Arity, Signature, Type, TypeKind};

/// The state of checking the code of one function.
pub(super) struct Body {
    /// `None` for the top level of an entry or a snippet.
    pub function: Option<SymbolId>,
    pub result: Type,
    /// The last named parameter, if `...` follows it.
    pub before_ellipsis: Option<SymbolId>,

    pub jumps: Jumps,
    /// Whether control can get to the point being checked.
    pub is_reachable: bool,
    /// In the REPL, the globals that the code names.
    pub uses: Vec<SymbolId>,
}

impl Body {
    pub fn new(function: Option<SymbolId>, result: Type) -> Body {
        let jumps = Jumps::default();
        Body {
            function,
            result,
            before_ellipsis: None,
            jumps,
            is_reachable: true,
            uses: Vec::new(),
        }
    }
}

impl Pass<'_> {
    /// The current body. Statements are checked only inside one.
    pub(super) fn body(&mut self) -> &mut Body {
        self.body.as_mut().expect("statements stand only in a function or an entry")
    }

    pub(super) fn is_in_top_level_code(&self) -> bool {
        self.body.as_ref().is_some_and(|body| body.function.is_none())
    }

    pub(super) fn function_definition(&mut self, definition: &ast::FunctionDefinition) {
        let ast::FunctionDefinition { specifiers, declarator, .. } = definition;
        let Some((name, (last, inner))) = declarator.name.zip(declarator.derivations.split_last())
        else {
            return;
        };
        let DerivationKind::Function(written) = &last.kind else { return };
        let outer_start = self.first_own_symbol.replace(self.program.symbols.next_key());
        let base = self.specified_type(specifiers);
        let result = self.derive(base, inner);
        let result = self.defined_result_type(result, name);
        let (mut ty, mut list) = self.function_type(result, written, last.span);
        let mut code = Vec::new();
        if let ast::Parameters::Names(names) = written {
            (ty, list) = self.old_style_parameters(definition, names, ty, list, &mut code);
        }
        let symbol = self.define_function_symbol(definition, name, ty);
        self.environment.facts[symbol].old_style_parameters =
            matches!(written, ast::Parameters::Names(_)).then_some(list.parameters.len());
        for &parameter in &list.parameters {
            self.require_size(parameter);
        }
        self.check_main(symbol, specifiers.span);
        self.function_body(symbol, ty, list, code, &definition.body);
        self.first_own_symbol = outer_start;
    }

    fn defined_result_type(&mut self, result: Type, name: Identifier) -> Type {
        let is_tagged =
            matches!(self.types().kind(result), TypeKind::Record(_) | TypeKind::Enum(_));
        if is_tagged && !self.types().is_complete(result) {
            self.report(self.incomplete("a function cannot return", result, name.span));
            return Type::ERROR;
        }
        result
    }

    fn define_function_symbol(
        &mut self,
        definition: &ast::FunctionDefinition,
        name: Identifier,
        ty: Type,
    ) -> SymbolId {
        let ast::FunctionDefinition { specifiers, declarator, .. } = definition;
        let mut storage = specifiers.storage;
        if !matches!(storage, None | Some(StorageClass::Static | StorageClass::Extern)) {
            let message = "a function definition may be `static` or `extern`, and nothing else";
            self.complain(Problem::InvalidDeclaration, specifiers.span, message);
            storage = None;
        }
        let attributes = self.attributes(Attributes::default(), &specifiers.attributes);
        let attributes = self.attributes(attributes, &declarator.attributes);
        let is_inline = specifiers.is_inline;
        let declared = Declared { storage, is_inline, attributes, ..Declared::plain(name, ty) };
        if self.is_at_file_scope() {
            self.declare_linked(declared, Definition::Given)
        } else {
            self.declare_private(declared)
        }
    }

    fn function_body(
        &mut self,
        symbol: SymbolId,
        ty: Type,
        list: ParameterList,
        mut code: Vec<StmtId>,
        block: &ast::Block,
    ) {
        let ParameterList { table, parameters, lengths } = list;

        let Some(&Signature { result, arity, .. }) = self.types().signature(ty) else { return };
        let (scope, end) = (table.scope, block.closing_brace);
        self.program.scopes[scope].kind = ScopeKind::Function(symbol);
        self.environment.reopen(table);
        let before_ellipsis = parameters.last().copied().filter(|_| arity == Arity::Variadic);
        let body = Body { before_ellipsis, ..Body::new(Some(symbol), result) };
        let outer = self.body.replace(body);

        code.extend(lengths.into_iter().map(|length| self.evaluation(length)));
        self.block_items(&block.statements, &mut code);
        let addressed_labels = self.resolve_gotos();
        self.close_scope();
        if self.body().is_reachable {
            self.warn_of_missing_return(symbol, result, end);
        }

        self.environment.facts[symbol].uses = std::mem::take(&mut self.body().uses);
        self.body = outer;
        let span = self.program[symbol].span.to(end);
        let body = self.statement_node(StmtKind::Block(scope, code), span);
        let never_inline = self.environment.facts[symbol].never_inline;
        let function =
            Function { symbol, parameters, body, scope, end, never_inline, addressed_labels };
        self.unit.functions.push(self.program.functions.push(function));
    }

    /// `f(a, b) char b; {...}`. Callers promote the arguments, unless an earlier prototype says
    /// otherwise. Returns the function's type, and the parameters as they are passed.
    fn old_style_parameters(
        &mut self,
        definition: &ast::FunctionDefinition,
        names: &[Identifier],
        ty: Type,
        list: ParameterList,
        code: &mut Vec<StmtId>,
    ) -> (Type, ParameterList) {
        let earlier_lengths = self.pending_lengths.len();
        self.environment.reopen(list.table);
        self.old_style_declarations(definition, names);
        let mut seen = HashSet::new();
        let mut declared = Vec::with_capacity(names.len());
        for &name in names {
            let is_first = seen.insert(name.name);
            let given = self.environment.lookup_here(name.name).filter(|_| is_first);
            declared.push(given.unwrap_or_else(|| self.implicit_parameter(name)));
        }
        let table = self.environment.close();
        let lengths = self.pending_lengths.split_off(earlier_lengths);

        let earlier = definition.declarator.name.and_then(|it| self.earlier_prototype(it));
        let passed_type = |(index, &symbol): (usize, &SymbolId)| {
            let own = self.program[symbol].ty.unqualified();
            let expected = earlier.as_ref().and_then(|it| it.parameters.get(index));
            let is_exact = expected.is_some_and(|&it| self.types().are_compatible(it, own));
            if is_exact { own } else { self.types().promoted_argument(own) }
        };
        let passed: Vec<Type> = declared.iter().enumerate().map(passed_type).collect();
        let parameters = declared.iter().zip(&passed);
        let parameters = parameters.map(|(&symbol, &ty)| self.receive(symbol, ty, code)).collect();
        let ty = match (earlier, self.types().signature(ty)) {
            (Some(Signature { arity, .. }), Some(&Signature { result, .. })) => {
                let signature = Signature { result, parameters: passed.into(), arity };
                self.program.types.intern(TypeKind::Function(signature))
            }
            _ => ty,
        };
        (ty, ParameterList { table, parameters, lengths })
    }

    fn old_style_declarations(
        &mut self,
        definition: &ast::FunctionDefinition,
        names: &[Identifier],
    ) {
        for &id in &definition.parameter_declarations {
            let ast::Declaration { specifiers, declarators, .. } = &self.ast[id];
            let base = self.specified_type(specifiers);
            for ast::InitDeclarator { declarator, initializer } in declarators {
                let Some(name) = declarator.name else { continue };
                self.parameter(specifiers, base, declarator);
                let fault = match initializer {
                    _ if !names.iter().any(|it| it.name == name.name) => "is not a parameter",
                    Some(_) => "is a parameter, and cannot be initialized",
                    None => continue,
                };
                let message = format!("`{}` {fault}", self.text(name.name));
                self.complain(Problem::InvalidDeclaration, name.span, message);
            }
        }
    }

    fn implicit_parameter(&mut self, name: Identifier) -> SymbolId {
        let message = format!("`{}` has no type, so it is an `int`", self.text(name.name));
        self.complain(Problem::ImplicitInt, name.span, message);
        let symbol = self.declare_unlinked(name, SymbolKind::Local, Type::INT);
        self.program.symbols[symbol].origin = Origin::Parameter;
        symbol
    }

    /// The prototype that a definition of `name` has to match.
    fn earlier_prototype(&self, name: Identifier) -> Option<Signature> {
        let earlier = &self.program[self.environment.lookup_linked(name.name)?];
        let signature = self.types().signature(earlier.ty)?;
        (signature.arity != Arity::Unspecified).then(|| signature.clone())
    }

    /// The local that receives an argument of type `passed` on behalf of `declared`.
    fn receive(&mut self, declared: SymbolId, passed: Type, code: &mut Vec<StmtId>) -> SymbolId {
        let own = &self.program[declared];
        let (name, ty, span) = (own.name.clone(), own.ty, own.span);
        if self.types().scalar(ty) == self.types().scalar(passed) {
            return declared;
        }
        self.program.symbols[declared].origin = Origin::Declared;
        let receiver = self.unnamed_local(&name, passed, Origin::Parameter, span);
        let argument = self.read(receiver, span);
        let initializer = Initializer::of_value(self.convert(argument, ty));
        code.push(self.run_time_declaration(declared, Some(initializer), span));
        receiver
    }

    fn check_main(&mut self, function: SymbolId, specifiers: Span) {
        let function = &self.program[function];
        let Some(signature) = self.types().signature(function.ty) else { return };
        if &*function.name != "main" || signature.result.is_error() {
            return;
        }
        let diagnostic = if signature.result != Type::INT {
            let message =
                format!("`main` should return `int`, not `{}`", self.show(signature.result));
            let diagnostic = Diagnostic::new(Problem::MainSignature, function.span, message);
            diagnostic.with_fix("declare it as `int main`", specifiers, "int")
        } else if !matches!(*signature.parameters, [] | [Type::INT, _] | [Type::INT, _, _]) {
            let message = "`main` should take `(void)` or `(int argc, char *argv[])`";
            Diagnostic::new(Problem::MainSignature, function.span, message)
        } else {
            return;
        };
        self.report(diagnostic);
    }

    fn warn_of_missing_return(&mut self, function: SymbolId, result: Type, end: Span) {
        let name = &self.program[function].name;
        if !result.is_void() && !result.is_error() && &**name != "main" {
            let result = self.show(result);
            let message =
                format!("`{name}` should return `{result}`, but can end without a `return`");
            self.complain(Problem::ReturnType, end, message);
            self.unit.may_lack_result.insert(function);
        }
    }
}
