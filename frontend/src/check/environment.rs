//! Chained symbol tables, and the log that undoes changes to them.
//!
//! Each open scope has a table of ordinary names and one of tags, and a lookup tries them from
//! the innermost outwards. Names with linkage are also in one more table, through which
//! declarations in different scopes find the same symbol.
//!
//! Only file scope outlives an entry, so only changes that show there are logged. The arenas of
//! the program are never cut back: what a rolled-back entry put there is simply out of reach.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use hashbrown::HashMap;
use tercet_ir::tac::Word;

use crate::names::Name;
use crate::source::Span;
use crate::typed::{Program, Scope, ScopeId, ScopeKind, Symbol, SymbolId};
use crate::types::{Type, TypeKind};

/// A state that the checker can return to.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint {
    changes: usize,
    file_symbols: usize,
    file_tags: usize,
}

#[derive(Debug)]
pub(super) struct Environment {
    /// The open scopes; the first is file scope.
    tables: Vec<Table>,
    linked: HashMap<Name, SymbolId>,
    pub facts: SecondaryMap<SymbolId, Facts>,
    log: Vec<Change>,
    suffixes: HashMap<Arc<str>, u32>,
    pub has_warned_of_long_double: bool,
    /// Whether it is known that no other file will be linked with this one.
    pub stands_alone: bool,
}

#[derive(Debug)]
pub(super) struct Table {
    pub scope: ScopeId,
    symbols: HashMap<Name, SymbolId>,
    tags: HashMap<Name, Tag>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tag {
    pub ty: Type,
    pub span: Span,
    /// True from the opening brace on, while the type is still incomplete.
    pub has_body: bool,
}

/// What the checker knows about a symbol, and later stages need not.
#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    pub definition: Definition,
    pub is_register: bool,
    pub is_noreturn: bool,
    pub never_inline: bool,
    pub may_be_unused: bool,
    pub is_array_parameter: bool,
    /// Whether some declaration at file scope is more than plain `inline`.
    pub is_exported: bool,
    /// The number of parameters in a definition that has no prototype.
    pub old_style_parameters: Option<usize>,
    /// The alignment that a typedef gives its type, in place of the type's own.
    pub type_alignment: Option<u64>,
    /// The value of a `const` variable with a constant initializer.
    pub value: Option<Word>,
    /// The globals that a function of the REPL names.
    pub uses: Vec<SymbolId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Definition {
    #[default]
    Missing,
    /// `int x;` at file scope, which defines `x` if nothing else does.
    Tentative,
    Given,
}

/// A change, with what was there before.
#[derive(Debug)]
enum Change {
    Bound(Name, Option<SymbolId>),
    Tagged(Name, Option<Tag>),
    Linked(Name, Option<SymbolId>),
    Revised(SymbolId, Box<(Symbol, Facts)>),
    Completed(Type),
}

impl Environment {
    pub fn new(program: &mut Program) -> Environment {
        let mut environment = Environment {
            tables: Vec::new(),
            linked: HashMap::new(),
            facts: SecondaryMap::new(),
            log: Vec::new(),
            suffixes: HashMap::new(),
            has_warned_of_long_double: false,
            stands_alone: false,
        };
        environment.open(ScopeKind::File, None, program);
        environment
    }

    pub fn open(&mut self, kind: ScopeKind, span: Option<Span>, program: &mut Program) {
        let parent = self.tables.last().map(|table| table.scope);
        let scope = Scope { kind, parent, symbols: Vec::new(), tags: Vec::new(), span };
        let scope = program.scopes.push(scope);
        self.tables.push(Table { scope, symbols: HashMap::new(), tags: HashMap::new() });
    }

    pub fn close(&mut self) -> Table {
        self.tables.pop().expect("scopes are closed only after they are opened")
    }

    /// Opens again the scope of a parameter list, for the function's body.
    pub fn reopen(&mut self, table: Table) {
        self.tables.push(table);
    }

    /// The number of open scopes around the current one; 0 at file scope.
    pub fn depth(&self) -> usize {
        self.tables.len() - 1
    }

    pub fn scope(&self) -> ScopeId {
        self.tables[self.depth()].scope
    }

    pub fn lookup(&self, name: Name) -> Option<SymbolId> {
        self.tables.iter().rev().find_map(|table| table.symbols.get(&name).copied())
    }

    pub fn lookup_here(&self, name: Name) -> Option<SymbolId> {
        self.tables[self.depth()].symbols.get(&name).copied()
    }

