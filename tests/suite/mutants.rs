//! No input may crash or hang the command, so this damages good C and TAC at random.
//!
//! Most changes swap a word for another of its kind. Many mutants thus get past the front end, and
//! bring odd code to the optimizer, the back ends and the library. They run only in the sandbox,
//! and never natively. For a longer search:
//!
//! ```sh
//! SEEDS=0..20000 cargo test --release --test suite mutants
//! ```

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;

use crate::harness::{Finished, Scratch, check_all, files, has_native, keep, root, seeds, tercet};

const LIMITS: &str = "--sandbox --max-steps 50000 --max-memory 16M";

const NUMBERS: &str = "0 1 2 3 7 -1 31 32 64 255 65536 2147483647 -2147483648 4294967295 4294967296 \
    9223372036854775807 -9223372036854775808 18446744073709551615 0.5 1e300";

/// Each line holds words that can often stand for each other.
const C_KINDS: &[&str] = &[
    NUMBERS,
    "+ - * / % & | ^ << >> < <= > >= == != && || = += -= *= /= %= <<= |= ,",
    "++ -- ! ~ - * & sizeof",
    "void _Bool char short int unsigned long float double",
    "static extern const volatile register inline typedef _Thread_local",
    "struct union enum",
    "if while switch",
    "break continue return",
    ". ->",
];

const TAC_KINDS: &[&str] = &[
    NUMBERS,
    "+ - * / % & | ^ << >>",
    "< <= > >= == !=",
    "i8 u8 i16 u16 i32 u32 i64 u64 f32 f64 f80 ptr",
    "if ifFalse",
    "var temp",
    "param return leave",
];

#[test]
fn c_is_refused_or_runs() {
    let paths = [files("tests/programs", "c"), files("examples", "c")].concat();
    let texts = paths.iter().filter_map(|path| fs::read_to_string(root().join(path)).ok());
    check_mutants(&Vec::from_iter(texts), "c", C_KINDS);
}

#[test]
fn tac_is_refused_or_runs() {
    let written =
        ["examples/sum.tac", "ir/src/text/version-1.tac", "vm/tests/machine/every-operation.tac"];
    let mut texts = Vec::from(written.map(|path| fs::read_to_string(root().join(path)).unwrap()));
    for path in files("tests/programs/lowering", "c") {
        let stage = if texts.len() % 3 == 0 { "ssa" } else { "tac" };
        texts.push(tercet(&["show", stage, "-O0", path.to_str().unwrap()]).stdout);
    }
    check_mutants(&texts, "tac", TAC_KINDS);
}

fn check_mutants(originals: &[String], extension: &str, kinds: &[&str]) {
    let (seeds, accepted) = (seeds(30), AtomicUsize::new(0));
    check_all(&seeds, |&seed| {
        let random = &mut Rng::with_seed(seed);
        let mut text = random.choice(originals).unwrap().clone();
        for _ in 0..random.usize(1..4) {
            text = mutate(&text, kinds, random);
        }
        let name = format!("mutant-{seed}.{extension}");
        let scratch = Scratch::with(&[(&name, &text)]);
        for (stage, command) in commands(random).iter().enumerate() {
            let finished = scratch.tercet(&format!("{command} {name}"));
            if is_crash(command, &finished) {
                return Err(format!("{command} {}: {}", keep(&name, &text), finished.stderr));
            }
            if stage == 0 && finished.status != 0 {
                return Ok(());
            }
        }
        accepted.fetch_add(1, Ordering::Relaxed);
        Ok(())
    });
    assert!(accepted.into_inner() > seeds.len() / 10, "too few mutants get past the front end");
}

/// The first says whether the others have anything to do.
fn commands(random: &mut Rng) -> [String; 5] {
    let mut any = |words: &'static str| random.choice(Vec::from_iter(words.split(' '))).unwrap();
    let levels = "-O0 -O1 -O2 -O2";
    let views = "ast symbols postfix quads triples ssa cfg dataflow passes bytecode";
    [
        "check".to_owned(),
        format!("run {LIMITS} {} --checks {}", any(levels), any("none default full")),
        format!("run {LIMITS} {} --engine reg --registers {}", any(levels), any("3 8")),
        format!("build {} {} -o out", any(levels), if has_native() { "-c" } else { "-S" }),
        format!("show {}", any(views)),
    ]
}

fn is_crash(command: &str, Finished { status, stderr, .. }: &Finished) -> bool {
    // A program may exit with any status. If the assembler complains, the back end is at fault.
    let is_known = command.starts_with("run") && *status >= 0 || [0, 2, 65].contains(status);
    let signs = ["panicked at", "internal error", "Assembler messages"];
    !is_known || signs.iter().any(|sign| stderr.contains(sign))
}

fn mutate(text: &str, kinds: &[&str], random: &mut Rng) -> String {
    let swaps_a_word = random.u8(..3) > 0;
    let by_lines = !swaps_a_word && random.u8(..4) > 0;
    let mut pieces = if by_lines { text.split_inclusive('\n').collect() } else { words(text) };
    if pieces.is_empty() {
        return String::new();
    }
    let (here, there) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
    let near = (here + random.usize(1..8)).min(pieces.len() - 1);
    match random.u8(..4) {
        _ if swaps_a_word => swap_word(&mut pieces, here, kinds, random),
        0 => pieces[here] = "",
        1 => pieces.swap(here, near),
        2 => pieces.insert(near, pieces[here]),
        _ => pieces.insert(here, pieces[there]),
    }
    pieces.concat()
}

/// Changes the first word from `start` on that is a name or of one of the kinds.
fn swap_word<'a>(words: &mut [&'a str], start: usize, kinds: &[&'a str], random: &mut Rng) {
    let is_name = |word: &str| word.starts_with(char::is_alphabetic);
    let kind_of = |word: &str| match word.starts_with(|first: char| first.is_ascii_digit()) {
        true => Some(NUMBERS),
        false => kinds.iter().copied().find(|kind| kind.split(' ').any(|own| own == word)),
    };
    for at in start..words.len() {
        let others = match kind_of(words[at]) {
            Some(kind) => Vec::from_iter(kind.split(' ')),
            None if is_name(words[at]) => {
                let before = words[at.saturating_sub(100)..at].iter().copied();
                before.filter(|word| is_name(word) && kind_of(word).is_none()).collect()
            }
            None => continue,
        };
        words[at] = random.choice(others).unwrap_or("x");
        return;
    }
}

/// Splits a text into names and numbers, runs of operator characters, and single characters.
fn words(mut text: &str) -> Vec<&str> {
    let class = |c: char| (c.is_alphanumeric() || c == '_', "+-*/%&|^<>=!".contains(c));
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = match class(first) {
            (false, false) => first.len_utf8(),
            own => text.find(|next| class(next) != own).unwrap_or(text.len()),
        };
        let word;
        (word, text) = text.split_at(length);
        words.push(word);
    }
    words
}
