//! End-to-end tests: each runs the `tercet` command as a user would.

mod backends;
mod command_line;
mod compare;
mod faults;
mod generated;
mod harness;
mod library;
mod manual;
mod mutants;
mod programs;
mod repl;
mod report;
mod show;
mod stepper;
#[cfg(unix)]
mod terminal;
mod workbench;
