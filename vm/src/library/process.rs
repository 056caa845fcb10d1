//! The program as a process: its end, its signals, its non-local jumps and its environment.

use hashbrown::HashMap;
use smallvec::smallvec;
use tercet_ir::tac::Word;

use super::call::{Call, Function, Outcome, functions, misuse};
use super::callback::Waiting;
use super::errno::Errno;
use super::{Access, Clock, Step};
use crate::engine::Value;
use crate::fault::Cause;
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "exit" => |call: &mut Call, status| end(call, Ending::Normal, status),
    "quick_exit" => |call: &mut Call, status| end(call, Ending::Quick, status),
    "_Exit" | "_exit" => Step::Exit,
    "atexit" => |call: &mut Call, function| add_farewell(call, Ending::Normal, function),
    "at_quick_exit" => |call: &mut Call, function| add_farewell(call, Ending::Quick, function),
    "abort" => |call: &mut Call| abort(call, "the program called `abort`".to_owned()),
    "__assert_fail" => assert_fail,
    "signal" => signal,
    "raise" => raise,
    "_setjmp" | "setjmp" => |buffer| Step::SetJump { buffer },
    "longjmp" => |buffer, value| {
        Step::LongJump { buffer, value: if value == 0 { 1 } else { value } }
    },
    "getenv" => getenv,
    "setenv" => setenv,
    "unsetenv" => unsetenv,
    "getpid" => getpid,
};

/// The most functions that `atexit` keeps.
const MOST_FAREWELLS: usize = 1 << 20;

const SIGNALS: [&str; 15] = [
    "SIGHUP", "SIGINT", "SIGQUIT", "SIGILL", "SIGTRAP", "SIGABRT", "SIGBUS", "SIGFPE", "SIGKILL",
    "SIGUSR1", "SIGSEGV", "SIGUSR2", "SIGPIPE", "SIGALRM", "SIGTERM",
];
const SIGABRT: i32 = 6;
const SIGKILL: i32 = 9;
const SIG_DFL: Pointer = Pointer(0);
const SIG_IGN: Pointer = Pointer(1);
const SIG_ERR: Pointer = Pointer(u64::MAX);

#[derive(Clone, Default)]
pub struct Process {
    /// The functions to call at each kind of [`Ending`].
    farewells: [Vec<Pointer>; 2],
    handlers: HashMap<i32, Pointer>,
    /// The variables that the program has read or changed. A null pointer is one that is not set.
    variables: HashMap<Vec<u8>, Pointer>,
}

#[derive(Clone, Copy)]
pub enum Ending {
    Normal,
    Quick,
}

/// Calls the function that was registered last, or else exits.
pub fn next_farewell(process: &mut Process, ending: Ending, status: i32) -> Step {
    match process.farewells[ending as usize].pop() {
        Some(function) => Step::CallBack { function, arguments: smallvec![] },
        None => Step::Exit(status),
    }
}

fn end(call: &mut Call, ending: Ending, status: i32) -> Outcome<Step> {
    let step = next_farewell(&mut call.library.process, ending, status);
    Ok(call.library.begin(step, Waiting::Exit(ending, status)))
}

fn add_farewell(call: &mut Call, ending: Ending, function: Pointer) -> Outcome<()> {
    let farewells = &mut call.library.process.farewells[ending as usize];
    if farewells.len() == MOST_FAREWELLS {
        return Err(Errno::ENOMEM.into());
    }
    farewells.push(function);
    Ok(())
}

fn assert_fail(call: &mut Call, condition: Pointer) -> Outcome<Step> {
    let condition = String::from_utf8_lossy(call.memory.string(condition)?);
    let message = format!("assertion `{condition}` failed");
    abort(call, message)
}

fn abort(call: &mut Call, message: String) -> Outcome<Step> {
    let cause = Box::new(Cause::Library(message));
    match call.library.process.handlers.remove(&SIGABRT) {
        None | Some(SIG_DFL | SIG_IGN) => Err(cause.into()),
        Some(handler) => Ok(call.library.begin(deliver(SIGABRT, handler), Waiting::Abort(cause))),
    }
}