    pub fn lookup_tag(&self, name: Name) -> Option<Tag> {
        self.tables.iter().rev().find_map(|table| table.tags.get(&name).copied())
    }

    pub fn lookup_tag_here(&self, name: Name) -> Option<Tag> {
        self.tables[self.depth()].tags.get(&name).copied()
    }

    pub fn lookup_linked(&self, name: Name) -> Option<SymbolId> {
        self.linked.get(&name).copied()
    }

    /// The symbols of all open scopes, in no particular order.
    pub fn visible_symbols(&self) -> impl Iterator<Item = SymbolId> + Clone {
        self.tables.iter().flat_map(|table| table.symbols.values().copied())
    }

    /// The tags of all open scopes, in no particular order.
    pub fn visible_tags(&self) -> impl Iterator<Item = (Name, Tag)> {
        self.tables.iter().flat_map(|table| table.tags.iter().map(|(&name, &tag)| (name, tag)))
    }

    pub fn bind(&mut self, name: Name, symbol: SymbolId, program: &mut Program) {
        self.bind_at(self.depth(), name, symbol, program);
    }

    /// Binds a name in the open scope that has `depth` others around it.
    pub fn bind_at(&mut self, depth: usize, name: Name, symbol: SymbolId, program: &mut Program) {
        let table = &mut self.tables[depth];
        let previous = table.symbols.insert(name, symbol);
        if previous != Some(symbol) {
            program.scopes[table.scope].symbols.push(symbol);
            if depth == 0 {
                self.log.push(Change::Bound(name, previous));
            }
        }
    }

    pub fn bind_tag(&mut self, name: Name, tag: Tag) {
        let depth = self.depth();
        let previous = self.tables[depth].tags.insert(name, tag);
        if depth == 0 {
            self.log.push(Change::Tagged(name, previous));
        }
    }

    pub fn link(&mut self, name: Name, symbol: SymbolId) {
        let previous = self.linked.insert(name, symbol);
        self.log.push(Change::Linked(name, previous));
    }

    /// Remembers a symbol as it is, before another declaration changes it.
    pub fn will_revise(&mut self, symbol: SymbolId, program: &Program) {
        let saved = (program[symbol].clone(), self.facts[symbol].clone());
        self.log.push(Change::Revised(symbol, Box::new(saved)));
    }

    /// Notes that a struct, union or enum has received its body in the current scope.
    pub fn completed(&mut self, ty: Type, program: &mut Program) {
        program.scopes[self.scope()].tags.push(ty);
        self.log.push(Change::Completed(ty));
    }

    /// `stem.1`, `stem.2` and so on: a link name that no C name and no earlier one can equal.
    pub fn unique_link_name(&mut self, stem: &Arc<str>) -> Arc<str> {
        let count = self.suffixes.entry(stem.clone()).or_default();
        *count += 1;
        format!("{stem}.{count}").into()
    }

    pub fn checkpoint(&self, program: &Program) -> Checkpoint {
        let file = &program[self.tables[0].scope];
        Checkpoint {
            changes: self.log.len(),
            file_symbols: file.symbols.len(),
            file_tags: file.tags.len(),
        }
    }

    pub fn rollback(&mut self, checkpoint: Checkpoint, program: &mut Program) {
        let file = &mut self.tables[0];
        program.scopes[file.scope].symbols.truncate(checkpoint.file_symbols);
        program.scopes[file.scope].tags.truncate(checkpoint.file_tags);
        for change in self.log.drain(checkpoint.changes.min(self.log.len())..).rev() {
            match change {
                Change::Bound(name, previous) => restore(&mut file.symbols, name, previous),
                Change::Tagged(name, previous) => restore(&mut file.tags, name, previous),
                Change::Linked(name, previous) => restore(&mut self.linked, name, previous),
                Change::Revised(id, saved) => (program.symbols[id], self.facts[id]) = *saved,
                Change::Completed(ty) => match *program.types.kind(ty) {
                    TypeKind::Record(id) => program.types.records[id].body = None,
                    TypeKind::Enum(id) => program.types.enums[id].constants = None,
                    _ => {}
                },
            }
        }
    }
}

fn restore<T>(table: &mut HashMap<Name, T>, name: Name, previous: Option<T>) {
    match previous {
        Some(value) => table.insert(name, value),
        None => table.remove(&name),
    };
}
