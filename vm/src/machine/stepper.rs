//! The VM, one bytecode instruction at a time, with its calls open to view.

use std::sync::Arc;

use tercet_ir::tac::{Location, Name};

use super::{LoadError, Machine};
use crate::bytecode::{Function, Op, Program};
use crate::core::{Activation, Pace};
use crate::engine::{Completion, Engine, Value, outside_code};
use crate::fault::{Checked, Fault};
use crate::library::Host;
use crate::memory::Pointer;
use crate::runtime::{Bindings, Runtime};

/// Each method that runs code gives `None` when it has paused before an instruction, and otherwise
/// the end of the call. After a fault the calls stay in view until the next start.
pub struct Stepper {
    machine: Machine,
    state: State,
}

enum State {
    Paused { then_exit: bool },
    Over(Result<Completion, Fault>),
}

/// A call in progress.
#[derive(Clone, Copy)]
pub struct PausedCall<'a>(Activation<'a>);

pub struct PausedVariable {
    pub name: Name,
    pub declared_at: Location,
    pub contents: Contents,
}

pub enum Contents {
    Scalar(Value),
    /// It lies in memory, at this address.
    Object(Pointer),
}

type Progress = Result<Option<Completion>, Fault>;

impl Stepper {
    pub fn new(runtime: Runtime) -> Stepper {
        let idle = State::Over(Ok(Completion::Returned(Default::default())));
        Stepper { machine: Machine::at_pace(runtime, Pace::Stepped), state: idle }
    }

    /// See [`Machine::load`].
    pub fn load(&mut self, program: Arc<Program>, bindings: &Bindings) -> Result<(), LoadError> {
        self.machine.load(program, bindings)
    }

    pub fn runtime(&self) -> &Runtime {
        self.machine.runtime()
    }

    pub fn steps(&self) -> u64 {
        self.machine.steps()
    }

    pub fn start(
        &mut self,
        function: Pointer,
        arguments: &[Value],
        host: &mut dyn Host,
    ) -> Progress {
        self.state = State::Paused { then_exit: false };
        let outcome = self.machine.begin(function, arguments, host);
        self.settle(outcome, host)
    }

    /// Starts `main`. When it returns, the steps go on through `exit`.
    pub fn start_main(&mut self, arguments: &[Vec<u8>], host: &mut dyn Host) -> Progress {
        let runtime = self.machine.runtime_mut();
        let (main, arguments) = runtime.prepare_main(arguments).map_err(outside_code)?;
        self.state = State::Paused { then_exit: true };
        let outcome = self.machine.begin(main, &arguments, host);
        self.settle(outcome, host)
    }

    /// Runs one instruction. Once the call is over, this tells again how it ended.
    pub fn step(&mut self, host: &mut dyn Host) -> Progress {
        if let State::Over(end) = &self.state {
            return end.clone().map(Some);
        }
        let outcome = self.machine.advance(host);
        self.settle(outcome, host)
    }

    /// The calls in progress, the innermost first.
    pub fn calls(&self) -> impl Iterator<Item = PausedCall<'_>> {
        self.machine.thread.activations().map(PausedCall)
    }

    fn settle(
        &mut self,
        mut outcome: Checked<Option<Completion>>,
        host: &mut dyn Host,
    ) -> Progress {
        if let (Ok(Some(Completion::Returned(status))), State::Paused { then_exit: true }) =
            (&outcome, &self.state)
        {
            let (status, exit) =
                (status.0 as i32, self.machine.runtime_mut().library_function("exit"));
            self.state = State::Paused { then_exit: false };
            outcome = exit.and_then(|exit| self.machine.begin(exit, &[Value::int(status)], host));
        }
        let progress = self.machine.conclude(outcome, host);
        if let Some(end) = progress.clone().transpose() {
            self.state = State::Over(end);
        }
        progress
    }
}

impl<'a> PausedCall<'a> {
    pub fn program(&self) -> &'a Arc<Program> {
        &self.0.routine.program
    }

    pub fn function(&self) -> &'a Function {
        self.0.routine.function()
    }

    /// The instruction that is next or, in an outer call, the call that is running.
    pub fn pc(&self) -> usize {
        self.0.pc as usize
    }

    pub fn location(&self) -> Location {
        self.function().code[self.pc()].location
    }

    /// Whether the next instruction ends the call.
    pub fn is_returning(&self) -> bool {
        matches!(self.function().code[self.pc()].op, Op::Return { .. })
    }

    /// A number that is larger for a deeper call.
    pub fn height(&self) -> usize {
        self.0.height()
    }

    /// The operand stack before the instruction at [`PausedCall::pc`], its top last.
    pub fn operand_stack(&self) -> Vec<Value> {
        let types = self.function().stack_types(self.0.pc).into_iter().enumerate();
        types.map(|(depth, ty)| Value { ty, word: self.0.on_stack(depth) }).collect()
    }

    /// The named variables, parameters first. One that is not yet set holds anything.
    pub fn variables(&self) -> Vec<PausedVariable> {
        let scalars = self.function().slots.iter().map(|(slot, data)| {
            let value = Value { ty: data.ty, word: data.ty.wrap(self.0.variable(slot).0) };
            (&data.name, data.declared_at, Contents::Scalar(value))
        });
        let objects = self.function().locals.iter().map(|(local, data)| {
            (&data.name, data.declared_at, Contents::Object(self.0.pointer_to(local)))
        });
        let named = scalars.chain(objects).filter_map(|(name, declared_at, contents)| {
            Some(PausedVariable { name: name.clone()?, declared_at, contents })
        });
        named.collect()
    }
}
