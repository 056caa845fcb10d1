//! End-to-end tests: each runs the `tercet` command as a user would.

mod command_line;
mod faults;
mod harness;
mod library;
mod programs;
