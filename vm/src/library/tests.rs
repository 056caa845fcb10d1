//! What a C program cannot show: the order of events at the host, and calls that no compiler makes.

use std::io;

use tercet_ir::tac::Type;

use super::*;
use crate::fault::Cause;
use crate::memory::Label;
use crate::runtime::{Runtime, Settings};

/// Records each read and write.
#[derive(Default)]
struct Recorder {
    events: Vec<String>,
    is_terminal: bool,
    is_closed: bool,
}

struct Fixture {
    runtime: Runtime,
    host: Recorder,
    site: LabelId,
}

impl Host for Recorder {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.events.push("read".to_owned());
        Ok(0)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.events.push(format!("{stream:?}: {}", String::from_utf8_lossy(bytes)));
        if self.is_closed { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }

    fn output_is_terminal(&self) -> bool {
        self.is_terminal
    }
}

impl Fixture {
    fn new(environment: Environment) -> Fixture {
        let settings = Settings { environment, max_memory: 1 << 20, ..Settings::default() };
        let mut runtime = Runtime::new(settings);
        let site = runtime.memory.new_label(Label::call_site(None));
        Fixture { runtime, host: Recorder::default(), site }
    }

    fn string(&mut self, text: &[u8]) -> Value {
        let memory = &mut self.runtime.memory;
        let block = memory.allocate(text.len() as u64 + 1, 16, self.site).unwrap_or(Pointer::NULL);
        Value::pointer(memory.store_string(block, text).map_or(Pointer::NULL, |()| block))
    }

    fn step(&mut self, name: &str, arguments: &[Value]) -> Checked<Step> {
        let Runtime { library, memory, .. } = &mut self.runtime;
        let context = Context { memory, host: &mut self.host, site: self.site };
        library.call(LibraryFunction::named(name).unwrap(), arguments, context)
    }

    fn call(&mut self, name: &str, arguments: &[Value]) -> Value {
        match self.step(name, arguments) {
            Ok(Step::Return(word)) => Value { ty: Type::I64, word },
            _ => panic!("`{name}` did not return"),
        }
    }

    fn call_with(&mut self, name: &str, strings: &[&str]) -> Value {
        let arguments: Vec<_> = strings.iter().map(|text| self.string(text.as_bytes())).collect();
        self.call(name, &arguments)
    }
}

fn with_files(access: Access, directory: &tempfile::TempDir) -> Environment {
    Environment { access, clock: Clock::Fixed, directory: directory.path().to_owned() }
}

#[test]
fn output_is_gathered_until_input_or_an_error_message() {
    let mut fixture = Fixture::new(Environment::default());
    fixture.call_with("puts", &["hello"]);
    fixture.call_with("printf", &["name? "]);
    fixture.call("getchar", &[]);
    fixture.call_with("printf", &["before"]);
    fixture.call_with("perror", &[""]);
    let events = ["Output: hello\nname? ", "read", "Output: before", "Error: Success\n"];
    assert_eq!(fixture.host.events, events);
}

#[test]
fn a_terminal_gets_each_line_at_once() {
    let mut fixture = Fixture::new(Environment::default());
    fixture.host.is_terminal = true;
    fixture.call("clrscr", &[]);
    fixture.call_with("printf", &["one\n"]);
    fixture.call_with("printf", &["two"]);
    assert_eq!(fixture.host.events, ["Output: \x1b[H\x1b[2Jone\n"]);
}

#[test]
fn closed_output_stops_the_program() {
    let mut fixture = Fixture::new(Environment::default());
    fixture.host.is_closed = true;
    fixture.call_with("puts", &["nobody reads this"]);
    assert_eq!(fixture.runtime.library.flush(&mut fixture.host), Err(Cause::OutputClosed.into()));
}

