//! A function as a whole: its parameters, the homes of its variables, and its ways out.

use hashbrown::HashMap;
use tercet_ir::tac::{
    self, Address, Base, CheckLevel, LocalData, Name, Operand, Output, Parameter, Passing,
    Transfer, Var, Variable,
};

use super::abi;
use super::builder::Builder;
use super::globals::Globals;
use super::place::{Memory, Place};
use super::statement::Jumps;
use super::unset::{self, Action, Event, Watched};
use crate::check::Mode;
use crate::source::Span;
use crate::stack::with_room;
use crate::typed::{ExprId, Function, FunctionId, Linkage, Origin, Program, SymbolId, SymbolKind};
use crate::types::{Arity, Type, Types};

/// The state of one function's translation. Each file of this module adds the methods for its part
/// of the language.
pub(super) struct Lowerer<'a, 'g> {
    pub program: &'a Program,
    pub types: &'a Types,
    pub definition: &'a Function,
    pub globals: &'g mut Globals<'a>,
    pub code: Builder,
    pub jumps: Jumps,
    /// Where a struct result goes.
    result_room: Option<Memory>,
    /// Where a snippet's scalar result goes.
    result_variable: Option<Var>,
    homes: HashMap<SymbolId, Place>,
    /// After a `longjmp`, only memory is sure to hold the latest values.
    keeps_variables_in_memory: bool,
    watched: Vec<Watched>,
    watched_index: HashMap<SymbolId, usize>,
    /// In a function that calls `setjmp`: for each watched variable, whether it has been set.
    flags_in_memory: HashMap<SymbolId, Memory>,
    /// The variables that a snippet leaves to the code after it.
    outputs: Vec<Var>,
}

pub(super) fn lower_function(globals: &mut Globals<'_>, id: FunctionId) -> tac::Function {
    let function = Lowerer::new(globals, id, false).function(id);
    if function.calls_setjmp { Lowerer::new(globals, id, true).function(id) } else { function }
}

