//! The checker: from the syntax tree to the typed tree.
//!
//! One walk in source order resolves names, computes types, inserts conversions and reports what
//! is wrong. After a mistake it builds a node of the error type, which every rule accepts in
//! silence, so one mistake gives one message. The standard is gcc 12: what that accepts with a
//! warning is accepted with a warning.
//!
//! A [`Checker`] lasts for a translation unit or a whole REPL. Each call of [`Checker::check`] is
//! one `Pass`, whose methods are spread over the modules here by the construct that they check.

mod access;
mod arithmetic_builtin;
mod assignment;
mod build;
mod builtin;
mod call;
mod comparison;
mod constant;
mod conversion;
mod declaration;
mod declarator;
mod entry;
mod environment;
mod expression;
mod format;
mod function;
mod initializer;
mod jump;
mod library;
mod linkage;
mod member;
mod name;
mod operator;
mod problem;
mod range;
mod slip;
mod specifier;
mod statement;
mod static_data;
mod stores;
mod tag;
#[cfg(test)]
mod tests;

use hashbrown::{HashMap, HashSet};
use tercet_ir::tac::Layout;

pub use builtin::is_builtin;
pub use environment::Checkpoint;

use crate::ast::{self, Ast};
use crate::names::Name;
use crate::reader::{Context, Reader};
use crate::source::Span;
use crate::typed::{ExprId, Program, StmtId, SymbolId, Unit};
use crate::types::Type;
use environment::Environment;
use function::Body;

/// The largest variable, in bytes.
const MAX_OBJECT_BYTES: u64 = Layout::MAX_SIZE as u64;

/// What has been declared and checked so far.
#[derive(Debug)]
pub struct Checker {
    program: Program,
    environment: Environment,
}

/// What kind of text a syntax tree came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// A translation unit.
    Unit,
    /// A REPL entry: statements may stand at the top level, and names may be defined again.
    Entry,
    /// A few lines from a textbook, in which variables need no declaration.
    Snippet,
}

impl Checker {
    /// If the text `stands_alone`, no other file can define what it declares.
    pub fn new(stands_alone: bool) -> Checker {
        let mut program = Program::default();
        let mut environment = Environment::new(&mut program);
        environment.stands_alone = stands_alone;
        Checker { program, environment }
    }

    /// Checks `ast`, and adds what it declares. The result is fit for lowering only if no error
    /// was reported.
    pub fn check(
        &mut self,
        ast: &Ast,
        mode: Mode,
        reader: &mut Reader,
        context: &mut Context<'_>,
    ) -> Unit {
        Pass::new(ast, mode, &mut self.program, &mut self.environment, reader, context).run()
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// What `name` means at file scope.
    pub fn lookup(&self, name: Name) -> Option<SymbolId> {
        self.environment.lookup(name)
    }

    /// The symbols that file scope shows now, oldest first.
    pub fn file_scope_symbols(&self) -> Vec<SymbolId> {
        let mut symbols: Vec<SymbolId> = self.environment.visible_symbols().collect();
        symbols.sort_unstable();
        symbols
    }

    pub fn checkpoint(&self) -> Checkpoint {
        self.environment.checkpoint(&self.program)
    }

    /// Forgets what was declared since `checkpoint`, at a cost in proportion to it.
    pub fn rollback(&mut self, checkpoint: Checkpoint) {
        self.environment.rollback(checkpoint, &mut self.program);
    }
}

/// The state of checking one syntax tree.
struct Pass<'a> {
    ast: &'a Ast,
    mode: Mode,
    program: &'a mut Program,
    environment: &'a mut Environment,
    reader: &'a mut Reader,
    context: Context<'a>,
    unit: Unit,
    /// The function being checked, or the top level of an entry or a snippet.
    body: Option<Body>,
    /// Inside a function definition: the symbols before this one are not the function's own.
    first_own_symbol: Option<SymbolId>,
    /// Assignments to the lengths of variable-length arrays. Deriving a type leaves them here,
    /// and the construct that wrote the type runs them.
    pending_lengths: Vec<ExprId>,
    /// False inside `sizeof` and in branches that a constant rules out, where a division by zero
    /// does no harm.
    is_evaluated: bool,
    /// Where each static object is in `unit.objects`.
    object_index: HashMap<SymbolId, usize>,
    /// Equal string literals share one array.
    strings: HashMap<(Type, Vec<u8>), SymbolId>,
    /// The functions and objects with linkage that this pass declared first.
    linked_symbols: Vec<SymbolId>,
    /// The functions that the tree defines, wherever that is.
    defined_functions: HashSet<Name>,
    /// The true types of the functions that are declared by hand, where the library has them.
    library_types: HashMap<SymbolId, Option<Type>>,
    /// The innermost statement that is a scope without being a block, such as an `if`, and the
    /// depth at which it stands. The scope is opened only when a type is defined in it.
    implicit_scope: Option<(usize, Span)>,
    /// How many undeclared names have been met.
    unknown_names: usize,
    /// For a snippet: the undeclared names that are not to be plain `int`s.
    free_types: HashMap<Name, Type>,
}

impl<'a> Pass<'a> {
    fn new(
        ast: &'a Ast,
        mode: Mode,
        program: &'a mut Program,
        environment: &'a mut Environment,
        reader: &'a mut Reader,
        context: &'a mut Context<'_>,
    ) -> Pass<'a> {
        let defined_functions = ast.functions.values().filter_map(|it| it.declarator.name);
        Pass {
            ast,
            mode,
            program,
            environment,
            reader,
            context: Context {
                sources: context.sources,
                names: context.names,
                diagnostics: context.diagnostics,
                files: context.files,
            },
            unit: Unit::default(),
            body: None,
            first_own_symbol: None,
            pending_lengths: Vec::new(),
            is_evaluated: true,
            object_index: HashMap::new(),
            strings: HashMap::new(),
            linked_symbols: Vec::new(),
            defined_functions: defined_functions.map(|identifier| identifier.name).collect(),
            library_types: HashMap::new(),
            implicit_scope: None,
            unknown_names: 0,
            free_types: HashMap::new(),
        }
    }

    fn run(mut self) -> Unit {
        if self.mode == Mode::Unit {
            for &item in &self.ast.items {
                self.item(item, &mut Vec::new());
            }
            self.finish_translation_unit();
        } else {
            self.top_level();
        }
        self.unit.objects.sort_by_key(|object| object.symbol);
        self.unit
    }

    /// Checks an item, and adds to `code` whatever must run for it.
    fn item(&mut self, item: ast::Item, code: &mut Vec<StmtId>) {
        let ast = self.ast;
        match item {
            ast::Item::Declaration(id) => self.declaration(&ast[id], code),
            ast::Item::Function(id) => self.function_definition(&ast[id]),
            ast::Item::StaticAssert(assertion) => self.static_assertion(assertion),
            ast::Item::Statement(id) => self.block_item(id, code),
        }
    }
}
