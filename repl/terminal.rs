//! The process's own standard streams, and Ctrl-C.

use std::io::{self, BufRead, BufReader, Chain, Cursor, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::ValueEnum;
use tercet_frontend::source::decode_text;
use tercet_vm::{Host, Interrupt, Stream};

use crate::message::Message;

/// Writes to standard output, with colours only where they are wanted.
pub(crate) fn print(text: &str) -> io::Result<()> {
    let mut output = anstream::stdout().lock();
    output.write_all(text.as_bytes())?;
    output.flush()
}

pub(crate) fn print_line(text: &str) -> io::Result<()> {
    print(&format!("{text}\n"))
}

/// Writes a line to standard error. If even that fails, there is nobody left to tell.
pub(crate) fn remark(text: &str) {
    _ = writeln!(anstream::stderr(), "{text}");
}

/// How errors, warnings and faults are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum MessageFormat {
    /// For people
    #[default]
    Text,
    /// For scripts
    Json,
}

impl MessageFormat {
    /// Writes messages to standard error.
    pub fn report(self, messages: &[Message]) {
        match self {
            MessageFormat::Text => messages.iter().for_each(|message| remark(&message.styled())),
            MessageFormat::Json if messages.is_empty() => {}
            MessageFormat::Json => remark(&messages_as_json(messages)),
        }
    }
}

pub(crate) fn messages_as_json(messages: &[Message]) -> String {
    serde_json::json!({ "diagnostics": messages }).to_string()
}

/// From now on Ctrl-C does not end the process, but requests this interrupt.
pub(crate) fn catch_interrupts() -> Interrupt {
    let flag = Arc::new(AtomicBool::new(false));
    // Without the handler, Ctrl-C still works in its usual way.
    _ = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag));
    flag.into()
}

/// The standard streams, as a C program sees them.
pub(crate) struct Console {
    /// What has been put back, and then standard input.
    input: BufReader<Chain<Cursor<Vec<u8>>, InterruptibleInput>>,
    /// The program gets one line at a time, because the lines after it may be for Tercet.
    is_shared: bool,
    /// The last byte of output since [`Console::finish_line`].
    last_written: Option<u8>,
}

impl Console {
    /// Streams that belong to the program alone.
    pub fn new(interrupt: Interrupt) -> Console {
        Console {
            input: BufReader::new(Cursor::default().chain(InterruptibleInput(interrupt))),
            is_shared: false,
            last_written: None,
        }
    }

    /// Streams that the program shares with the REPL or the stepper.
    pub fn shared(interrupt: Interrupt) -> Console {
        Console { is_shared: true, ..Console::new(interrupt) }
    }

    /// The next line without its line break, unless the input has ended.
    pub fn read_text_line(&mut self) -> io::Result<Option<String>> {
        let mut line = self.read_line()?;
        let is_utf16 = line.starts_with(b"\xff\xfe") || line.starts_with(b"\xfe\xff");
        if is_utf16 || line.contains(&b'\r') && !line.ends_with(b"\n") {
            // Such a file cannot be cut at its `\n` bytes, so all of it is decoded and put back.
            while let more @ [_, ..] = &self.read_line()?[..] {
                line.extend_from_slice(more);
            }
            let (_, source) = self.input.get_ref().get_ref();
            let decoded = Cursor::new(decode_text(&line).into_owned().into_bytes());
            self.input = BufReader::new(decoded.chain(InterruptibleInput(source.0.clone())));
            line = self.read_line()?;
        }
        Ok((!line.is_empty()).then(|| decode_text(&line).trim_end_matches('\n').to_owned()))
    }

