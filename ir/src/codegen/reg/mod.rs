//! The textbook's load/store machine, with as many registers as one likes.
//!
//! ```text
//! LD   R1, b
//! LD   R2, c
//! ADD  R1, R1, R2
//! ST   a, R1
//! ```
//!
//! [`generate`] writes a module as such text, and [`assemble`] reads text into a [`Program`] for the
//! simulator. Nothing else passes between the two, so what runs is what the user sees.

mod assemble;
mod instruction;
mod operands;
mod peephole;
mod print;
mod program;
mod select;

use std::fmt;
use std::str::FromStr;

pub use super::machine::{Label, Physical as Register};
pub use assemble::{AssemblyError, assemble};
pub use instruction::{Address, Callee, Cell, Instruction, Object, RESULT, Source};
pub use program::{Program, Routine};

use super::Listing;
use super::allocate::{RegisterFile, allocate};
use crate::tac::Module;

/// The version of the text, which a file states on its first line.
pub const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub registers: RegisterCount,
    pub peephole: bool,
}

/// How many registers the machine has. Each holds a value of any type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RegisterCount(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the machine has from {} to {} registers", RegisterCount::LEAST, RegisterCount::MOST)]
pub struct BadRegisterCount;

/// The assembly of a verified module that is not in SSA form.
pub fn generate(module: &Module, options: Options) -> Listing {
    let registers: Vec<_> = (0..options.registers.get()).map(Register).collect();
    let mut listing = Listing::default();
    print::header(&mut listing, module, options.registers);
    for function in module.functions.values() {
        let mut code = select::select(module, function);
        allocate(&mut code, RegisterFile { integer: &registers, float: &registers });
        if options.peephole {
            peephole::run(&mut code);
        }
        print::function(&mut listing, module, function, code);
    }
    listing
}

impl Default for Options {
    fn default() -> Options {
        Options { registers: RegisterCount::default(), peephole: true }
    }
}

impl RegisterCount {
    /// An instruction names up to three registers.
    pub const LEAST: RegisterCount = RegisterCount(3);
    pub const MOST: RegisterCount = RegisterCount(32);

    pub fn new(count: u64) -> Result<RegisterCount, BadRegisterCount> {
        let count = u8::try_from(count).ok().filter(|n| (Self::LEAST.0..=Self::MOST.0).contains(n));
        count.map(RegisterCount).ok_or(BadRegisterCount)
    }

    pub fn get(self) -> u8 {
        self.0
    }
}

impl Default for RegisterCount {
    fn default() -> RegisterCount {
        RegisterCount(8)
    }
}

impl FromStr for RegisterCount {
    type Err = BadRegisterCount;

    fn from_str(text: &str) -> Result<RegisterCount, BadRegisterCount> {
        RegisterCount::new(text.parse().map_err(|_| BadRegisterCount)?)
    }
}

impl fmt::Display for RegisterCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