#[test]
fn a_sandbox_has_no_files_and_no_environment() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("old"), "text").unwrap();
    let mut fixture = Fixture::new(with_files(Access::Sandbox, &directory));
    assert_eq!(fixture.call_with("fopen", &["old", "r"]).word, Word::ZERO);
    assert_eq!(fixture.call_with("fopen", &["new", "w"]).word, Word::ZERO);
    assert_eq!(fixture.call_with("remove", &["old"]).word.as_i64(), -1);
    assert_eq!(fixture.call_with("rename", &["old", "new"]).word.as_i64(), -1);
    assert_eq!(fixture.call_with("getenv", &["PATH"]).word, Word::ZERO);
}

#[test]
fn a_rehearsal_sees_its_own_changes_and_leaves_the_disk_alone() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("log");
    std::fs::write(&path, "a").unwrap();
    let mut fixture = Fixture::new(with_files(Access::Full, &directory));
    let file = fixture.call_with("fopen", &["log", "a"]);

    fixture.runtime.set_environment(with_files(Access::Rehearsal, &directory));
    fixture.call("fputc", &[Value::int('b' as i32), file]);
    fixture.call("fclose", &[file]);
    fixture.call_with("rename", &["./log", "moved"]);
    assert_eq!(fixture.call_with("fopen", &["log", "r"]).word, Word::ZERO);
    let file = fixture.call_with("fopen", &["moved", "r"]);
    assert_eq!([(); 3].map(|()| fixture.call("fgetc", &[file]).word.as_i64()), [97, 98, -1]);

    assert_eq!(std::fs::read(path).unwrap(), b"a");
    assert_eq!(std::fs::read_dir(directory.path()).unwrap().count(), 1);
}

#[test]
fn the_fixed_clock_moves_by_sleeping() {
    let mut fixture = Fixture::new(Environment { clock: Clock::Fixed, ..Environment::default() });
    let before = fixture.call("time", &[Value::int(0)]).word.0;
    fixture.call("sleep", &[Value::int(3600)]);
    assert_eq!(fixture.call("time", &[Value::int(0)]).word.0, before + 3600);
    assert!(fixture.runtime.observations().read_clock);
}

#[test]
fn no_name_is_defined_twice() {
    let mut names = hashbrown::HashSet::new();
    for function in TABLES.iter().copied().flatten() {
        assert!(names.insert(function.name), "{}", function.name);
    }
}

#[test]
fn any_arguments_end_in_a_result_or_a_fault_with_words() {
    const LETTERS: &[u8] = b"%%%%%-+#0*.19$lhLdsxcfgan[]^mr:VGz \xc3\xff";
    const NUMBERS: &[i64] = &[0, 0, 1, 2, 3, 8, 100, -1, 1 << 31, 1 << 32, i64::MAX, i64::MIN];
    let mut random = fastrand::Rng::with_seed(4);
    for function in TABLES.iter().copied().flatten() {
        let mut fixture = Fixture::new(Environment { clock: Clock::Fixed, ..Default::default() });
        let mut files = ["stdin", "stdout"].map(|name| {
            let Runtime { library, memory, .. } = &mut fixture.runtime;
            let variable = library.object(LibraryObject::named(name).unwrap(), memory).unwrap();
            Value::pointer(memory.load(Type::Ptr, variable).unwrap().into())
        });
        for _ in 0..40 {
            random.shuffle(&mut files);
            let arguments = [(); 6].map(|()| {
                let word = Word::from_i64(*random.choice(NUMBERS).unwrap());
                let length = random.choice([0, 3, 7, 60]).unwrap();
                let text: Vec<u8> = (0..length).map(|_| *random.choice(LETTERS).unwrap()).collect();
                match random.u8(..8) {
                    0 => files[0],
                    1 => Value { ty: Type::F64, word },
                    2..5 => Value { ty: Type::I64, word },
                    _ => fixture.string(&text),
                }
            });
            let count = if random.u8(..10) == 0 { random.usize(..6) } else { 6 };
            if let Err(cause) = fixture.step(function.name, &arguments[..count]) {
                assert!(!cause.to_string().is_empty());
            }
        }
    }
}
