//! The names of a function: what each is bound to. A function's own names hide the globals.

use super::Parsed;
use super::body::Builder;
use super::guess::{self, Meaning};
use super::syntax::{Identifier, Line, Statement};
use crate::tac::{
    Base, Definition, InlinedCallData, Layout, LocalData, Location, Name, Type, Var, Variable,
};
use crate::text::implied;

#[derive(Clone, Copy)]
pub(super) enum Binding {
    Variable(Var),
    Object(Base),
}

impl Builder<'_> {
    /// Binds the names that `lines` declare, and then those that they only use.
    pub fn declare_names(&mut self, lines: &[Line]) -> Parsed<()> {
        for line in lines {
            self.declare(line)?;
        }
        for (name, meaning) in guess::undeclared(lines, |name| self.meaning(name)) {
            match meaning {
                Meaning::Variable(ty) => {
                    let declared_at = self.globals.location(None, name.position);
                    self.declare_variable(&name, ty, Some(declared_at))?;
                }
                Meaning::Cell(ty) => {
                    _ = self.globals.import(&name, Definition::ImportedData(Layout::of(ty)))
                }
                Meaning::Array(ty) => {
                    let layout = Layout { size: 0, ..Layout::of(ty) };
                    self.globals.import(&name, Definition::ImportedData(layout));
                }
                Meaning::Function => {
                    let symbol = self.globals.import(&name, Definition::ImportedFunction);
                    self.globals.variadic.insert(symbol);
                }
            }
        }
        Ok(())
    }

    pub fn binding(&self, name: &str) -> Option<Binding> {
        let global = || Some(Binding::Object(Base::Global(self.globals.find(name)?)));
        self.bindings.get(name).copied().or_else(global)
    }

    /// The layout of a named object. A string literal counts as having none.
    pub fn layout(&self, base: Base) -> Option<Layout> {
        match base {
            Base::Global(symbol) if self.globals.inline_literals.contains(symbol) => None,
            Base::Global(symbol) => self.globals.module.symbols[symbol].layout(),
            Base::Local(local) => Some(self.function.locals[local].layout),
            Base::Pointer(_) => None,
        }
    }

    fn declare(&mut self, line: &Line) -> Parsed<()> {
        let declared_at = self.globals.location(line.stated_location, line.position);
        match &line.statement {
            Statement::Variables { names, ty, are_temporary } => {
                for name in names {
                    self.declare_variable(name, *ty, (!are_temporary).then_some(declared_at))?;
                }
            }
            Statement::Locals { names, layout, are_temporary } => {
                for identifier in names {
                    let name = (!are_temporary).then(|| source_name(&identifier.name));
                    let local =
                        self.function.locals.push(LocalData { name, layout: *layout, declared_at });
                    self.bind(identifier, Binding::Object(Base::Local(local)))?;
                }
            }
            Statement::Inlined { number, callee } => {
                let data = InlinedCallData { callee: callee.clone(), called_at: declared_at };
                if self.function.inlined_calls.push(data).as_u32() != *number {
                    return Err(line.position.error("inlined calls are numbered in order, from 0"));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Declares a variable of the source or, with no `declared_at`, a temporary.
    pub fn declare_variable(
        &mut self,
        name: &Identifier,
        ty: Type,
        declared_at: Option<Location>,
    ) -> Parsed<Var> {
        let var = match declared_at {
            Some(declared_at) => self.function.variables.push(Variable {
                name: Some(source_name(&name.name)),
                ty,
                declared_at,
            }),
            None => self.function.new_temporary(ty),
        };
        self.bind(name, Binding::Variable(var)).map(|()| var)
    }

    fn bind(&mut self, Identifier { name, position }: &Identifier, binding: Binding) -> Parsed<()> {
        match self.bindings.insert(name.clone(), binding) {
            Some(_) => Err(position.error(format!("`{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    fn meaning(&self, name: &str) -> Option<Meaning> {
        Some(match self.binding(name)? {
            Binding::Variable(var) => Meaning::Variable(self.function.type_of(var)),
            Binding::Object(base) => self.layout(base).map_or(Meaning::Function, |layout| {
                let elements = Meaning::Array(layout.element.unwrap_or(Type::I32));
                implied::scalar_type(layout).map_or(elements, Meaning::Cell)
            }),
        })
    }
}

/// A name without the suffix that made it unique: `i` for `i.2`.
fn source_name(name: &Name) -> Name {
    match name.rsplit_once('.') {
        Some((stem, suffix)) if !stem.is_empty() && suffix.parse::<u32>().is_ok() => stem.into(),
        _ => name.clone(),
    }
}