    fn read_line(&mut self) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        while !line.ends_with(b"\n") {
            let piece = first_line(self.input.fill_buf()?);
            if piece.is_empty() {
                break;
            }
            line.extend_from_slice(piece);
            let length = piece.len();
            self.input.consume(length);
        }
        Ok(line)
    }

    /// Waits for the next line, and looks at its start without taking it.
    pub fn next_line_starts_with(&mut self, word: &str) -> bool {
        self.input
            .fill_buf()
            .is_ok_and(|waiting| waiting.trim_ascii_start().starts_with(word.as_bytes()))
    }

    /// On a terminal, keeps a message from starting in the middle of the program's last line.
    pub fn make_room_for_message(&mut self) {
        let is_one_screen = io::stdout().is_terminal() && io::stderr().is_terminal();
        if self.last_written.take().is_some_and(|byte| byte != b'\n') && is_one_screen {
            remark("");
        }
    }

    /// Ends the line that the program's output has left open, and says whether there was output.
    pub fn finish_line(&mut self) -> io::Result<bool> {
        let last = self.last_written.take();
        if last.is_some_and(|byte| byte != b'\n') {
            print("\n")?;
        }
        Ok(last.is_some())
    }
}

impl Host for Console {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let waiting = self.input.fill_buf()?;
        let length = if self.is_shared { first_line(waiting) } else { waiting }.read(buffer)?;
        self.input.consume(length);
        // A terminal echoes the line, which ends any prompt that the program has left open.
        if self.last_written.is_some_and(|byte| byte != b'\n')
            && buffer[..length].ends_with(b"\n")
            && self.input_is_terminal()
            && self.output_is_terminal()
        {
            self.last_written = Some(b'\n');
        }
        Ok(length)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        if stream == Stream::Error {
            return io::stderr().write_all(bytes);
        }
        self.last_written = bytes.last().copied().or(self.last_written);
        let mut output = io::stdout().lock();
        output.write_all(bytes)?;
        output.flush()
    }

    fn input_is_terminal(&self) -> bool {
        io::stdin().is_terminal()
    }

    fn output_is_terminal(&self) -> bool {
        io::stdout().is_terminal()
    }

    #[cfg(unix)]
    fn read_key(&mut self) -> io::Result<Option<u8>> {
        let mut key = [0];
        Ok((by_key(|| self.read(&mut key))? > 0).then_some(key[0]))
    }

    #[cfg(unix)]
    fn has_key(&mut self) -> io::Result<bool> {
        let waiting = by_key(|| Ok(rustix::io::ioctl_fionread(io::stdin())?))?;
        Ok(waiting > 0 || !self.input.buffer().is_empty())
    }
}

/// Runs `work` while the terminal hands on each key at once, with no echo.
#[cfg(unix)]
fn by_key<T>(work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    use rustix::termios::{LocalModes, OptionalActions, SpecialCodeIndex, tcgetattr, tcsetattr};
    let usual = tcgetattr(io::stdin())?;
    let mut by_key = usual.clone();
    by_key.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
    by_key.special_codes[SpecialCodeIndex::VMIN] = 1;
    tcsetattr(io::stdin(), OptionalActions::Now, &by_key)?;
    let result = work();
    tcsetattr(io::stdin(), OptionalActions::Now, &usual)?;
    result
}

fn first_line(bytes: &[u8]) -> &[u8] {
    bytes.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default()
}

/// Standard input, where Ctrl-C ends the wait for it.
struct InterruptibleInput(Interrupt);

impl Read for InterruptibleInput {
    /// A signal restarts `read` but not `poll`, so the waiting is done in `poll`.
    #[cfg(unix)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, poll};
        let input = io::stdin();
        while !self.0.is_requested() {
            if poll(&mut [PollFd::new(&input, PollFlags::IN)], None) != Err(rustix::io::Errno::INTR)
            {
                return Ok(rustix::io::read(&input, buffer)?);
            }
        }
        Err(io::ErrorKind::Interrupted.into())
    }

    #[cfg(not(unix))]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = io::stdin().read(buffer)?;
        if self.0.is_requested() { Err(io::ErrorKind::Interrupted.into()) } else { Ok(length) }
    }
}
