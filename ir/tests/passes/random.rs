//! Random TAC must behave the same after any passes, down to the line of its fault. It has what C
//! programs seldom do: wrapping counters, loops with two entrances, and pointers to everything.

use std::fmt::Write;

use fastrand::Rng;
use tercet_ir::opt::{Level, Options, Pass, Schedule, Target, optimize};
use tercet_ir::tac::Word;
use tercet_ir::text::{self, Locations};

use crate::interpreter::{self, Stop};

const GLOBALS: &str = "static global g: i32 = 3\nglobal h: i32\n\
    static global table: i32[32] = 1, 2, 3\nglobal open: i32[32]\n";

const PROLOGUE: &str = "var x, y, z, i0, i1, i2, t, r: i32\nvar u, v: u32\nvar w, o, e: i64\n\
    var c: u8\nvar q: ptr\nlocal s: i32[2]\nlocal d: i32[2]\nlocal m: i32[8]\n\
    x = 1\ny = a\ni0 = 0\ni1 = 0\ni2 = 0\nu = 5\nv = 6\nw = 7\nc = 8\nq = &open\n";

/// So many variables live so long that the optimizer's liveness gives up on some.
#[test]
fn a_function_with_hundreds_of_live_variables_keeps_its_meaning() {
    let mut random = Rng::with_seed(1);
    let mut code = String::from("function main(a: i32): i32 {\n");
    (0..300).for_each(|n| writeln!(code, "v{n} = a + {n}").unwrap());
    code += "L:\n";
    for n in 0..200 {
        let [x, y, z] = [(); 3].map(|()| random.usize(0..300));
        writeln!(code, "if v{x} > v{y} goto L{n}\nv{z} = v{x} - v{z}\ncall out, 0\nL{n}:").unwrap();
    }
    code += "a = a - 1\nif a > 0 goto L\n";
    (0..300).for_each(|n| writeln!(code, "param v{n}\ncall out, 1").unwrap());
    let original = text::parse("wide.tac", &(code + "return a\n}\n")).unwrap();
    for target in [Target::Vm, Target::Reg] {
        let mut module = original.clone();
        optimize(&mut module, &Options::level(Level::O2, target), None);
        assert_eq!(interpreter::run(&module, &[Word(3)]), interpreter::run(&original, &[Word(3)]));
    }
}

/// `SEEDS=100000` in the environment makes a longer search.
#[test]
fn every_order_of_passes_keeps_the_meaning() {
    let seeds = std::env::var("SEEDS").map_or(50, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut generator =
            Generator { random: Rng::with_seed(seed), code: GLOBALS.into(), labels: 0 };
        generator.function("static function helper(a: i32, b: i32, p: ptr)", false);
        generator.recursive_function();
        generator.function("function main(a: i32, b: i32)", true);
        let Generator { mut random, code, .. } = generator;
        let original =
            text::parse("random.tac", &code).unwrap_or_else(|error| panic!("{error}\n{code}"));
        let inputs = [[3, 4], [0, -1], [7, i32::MAX.into()]].map(|pair| pair.map(Word::from_i64));
        let expected = inputs.map(|input| interpreter::run(&original, &input));
        for target in [Target::Vm, Target::Reg, Target::Native] {
            let shuffled = (0..random.usize(1..30)).map(|_| *random.choice(Pass::ALL).unwrap());
            for schedule in [Schedule::Passes(shuffled.collect()), Schedule::Level(Level::O2)] {
                let (options, mut module) = (Options { schedule, target }, original.clone());
                optimize(&mut module, &options, None);
                tercet_ir::verify(&module).unwrap();
                for (input, expected) in inputs.iter().zip(&expected) {
                    let actual = interpreter::run(&module, input);
                    let agrees = match expected.end {
                        Ok(_) => actual == *expected,
                        Err(Stop::OtherFault { .. }) if target != Target::Native => {
                            actual == *expected
                        }
                        Err(Stop::OutOfSteps) => {
                            actual.output.iter().zip(&expected.output).all(|(a, b)| a == b)
                        }
                        // The load may have been unused, and native code does not guard memory.
                        Err(_) => actual.output.starts_with(&expected.output),
                    };
                    let listing = || text::print_module(&module, Locations::Omit);
                    assert!(
                        agrees,
                        "seed {seed}, {options:?}, {input:?}\n{expected:?}\n{actual:?}\n{code}\n{}",
                        listing()
                    );
                }
            }
        }
    }
}

