//! The state of a C program, apart from its code: memory, library and symbols.
//!
//! It is the same for every engine. So the REPL can add to it entry by entry, and can hand a copy
//! to each engine to compare them.

mod link;
pub(crate) mod variadic;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl, packed_option::PackedOption};
use hashbrown::HashMap;
use tercet_ir::tac::{CheckLevel, Name, Type};

use crate::engine::Value;
use crate::fault::{Cause, Checked, ObjectKind, Verb};
use crate::library::{Environment, Library, LibraryFunction};
use crate::memory::{Label, LabelId, Memory, Pointer};
pub(crate) use link::Binding;
pub use link::{Bindings, LinkError};

#[derive(Clone)]
pub struct Runtime {
    pub(crate) memory: Memory,
    pub(crate) library: Library,
    pub(crate) settings: Settings,
    pub(crate) functions: PrimaryMap<FunctionRef, FunctionEntry>,
    /// Each function's object has a label of its own, which leads back from a pointer.
    function_of_label: SecondaryMap<LabelId, PackedOption<FunctionRef>>,
    exported: HashMap<Name, Binding>,
}

/// How a program is run, and within what limits.
#[derive(Clone, Debug)]
pub struct Settings {
    /// At `Full`, memory tracks which of its bytes are set.
    pub checks: CheckLevel,
    /// The most that globals and heap may take, in bytes. At the limit `malloc` returns null.
    pub max_memory: u64,
    pub max_steps: Option<u64>,
    /// Counting slows the VM a little, so it counts only for this or for `max_steps`.
    pub count_steps: bool,
    pub environment: Environment,
    pub interrupt: Interrupt,
}

/// Lets another thread, or a signal handler, stop a running program.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

/// A function, whichever module defines it. Each engine keeps its own code for it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FunctionRef(u32);
entity_impl!(FunctionRef, "function");

#[derive(Clone)]
pub(crate) struct FunctionEntry {
    /// As the user wrote it.
    pub name: Name,
    /// Present unless the program defines the function, or has yet to.
    pub library: Option<LibraryFunction>,
}

impl Settings {
    pub const DEFAULT_MAX_MEMORY: u64 = 4 << 30;
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            checks: CheckLevel::Default,
            max_memory: Settings::DEFAULT_MAX_MEMORY,
            max_steps: None,
            count_steps: false,
            environment: Environment::default(),
            interrupt: Interrupt::default(),
        }
    }
}

impl Interrupt {
    /// Makes the program stop soon, with [`Cause::Interrupted`].
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    #[inline(always)]
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Whether a stop has been requested since the last call.
    #[inline]
    pub fn take(&self) -> bool {
        self.is_requested() && self.0.swap(false, Ordering::Relaxed)
    }
}

impl From<Arc<AtomicBool>> for Interrupt {
    fn from(flag: Arc<AtomicBool>) -> Interrupt {
        Interrupt(flag)
    }
}

impl Runtime {
    pub fn new(settings: Settings) -> Runtime {
        Runtime {
            memory: Memory::new(settings.max_memory, settings.checks == CheckLevel::Full),
            library: Library::new(
                settings.environment.clone(),
                settings.interrupt.clone(),
                settings.max_memory,
            ),
            settings,
            functions: PrimaryMap::new(),
            function_of_label: SecondaryMap::new(),
            exported: HashMap::new(),
        }
    }

    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// An engine reads the step settings when it is made. Memory and the library have read theirs.
    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }

    /// The address of a function or an object with external linkage.
    pub fn address_of(&self, name: &str) -> Option<Pointer> {
        self.exported.get(name).map(|binding| binding.pointer)
    }

    /// The function that a call through `pointer` reaches.
    #[inline]
    pub(crate) fn function_at(&self, pointer: Pointer) -> Checked<FunctionRef> {
        self.find_function(pointer).ok_or_else(|| self.memory.explain(Verb::Call, pointer, 0))
    }

    #[inline(always)]
    pub(crate) fn find_function(&self, pointer: Pointer) -> Option<FunctionRef> {
        let entry = self.memory.objects.entry(pointer).filter(|entry| entry.start() == pointer)?;
        self.function_of_label[entry.label()].expand()
    }

    /// The address of `main`, and `argc`, `argv` and an empty `envp` for it.
    pub(crate) fn prepare_main(&mut self, arguments: &[Vec<u8>]) -> Checked<(Pointer, [Value; 3])> {
        let main = self.address_of("main").ok_or(Cause::Undefined("main".into()))?;
        let memory = &mut self.memory;
        let label = memory.new_label(Label::library("`argv`"));
        let argv = memory.create_static(8 * (arguments.len() as u32 + 1), 8, label)?;
        for (position, argument) in arguments.iter().enumerate() {
            let label = memory.new_label(Label::library(&format!("`argv[{position}]`")));
            let string = memory.create_static(argument.len() as u32 + 1, 1, label)?;
            memory.write(string, argument.len() as u64)?.copy_from_slice(argument);
            memory.store(Type::Ptr, argv.offset(8 * position as i64), string.into())?;
        }
        let envp = argv.offset(8 * arguments.len() as i64);
        Ok((main, [Value::int(arguments.len() as i32), Value::pointer(argv), Value::pointer(envp)]))
    }

    /// The address of the library's function of this name, even if the program has its own.
    pub(crate) fn library_function(&mut self, name: &str) -> Checked<Pointer> {
        let function = LibraryFunction::named(name).ok_or(Cause::Undefined(name.into()))?;
        Ok(self.new_function(name, Some(function))?.pointer)
    }

    fn new_function(&mut self, name: &str, library: Option<LibraryFunction>) -> Checked<Binding> {
        let name = Name::from(name);
        let label = Label { kind: ObjectKind::Function, name: Some(name.clone()), place: None };
        let label = self.memory.new_label(label);
        let pointer = self.memory.create_static(0, 16, label)?;
        let function = self.functions.push(FunctionEntry { name, library });
        self.function_of_label[label] = function.into();
        Ok(Binding { pointer, function: Some(function) })
    }
}
