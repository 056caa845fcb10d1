//! Runs one entry and prints its value.

use std::io;
use std::time::{Duration, Instant};

use tercet_frontend::ast::{Ast, ExprKind, Item, StmtKind, UnaryOperator};
use tercet_frontend::lexer::{Category, scan};
use tercet_frontend::typed::{self, Unit};
use tercet_frontend::types::Type;
use tercet_frontend::{Compiled, Mode};
use tercet_ir::tac::{Module, Symbol};
use tercet_vm::{Bindings, Cause, Completion, Memory, ObjectDescription, Pointer};

use super::{Definitions, Draft, Reply, Session, link};
use crate::error::Error;
use crate::message::Message;
use crate::pipeline::Code;
use crate::terminal;
use crate::value::{self, Viewer};

/// Whether an entry's value is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Echo {
    Value,
    Nothing,
}

impl Session {
    /// An entry that fails declares nothing, and redefines nothing.
    pub(super) fn evaluate(&mut self, name: &str, text: &str, echo: Echo) -> anyhow::Result<Reply> {
        let Draft { compiled, before, is_statement, ends_in_assignment } =
            self.draft(name, text, Mode::Entry)?;
        let overwritten = self.values_redefined_by(&compiled.unit);
        let defines_functions = compiled
            .module
            .functions
            .values()
            .any(|function| Some(function.symbol) != compiled.entry);
        let ran = self
            .load(&compiled)
            .and_then(|bindings| Ok((self.run(&compiled, &bindings)?, bindings)));
        let wrote = self.console.finish_line()?;
        let (reply, bindings) = match ran {
            Ok(ran) => ran,
            Err(error) => {
                self.front_end.rollback(before);
                let memory = self.interpreter.engine().runtime_mut().memory_mut();
                for (pointer, bytes) in overwritten {
                    _ = memory
                        .write(pointer, bytes.len() as u64)
                        .map(|room| room.copy_from_slice(&bytes));
                }
                if defines_functions {
                    self.restart_engine()?;
                }
                return Err(error);
            }
        };

        // `x = 5;` and `puts("hi");` are there for their effect.
        let is_quiet = is_statement && (ends_in_assignment || wrote)
            || echo == Echo::Nothing
            || matches!(reply, Reply::Exit(_));
        if let Some(text) = self
            .result(&compiled, &bindings, self.interpreter.runtime().memory())
            .filter(|_| !is_quiet)
        {
            terminal::print_line(&text)?;
        }
        self.record(text, compiled, bindings, defines_functions);
        Ok(reply)
    }

    /// The value that an entry has left in `memory`, with its type: `(int) 42`.
    pub(super) fn result(
        &self,
        compiled: &Compiled,
        bindings: &Bindings,
        memory: &Memory,
    ) -> Option<String> {
        let place = address(&compiled.module, compiled.result?, bindings)?;
        self.result_from_bytes(compiled, memory.rest(place), memory)
    }

    pub(super) fn result_from_bytes(
        &self,
        compiled: &Compiled,
        bytes: &[u8],
        memory: &Memory,
    ) -> Option<String> {
        let program = self.front_end.program();
        let (types, ty, stored) =
            (&program.types, compiled.unit.result_type?, program[compiled.unit.result?].ty);
        let text = match types.is_array(ty) {
            true => {
                self.display(ty, memory.rest(value::scalar(stored, bytes, types)?.1.into()), memory)
            }
            false => self.display(stored, bytes, memory),
        };
        Some(format!("({}) {text}", types.display(ty)))
    }

    pub(super) fn display(&self, ty: Type, bytes: &[u8], memory: &Memory) -> String {
        let program = self.front_end.program();
        // The name may have been given to another variable since.
        let type_of = |object: &ObjectDescription| {
            let symbol = &program[self.front_end.lookup(object.name.as_ref()?)?];
            let current =
                memory.describe(self.interpreter.runtime().address_of(symbol.link_name()?)?)?;
            (current.0 == *object).then_some(symbol.ty)
        };
        Viewer { types: &program.types, memory, type_of: &type_of }.display(ty, bytes)
    }

