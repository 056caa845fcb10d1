//! Generated C programs must behave alike however they are compiled and run.
//!
//! A longer search, with an optimized command:
//!
//! ```sh
//! SEEDS=0..5000 cargo test --release --test suite generated
//! ```
//!
//! A program that fails is kept under `target/tmp`.

mod expression;
mod flaw;
mod loops;
mod object;
mod program;
mod statement;
mod types;

use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use tercet_ir::opt::Pass;

use crate::harness::{ENGINES, Finished, Scratch, check_all, finish, has_native, keep, seeds};
use flaw::Flaw;
use program::{Conduct, generate};

/// Far more than any generated program needs. It turns a loop that was miscompiled into a failure.
const MAX_STEPS: &str = "--max-steps 1e8";

#[test]
fn correct_programs_print_the_same() {
    check_all(&seeds(4), |&seed| {
        let conduct = if seed % 2 == 0 { Conduct::Strict } else { Conduct::Wrapping };
        let mut trial = Trial::new(seed, conduct);
        let expected = trial.run("vm", "-O0");
        trial.require(expected.status == 0, "-O0", &expected)?;
        if has_native() {
            let theirs = trial.run_with_cc();
            trial.require(theirs.stdout == expected.stdout, "cc", &theirs)?;
        }
        for engine in *ENGINES {
            let checks = trial.random.choice(["none", "default"]).unwrap();
            for schedule in ["-O2".to_owned(), trial.schedule()] {
                trial.compare(engine, &format!("{schedule} --checks {checks}"), &expected)?;
            }
        }
        // With every check on, a program that wraps has a fault.
        let expected = match conduct {
            Conduct::Wrapping => trial.run("vm", "-O0 --checks full"),
            _ => expected,
        };
        trial.compare("vm", "-O2 --checks full", &expected)
    });
}

#[test]
fn a_fault_is_reported_the_same() {
    let (seeds, faults) = (seeds(7), AtomicUsize::new(0));
    check_all(&seeds, |&seed| {
        let flaw = Flaw::ALL[seed as usize % Flaw::ALL.len()];
        let mut trial = Trial::new(!seed, Conduct::Flawed(flaw));
        let expected = trial.run("vm", "-O0");
        trial.require(matches!(expected.status, 0 | 70), "-O0", &expected)?;
        faults.fetch_add((expected.status == 70).into(), Ordering::Relaxed);
        let schedule = trial.schedule();
        trial.compare("vm", "-O2", &expected)?;
        trial.compare("vm", &schedule, &expected)?;
        trial.compare("reg", "-O2", &expected)?;
        if has_native() && flaw.is_caught_natively() {
            trial.compare("native", "-O2", &expected)?;
        }
        Ok(())
    });
    assert!(faults.into_inner() >= seeds.len() / 3, "too few programs reach their flaw");
}

/// One program, and the ways in which it is run.
struct Trial {
    name: String,
    source: String,
    scratch: Scratch,
    random: Rng,
}

impl Trial {
    fn new(seed: u64, conduct: Conduct) -> Trial {
        let source = generate(seed, conduct);
        let scratch = Scratch::with(&[("p.c", &source)]);
        Trial {
            name: format!("generated-{seed:x}.c"),
            source,
            scratch,
            random: Rng::with_seed(seed),
        }
    }

    fn schedule(&mut self) -> String {
        match self.random.u8(..6) {
            level @ (0 | 1) => format!("-O{level}"),
            _ => {
                let count = self.random.usize(1..30);
                let passes = (0..count).map(|_| self.random.choice(Pass::ALL).unwrap().name());
                format!("--passes {}", Vec::from_iter(passes).join(","))
            }
        }
    }

    fn compare(&mut self, engine: &str, flags: &str, expected: &Finished) -> Result<(), String> {
        let flags = match engine {
            "reg" => format!("{flags} --registers {}", self.random.choice([3, 3, 4, 8]).unwrap()),
            _ => flags.to_owned(),
        };
        let actual = self.run(engine, &flags);
        // Native code reports a fault in one line.
        let is_same_report = match engine {
            "native" => actual.stderr.lines().next() == expected.stderr.lines().next(),
            _ => actual.stderr == expected.stderr,
        };
        let is_same = (actual.status, &actual.stdout) == (expected.status, &expected.stdout);
        self.require(is_same && is_same_report, &format!("--engine {engine} {flags}"), &actual)
    }

    fn require(&self, holds: bool, how: &str, run: &Finished) -> Result<(), String> {
        match holds {
            true => Ok(()),
            false => Err(format!("{} with {how}: {run:?}", keep(&self.name, &self.source))),
        }
    }

    fn run(&self, engine: &str, flags: &str) -> Finished {
        let limit = if engine == "native" { "" } else { MAX_STEPS };
        self.scratch.tercet(&format!("run -w --engine {engine} {limit} {flags} p.c"))
    }

    fn run_with_cc(&self) -> Finished {
        let mut cc = Command::new("cc");
        cc.args(["-w", "-fwrapv", "p.c", "-o", "theirs"]).current_dir(self.scratch.path(""));
        match finish(&mut cc, "") {
            Finished { status: 0, .. } => {
                finish(&mut Command::new(self.scratch.path("theirs")), "")
            }
            refusal => refusal,
        }
    }
}
