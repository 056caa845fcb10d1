//! Freezes a session into one self-contained module, so that `:compare` can run it as native code.
//!
//! Every object in the VM's memory that the entry can reach becomes a global whose first value is
//! the object's present contents. The pointers in it can be told by their bits, which name a live
//! object, and become relocations.

use hashbrown::HashMap;
use tercet_frontend::Compiled;
use tercet_ir::tac::{
    Data, DataKind, Definition, Layout, Linkage, Location, Module, Name, Relocation, Symbol,
    SymbolData, Type, Word,
};
use tercet_ir::{link, text};
use tercet_vm::{Bindings, Memory, ObjectKind, Pointer};

use super::Session;
use crate::error::Error;
use crate::pipeline::Limits;
use crate::value;

/// Stands for whatever has no native counterpart, such as an open `FILE`.
const UNFROZEN: &str = "unfrozen.object";
/// Stands for the heap in the name of a block.
const BLOCK: &str = "heap.block";
/// The library's functions that go on from where earlier entries left off.
const STATEFUL: [&str; 7] = ["rand", "random", "drand48", "lrand48", "mrand48", "strtok", "getopt"];

impl Session {
    /// The program, and the size of the entry's value, which it writes last to standard error.
    pub(super) fn freeze(&self, compiled: &Compiled) -> Result<(Module, usize), Error> {
        let program = self.front_end.program();
        if self.preferences.limits != Limits::default() {
            return Err(refusal("native code cannot honour the limits"));
        } else if compiled
            .unit
            .result
            .is_some_and(|result| value::holds_pointer(program[result].ty, &program.types))
        {
            return Err(refusal(
                "the value holds a pointer, which means nothing outside its process",
            ));
        }
        let (runtime, bindings) = self.copy_with(compiled, &|settings| settings)?;
        let mut freezer =
            Freezer { memory: runtime.memory(), names: HashMap::new(), objects: Vec::new() };
        let earlier = self.definitions.iter().map(|entry| (&entry.module, &entry.bindings));
        let mut modules: Vec<Module> = earlier
            .chain([(&compiled.module, &bindings)])
            .map(|(module, bindings)| freezer.renamed(module, bindings))
            .collect();

        let last = &modules[modules.len() - 1];
        let size = compiled
            .result
            .and_then(|result| last.symbols[result].layout())
            .map_or(0, |layout| layout.size);
        let name_of =
            |symbol: Option<Symbol>| symbol.map(|symbol| last.symbols[symbol].name.clone());
        let main = main_module(name_of(compiled.entry), name_of(compiled.result), size)?;
        modules.extend([main, freezer.data_module()]);
        let mut module = link::link(modules).map_err(|errors| refusal(&errors[0].to_string()))?;
        link::retain_reachable(&mut module, |_, symbol| &*symbol.name == "main");

        let uses = |name: &str| link::undefined(&module).any(|symbol| &*symbol.name == name);
        let has_blocks = module.symbols.values().any(|symbol| symbol.name.starts_with(BLOCK));
        if uses(UNFROZEN) {
            Err(refusal("a variable points into the VM's library"))
        } else if has_blocks && (uses("free") || uses("realloc")) {
            Err(refusal("the code may free a block that the VM allocated"))
        } else if let Some(name) = STATEFUL
            .into_iter()
            .find(|name| uses(name) && self.interpreter.runtime().address_of(name).is_some())
        {
            Err(refusal(&format!("`{name}` would not go on from where earlier entries left it")))
        } else {
            Ok((module, size as usize))
        }
    }
}

fn refusal(reason: &str) -> Error {
    Error::Unavailable(reason.to_owned())
}

fn main_module(entry: Option<Name>, result: Option<Name>, size: u32) -> Result<Module, Error> {
    let entry = entry.ok_or_else(|| refusal("there is nothing to run"))?;
    let (declaration, report) = result.map_or_else(Default::default, |result| {
        (format!("extern `{result}`: byte[]"), format!("p = &`{result}`; write(2, p, {size})"))
    });
    let source =
        format!("{declaration}; function main(): i32 {{ call `{entry}`; {report}; return 0 }}");
    text::parse("<main>", &source).map_err(|error| refusal(&error.message))
}

