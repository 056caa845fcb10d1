//! Ties a program to a runtime: the address of each symbol, and the label of each object.

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use tercet_ir::codegen::reg::{Instruction, Program, Routine};
use tercet_ir::tac::{FunctionId, Location, Name, Symbol};

use crate::fault::{ObjectKind, Place};
use crate::memory::{Label, LabelId, Memory};
use crate::runtime::{Binding, Bindings, FunctionRef, LinkError};

/// One function, ready to run.
pub struct Code {
    pub program: Arc<Program>,
    id: FunctionId,
    /// As the user wrote it.
    pub name: Name,
    pub bindings: Arc<PrimaryMap<Symbol, Binding>>,
    /// One for each local object.
    pub local_labels: Vec<LabelId>,
    /// Labels the unnamed arguments of a variadic function.
    pub arguments_label: Option<LabelId>,
    /// For each instruction that can make an object, the label that the object gets.
    pub sites: Vec<Option<LabelId>>,
}

pub fn prepare(
    program: Arc<Program>,
    bindings: &Bindings,
    memory: &mut Memory,
) -> Result<Vec<(FunctionRef, Code)>, LinkError> {
    let undefined = |name: &Name| LinkError::Undefined { name: name.clone(), place: None };
    let names = program.symbols.values().map(|symbol| &symbol.name);
    let bindings = names.map(|name| bindings.get(name).ok_or_else(|| undefined(name)));
    let bindings = Arc::new(bindings.collect::<Result<PrimaryMap<Symbol, Binding>, _>>()?);

    let mut functions = Vec::new();
    for (id, routine) in program.routines() {
        let symbol = &program.symbols[routine.symbol];
        let function = bindings[routine.symbol].function.ok_or_else(|| undefined(&symbol.name))?;
        let place = |location: Location| Place::of(location, &program.files);
        let local =
            |name, location| Label { kind: ObjectKind::Local, name, place: place(location) };
        let locals = routine.locals.values().map(|data| local(data.name.clone(), data.declared_at));
        let site = |(instruction, &location): (&Instruction, &Location)| match instruction {
            Instruction::Call { .. } => Some(Label::call_site(place(location))),
            Instruction::Allocate { name, .. } => Some(local(Some(name.clone()), location)),
            _ => None,
        };
        let sites = routine.instructions.iter().zip(&routine.locations).map(site);
        let code = Code {
            program: program.clone(),
            id,
            name: symbol.source_name().into(),
            bindings: bindings.clone(),
            local_labels: locals.map(|label| memory.new_label(label)).collect(),
            arguments_label: (routine.variadic)
                .then(|| memory.new_label(Label::library("the unnamed arguments of a call"))),
            sites: sites.map(|label| Some(memory.new_label(label?))).collect(),
        };
        functions.push((function, code));
    }
    Ok(functions)
}

impl Code {
    pub fn routine(&self) -> &Routine {
        &self.program.routines()[self.id]
    }
}
