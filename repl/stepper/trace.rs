//! `run --trace`: each instruction on standard error, with the operand stack that it leaves.

use std::io::{self, Write};

use cranelift_entity::SecondaryMap;
use tercet_ir::tac::Symbol;
use tercet_vm::bytecode::Line;
use tercet_vm::{Completion, Fault, Host, Settings, Stepper};

use super::view::{numbered, operand_stack};
use super::{line_of, load, name_of};
use crate::message::Sources;
use crate::pipeline::Code;

/// Runs a whole program. Gives how it ended, and the stepper that it ran on.
pub(crate) fn run_traced(
    code: &Code,
    settings: Settings,
    argv: &[Vec<u8>],
    sources: &Sources,
    host: &mut dyn Host,
) -> anyhow::Result<(Result<i32, Fault>, Stepper)> {
    let (mut stepper, (program, _)) = load(code, settings, sources)?;
    let mut listings: SecondaryMap<Symbol, Vec<Line>> = SecondaryMap::new();
    for function in program.functions.values() {
        listings[function.symbol] = program.listing(function);
    }
    let mut progress = stepper.start_main(argv, host);
    let (mut last_height, mut last_line) = (None, 0);
    while let Ok(None) = progress {
        let Some(call) = stepper.calls().next() else { break };
        let mut text = String::new();
        let is_other_call = last_height.replace(call.height()) != Some(call.height());
        if is_other_call {
            text += &format!("in {}\n", name_of(&call));
        }
        if let Some((file, line)) =
            line_of(&call).filter(|&(_, line)| is_other_call || line != last_line)
        {
            text += &format!("{}\n", numbered(line, sources.line(file, line).unwrap_or(file)));
            last_line = line;
        }
        let Line { pc, text: instruction, .. } = &listings[call.function().symbol][call.pc()];

        progress = stepper.step(host);
        let stack = stepper.calls().next().filter(|_| matches!(progress, Ok(None)));
        let stack =
            stack.map(|call| operand_stack(&call, stepper.runtime().memory())).unwrap_or_default();
        text += format!("{pc:>11}  {instruction:<36} {stack}").trim_end();
        io::stderr().write_all((text + "\n").as_bytes())?;
    }
    let ending = progress.map(|completion| match completion {
        Some(Completion::Exited(status)) => status,
        _ => 0,
    });
    Ok((ending, stepper))
}
