//! The verifier: what every pass and back end may take for granted.
//!
//! In a module:
//!
//! - Every id refers to something. Names of symbols are distinct and not empty, and a function and
//!   its symbol name each other.
//! - An object is no larger than [`Layout::MAX_SIZE`], and its alignment is a power of two. Its
//!   first bytes and its relocations lie inside it, and the relocations rise and do not overlap.
//!
//! In a function:
//!
//! - `order` names at least one block and none twice. Jumps lead to blocks in it, never the entry.
//! - Parameters are distinct. A struct travels as a `Ptr`, with a shape that its size allows. Room
//!   for a struct result comes first, and then there is no scalar result.
//! - An inlined call stands in the function itself or in an inlined call with a lower id.
//!
//! In an instruction:
//!
//! - The operator exists for its type, each variable fits its place, each constant is a value of
//!   its place's type, and the assigned variable has exactly the type of the value.
//! - A direct call names a function, and an intrinsic has its own signature. (A call need not agree
//!   with its callee's parameters, because a C program's need not.)
//! - The cases of a switch are distinct. A return has a value just when the function has a result.
//!
//! Only SSA form has φs. There, every block is reachable, a φ has one operand for each predecessor,
//! and each variable that is used has one assignment, which dominates the use.

mod instruction;
mod ssa;

use cranelift_entity::SecondaryMap;
use hashbrown::HashSet;

use crate::tac::{
    Block, Data, Definition, Function, Layout, Location, Module, Name, Passing, Placement, Shape,
    Symbol, Type,
};

/// A broken invariant.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in `{symbol}`: {message}")]
pub struct VerifyError {
    /// The function or object that breaks it.
    pub symbol: Name,
    pub location: Location,
    pub message: String,
}

/// Finds the first broken invariant of a module.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    let mut names = HashSet::with_capacity(module.symbols.len());
    for (symbol, data) in &module.symbols {
        let unique = require(names.insert(&*data.name), || "two symbols have this name".into());
        let verdict = unique.and_then(|()| verify_symbol(module, symbol));
        verdict.map_err(|message| error(module, symbol, (data.location, message)))?;
    }
    for (id, function) in &module.functions {
        let definition = module.symbols.get(function.symbol).map(|data| &data.definition);
        if definition != Some(&Definition::Function(id)) {
            let (symbol, message) = (id.to_string().into(), "no symbol names it".into());
            return Err(VerifyError { symbol, location: Location::UNKNOWN, message });
        }
        verify_function(module, function)?;
    }
    Ok(())
}

/// Finds the first broken invariant of a function, whose symbol is one of the module's.
pub fn verify_function(module: &Module, function: &Function) -> Result<(), VerifyError> {
    let verifier = Verifier { module, function };
    verifier.body().map_err(|problem| error(module, function.symbol, problem))
}

/// Holds, or says what is wrong.
type Verdict<T = ()> = Result<T, String>;

/// What is wrong, and where.
type Problem = (Location, String);

fn require(holds: bool, message: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(message()) }
}

fn error(module: &Module, symbol: Symbol, (location, message): Problem) -> VerifyError {
    let known = location.is_known() && module.files.is_valid(location.file);
    let location = if known { location } else { Location::UNKNOWN };
    VerifyError { symbol: module.symbols[symbol].name.clone(), location, message }
}

fn verify_symbol(module: &Module, symbol: Symbol) -> Verdict {
    let data = &module.symbols[symbol];
    require(!data.name.is_empty(), || "a symbol has no name".into())?;
    verify_file(module, data.location)?;
    match &data.definition {
        Definition::Function(id) => {
            let named = module.functions.get(*id).map(|function| function.symbol);
            require(named == Some(symbol), || "its function has another symbol".into())
        }
        Definition::Data(data) => verify_data(module, data),
        Definition::ImportedData(layout) => verify_extent(layout.size, layout.align),
        Definition::ImportedFunction => Ok(()),
    }
}

fn verify_data(module: &Module, data: &Data) -> Verdict {
    let size = data.layout.size;
    verify_extent(size, data.layout.align)?;
    require(data.bytes.len() <= size as usize, || {
        format!("its value has {} bytes, but the object has only {size}", data.bytes.len())
    })?;
    let mut free = 0;
    for relocation in &data.relocations {
        let offset = u64::from(relocation.offset);
        require(module.symbols.is_valid(relocation.target), || "it points to no symbol".into())?;
        require(offset >= free, || format!("the pointer at offset {offset} overlaps another"))?;
        free = offset + u64::from(Type::Ptr.size());
        require(free <= size.into(), || format!("the pointer at offset {offset} is outside it"))?;
    }
    Ok(())
}

