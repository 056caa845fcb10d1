//! The optimizer's tests are the text files beside this one. A case is
//!
//! ```text
//! === fold,dce on vm: what it shows
//! three-address code
//! ---
//! the reasons that the passes give, and the code afterwards
//! ```
//!
//! The passes may be `O1` or `O2` instead, and the target is `reg` unless one is named. Where a
//! pass must not fire, the second part is the word `unchanged`. With `UPDATE_EXPECT=1` in the
//! environment, all other second parts are rewritten.

mod analyses;
mod interpreter;
mod random;
mod verifier;

use std::fmt::Write;
use std::{env, fs};

use tercet_ir::opt::{Level, Options, Schedule, Step, Target, optimize};
use tercet_ir::tac::Module;
use tercet_ir::text;

const DIRECTORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/passes");
const UNCHANGED: &str = "unchanged\n";

macro_rules! files {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            check_file(&format!("{DIRECTORY}/{}.txt", stringify!($name)));
        })*
    };
}

files! {
    address copy cse dce fold hold induction inline jumps licm peel promote prune ranges recursion
    rotate select simplify sink ssa stores strength tails textbook unroll
}

fn check_file(path: &str) {
    let old = fs::read_to_string(path).unwrap();
    let updates = env::var_os("UPDATE_EXPECT").is_some();
    let mut new = String::new();
    for case in old.split("=== ").skip(1) {
        let (heading, rest) = case.split_once('\n').unwrap();
        let (input, expected) = rest.split_once("---\n").unwrap();
        let (expected, actual) = (format!("{}\n", expected.trim_end()), run(heading, input));
        let may_differ = updates && expected != UNCHANGED && actual != UNCHANGED;
        assert!(
            may_differ || actual == expected,
            "{heading}\nexpected:\n{expected}\ngot:\n{actual}"
        );
        writeln!(new, "=== {heading}\n{input}---\n{actual}").unwrap();
    }
    assert!(!new.is_empty(), "{path} has no cases");
    if updates {
        fs::write(path, new.trim_end().to_owned() + "\n").unwrap();
    }
}

fn run(heading: &str, input: &str) -> String {
    let options = options(heading.split_once(':').unwrap().0);
    let original =
        text::parse("case.tac", input).unwrap_or_else(|error| panic!("{heading}: {error}"));
    let (mut watched, mut unwatched) = (original.clone(), original.clone());
    let mut output = String::new();
    let mut observer = |step: &Step<'_>| {
        step.reasons
            .iter()
            .for_each(|reason| writeln!(output, "{}: {}", step.pass, reason.text).unwrap());
    };
    optimize(&mut watched, &options, Some(&mut observer));
    optimize(&mut unwatched, &options, None);
    assert_eq!(watched, unwatched, "{heading}: watching changed the result");
    tercet_ir::verify(&watched).unwrap();
    if output.is_empty() && listing(&watched) == listing(&original) {
        return UNCHANGED.into();
    }
    output + &listing(&watched)
}

fn options(request: &str) -> Options {
    let (passes, target) = request.split_once(" on ").unwrap_or((request, "reg"));
    let target = match target {
        "reg" => Target::Reg,
        "vm" => Target::Vm,
        "native" => Target::Native,
        other => panic!("no target `{other}`"),
    };
    let schedule = match passes {
        "O1" => Schedule::Level(Level::O1),
        "O2" => Schedule::Level(Level::O2),
        list => Schedule::Passes(list.split(',').map(|name| name.parse().unwrap()).collect()),
    };
    Options { schedule, target }
}

fn listing(module: &Module) -> String {
    let mut listing = String::new();
    for function in module.functions.values() {
        if module.functions.len() > 1 {
            writeln!(listing, "{}:", module.symbols[function.symbol].name).unwrap();
        }
        listing += &text::print_body(module, function);
    }
    listing
}