struct Generator {
    random: Rng,
    code: String,
    labels: usize,
}

impl Generator {
    fn function(&mut self, heading: &str, is_main: bool) {
        let pointer = if is_main { "var p: ptr\n" } else { "" };
        let is_fragment = is_main && self.random.bool();
        let (result, end) =
            if is_fragment { ("", "leave x, y, z, a") } else { (": i32", "return x") };
        write!(self.code, "{heading}{result} {{\n{pointer}{PROLOGUE}").unwrap();
        if is_main {
            self.code += "p = &open[16]\n";
        }
        let first_label = self.labels;
        let start = self.code.len();
        for _ in 0..self.random.usize(1..if is_main { 8 } else { 4 }) {
            self.statement(0, is_main);
        }
        // Each wild jump can now be given a label that exists.
        while let Some(place) = self.code[start..].find("WILD") {
            let label = format!("L{}", self.random.usize(first_label..=self.labels));
            self.code.replace_range(start + place..start + place + 4, &label);
        }
        let last = self.label();
        let results =
            if is_main { "param y\nparam u\nparam w\nt = g\nparam t\ncall out, 4\n" } else { "" };
        write!(self.code, "L{last}:\n{results}{end}\n}}\n").unwrap();
    }

    fn recursive_function(&mut self) {
        self.code += "static function walk(a: i32, b: i32): i32 {\n\
            if a > 0 goto L\nreturn b\nL:\na = a - 1\n";
        for _ in 0..self.random.usize(1..4) {
            let step = self.pick("param b;call out, 1|b = b + 3|param a;param b;b = call walk, 2");
            self.code += &(step.replace(';', "\n") + "\n");
        }
        let last = self.pick("r = r + b|r = b * r|r = r - b|r = r + r|");
        write!(self.code, "param a\nparam b\nr = call walk, 2\n{last}\nreturn r\n}}\n").unwrap();
    }

    fn label(&mut self) -> usize {
        self.labels += 1;
        self.labels - 1
    }

    fn pick(&mut self, choices: &str) -> String {
        self.random.choice(choices.split('|').collect::<Vec<_>>()).unwrap().into()
    }

    fn statement(&mut self, depth: usize, may_call: bool) {
        let template = match self.random.usize(0..if depth < 3 { 20 } else { 14 }) {
            0..=4 => self.random.choice(ARITHMETIC).unwrap(),
            5..=9 => self.random.choice(MEMORY).unwrap(),
            10 => self.random.choice(RISKY).unwrap(),
            11 => "param $X;call out, 1",
            12 if may_call => "param $I;param $I;param $P;$D = call helper, 3",
            13 if may_call => "t = $X & 3;param t;param $I;$D = call walk, 2",
            12 | 13 => self.random.choice(ARITHMETIC).unwrap(),
            14..=16 => self.random.choice(BRANCHES).unwrap(),
            _ => self.random.choice(LOOPS).unwrap(),
        };
        let labels = ["$0", "$1", "$2"].map(|mark| template.contains(mark).then(|| self.label()));
        let mut pieces = template.split('$');
        self.code += &pieces.next().unwrap().replace(';', "\n");
        for piece in pieces {
            let (mark, rest) = piece.split_at(1);
            let text = match mark {
                "0" | "1" | "2" => format!("L{}", labels[mark.parse::<usize>().unwrap()].unwrap()),
                "C" => format!("i{depth}"),
                "D" => self.pick("x|y|z"),
                "X" => self.pick("x|y|z|a|b|i0|i0|i1|i2"),
                "I" => self.pick("x|y|z|a|b|i0|i1|i2|c|0|1|2|4|-1|7|2147483647"),
                "N" => self.pick("0|1|2|3|5|7|a"),
                "O" => self.pick("+|+|-|*|&|^|<<|>>"),
                "R" => self.pick("<|<=|>|>=|==|!="),
                "A" => self.pick("table|open|m|p|q"),
                "P" => self.pick("p|q"),
                "V" => self.pick("g|g|h|*p|*q|p[4]|s[0]|s[4]|d[0]|d[4]|m[4]|open[16]|table[4]"),
                _ => {
                    (0..self.random.usize(1..4)).for_each(|_| self.statement(depth + 1, may_call));
                    String::new()
                }
            };
            self.code += &(text + &rest.replace(';', "\n"));
        }
        self.code += "\n";
    }
}