fn verify_extent(size: u32, align: u32) -> Verdict {
    require(size <= Layout::MAX_SIZE, || {
        format!("{size} bytes is past the limit of {} on an object's size", Layout::MAX_SIZE)
    })?;
    require(align.is_power_of_two(), || format!("the alignment {align} is not a power of two"))
}

fn verify_file(module: &Module, location: Location) -> Verdict {
    let valid = !location.is_known() || module.files.is_valid(location.file);
    require(valid, || "a location names no file".into())
}

/// Checks the argument or parameter at `position`, in a signature that may have a scalar result.
fn verify_passing(passing: Passing, ty: Type, position: usize, has_result: bool) -> Verdict {
    let (Passing::Aggregate(shape) | Passing::Result(shape)) = passing else { return Ok(()) };
    require(ty == Type::Ptr, || format!("a struct is passed as a ptr, not as {ty}"))?;
    if let Passing::Result(_) = passing {
        require(position == 0, || "room for a struct result must come first".into())?;
        require(!has_result, || "there is both a struct result and a scalar one".into())?;
    }
    let Shape { size, align, placement } = shape;
    verify_extent(size, align)?;
    let possible = match placement {
        Placement::Memory => true,
        Placement::Registers(_, None) => (1..=16).contains(&size),
        Placement::Registers(_, Some(_)) => (9..=16).contains(&size),
        Placement::X87 => size == 16,
    };
    require(possible, || format!("a struct of {size} bytes cannot travel in those registers"))
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
}

impl Verifier<'_> {
    fn body(&self) -> Result<(), Problem> {
        let function = self.function;
        let at_top = |message| (self.module.symbols[function.symbol].location, message);
        self.declarations().map_err(at_top)?;
        let listed = self.listed_blocks().map_err(at_top)?;
        for (_, block) in function.ordered_blocks() {
            for phi in &block.phis {
                self.phi(phi).map_err(|message| (block.terminator.location, message))?;
            }
            for instruction in &block.instructions {
                let verdict = self.location(instruction.location).and(self.op(&instruction.op));
                verdict.map_err(|message| (instruction.location, message))?;
            }
            let (transfer, location) = (&block.terminator.transfer, block.terminator.location);
            let targets = transfer.targets().into_iter().try_for_each(|&target| {
                require(listed[target], || "a jump leads to a deleted block".into())?;
                require(target != function.entry(), || "a jump leads to the entry".into())
            });
            let verdict = self.location(location).and(targets).and(self.transfer(transfer));
            verdict.map_err(|message| (location, message))?;
        }
        if function.is_ssa { self.single_assignment() } else { Ok(()) }
    }

    fn declarations(&self) -> Verdict {
        let function = self.function;
        let mut seen = SecondaryMap::<_, bool>::new();
        for (position, parameter) in function.parameters.iter().enumerate() {
            let (var, has_result) = (parameter.variable, function.result.is_some());
            verify_passing(parameter.passing, self.type_of(var)?, position, has_result)?;
            require(!seen[var], || format!("{} is a parameter twice", self.describe(var)))?;
            seen[var] = true;
        }
        for variable in function.variables.values() {
            self.location(variable.declared_at)?;
        }
        for local in function.locals.values() {
            verify_extent(local.layout.size, local.layout.align)?;
            self.location(local.declared_at)?;
        }
        for (id, call) in &function.inlined_calls {
            verify_file(self.module, call.called_at)?;
            let nested = call.called_at.inlined_at.is_none_or(|outer| outer < id);
            require(nested, || "an inlined call stands inside itself or a later one".into())?;
        }
        Ok(())
    }

    fn listed_blocks(&self) -> Verdict<SecondaryMap<Block, bool>> {
        require(!self.function.order.is_empty(), || "the function has no blocks".into())?;
        let mut listed = SecondaryMap::<Block, bool>::new();
        for &block in &self.function.order {
            require(self.function.blocks.is_valid(block), || format!("{block} does not exist"))?;
            require(!listed[block], || format!("{block} is listed twice"))?;
            listed[block] = true;
        }
        Ok(listed)
    }

    fn location(&self, location: Location) -> Verdict {
        let calls = &self.function.inlined_calls;
        let valid = location.inlined_at.is_none_or(|call| calls.is_valid(call));
        require(valid, || "a location names no inlined call".into())?;
        verify_file(self.module, location)
    }
}
