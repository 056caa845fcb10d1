//! Linking: several modules become one.
//!
//! Each external name gets one symbol, whose definition comes from whichever module has it. Each
//! internal symbol stays apart, under a new name if its own is taken, so the `static` variables and
//! the literals of two files never meet. What no module defines stays imported: an engine finds it
//! in its library, or refuses to run.

use std::fmt;

use cranelift_entity::PrimaryMap;
use hashbrown::{HashMap, HashSet};

use crate::tac::{
    Base, Callee, Definition, FileId, Function, FunctionId, Linkage, Location, Module, Name, Op,
    Symbol, SymbolData,
};

/// Two modules disagree about a name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{name}` {}", match kind {
    Conflict::DefinedTwice => format!("is defined twice, at {first} and at {second}"),
    Conflict::FunctionAndObject => format!("is a function at {first}, but a variable at {second}"),
})]
pub struct LinkError {
    pub kind: Conflict,
    pub name: Name,
    pub first: Place,
    pub second: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    DefinedTwice,
    /// The first place has the function, and the second the object.
    FunctionAndObject,
}

/// A [`Location`] that means something outside its module. Line 0 stands for an unknown place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: Name,
    pub line: u32,
    pub column: u32,
}

/// Joins `modules`. A [`Linkage::Replaceable`] definition gives way to a later one.
pub fn link(mut modules: Vec<Module>) -> Result<Module, Vec<LinkError>> {
    if modules.len() == 1 {
        return Ok(modules.remove(0));
    }
    let owners = choose_owners(&modules)?;
    let mut linked = Module::default();
    let mut names = UniqueNames::avoiding(owners.keys().cloned());
    let mut shared = HashMap::new();
    let mut files = HashMap::new();
    for (index, mut module) in modules.into_iter().enumerate() {
        linked.checks = linked.checks.max(module.checks);
        let mut renumbering = Renumbering::default();
        for name in module.files.values() {
            let id = files.entry(name.clone()).or_insert_with(|| linked.files.push(name.clone()));
            renumbering.files.push(*id);
        }
        for symbol in module.symbols.values_mut() {
            let is_private = is_private(symbol);
            if is_private {
                symbol.name = names.claim(symbol);
            }
            let mut reserve = || linked.symbols.push(placeholder(symbol));
            let id = match is_private {
                true => reserve(),
                false => *shared.entry(symbol.name.clone()).or_insert_with(reserve),
            };
            let is_kept = is_private || owners[&symbol.name].module == index;
            renumbering.symbols.push(NewSymbol { id, is_kept });
        }
        renumbering.transfer(module, &mut linked);
    }
    Ok(linked)
}

/// The symbols that `module` uses but does not define.
pub fn undefined(module: &Module) -> impl Iterator<Item = &SymbolData> {
    module.symbols.values().filter(|symbol| !is_defined(symbol))
}

/// Keeps only the roots, and whatever they refer to. Symbols are numbered anew.
pub fn retain_reachable(module: &mut Module, is_root: impl Fn(Symbol, &SymbolData) -> bool) {
    let roots = module.symbols.iter().filter(|&(id, symbol)| is_root(id, symbol));
    let mut pending: Vec<Symbol> = roots.map(|(id, _)| id).collect();
    let mut reached = HashSet::new();
    while let Some(symbol) = pending.pop() {
        if !reached.insert(symbol) {
            continue;
        }
        match &module.symbols[symbol].definition {
            Definition::Function(id) => {
                visit_symbols(&mut module.functions[*id], |used| pending.push(*used));
            }
            Definition::Data(data) => pending.extend(data.relocations.iter().map(|it| it.target)),
            Definition::ImportedFunction | Definition::ImportedData(_) => {}
        }
    }

    let mut kept =
        Module { files: module.files.clone(), checks: module.checks, ..Module::default() };
    let renumber = |(old, symbol)| match reached.contains(&old) {
        true => NewSymbol { id: kept.symbols.push(placeholder(symbol)), is_kept: true },
        false => NewSymbol { id: old, is_kept: false },
    };
    let symbols = module.symbols.iter().map(renumber).collect();
    let renumbering = Renumbering { symbols, files: module.files.keys().collect() };
    renumbering.transfer(std::mem::take(module), &mut kept);
    *module = kept;
}

impl Place {
    pub fn of(location: Location, module: &Module) -> Place {
        let file = module.files.get(location.file).filter(|_| location.is_known());
        let Location { line, column, .. } = location;
        Place { file: file.cloned().unwrap_or_default(), line, column }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => f.write_str("an unknown place"),
            line => write!(f, "{}:{line}:{}", self.file, self.column),
        }
    }
}

