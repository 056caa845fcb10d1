//! The stepper's dialogue with the user.

use tercet_frontend::diagnostic::closest_spelling;
use tercet_vm::{Cause, Completion, Fault};

use super::motion::{Motion, Stop};
use super::{Debugger, Progress, line_of};
use crate::error::Error;
use crate::message::Message;
use crate::prompt::{Prompt, Typed, Vocabulary};
use crate::terminal::{self, Console, MessageFormat};

#[derive(Clone, Copy)]
enum Command {
    Move(Motion),
    Break,
    Delete,
    Backtrace,
    Up,
    Down,
    Vars,
    Print,
    List,
    Code,
    Stack,
    Help,
    Quit,
}

/// Each command's names, the main one first, then its argument and its help.
#[rustfmt::skip]
const COMMANDS: [(Command, &[&str], &str, &str); 17] = [
    (Command::Move(Motion::Line), &["step", "s"], "[N]", "run to the next line, going into calls"),
    (Command::Move(Motion::Over), &["next", "n"], "[N]", "run to the next line, going over calls"),
    (Command::Move(Motion::Instruction), &["stepi", "si", "i"], "[N]",
        "run one instruction, and show the operand stack"),
    (Command::Move(Motion::Out), &["finish", "f"], "", "run until this call returns"),
    (Command::Move(Motion::Onward), &["continue", "c", "run", "r"], "",
        "run to a breakpoint, a fault or the end"),
    (Command::Break, &["break", "b", "breakpoints"], "[PLACE]",
        "stop at LINE, FILE:LINE or FUNCTION; alone, list those"),
    (Command::Delete, &["delete", "d"], "[N]", "delete one breakpoint, or all"),
    (Command::Vars, &["vars", "v", "locals"], "", "the variables in scope"),
    (Command::Print, &["print", "p"], "PATH",
        "a variable or a part of one: n, *p, a[i], node->next"),
    (Command::Backtrace, &["backtrace", "bt", "where"], "", "the calls in progress"),
    (Command::Up, &["up"], "", "look at the caller"),
    (Command::Down, &["down"], "", "look at the callee again"),
    (Command::List, &["list", "l"], "", "the source around this line"),
    (Command::Code, &["code", "disassemble"], "", "the bytecode around this instruction"),
    (Command::Stack, &["stack"], "", "the operand stack, with its top last"),
    (Command::Help, &["help", "h", "?"], "", "this list"),
    (Command::Quit, &["quit", "q", "exit"], "", "leave"),
];

/// Whether the dialogue goes on.
enum Turn {
    Continue,
    Quit,
    Ended(Completion),
}