struct Freezer<'a> {
    memory: &'a Memory,
    /// A name for the start of each function and object that has come up.
    names: HashMap<Pointer, Name>,
    /// The objects among those, in order.
    objects: Vec<Pointer>,
}

impl Freezer<'_> {
    /// The module with its objects imported, each under a name made from its address.
    fn renamed(&mut self, module: &Module, bindings: &Bindings) -> Module {
        let mut module = module.clone();
        for symbol in module.symbols.values_mut() {
            let Some(pointer) = bindings.address_of(&symbol.name) else { continue };
            let is_defined = matches!(symbol.definition, Definition::Function(_));
            match symbol.layout() {
                Some(_)
                    if self
                        .memory
                        .describe(pointer)
                        .is_some_and(|(object, _)| object.kind == ObjectKind::Library) => {}
                Some(layout) => {
                    (symbol.name, symbol.definition) =
                        (self.name_object(pointer), Definition::ImportedData(layout));
                    symbol.linkage = Linkage::External;
                }
                None => {
                    let name = if is_defined
                        && (symbol.linkage == Linkage::Internal || &*symbol.name == "main")
                    {
                        format!("function.{:x}", pointer.0).into()
                    } else {
                        symbol.name.clone()
                    };
                    symbol.name = self.names.entry(pointer).or_insert(name).clone();
                    symbol.linkage = Linkage::Replaceable;
                }
            }
        }
        module
    }

    fn name_object(&mut self, start: Pointer) -> Name {
        let is_block =
            self.memory.describe(start).is_some_and(|(object, _)| object.kind == ObjectKind::Heap);
        let name = self.names.entry(start).or_insert_with(|| {
            self.objects.push(start);
            format!("{}.{:x}", if is_block { BLOCK } else { "object" }, start.0).into()
        });
        name.clone()
    }

    /// A module that defines every object that has come up, and all that those lead to.
    fn data_module(mut self) -> Module {
        let mut module = Module::default();
        let mut symbols: HashMap<Name, Symbol> = HashMap::new();
        let mut symbol_named = |name: Name, module: &mut Module| {
            let (linkage, definition) = (Linkage::External, Definition::ImportedFunction);
            let data =
                SymbolData { name: name.clone(), linkage, definition, location: Location::UNKNOWN };
            *symbols.entry(name).or_insert_with(|| module.symbols.push(data))
        };
        let mut next = 0;
        while let Some(&start) = self.objects.get(next) {
            next += 1;
            let bytes = self.memory.rest(start).to_vec();
            let mut relocations = Vec::new();
            for (index, word) in bytes.chunks_exact(8).enumerate() {
                if let Some((name, addend)) = self.target(Word::read(Type::Ptr, word).into()) {
                    relocations.push(Relocation {
                        offset: 8 * index as u32,
                        target: symbol_named(name, &mut module),
                        addend,
                    });
                }
            }
            let layout = Layout { size: bytes.len() as u32, align: 16, element: None };
            let symbol = symbol_named(self.name_object(start), &mut module);
            module.symbols[symbol].definition =
                Definition::Data(Data { kind: DataKind::Variable, layout, bytes, relocations });
        }
        module
    }

    /// What a word points to, and how far into it, if the word is a pointer.
    fn target(&mut self, pointer: Pointer) -> Option<(Name, i64)> {
        let (object, offset) =
            self.memory.describe(pointer).filter(|(object, _)| object.is_live)?;
        let start = pointer.offset(-offset);
        let name = match object.kind {
            _ if !(0..=i64::from(object.size)).contains(&offset) => return None,
            ObjectKind::Function | ObjectKind::Library => {
                self.names.get(&start).cloned().unwrap_or_else(|| UNFROZEN.into())
            }
            _ => self.name_object(start),
        };
        Some((name, offset))
    }
}
