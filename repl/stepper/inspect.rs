//! The variables of a paused program, and paths into them such as `list->next->items[i]`.

use std::iter::Peekable;

use tercet_frontend::lexer::scan;
use tercet_frontend::types::{Type, Types};
use tercet_ir::tac::Location;
use tercet_vm::{Contents, Memory, ObjectDescription, PausedCall, PausedVariable, Pointer};

use super::Debugger;
use super::catalog::Declared;
use crate::error::Error;
use crate::value::{self, Viewer};

/// The most brackets that may stand inside each other in a path.
const MAX_NESTING: usize = 32;

/// A variable that is in scope.
struct Visible<'a> {
    variable: PausedVariable,
    /// Code that was not compiled from C has no C types.
    declared: Option<Declared<'a>>,
}

/// A part of some variable.
struct Part<'a> {
    ty: Type,
    types: &'a Types,
    bytes: Vec<u8>,
}

impl<'a> Debugger<'a> {
    /// Each variable of the selected call that is in scope, with its value.
    pub(super) fn variables(&self) -> Result<String, Error> {
        let lines: Vec<String> =
            self.locals(&self.selected_call()?).iter().map(|local| self.describe(local)).collect();
        Ok(if lines.is_empty() {
            "No variables are in scope here.".to_owned()
        } else {
            lines.join("\n")
        })
    }

    pub(super) fn variable_names(&self) -> Vec<String> {
        let locals = self.selected_call().map(|call| self.locals(&call)).unwrap_or_default();
        locals.iter().map(|local| local.variable.name.to_string()).collect()
    }

    pub(super) fn print(&self, path: &str) -> Result<String, Error> {
        if let Ok(whole) = self.find(path) {
            return Ok(self.describe(&whole));
        }
        let mut words = scan(path).map(|lexeme| &path[lexeme.range]).peekable();
        let part = self.path(&mut words, 0)?;
        match words.next() {
            Some(_) => Err(not_a_path()),
            None => Ok(format!("{path} = {}", self.display(&part))),
        }
    }