/// The module that has the say over an external name.
#[derive(Clone, Copy)]
struct Owner {
    module: usize,
    symbol: Symbol,
}

fn choose_owners(modules: &[Module]) -> Result<HashMap<Name, Owner>, Vec<LinkError>> {
    let mut owners = HashMap::new();
    let mut errors = Vec::new();
    for (index, module) in modules.iter().enumerate() {
        for (symbol, new) in module.symbols.iter().filter(|(_, data)| !is_private(data)) {
            let candidate = Owner { module: index, symbol };
            let owner = owners.entry(new.name.clone()).or_insert(candidate);
            if owner.module == index {
                continue;
            }
            let old = &modules[owner.module].symbols[owner.symbol];
            if let Some(kind) = conflict(old, new) {
                let mut first = Place::of(old.location, &modules[owner.module]);
                let mut second = Place::of(new.location, module);
                if kind == Conflict::FunctionAndObject && is_function(new) {
                    std::mem::swap(&mut first, &mut second);
                }
                errors.push(LinkError { kind, name: new.name.clone(), first, second });
            } else if is_defined(new) {
                *owner = candidate;
            }
        }
    }
    if errors.is_empty() { Ok(owners) } else { Err(errors) }
}

fn conflict(old: &SymbolData, new: &SymbolData) -> Option<Conflict> {
    if is_function(old) != is_function(new) {
        return Some(Conflict::FunctionAndObject);
    }
    let is_final = is_defined(old) && old.linkage != Linkage::Replaceable;
    (is_final && is_defined(new)).then_some(Conflict::DefinedTwice)
}

fn is_defined(symbol: &SymbolData) -> bool {
    matches!(symbol.definition, Definition::Function(_) | Definition::Data(_))
}

fn is_function(symbol: &SymbolData) -> bool {
    symbol.layout().is_none()
}

fn is_private(symbol: &SymbolData) -> bool {
    symbol.linkage == Linkage::Internal && is_defined(symbol)
}

/// Holds a symbol's number until its definition arrives.
fn placeholder(symbol: &SymbolData) -> SymbolData {
    SymbolData { name: symbol.name.clone(), definition: Definition::ImportedFunction, ..*symbol }
}

struct UniqueNames {
    taken: HashSet<Name>,
    last_suffix: u32,
}

impl UniqueNames {
    fn avoiding(names: impl Iterator<Item = Name>) -> UniqueNames {
        UniqueNames { taken: names.collect(), last_suffix: 0 }
    }

    fn claim(&mut self, symbol: &SymbolData) -> Name {
        let mut name = symbol.name.clone();
        while !self.taken.insert(name.clone()) {
            self.last_suffix += 1;
            name = format!("{}.{}", symbol.source_name(), self.last_suffix).into();
        }
        name
    }
}

/// What one module's ids become in another.
#[derive(Default)]
struct Renumbering {
    symbols: PrimaryMap<Symbol, NewSymbol>,
    files: PrimaryMap<FileId, FileId>,
}

#[derive(Clone, Copy)]
struct NewSymbol {
    id: Symbol,
    /// Whether this module's definition goes along.
    is_kept: bool,
}

impl Renumbering {
    fn transfer(&self, from: Module, to: &mut Module) {
        let mut live_functions = HashSet::<FunctionId>::new();
        for (old, mut symbol) in from.symbols {
            let NewSymbol { id, is_kept: true } = self.symbols[old] else { continue };
            self.relocate(&mut symbol.location);
            match &mut symbol.definition {
                Definition::Function(function) => live_functions.extend([*function]),
                Definition::Data(data) => {
                    for relocation in &mut data.relocations {
                        relocation.target = self.symbols[relocation.target].id;
                    }
                }
                Definition::ImportedFunction | Definition::ImportedData(_) => {}
            }
            to.symbols[id] = symbol;
        }
        for (id, mut function) in from.functions {
            if live_functions.contains(&id) {
                visit_symbols(&mut function, |symbol| *symbol = self.symbols[*symbol].id);
                visit_locations(&mut function, |location| self.relocate(location));
                to.define_function(function);
            }
        }
    }

    fn relocate(&self, location: &mut Location) {
        if location.is_known() {
            location.file = self.files[location.file];
        }
    }
}