impl<'a, 'g> Lowerer<'a, 'g> {
    /// Runs `translate` with `span` as the source of the code that it emits.
    pub fn at<T>(&mut self, span: Span, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.code.span, span);
        let result = with_room(|| translate(self));
        self.code.span = outer;
        result
    }

    /// The TAC type that holds a value of the scalar type `ty`.
    pub fn scalar(&self, ty: Type) -> tac::Type {
        self.types.scalar(ty).expect("the checker allows only scalars here")
    }

    pub fn checks(&self, level: CheckLevel) -> bool {
        self.globals.checks() >= level
    }

    /// Where a variable or a function lives. A local gets its home when it is first named.
    pub fn home(&mut self, id: SymbolId) -> Place {
        if let Some(&home) = self.homes.get(&id) {
            return home;
        }
        let home = self.new_home(id);
        self.homes.insert(id, home);
        self.watch(id, home);
        home
    }

    /// Tells the analysis of unset variables what happens to a symbol, if it watches that one.
    pub fn note(&mut self, id: SymbolId, action: Action) {
        if let Some(&variable) = self.watched_index.get(&id) {
            self.code.note(Event { variable, action });
        } else if let Some(&flag) = self.flags_in_memory.get(&id) {
            let flag = Place::Memory(flag);
            match action {
                Action::Declare => self.write(flag, Type::INT, Operand::ZERO),
                Action::Set | Action::Scan { .. } => self.write(flag, Type::INT, Operand::int(1)),
                Action::Read => {
                    let is_set = self.read(flag, Type::INT, None);
                    self.code.emit(unset::check_flag(is_set, &self.program[id].name));
                }
            }
        }
    }

    pub fn is_watched(&self, id: SymbolId) -> bool {
        self.watched_index.contains_key(&id)
    }

    /// A `longjmp` takes a path that the analysis cannot see. So in a function that calls `setjmp`,
    /// each scalar with no initializer gets a flag in memory, and every read is checked.
    pub fn watch_across_jumps(&mut self, id: SymbolId) {
        if self.keeps_variables_in_memory && self.is_checked(id) {
            let symbol = &self.program[id];
            let name = Some(format!("{}.set", symbol.name).into());
            let (layout, declared_at) =
                (tac::Layout::of(tac::Type::I32), self.globals.location(symbol.span));
            let flag = self.code.function.locals.push(LocalData { name, layout, declared_at });
            self.flags_in_memory
                .insert(id, Memory { is_volatile: true, ..Memory::at(Base::Local(flag)) });
        }
    }

    /// The same for a place, if it is a variable.
    pub fn note_place(&mut self, place: ExprId, action: Action) {
        if let Some(id) = self.program.named_symbol(place) {
            self.note(id, action);
        }
    }

    /// `return value;`. Without one, a function that has a result gives 0, on every engine.
    pub fn return_statement(&mut self, value: Option<ExprId>) {
        let mut result = Operand::ZERO;
        match (value, self.result_room, self.result_variable) {
            (None, ..) => {}
            (Some(value), ..) if self.program[value].ty.is_void() => self.effect(value),
            (Some(value), Some(room), _) => self.record_into(value, room),
            (Some(value), _, Some(variable)) => self.value_into(value, variable),
            (Some(value), None, None) => result = self.returned_value(value),
        }
        self.tell_of_result(value.is_some());
        self.code.terminate(Transfer::Return(self.code.function.result.map(|_| result)));
    }

    fn new(globals: &'g mut Globals<'a>, id: FunctionId, keeps_variables_in_memory: bool) -> Self {
        let program = globals.program;
        let symbol = program[id].symbol;
        let span = program[symbol].span;
        Lowerer {
            program,
            types: &program.types,
            definition: &program[id],
            code: Builder::new(globals.symbol(symbol, span), span),
            globals,
            jumps: Jumps::default(),
            result_room: None,
            result_variable: None,
            homes: HashMap::new(),
            keeps_variables_in_memory,
            watched: Vec::new(),
            watched_index: HashMap::new(),
            flags_in_memory: HashMap::new(),
            outputs: Vec::new(),
        }
    }

    fn function(mut self, id: FunctionId) -> tac::Function {
        let definition = self.definition;
        self.signature(definition.symbol);
        for &parameter in &definition.parameters {
            self.at(self.program[parameter].span, |this| this.parameter(parameter));
        }
        let is_snippet =
            self.globals.mode == Mode::Snippet && self.globals.unit.top_level == Some(id);
        if is_snippet {
            self.keep_result_in_variable();
        }
        self.code.span = definition.end;
        self.block_then(definition.body, |this| this.return_statement(None));
        if is_snippet {
            self.leave_outputs();
        }
        self.finish_gotos();
        unset::insert_checks(&mut self.code, &self.watched);
        self.code.finish(|span| self.globals.location(span))
    }

    fn signature(&mut self, id: SymbolId) {
        let symbol = &self.program[id];
        let signature = self.types.signature(symbol.ty).expect("a definition has a function type");
        self.code.function.never_inline = self.definition.never_inline;
        self.code.function.variadic = signature.arity == Arity::Variadic;
        self.code.function.result = self.types.scalar(signature.result);
        if self.types.is_record(signature.result) {
            let passing = Passing::Result(abi::shape(self.types, signature.result));
            let room = self.receive("result.room".into(), tac::Type::Ptr, passing);
            self.result_room = Some(Memory::pointed_to(room.into()));
        }
        // `void main()` still owes the system an exit status.
        let is_main = &*symbol.name == "main" && symbol.linkage() == Some(Linkage::External);
        if is_main && signature.result.is_void() {
            self.code.function.result = Some(tac::Type::I32);
        }
    }

    fn parameter(&mut self, id: SymbolId) {
        let symbol = &self.program[id];
        let incoming_name = || format!("{}.in", symbol.name).into();
        match self.home(id) {
            Place::Variable(variable) => {
                self.code.function.parameters.push(Parameter { variable, passing: Passing::Value });
            }
            Place::Memory(home) if self.types.is_record(symbol.ty) => {
                let passing = Passing::Aggregate(abi::shape(self.types, symbol.ty));
                let pointer = self.receive(incoming_name(), tac::Type::Ptr, passing);
                self.copy_record(home, Memory::pointed_to(pointer.into()), symbol.ty);
            }
            home => {
                let incoming =
                    self.receive(incoming_name(), self.scalar(symbol.ty), Passing::Value);
                self.write(home, symbol.ty, incoming.into());
            }
        }
    }

    fn receive(&mut self, name: Name, ty: tac::Type, passing: Passing) -> Var {
        let variable = self.new_variable(Some(name), ty, self.code.span);
        self.code.function.parameters.push(Parameter { variable, passing });
        variable
    }

    /// A snippet's value, as in `a + b * c`, goes to a variable that is used afterwards.
    fn keep_result_in_variable(&mut self) {
        if let Some(ty) = self.code.function.result.take() {
            self.result_variable =
                Some(self.new_variable(Some("result".into()), ty, self.code.span));
            self.outputs.extend(self.result_variable);
        }
    }

    /// Makes every way out of a snippet say that its variables are used afterwards.
    fn leave_outputs(&mut self) {
        let output = |&var: &Var| {
            let Variable { name, ty, .. } = self.code.function.variables[var].clone();
            Output { name: name.unwrap_or_default(), ty, value: var.into() }
        };
        let outputs: Vec<Output> = self.outputs.iter().map(output).collect();
        for draft in self.code.drafts.values_mut() {
            if matches!(draft.transfer, Transfer::Return(_)) {
                draft.transfer = Transfer::Leave(outputs.clone());
            }
        }
    }

    fn new_home(&mut self, id: SymbolId) -> Place {
        let symbol = &self.program[id];
        let is_volatile = symbol.ty.qualifiers.is_volatile;
        let is_local = symbol.kind == SymbolKind::Local;
        let scalar = self.types.scalar(symbol.ty);
        let is_unnamed = matches!(symbol.origin, Origin::Temporary | Origin::CompoundLiteral);
        let name = (!is_unnamed).then(|| symbol.name.clone());

        let needs_memory = symbol.is_address_taken
            || symbol.origin == Origin::CompoundLiteral
            || is_volatile
            || self.keeps_variables_in_memory;
        if let Some(ty) = scalar.filter(|_| is_local && !needs_memory) {
            let variable = self.new_variable(name, ty, symbol.span);
            if symbol.origin == Origin::Free {
                self.code.function.parameters.push(Parameter { variable, passing: Passing::Value });
                self.outputs.push(variable);
            }
            return Place::Variable(variable);
        }
        let base = if !is_local || symbol.origin == Origin::Free {
            Base::Global(self.globals.symbol(id, self.code.span))
        } else if self.types.is_variable_length(symbol.ty) {
            Base::Pointer(self.new_variable(name, tac::Type::Ptr, symbol.span).into())
        } else {
            let (layout, declared_at) =
                (self.globals.layout(id), self.globals.location(symbol.span));
            Base::Local(self.code.function.locals.push(LocalData { name, layout, declared_at }))
        };
        let is_volatile = is_volatile || is_local && self.keeps_variables_in_memory;
        Place::Memory(Memory { address: Address::of(base), is_volatile })
    }

    fn new_variable(&mut self, name: Option<Name>, ty: tac::Type, span: Span) -> Var {
        let declared_at = self.globals.location(span);
        self.code.function.variables.push(Variable { name, ty, declared_at })
    }

    fn is_checked(&self, id: SymbolId) -> bool {
        let symbol = &self.program[id];
        let is_local = symbol.kind == SymbolKind::Local && symbol.origin == Origin::Declared;
        is_local && self.types.is_scalar(symbol.ty) && self.checks(CheckLevel::Default)
    }

    /// Has the reads of a scalar local checked, where they need it.
    fn watch(&mut self, id: SymbolId, home: Place) {
        let symbol = &self.program[id];
        if self.is_checked(id) && !self.keeps_variables_in_memory {
            let (name, declared_at) = (symbol.name.clone(), self.globals.location(symbol.span));
            self.watched_index.insert(id, self.watched.len());
            self.watched.push(Watched { name, declared_at, variable: home.variable() });
        }
    }
}
