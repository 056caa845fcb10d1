//! Turbo C's console functions, and the two commands that its programs give to `system`.
//!
//! Away from a terminal there is no screen to clear and nobody to wait for, so those do nothing.

use super::LibraryObject::{Stderr, Stdout};
use super::call::{Call, Function, Outcome, functions};
use super::errno::Errno;
use super::io::host_failure;
use super::io::transfer::{getchar, putchar};
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "getch" => getch,
    "getche" => |call: &mut Call| getch(call)?.map(|key| putchar(call, key)).transpose(),
    "kbhit" => kbhit,
    "clrscr" => clrscr,
    "clreol" => |call: &mut Call| control(call, "\x1b[K"),
    "textcolor" => |call: &mut Call, colour| set_colour(call, if colour & BRIGHT == 0 { 30 } else { 90 }, colour),
    "textbackground" => |call: &mut Call, colour| set_colour(call, 40, colour),
    "gotoxy" => |call: &mut Call, x: i32, y: i32| control(call, &format!("\x1b[{y};{x}H")),
    "system" => system,
};

/// The bit that makes one of Turbo C's colours light.
const BRIGHT: usize = 8;

/// Enter is a carriage return, as these programs expect.
fn getch(call: &mut Call) -> Outcome<Option<u8>> {
    let key = if has_keyboard(call) {
        call.library.flush(call.host)?;
        call.host.read_key().map_err(host_failure)?
    } else {
        getchar(call)?
    };
    Ok(key.map(|key| if key == b'\n' { b'\r' } else { key }))
}

/// Without a keyboard `getch` never waits for a key, not even at the end of the input.
fn kbhit(call: &mut Call) -> Outcome<bool> {
    if !has_keyboard(call) {
        return Ok(true);
    }
    call.library.flush(call.host)?;
    call.host.has_key().map_err(host_failure)
}

/// `first` is the terminal's code for black. Its order has red and blue the other way round.
fn set_colour(call: &mut Call, first: usize, colour: usize) -> Outcome<()> {
    control(call, &format!("\x1b[{}m", first + [0, 4, 2, 6, 1, 5, 3, 7][colour % BRIGHT]))
}

fn clrscr(call: &mut Call) -> Outcome<()> {
    control(call, "\x1b[H\x1b[2J")
}

fn system(call: &mut Call, command: Pointer) -> Outcome<()> {
    // A result of 0 for a null pointer says that there is no shell.
    if command.is_null() {
        return Ok(());
    }
    let command = call.memory.string(command)?.trim_ascii();
    match &command.to_ascii_lowercase()[..] {
        b"cls" | b"clear" => clrscr(call),
        b"pause" => pause(call),
        _ => {
            let command = command.escape_ascii();
            let note = format!("system: `{command}` was not run: only cls, clear and pause are\n");
            call.library.observations.tried_command = true;
            call.print(Stderr, note.as_bytes())?;
            Err(Errno::ENOSYS.into())
        }
    }
}

fn pause(call: &mut Call) -> Outcome<()> {
    if has_keyboard(call) {
        call.print(Stdout, b"Press any key to continue . . . ")?;
        getch(call)?;
        call.print(Stdout, b"\n")?;
    }
    Ok(())
}

fn has_keyboard(call: &mut Call) -> bool {
    matches!(call.library.files.descriptors.is_terminal(0, call.host), Ok(true))
}

fn control(call: &mut Call, sequence: &str) -> Outcome<()> {
    match call.library.files.descriptors.is_terminal(1, call.host) {
        Ok(true) => call.print(Stdout, sequence.as_bytes()),
        _ => Ok(()),
    }
}