    /// path = "*"* (name | "(" path ")") ("." name | "->" name | "[" (number | path) "]")*
    fn path<'w>(
        &self,
        words: &mut Peekable<impl Iterator<Item = &'w str>>,
        nesting: usize,
    ) -> Result<Part<'a>, Error> {
        let stars = std::iter::from_fn(|| words.next_if_eq(&"*")).count();
        let mut part =
            match words.next().filter(|_| nesting < MAX_NESTING).ok_or_else(not_a_path)? {
                "(" => self
                    .path(words, nesting + 1)
                    .and_then(|part| expect(words, ")").map(|()| part))?,
                name => self
                    .whole(&self.find(name)?)
                    .ok_or_else(|| Error::usage(format!("the C type of `{name}` is not known")))?,
            };
        while let Some(sign) = words.next_if(|word| [".", "->", "["].contains(word)) {
            part = match sign {
                "." => part.member(words.next().unwrap_or_default())?,
                "->" => part.element(0, self.memory())?.member(words.next().unwrap_or_default())?,
                _ => {
                    let index = match words.next_if(|word| word.parse::<i64>().is_ok()) {
                        Some(number) => number.parse().unwrap_or_default(),
                        None => self.path(words, nesting + 1)?.integer()?,
                    };
                    expect(words, "]")?;
                    part.element(index, self.memory())?
                }
            };
        }
        (0..stars).try_fold(part, |part, _| part.element(0, self.memory()))
    }

    fn find(&self, name: &str) -> Result<Visible<'a>, Error> {
        let call = self.selected_call()?;
        let local = self.locals(&call).into_iter().find(|local| &*local.variable.name == name);
        local
            .or_else(|| self.global(name, &call))
            .ok_or_else(|| Error::usage(format!("no variable `{name}` is in scope here")))
    }

    /// The parameters and locals in the order of their declarations, without the hidden ones.
    fn locals(&self, call: &PausedCall<'_>) -> Vec<Visible<'a>> {
        let mut variables = call.variables();
        variables.sort_by_key(|variable| (variable.declared_at.line, variable.declared_at.column));
        let mut locals: Vec<Visible> = Vec::new();
        for variable in variables {
            let declared = self.declaration(call, &variable.name, variable.declared_at);
            if is_in_scope(variable.declared_at, declared, call.location()) {
                locals.retain(|outer| outer.variable.name != variable.name);
                locals.push(Visible { variable, declared });
            }
        }
        locals
    }

    /// A static or global variable: one that the code here can see, or else any of that name.
    fn global(&self, name: &str, call: &PausedCall<'_>) -> Option<Visible<'a>> {
        let visible = |pointer, declared| {
            let variable = PausedVariable {
                name: name.into(),
                declared_at: Location::UNKNOWN,
                contents: Contents::Object(pointer),
            };
            Visible { variable, declared }
        };
        let (program, bindings) = self
            .programs
            .iter()
            .find(|(program, _)| std::sync::Arc::ptr_eq(program, call.program()))?;
        let named = program
            .symbols
            .values()
            .filter(|symbol| symbol.source_name() == name && symbol.layout().is_some());
        let candidates = named.filter_map(|symbol| {
            let declared = self.declaration(call, name, symbol.location);
            let is_local = declared.is_some_and(|declared| declared.last_line.is_some());
            let is_near = symbol.location.file == call.location().file;
            let is_seen =
                !is_local || is_near && is_in_scope(symbol.location, declared, call.location());
            Some((
                (is_local, is_near),
                visible(bindings.address_of(&symbol.name).filter(|_| is_seen)?, declared),
            ))
        });
        let nearest = candidates.max_by_key(|(rank, _)| *rank).map(|(_, visible)| visible);
        let exported = self.catalog.globals(name).find_map(|(link_name, declared)| {
            let is_variable = !declared.types.is_function(declared.ty);
            Some(visible(
                self.runtime().address_of(link_name).filter(|_| is_variable)?,
                Some(declared),
            ))
        });
        match nearest {
            Some(Visible { declared: Some(_), .. }) => nearest,
            _ => exported.or(nearest),
        }
    }

    fn declaration(&self, call: &PausedCall<'_>, name: &str, at: Location) -> Option<Declared<'a>> {
        self.catalog.find(name, call.program().files.get(at.file)?, (at.line, at.column))
    }

    fn describe(&self, visible: &Visible<'a>) -> String {
        let PausedVariable { name, contents, .. } = &visible.variable;
        match (self.whole(visible), contents) {
            (Some(part), _) => {
                format!("{} = {}", part.types.declaration(part.ty, name), self.display(&part))
            }
            (None, Contents::Scalar(scalar)) => {
                format!("{name} = {}", value::display_word(scalar.ty, scalar.word, self.memory()))
            }
            (None, Contents::Object(pointer)) => {
                const BYTES_SHOWN: usize = 32;
                let bytes = self.memory().rest(*pointer);
                format!(
                    "{name} = {} bytes, from {:02x?}",
                    bytes.len(),
                    &bytes[..bytes.len().min(BYTES_SHOWN)]
                )
            }
        }
    }

    fn whole(&self, visible: &Visible<'a>) -> Option<Part<'a>> {
        let Declared { ty, types, .. } = visible.declared?;
        let bytes = match visible.variable.contents {
            Contents::Object(pointer) => self.memory().rest(pointer).to_vec(),
            // A variable-length array, or a struct parameter before it is copied.
            Contents::Scalar(scalar) if !types.is_scalar(ty) => {
                self.memory().rest(scalar.word.into()).to_vec()
            }
            Contents::Scalar(scalar) => {
                let mut bytes = vec![0; scalar.ty.size() as usize];
                scalar.word.write(scalar.ty, &mut bytes);
                bytes
            }
        };
        Some(Part { ty, types, bytes })
    }

    fn display(&self, Part { ty, types, bytes }: &Part<'_>) -> String {
        let type_of = |object: &ObjectDescription| {
            let (name, place) = (object.name.as_ref()?, object.place.as_ref()?);
            let declared = self.catalog.find(name, &place.file, (place.line, place.column))?;
            // Each file has its own table of types.
            std::ptr::eq(declared.types, *types).then_some(declared.ty)
        };
        Viewer { types, memory: self.memory(), type_of: &type_of }.display(*ty, bytes)
    }

    fn memory(&self) -> &Memory {
        self.runtime().memory()
    }
}

impl<'a> Part<'a> {
    fn member(self, name: &str) -> Result<Part<'a>, Error> {
        let types = self.types;
        let missing = Error::usage(format!("`{}` has no member `{name}`", types.display(self.ty)));
        // The members of an anonymous struct or union count as its owner's.
        let mut records = vec![self];
        while let Some(record) = records.pop() {
            for member in types.members(record.ty) {
                let part = || Part {
                    ty: member.ty,
                    types,
                    bytes: value::member_bytes(member, &record.bytes, types),
                };
                match member.name.as_deref() {
                    Some(known) if known == name => return Ok(part()),
                    Some(_) => {}
                    None => records.push(part()),
                }
            }
        }
        Err(missing)
    }

    fn element(self, index: i64, memory: &Memory) -> Result<Part<'a>, Error> {
        let types = self.types;
        let unfit =
            || Error::usage(format!("`{}` has no elements to look at", types.display(self.ty)));
        let ty = types.element(self.ty).or(types.pointee(self.ty)).ok_or_else(unfit)?;
        let size = types.size_of(ty).ok_or_else(unfit)?;
        let offset = index.saturating_mul(size as i64).clamp(i32::MIN.into(), i32::MAX.into());
        let bytes = match value::scalar(self.ty, &self.bytes, types) {
            Some((_, pointer)) => {
                let bytes = memory.peek(Pointer::from(pointer).offset(offset), size);
                bytes.map_err(|cause| Error::usage(format!("that {cause}")))?
            }
            None => usize::try_from(offset)
                .ok()
                .and_then(|start| self.bytes.get(start..start + size as usize))
                .ok_or_else(|| Error::usage(format!("index {index} is outside the array")))?,
        };
        Ok(Part { ty, types, bytes: bytes.to_vec() })
    }

    fn integer(self) -> Result<i64, Error> {
        let scalar =
            value::scalar(self.ty, &self.bytes, self.types).filter(|(ty, _)| ty.is_integer());
        scalar
            .map(|(_, word)| word.as_i64())
            .ok_or_else(|| Error::usage("an index must be an integer"))
    }
}

fn is_in_scope(declared_at: Location, declared: Option<Declared<'_>>, now: Location) -> bool {
    let has_begun = (declared_at.line, declared_at.column) < (now.line, now.column);
    let has_ended =
        declared.and_then(|declared| declared.last_line).is_some_and(|last| last < now.line);
    !now.is_known() || has_begun && !has_ended
}

fn expect<'w>(words: &mut impl Iterator<Item = &'w str>, sign: &str) -> Result<(), Error> {
    if words.next() == Some(sign) { Ok(()) } else { Err(not_a_path()) }
}

fn not_a_path() -> Error {
    Error::usage(
        "`print` takes a variable or a part of one, such as `n`, `*p`, `a[i]` or `node->next`",
    )
}
