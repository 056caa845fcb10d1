//! The objects that the library owns in the program's memory: its variables, such as `stdout`, and
//! the buffers that functions such as `ctime` return.

use hashbrown::HashMap;
use tercet_ir::tac::{Type, Word};

use super::Library;
use super::call::Call;
use crate::fault::Checked;
use crate::memory::{Label, LabelId, Memory, Pointer};

/// A variable that the library defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LibraryObject {
    Stdin,
    Stdout,
    Stderr,
    Errno,
    Optarg,
    Optind,
    Opterr,
    Optopt,
}

const NAMES: [(&str, LibraryObject); 8] = [
    ("stdin", LibraryObject::Stdin),
    ("stdout", LibraryObject::Stdout),
    ("stderr", LibraryObject::Stderr),
    ("errno", LibraryObject::Errno),
    ("optarg", LibraryObject::Optarg),
    ("optind", LibraryObject::Optind),
    ("opterr", LibraryObject::Opterr),
    ("optopt", LibraryObject::Optopt),
];

#[derive(Clone, Default)]
pub struct Objects {
    variables: [Option<Pointer>; NAMES.len()],
    buffers: HashMap<&'static str, Pointer>,
    strings: HashMap<Vec<u8>, Pointer>,
}

impl LibraryObject {
    pub fn named(name: &str) -> Option<LibraryObject> {
        NAMES.iter().find(|(known, _)| *known == name).map(|&(_, object)| object)
    }
}

impl Library {
    #[inline]
    pub fn object(&mut self, object: LibraryObject, memory: &mut Memory) -> Checked<Pointer> {
        match self.objects.variables[object as usize] {
            Some(variable) => Ok(variable),
            None => self.define(object, memory),
        }
    }

    #[cold]
    fn define(&mut self, object: LibraryObject, memory: &mut Memory) -> Checked<Pointer> {
        use LibraryObject::*;
        let (ty, value) = match object {
            Stdin | Stdout | Stderr => (Type::Ptr, self.files.adopt(object as i32, memory)?.into()),
            Optarg => (Type::Ptr, Word::ZERO),
            Errno => (Type::I32, Word::ZERO),
            Optind | Opterr => (Type::I32, Word(1)),
            Optopt => (Type::I32, Word(b'?'.into())),
        };
        let label = memory.new_label(Label::library(&format!("`{}`", NAMES[object as usize].0)));
        let variable = create(memory, label, ty.size())?;
        memory.store(ty, variable, value)?;
        self.objects.variables[object as usize] = Some(variable);
        Ok(variable)
    }
}

impl Call<'_> {
    #[inline(always)]
    pub fn get(&mut self, object: LibraryObject, ty: Type) -> Checked<Word> {
        let variable = self.library.object(object, self.memory)?;
        self.memory.load(ty, variable)
    }

    pub fn set(&mut self, object: LibraryObject, ty: Type, value: Word) -> Checked<()> {
        let variable = self.library.object(object, self.memory)?;
        self.memory.store(ty, variable, value)
    }

    /// The one buffer that reports call `phrase`.
    pub fn buffer(&mut self, phrase: &'static str, size: u32) -> Checked<Pointer> {
        if let Some(&buffer) = self.library.objects.buffers.get(phrase) {
            return Ok(buffer);
        }
        let label = self.memory.new_label(Label::library(phrase));
        let buffer = create(self.memory, label, size)?;
        self.library.objects.buffers.insert(phrase, buffer);
        Ok(buffer)
    }

    /// A read-only string that lasts for the whole run.
    pub fn constant_string(&mut self, text: &[u8]) -> Checked<Pointer> {
        if let Some(&string) = self.library.objects.strings.get(text) {
            return Ok(string);
        }
        let string = self.new_string(text)?;
        self.memory.set_writable(string, false);
        self.library.objects.strings.insert(text.to_vec(), string);
        Ok(string)
    }

    pub fn new_string(&mut self, text: &[u8]) -> Checked<Pointer> {
        let label =
            self.memory.new_label(Label::library(&format!("a string from `{}`", self.name)));
        let string = self.memory.create_static(text.len() as u32 + 1, 1, label)?;
        self.memory.store_string(string, text)?;
        Ok(string)
    }
}

/// An object of zeros. It is made as a local, which the memory limit does not count, so that
/// `errno` and `stdout` still work once `malloc` has taken everything.
pub fn create(memory: &mut Memory, label: LabelId, size: u32) -> Checked<Pointer> {
    let object = memory.create_local(size, 16, label)?;
    memory.write(object, size.into())?.fill(0);
    Ok(object)
}