fn signal(call: &mut Call, number: i32, handler: Pointer) -> Outcome<Pointer> {
    if signal_name(number).is_none() || number == SIGKILL {
        call.set_errno(Errno::EINVAL)?;
        return Ok(SIG_ERR);
    }
    Ok(call.library.process.handlers.insert(number, handler).unwrap_or(SIG_DFL))
}

fn raise(call: &mut Call, number: i32) -> Outcome<Step> {
    let handler =
        if number == 0 { Some(&SIG_IGN) } else { call.library.process.handlers.get(&number) };
    match handler.copied().unwrap_or(SIG_DFL) {
        SIG_IGN => Ok(Step::Return(Word::ZERO)),
        SIG_DFL => {
            let name = signal_name(number).ok_or(Errno::EINVAL)?;
            Err(misuse(format!("the program raised `{name}`, which has no handler")))
        }
        handler => Ok(call.library.begin(deliver(number, handler), Waiting::Raise)),
    }
}

fn signal_name(number: i32) -> Option<&'static str> {
    SIGNALS.get((number as usize).wrapping_sub(1)).copied()
}

fn deliver(number: i32, handler: Pointer) -> Step {
    Step::CallBack { function: handler, arguments: smallvec![Value::int(number)] }
}

impl Call<'_> {
    /// The value of an environment variable, or a null pointer.
    pub fn variable(&mut self, name: &[u8]) -> Outcome<Pointer> {
        if let Some(&value) = self.library.process.variables.get(name) {
            return Ok(value);
        }
        let is_visible =
            self.library.environment.access != Access::Sandbox && is_variable_name(name);
        let outside = str::from_utf8(name).ok().filter(|_| is_visible).and_then(std::env::var_os);
        let Some(outside) = outside else { return Ok(Pointer::NULL) };
        let value = self.new_string(outside.as_encoded_bytes())?;
        self.library.process.variables.insert(name.to_vec(), value);
        Ok(value)
    }

    /// The text of an environment variable: empty if it is not set.
    pub fn variable_text(&mut self, name: &str) -> Outcome<Vec<u8>> {
        let value = self.variable(name.as_bytes())?;
        Ok(if value.is_null() { Vec::new() } else { self.memory.string(value)?.to_vec() })
    }
}

fn is_variable_name(name: &[u8]) -> bool {
    !name.is_empty() && !name.contains(&b'=')
}

fn variable_name(call: &Call, name: Pointer) -> Outcome<Vec<u8>> {
    let name = call.memory.string(name)?;
    if is_variable_name(name) { Ok(name.to_vec()) } else { Err(Errno::EINVAL.into()) }
}

fn getenv(call: &mut Call, name: Pointer) -> Outcome<Pointer> {
    let name = call.memory.string(name)?.to_vec();
    call.variable(&name)
}

fn setenv(call: &mut Call, name: Pointer, value: Pointer, overwrite: i32) -> Outcome<()> {
    let name = variable_name(call, name)?;
    if overwrite != 0 || call.variable(&name)?.is_null() {
        let text = call.memory.string(value)?.to_vec();
        let value = call.new_string(&text)?;
        call.library.process.variables.insert(name, value);
    }
    Ok(())
}

fn unsetenv(call: &mut Call, name: Pointer) -> Outcome<()> {
    let name = variable_name(call, name)?;
    call.library.process.variables.insert(name, Pointer::NULL);
    Ok(())
}

/// Programs seed `rand` with it, so it stands still when the clock does.
fn getpid(call: &mut Call) -> Outcome<u32> {
    call.library.observations.read_clock = true;
    Ok(match call.library.environment.clock {
        Clock::Real => std::process::id(),
        Clock::Fixed => 1000,
    })
}
