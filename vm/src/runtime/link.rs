//! Gives a module's symbols their addresses, and its globals their first values.

use cranelift_entity::PrimaryMap;
use hashbrown::HashMap;
use tercet_ir::tac::{Data, DataKind, Definition, FileId, Linkage, Name, Symbol, SymbolData, Type};

use super::{FunctionRef, Runtime};
use crate::fault::{Cause, Checked, ObjectKind, Place};
use crate::library::{LibraryFunction, LibraryObject};
use crate::memory::{Label, Pointer};

/// What each name of one module stands for. They hold for the runtime that made them and for its
/// clones, and for any code that was made from that module.
#[derive(Clone, Debug, Default)]
pub struct Bindings(HashMap<Name, Binding>);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding {
    pub pointer: Pointer,
    /// Absent for an object.
    pub function: Option<FunctionRef>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkError {
    #[error("`{name}` is used, but never defined")]
    Undefined { name: Name, place: Option<Place> },
    #[error("`{name}` is a function in one place and a variable in another")]
    KindMismatch { name: Name, place: Option<Place> },
    #[error("the first value of `{name}` does not fit it")]
    BadInitializer { name: Name },
    #[error("the global variables do not fit: {0}")]
    NoRoom(#[from] Box<Cause>),
}

impl Bindings {
    pub fn address_of(&self, name: &str) -> Option<Pointer> {
        self.get(name).map(|binding| binding.pointer)
    }

    pub(crate) fn get(&self, name: &str) -> Option<Binding> {
        self.0.get(name).copied()
    }
}

impl Runtime {
    /// Adds a module's symbols. Imports come from earlier modules, or else from the library, and a
    /// definition takes the place of an earlier one of its name. If this fails, nothing has changed.
    ///
    /// An imported function that is [`Linkage::Replaceable`] may be defined later.
    pub fn link(
        &mut self,
        symbols: &PrimaryMap<Symbol, SymbolData>,
        files: &PrimaryMap<FileId, Name>,
    ) -> Result<Bindings, Vec<LinkError>> {
        let mut errors: Vec<_> = symbols
            .values()
            .filter_map(|symbol| self.problem_with(symbol, symbols, files))
            .collect();
        let needed = symbols.values().filter_map(data_of).map(|data| u64::from(data.layout.size));
        if !self.memory.has_room_for(needed.sum()) {
            errors.push(Box::new(Cause::MemoryLimit(self.settings.max_memory)).into());
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        self.bind_all(symbols, files).map_err(|cause| vec![cause.into()])
    }

    fn problem_with(
        &self,
        symbol: &SymbolData,
        symbols: &PrimaryMap<Symbol, SymbolData>,
        files: &PrimaryMap<FileId, Name>,
    ) -> Option<LinkError> {
        let name = Name::from(symbol.source_name());
        let place = Place::of(symbol.location, files);
        let earlier = self.earlier_binding(symbol);
        let is_available = match &symbol.definition {
            Definition::Data(data) if !is_well_formed(data, symbols) => {
                return Some(LinkError::BadInitializer { name });
            }
            Definition::Data(_) | Definition::Function(_) => return None,
            Definition::ImportedFunction => {
                symbol.linkage == Linkage::Replaceable
                    || LibraryFunction::named(&symbol.name).is_some()
            }
            Definition::ImportedData(_) => LibraryObject::named(&symbol.name).is_some(),
        };
        match earlier {
            Some(binding) if binding.function.is_some() != symbol.layout().is_none() => {
                Some(LinkError::KindMismatch { name, place })
            }
            None if !is_available => Some(LinkError::Undefined { name, place }),
            _ => None,
        }
    }

    fn bind_all(
        &mut self,
        symbols: &PrimaryMap<Symbol, SymbolData>,
        files: &PrimaryMap<FileId, Name>,
    ) -> Checked<Bindings> {
        let bindings = symbols.values().map(|symbol| self.bind(symbol, files));
        let bindings = bindings.collect::<Checked<PrimaryMap<Symbol, Binding>>>()?;
        let mut by_name = HashMap::with_capacity(symbols.len());
        for (symbol, &binding) in symbols.values().zip(bindings.values()) {
            if let Some(data) = data_of(symbol) {
                self.initialize(binding.pointer, data, &bindings)?;
            }
            if symbol.linkage != Linkage::Internal {
                self.exported.insert(symbol.name.clone(), binding);
            }
            by_name.insert(symbol.name.clone(), binding);
        }
        Ok(Bindings(by_name))
    }

    fn bind(&mut self, symbol: &SymbolData, files: &PrimaryMap<FileId, Name>) -> Checked<Binding> {
        let object = |pointer| Binding { pointer, function: None };
        match (&symbol.definition, self.earlier_binding(symbol)) {
            (Definition::ImportedFunction | Definition::ImportedData(_), Some(earlier)) => {
                Ok(earlier)
            }
            (Definition::ImportedFunction, None) => {
                self.new_function(symbol.source_name(), LibraryFunction::named(&symbol.name))
            }
            (Definition::ImportedData(_), None) => {
                let undefined = Cause::Undefined(symbol.name.clone());
                let wanted = LibraryObject::named(&symbol.name).ok_or(undefined)?;
                Ok(object(self.library.object(wanted, &mut self.memory)?))
            }
            (Definition::Function(_), Some(earlier @ Binding { function: Some(function), .. })) => {
                self.functions[function].library = None;
                Ok(earlier)
            }
            (Definition::Function(_), _) => self.new_function(symbol.source_name(), None),
            // The old object serves again, so that the code which already uses it sees the change.
            (Definition::Data(data), Some(earlier @ Binding { function: None, pointer }))
                if self.memory.rest(pointer).len() == data.layout.size as usize =>
            {
                self.memory.set_writable(pointer, true);
                self.memory.write(pointer, data.layout.size.into())?.fill(0);
                Ok(earlier)
            }
            (Definition::Data(data), _) => {
                let is_literal = data.kind == DataKind::StringLiteral;
                let label = self.memory.new_label(Label {
                    kind: if is_literal { ObjectKind::StringLiteral } else { ObjectKind::Global },
                    name: (!symbol.name.starts_with('.')).then(|| symbol.source_name().into()),
                    place: Place::of(symbol.location, files),
                });
                Ok(object(self.memory.create_static(data.layout.size, data.layout.align, label)?))
            }
        }
    }

    fn initialize(
        &mut self,
        object: Pointer,
        data: &Data,
        bindings: &PrimaryMap<Symbol, Binding>,
    ) -> Checked<()> {
        self.memory.write(object, data.bytes.len() as u64)?.copy_from_slice(&data.bytes);
        for relocation in &data.relocations {
            let target = bindings[relocation.target].pointer.offset(relocation.addend);
            self.memory.store(Type::Ptr, object.offset(relocation.offset.into()), target.into())?;
        }
        self.memory.set_writable(object, data.kind == DataKind::Variable);
        Ok(())
    }

    fn earlier_binding(&self, symbol: &SymbolData) -> Option<Binding> {
        self.exported.get(&symbol.name).copied().filter(|_| symbol.linkage != Linkage::Internal)
    }
}

fn data_of(symbol: &SymbolData) -> Option<&Data> {
    match &symbol.definition {
        Definition::Data(data) => Some(data),
        _ => None,
    }
}

/// Symbols may come straight from a file, so nothing about them is taken on trust.
fn is_well_formed(data: &Data, symbols: &PrimaryMap<Symbol, SymbolData>) -> bool {
    let size = u64::from(data.layout.size);
    size <= tercet_ir::tac::Layout::MAX_SIZE.into()
        && data.bytes.len() as u64 <= size
        && data.relocations.iter().all(|relocation| {
            symbols.is_valid(relocation.target) && u64::from(relocation.offset) + 8 <= size
        })
}
