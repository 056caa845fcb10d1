//! The REPL, the stepper and Ctrl-C, through a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::process::{Child, Command};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};

use crate::harness::{Scratch, command};

const UP: &str = "\x1b[A";
const CONTROL_C: &str = "\x03";
const CONTROL_D: &str = "\x04";

/// A command on a terminal of its own.
struct Terminal {
    child: Child,
    keyboard_and_screen: File,
    /// What has been printed and not yet matched.
    unread: Vec<u8>,
}

impl Terminal {
    fn start(command: &mut Command) -> Terminal {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        rustix::io::fcntl_setfd(&master, rustix::io::FdFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        tcsetwinsize(&master, Winsize { ws_row: 24, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 })
            .unwrap();
        let path = ptsname(&master, []).unwrap().into_string().unwrap();
        let end = || {
            File::options()
                .read(true)
                .write(true)
                .custom_flags(OpenptFlags::NOCTTY.bits() as i32)
                .open(&path)
                .unwrap()
        };
        let command = command.env("TERM", "xterm").env_remove("NO_COLOR");
        let child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        Terminal { child, keyboard_and_screen: master.into(), unread: Vec::new() }
    }

    /// Waits until the screen has shown `text`, and forgets all up to there.
    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Terminal {
        // Only a hang takes this long.
        const PATIENCE: Timespec = Timespec { tv_sec: 20, tv_nsec: 0 };
        loop {
            if let Some(at) =
                self.unread.windows(text.len()).position(|window| window == text.as_bytes())
            {
                self.unread.drain(..at + text.len());
                return self;
            }
            let is_ready =
                poll(&mut [PollFd::new(&self.keyboard_and_screen, PollFlags::IN)], Some(&PATIENCE))
                    != Ok(0);
            let mut piece = [0; 4096];
            let length =
                if is_ready { self.keyboard_and_screen.read(&mut piece).unwrap_or(0) } else { 0 };
            assert!(
                length > 0,
                "{text:?} never came after {:?}",
                String::from_utf8_lossy(&self.unread)
            );
            self.unread.extend_from_slice(&piece[..length]);
        }
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard_and_screen.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for a fresh prompt, which the editor starts by switching on bracketed paste, and types.
    #[track_caller]
    fn answer(&mut self, keys: &str) -> &mut Terminal {
        self.expect("\x1b[?2004h").press(keys)
    }

    /// What Ctrl-C does while a program runs. The terminal would send this itself if it were the
    /// command's controlling one, which takes `unsafe` code to arrange.
    fn interrupt(&mut self) -> &mut Terminal {
        kill_process(Pid::from_child(&self.child), Signal::INT).unwrap();
        self
    }

    fn status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn the_repl_edits_completes_and_remembers() {
    let scratch = Scratch::with(&[]);
    let start = || Terminal::start(command(&[]).env("TERCET_HISTORY", scratch.path("history")));
    let mut terminal = start();
    terminal
        .answer("int triple(int n) {\r")
        .expect("\x1b[35mint")
        .expect(".. ")
        .press("return 3 * n; }\r");
    terminal.answer("trip\t(14)\r").expect("(int) 42");
    terminal.answer(UP).press(" + 1\r").expect("(int) 43");
    terminal.answer(":va\t\r").expect("int triple(int)");
    terminal
        .answer("\x1b[200~int a = 1;\nif (a) a = 5;\nelse a = 6;\na * 11\x1b[201~\r")
        .expect("(int) 55");
    terminal.answer("int b = 7;\rb * 11\r").expect("(int) 77");
    terminal.answer("8 * 11\r").expect("(int) 88");
    assert_eq!(terminal.answer(CONTROL_D).status(), Some(0));

    start().answer(UP).press("\r").expect("(int) 88");
}

#[test]
fn control_c_stops_a_loop_a_read_and_an_entry() {
    let mut terminal = Terminal::start(&mut command(&[]));
    terminal.answer("int n = 21;\r");
    terminal
        .answer("for (printf(\"%d\\n\", n * 100);;);\r")
        .expect("2100")
        .interrupt()
        .expect("interrupted");
    terminal
        .answer("printf(\"%d? \", n * 200); getchar()\r")
        .expect("4200? ")
        .interrupt()
        .expect("interrupted");
    terminal.answer("int f(void) {\r").answer(CONTROL_C);
    terminal
        .answer("printf(\"%d? \", n * 300); scanf(\"%d\", &n);\r")
        .expect("6300? ")
        .press("50\r");
    terminal.answer("n + 1\r").expect("(int) 51");
}

#[test]
fn control_c_says_where_a_program_was() {
    let scratch = Scratch::with(&[(
        "a.c",
        "#include <stdio.h>\nint main(void) {\n  puts(\"go\"); for (;;);\n}",
    )]);
    let mut terminal = Terminal::start(&mut scratch.command("a.c"));
    assert_eq!(
        terminal.expect("go").interrupt().expect("a.c:3:").expect("interrupted").status(),
        Some(130)
    );
}

#[test]
fn the_stepper_repeats_a_step_and_pauses_at_control_c() {
    let program = "#include <stdio.h>\nint main(void) {\n  int total = 6;\n  total *= 7;\n  puts(\"go\");\n  for (;;) total += 0;\n}";
    let scratch = Scratch::with(&[("a.c", program)]);
    let mut terminal = Terminal::start(&mut scratch.command("debug a.c"));
    terminal.expect("   3 |").answer("next\r").expect("   4 |").answer("\r").expect("   5 |");
    terminal.answer("cont\t\r").expect("go\r\n").interrupt().expect("Interrupted in main, at a.c:");
    terminal.answer("print tot\t\r").expect("int total = 42");
    assert_eq!(terminal.answer("quit\r").status(), Some(0));
}