pub(crate) fn visit_symbols(function: &mut Function, mut visit: impl FnMut(&mut Symbol)) {
    visit(&mut function.symbol);
    for &block in &function.order {
        for instruction in &mut function.blocks[block].instructions {
            if let Op::Call(call) = &mut instruction.op
                && let Callee::Direct(callee) = &mut call.callee
            {
                visit(callee);
            }
            for address in instruction.op.addresses_mut() {
                if let Base::Global(symbol) = &mut address.base {
                    visit(symbol);
                }
            }
        }
    }
}

fn visit_locations(function: &mut Function, mut visit: impl FnMut(&mut Location)) {
    function.variables.values_mut().for_each(|variable| visit(&mut variable.declared_at));
    function.locals.values_mut().for_each(|local| visit(&mut local.declared_at));
    function.inlined_calls.values_mut().for_each(|call| visit(&mut call.called_at));
    for block in function.blocks.values_mut() {
        block.instructions.iter_mut().for_each(|instruction| visit(&mut instruction.location));
        visit(&mut block.terminator.location);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tac::{Data, DataKind, Layout, Relocation, Type};

    /// A module of one file, with one symbol on each line.
    fn module(file: &str, symbols: Vec<(&str, Linkage, Definition)>) -> Module {
        let mut module = Module::default();
        let file = module.files.push(file.into());
        for (line, (name, linkage, definition)) in (1..).zip(symbols) {
            let location = Location::new(file, line, 1);
            module.symbols.push(SymbolData { name: name.into(), linkage, definition, location });
        }
        module
    }

    fn data(bytes: &[u8], relocations: Vec<Relocation>) -> Definition {
        let layout = Layout::of(Type::Ptr);
        Definition::Data(Data {
            kind: DataKind::Variable,
            layout,
            bytes: bytes.into(),
            relocations,
        })
    }

    fn pointer_to(symbol: u32) -> Definition {
        data(&[], vec![Relocation { offset: 0, target: Symbol::from_u32(symbol), addend: 0 }])
    }

    /// The bytes of the object that the pointer `name` points to.
    fn pointee<'m>(module: &'m Module, name: &str) -> &'m [u8] {
        let data = |symbol: Symbol| match &module.symbols[symbol].definition {
            Definition::Data(data) => data,
            other => panic!("not data: {other:?}"),
        };
        &data(data(module.find(name).unwrap()).relocations[0].target).bytes
    }

    #[test]
    fn internal_names_stay_apart_and_give_way_to_external_ones() {
        let file = |pointer, text: &[u8]| {
            let literal = ("str", Linkage::Internal, data(text, vec![]));
            module(pointer, vec![literal, (pointer, Linkage::External, pointer_to(0))])
        };
        let user = module("c", vec![("str", Linkage::External, Definition::ImportedFunction)]);
        let linked = link(vec![file("a", b"one"), file("b", b"two"), user]).unwrap();
        assert_eq!((pointee(&linked, "a"), pointee(&linked, "b")), (&b"one"[..], &b"two"[..]));
        assert_eq!(undefined(&linked).map(|it| &*it.name).collect::<Vec<_>>(), ["str"]);
    }

    #[test]
    fn a_later_definition_replaces_a_replaceable_one() {
        let old = ("x", Linkage::Replaceable, data(b"old", vec![]));
        let first = module("a", vec![old, ("p", Linkage::Replaceable, pointer_to(0))]);
        let second = module("b", vec![("x", Linkage::Replaceable, data(b"new", vec![]))]);
        assert_eq!(pointee(&link(vec![first, second]).unwrap(), "p"), b"new");
    }

    #[test]
    fn conflicts_name_both_places() {
        let object = |name| (name, Linkage::External, data(&[], vec![]));
        let function = ("y", Linkage::External, Definition::ImportedFunction);
        let first = module("a.c", vec![object("x"), object("y")]);
        let errors = link(vec![first, module("b.c", vec![function, object("x")])]).unwrap_err();
        assert_eq!(
            errors.iter().map(LinkError::to_string).collect::<Vec<_>>(),
            [
                "`y` is a function at b.c:1:1, but a variable at a.c:2:1",
                "`x` is defined twice, at a.c:1:1 and at b.c:2:1"
            ]
        );
    }

    #[test]
    fn only_what_the_roots_reach_is_retained() {
        let literal = |name, text: &[u8]| (name, Linkage::Internal, data(text, vec![]));
        let root = ("p", Linkage::External, pointer_to(1));
        let mut module = module("a", vec![literal("s", b"dead"), literal("t", b"live"), root]);
        retain_reachable(&mut module, |_, symbol| symbol.linkage == Linkage::External);
        assert_eq!((module.symbols.len(), pointee(&module, "p")), (2, &b"live"[..]));
    }
}
