//! What the front end knew of each variable and bytecode has forgotten: its C type and its scope.
//! The place where a variable is declared leads from the one to the other.

use hashbrown::HashMap;
use tercet_frontend::Session;
use tercet_frontend::typed::{StmtKind, SymbolId};
use tercet_frontend::types::{Type, Types};

pub(crate) struct Catalog<'a> {
    /// By line and column, with the file. A macro may declare several variables in one place.
    by_place: HashMap<(u32, u32), Vec<(&'a str, Declared<'a>)>>,
    sessions: Vec<&'a Session>,
}

#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub name: &'a str,
    pub ty: Type,
    pub types: &'a Types,
    /// The line on which its block ends, unless it is declared outside any.
    pub last_line: Option<u32>,
}

impl<'a> Catalog<'a> {
    pub fn new(sessions: impl IntoIterator<Item = &'a Session>) -> Catalog<'a> {
        let mut catalog =
            Catalog { by_place: HashMap::new(), sessions: sessions.into_iter().collect() };
        for session in &catalog.sessions {
            let (program, sources) = (session.program(), session.sources());
            let mut last_lines: HashMap<SymbolId, u32> = HashMap::new();
            for statement in program.statements.values() {
                if let (StmtKind::Block(scope, _), Some(end)) =
                    (&statement.kind, sources.position(statement.span.after()))
                    && program[*scope].parent.is_some()
                {
                    last_lines
                        .extend(program[*scope].symbols.iter().map(|&symbol| (symbol, end.line)));
                }
            }
            for (id, symbol) in
                program.symbols.iter().filter(|(_, symbol)| !sources.is_system(symbol.span))
            {
                let Some(at) = sources.position(symbol.span) else { continue };
                let declared = Declared {
                    name: &symbol.name,
                    ty: symbol.ty,
                    types: &program.types,
                    last_line: last_lines.get(&id).copied(),
                };
                catalog
                    .by_place
                    .entry((at.line, at.column))
                    .or_default()
                    .push((sources.file(at.file).name(), declared));
            }
        }
        catalog
    }

    pub(super) fn find(
        &self,
        name: &str,
        file: &str,
        line_and_column: (u32, u32),
    ) -> Option<Declared<'a>> {
        let candidates = self.by_place.get(&line_and_column)?.iter();
        candidates
            .rev()
            .find(|(home, declared)| *home == file && declared.name == name)
            .map(|(_, declared)| *declared)
    }

    /// The variables of this name at file scope, each with its name for the linker.
    pub(super) fn globals(&self, name: &str) -> impl Iterator<Item = (&'a str, Declared<'a>)> {
        self.sessions.iter().filter_map(move |session| {
            let program = session.program();
            let symbol = &program[session.lookup(name)?];
            let declared = Declared {
                name: &symbol.name,
                ty: symbol.ty,
                types: &program.types,
                last_line: None,
            };
            Some((&**symbol.link_name()?, declared))
        })
    }
}