impl Debugger<'_> {
    /// Obeys the user from the program's start. Gives how it ended, unless the user left before.
    pub fn converse(
        &mut self,
        start: Progress,
        console: &mut Console,
    ) -> anyhow::Result<Option<Result<Completion, Fault>>> {
        let mut prompt = Prompt::new()?;
        if prompt.is_interactive() {
            terminal::print_line("Type `help` for the commands. Enter repeats a step.")?;
        }
        let mut turn = self.announce(start, Stop::Arrived, true, console)?;
        let mut last_motion = String::new();
        while let Turn::Continue = turn {
            prompt.offer(|| self.vocabulary());
            let line = match prompt.read("(debug) ", console)? {
                Typed::Line(line) if line.trim().is_empty() => last_motion.clone(),
                Typed::Line(line) => line,
                Typed::Cancelled => continue,
                Typed::End => break,
            };
            prompt.remember(&line);
            // gdb says `info locals` and `info breakpoints`.
            let words = line.trim().trim_start_matches("info ");
            let (name, argument) = words.split_once(' ').unwrap_or((words, ""));
            let obeyed = find(name).map_err(Into::into).and_then(|command| {
                if let Command::Move(_) = command {
                    last_motion.clone_from(&line);
                }
                self.obey(command, argument.trim(), console)
            });
            match obeyed.map_err(anyhow::Error::downcast::<Error>) {
                Ok(next) => turn = next,
                Err(Ok(_)) if name.is_empty() => {}
                Err(Ok(error)) => MessageFormat::Text.report(&error.into_messages()),
                Err(Err(other)) => return Err(other),
            }
        }
        Ok(if let Turn::Ended(completion) = turn {
            Some(Ok(completion))
        } else {
            self.fault.take().map(Err)
        })
    }

    fn obey(
        &mut self,
        command: Command,
        argument: &str,
        console: &mut Console,
    ) -> anyhow::Result<Turn> {
        let text = match command {
            Command::Move(motion) => return self.travel(motion, argument, console),
            Command::Quit => return Ok(Turn::Quit),
            Command::Break if argument.is_empty() => self.breakpoints.listing(),
            Command::Break => self.add_breakpoint(argument)?,
            Command::Delete => self.breakpoints.delete(argument)?,
            Command::Backtrace => self.backtrace(),
            Command::Up => {
                self.select(self.selected.checked_add(1), "this is the outermost call")?
            }
            Command::Down => {
                self.select(self.selected.checked_sub(1), "this is the innermost call")?
            }
            Command::Vars => self.variables()?,
            Command::Print => self.print(argument)?,
            Command::List => self.source_listing()?,
            Command::Code => self.code_listing()?,
            Command::Stack => self.stack_line()?,
            Command::Help => help(),
        };
        terminal::print_line(&text)?;
        Ok(Turn::Continue)
    }

    fn travel(
        &mut self,
        motion: Motion,
        count: &str,
        console: &mut Console,
    ) -> anyhow::Result<Turn> {
        let count: u64 = if count.is_empty() { Ok(1) } else { count.parse() }
            .map_err(|_| Error::usage("expected a number of steps"))?;
        if self.fault.is_some() {
            return Err(Error::usage(
                "the program cannot go on from its fault; look around, or `quit`",
            )
            .into());
        }
        for _ in 0..count {
            let before = self.whereabouts();
            let executed =
                (motion == Motion::Instruction).then(|| self.innermost_instruction()).flatten();
            let (progress, stop) = self.advance(motion, console);
            self.selected = 0;
            let after = self.whereabouts();
            let goes_on = matches!((&progress, &stop), (Ok(None), Stop::Arrived));
            if let Some(executed) = executed.filter(|_| goes_on) {
                console.finish_line()?;
                terminal::print_line(&format!("{executed:<40} {}", self.stack_line()?))?;
            }
            if !goes_on || motion != Motion::Instruction || after != before {
                let turn = self.announce(progress, stop, after.0 != before.0, console)?;
                if !goes_on {
                    return Ok(turn);
                }
            }
            if self.interrupt.take() {
                break;
            }
        }
        Ok(Turn::Continue)
    }

    /// Says where the program has stopped, and why.
    fn announce(
        &mut self,
        progress: Progress,
        stop: Stop,
        is_other_call: bool,
        console: &mut Console,
    ) -> anyhow::Result<Turn> {
        console.finish_line()?;
        let text = match (progress, stop) {
            (Ok(Some(completion @ Completion::Exited(status))), _) => {
                terminal::print_line(&format!("The program ended with status {status}."))?;
                return Ok(Turn::Ended(completion));
            }
            (Ok(Some(completion)), _) => return Ok(Turn::Ended(completion)),
            (Err(fault), _) if *fault.cause == Cause::OutputClosed => return Ok(Turn::Quit),
            (Err(fault), _) => {
                MessageFormat::Text.report(&[Message::from_fault(&fault, self.sources)]);
                self.fault = Some(fault);
                "The program stands at the fault: `vars`, `print` and `up` still work.".to_owned()
            }
            (_, Stop::Breakpoint(number)) => {
                format!("Breakpoint {number}, {}\n{}", self.heading()?, self.current_line()?)
            }
            (_, Stop::Interrupted) => {
                format!("Interrupted {}\n{}", self.heading()?, self.current_line()?)
            }
            (_, Stop::Arrived) if is_other_call => self.place()?,
            (_, Stop::Arrived) => self.current_line()?,
        };
        terminal::print_line(&text)?;
        Ok(Turn::Continue)
    }

    fn select(&mut self, call: Option<usize>, otherwise: &str) -> Result<String, Error> {
        self.selected = call
            .filter(|&call| self.stepper.calls().nth(call).is_some())
            .ok_or_else(|| Error::usage(otherwise))?;
        self.place()
    }

    fn place(&self) -> Result<String, Error> {
        let (heading, line) = (self.heading()?, self.current_line()?);
        Ok(if line == heading { heading } else { format!("{heading}\n{line}") })
    }

    /// The innermost call's height and line.
    fn whereabouts(&self) -> (usize, u32) {
        self.stepper
            .calls()
            .next()
            .map_or((0, 0), |call| (call.height(), line_of(&call).map_or(0, |(_, line)| line)))
    }

    fn innermost_instruction(&self) -> Option<String> {
        let call = self.stepper.calls().next()?;
        Some(format!(
            "{:>7}  {}",
            call.pc(),
            call.program().listing(call.function()).get(call.pc())?.text
        ))
    }

    fn vocabulary(&self) -> Vocabulary {
        let names = self
            .variable_names()
            .into_iter()
            .chain(self.function_names().map(str::to_owned))
            .collect();
        Vocabulary {
            commands: COMMANDS.iter().map(|(_, names, ..)| names[0].to_owned()).collect(),
            names,
        }
    }
}

fn find(name: &str) -> Result<Command, Error> {
    let name = name.trim_start_matches(':');
    COMMANDS
        .iter()
        .find(|(_, names, ..)| names.contains(&name))
        .map(|(command, ..)| *command)
        .ok_or_else(|| {
            let hint = match closest_spelling(name, COMMANDS.iter().map(|(_, names, ..)| names[0]))
            {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "`help` lists them".to_owned(),
            };
            Error::usage(format!("there is no command `{name}`; {hint}"))
        })
}

fn help() -> String {
    let lines = COMMANDS.map(|(_, names, argument, help)| {
        let short = names.get(1).filter(|name| name.len() <= 2).unwrap_or(&"");
        format!("  {short:<2}  {:<14} {help}", format!("{} {argument}", names[0]))
    });
    lines.join("\n")
}