    fn load(&mut self, compiled: &Compiled) -> anyhow::Result<Bindings> {
        if self.preferences.limits.max_steps.is_some() {
            // A new engine counts from zero, so each entry has the whole allowance.
            self.restart_engine()?;
        }
        let code = Code::generate(
            compiled.module.clone(),
            self.preferences.engine,
            &self.preferences.options,
        )?;
        let bindings =
            link(&compiled.module, self.interpreter.engine().runtime_mut(), &self.sources)?;
        self.interpreter.load(&code, &bindings)?;
        Ok(bindings)
    }

    fn run(&mut self, compiled: &Compiled, bindings: &Bindings) -> anyhow::Result<Reply> {
        let Some(entry) =
            compiled.entry.and_then(|entry| address(&compiled.module, entry, bindings))
        else {
            return Ok(Reply::Done { time: Duration::ZERO });
        };
        let engine = self.interpreter.engine();
        self.interrupt.take();
        let start = Instant::now();
        let completion = engine.call(entry, &[], &mut self.console);
        let time = start.elapsed();
        self.interrupt.take();
        engine.runtime_mut().discard_input();
        match completion {
            Ok(Completion::Returned(_)) => Ok(Reply::Done { time }),
            Ok(Completion::Exited(status)) => Ok(Reply::Exit(status as u8)),
            Err(fault) if *fault.cause == Cause::OutputClosed => {
                Err(io::Error::from(io::ErrorKind::BrokenPipe).into())
            }
            Err(fault) => {
                let mut message = Message::from_fault(&fault, &self.sources);
                // A fault in the entry itself has no calls to show.
                if fault.stack.len() == 1 {
                    message.stack.clear();
                }
                Err(Error::Fault(vec![message]).into())
            }
        }
    }

    /// The present bytes of each variable that an entry declares again.
    fn values_redefined_by(&self, unit: &Unit) -> Vec<(Pointer, Vec<u8>)> {
        let (program, runtime) = (self.front_end.program(), self.interpreter.runtime());
        let body = unit.top_level.map(|function| &program[program[function].body].kind);
        let Some(typed::StmtKind::Block(_, statements)) = body else { return Vec::new() };
        let pointers = statements.iter().filter_map(|&statement| match program[statement].kind {
            typed::StmtKind::Declare(symbol, _) => runtime.address_of(program[symbol].link_name()?),
            _ => None,
        });
        pointers.map(|pointer| (pointer, runtime.memory().rest(pointer).to_vec())).collect()
    }

    fn record(
        &mut self,
        text: &str,
        compiled: Compiled,
        bindings: Bindings,
        defines_functions: bool,
    ) {
        let Compiled { module, unit, entry, .. } = compiled;
        if let Some(main) = module.find("main") {
            self.has_unused_main = module.function(main).is_some() && entry.is_none();
        }
        self.transcript.push(text.to_owned());
        if defines_functions {
            self.definitions.push(Definitions { module, unit, bindings });
        }
    }
}

pub(super) fn address(module: &Module, symbol: Symbol, bindings: &Bindings) -> Option<Pointer> {
    bindings.address_of(&module.symbols[symbol].name)
}

pub(super) fn ends_with_semicolon(text: &str) -> bool {
    let last = scan(text).filter(|lexeme| lexeme.kind.category() != Category::Comment).last();
    last.is_some_and(|lexeme| &text[lexeme.range] == ";")
}

pub(super) fn ends_in_assignment(ast: &Ast) -> bool {
    use UnaryOperator::{PostDecrement, PostIncrement, PreDecrement, PreIncrement};
    let Some(&Item::Statement(last)) = ast.items.last() else { return false };
    let StmtKind::Expr(expression) = ast[last].kind else { return false };
    matches!(
        ast[expression].kind,
        ExprKind::Assign { .. }
            | ExprKind::Unary {
                operator: PreIncrement | PreDecrement | PostIncrement | PostDecrement,
                ..
            }
    )
}