// Templates. A `;` ends a line. `$S` stands for statements, `$0` to `$2` for new labels, `$C` for a
// loop's counter, and any other letter for one of the choices in `Generator::statement`.

const ARITHMETIC: &[&str] = &[
    "$D = $X $O $I",
    "$D = $X $O $I",
    "$D = $I",
    "$D = $X",
    "t = x;x = y;y = t",
    "$D = $X $R $I",
    "$D = -$X",
    "t = $X * 3;r = $X * 3;$D = t + r",
    "t = $X * $N;r = t + a;$D = x ^ r",
    "t = $X + 2;$D = t - 3",
    "$D = $X % 4",
    "$D = $X % 3",
    "$D = $X / 2",
    "u = (u32) $X",
    "u = u $O v",
    "v = u / 4",
    "$D = (i32) u",
    "c = (u8) $X",
    "w = w + $X",
    "o = $X * 4;w = w ^ o",
    "$D = (i32) w",
    "v = (u32) $X;v = v $O u;$D = (i32) v",
    "e = w + $X;u = (u32) e",
];

const MEMORY: &[&str] = &[
    "$D = $V",
    "$V = $X",
    "t = $V;t = t + $I;$V = t",
    "t = g;t = t + $X;g = t",
    "t = *q;t = t + $X;*q = t",
    "o = i0 * 4;$D = $A[o]",
    "o = i1 * 4;$A[o] = $X",
    "t = i0 + 1;o = t * 4;$D = $A[o]",
    "o = i0 * 12;e = i1 * 4;o = o + e;$D = table[o]",
    "t = $X & 7;check index t < 8 of m;o = t * 4;$A[o] = $X",
    "q = &table",
    "q = &m",
    "q = p",
    "q = p + 4",
    "q = &s",
    "copy 8 bytes from s to d",
    "copy 8 bytes from *q to s",
    "clear 8 bytes at d",
    "c = s[1]",
];

const RISKY: &[&str] = &[
    "check index $X < 8 of m",
    "check index i0 < a of m",
    "check divisor x / y;$D = x / y",
    "$D = $X % a",
    "o = $X * 4;$D = $A[o]",
    "q = q + 4",
    "q = &h",
    "check overflow $X + 1",
    "check set $X for x",
];

const BRANCHES: &[&str] = &[
    "if $X $R $I goto $0;x = p[4];goto $1;$0:;x = p[8];$1:",
    "if $X $R $I goto $0;$S$0:",
    "if $X $R $I goto $0;$Sgoto $1;$0:;$S$1:",
    "if $X $R $I goto WILD",
    "t = 0;if $X $R $I goto $0;t = 1;$0:;if t == 0 goto $1;$S$1:",
    "switch $X, 0: $0, 1: $1, 3: $0, default: $2;$0:;$S$1:;$S$2:",
];

const LOOPS: &[&str] = &[
    "$C = 0;$0:;ifFalse $C < $N goto $1;$S$C = $C + 1;goto $0;$1:",
    "$C = 0;$0:;ifFalse $C < $N goto $1;$Sif $X $R $I goto $1;$C = $C + 1;goto $0;$1:",
    "$C = $N;$0:;$S$C = $C - 1;if $C >= 0 goto $0",
    "$C = $N;$0:;t = $C;$C = $C - 1;if t == 0 goto $1;$Sgoto $0;$1:",
    "$C = 1;$0:;$Sx = x + 2;$C = $C + 1;if $C <= $N goto $0",
    "$C = 2147483645;$0:;$S$C = $C + 1;if $C != -2147483646 goto $0;$C = 0",
];
