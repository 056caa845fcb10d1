//! A program that applies every operator and conversion to awkward values, as variables and as
//! constants, and prints a hash of the results for each. Instruction selection has a path of its
//! own for many of these.

use std::fmt::Write;

const INTEGERS: [&str; 4] = ["int", "unsigned", "long", "unsigned long"];
const OTHERS: [&str; 6] =
    ["signed char", "unsigned char", "short", "unsigned short", "float", "double"];
const RELATIONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

const CONSTANTS: [i64; 26] = [
    0,
    1,
    2,
    3,
    5,
    7,
    10,
    12,
    14,
    16,
    31,
    40,
    255,
    641,
    1_000_000_007,
    -2,
    -3,
    -7,
    -16,
    0x7FFF_FFFF,
    -0x8000_0000,
    0x1_0000_0000,
    0x1_0000_0001,
    1_000_000_000_000_000_003,
    i64::MAX,
    i64::MIN + 1,
];

pub fn program() -> String {
    let values = CONSTANTS.map(|value| format!("{value}L")).join(", ");
    let mut text = format!(
        "#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
long integers[] = {{ {values}, -1, 99, -1000000008, -9223372036854775807L - 1 }};
double floats[] = {{ 0.0, -0.0, 0.5, -1.5, 3e9, -3e9, 1e19, 1e300, INFINITY, NAN }};
unsigned long hash;
static void add(unsigned long x) {{ hash = (hash ^ x ^ hash >> 29) * 1099511628211; }}
static void add_float(double x) {{ long bits = 1; if (x == x) memcpy(&bits, &x, 8); add(bits); }}
#define EACH(array, i) for (int i = 0; i < sizeof array / sizeof *array; i++)
"
    );
    let mut main = String::new();
    for (number, (name, body)) in cases().into_iter().enumerate() {
        writeln!(text, "static void case{number}(void) {{ {body} }}").unwrap();
        writeln!(main, "hash = 0; case{number}(); printf(\"%s %lx\\n\", \"{name}\", hash);")
            .unwrap();
    }
    format!("{text}int main(void) {{\n{main}}}\n")
}

fn cases() -> Vec<(String, String)> {
    let mut cases = Vec::new();
    let each = |array: &str, ty: &str, name: &str, body: &str| {
        format!("EACH({array}, i{name}) {{ {ty} {name} = {array}[i{name}]; {body} }}")
    };
    let comparisons = |add: &str| {
        RELATIONS
            .map(|is| format!("add(x {is} y); if (x {is} y) add(7); {add}(x {is} y ? x : y);"))
            .concat()
    };
    for ty in INTEGERS {
        for op in ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"] {
            let apply = |rhs: &str| match op {
                "/" | "%" => format!("if ({rhs} != 0 && {rhs} != ({ty})-1) add(x {op} {rhs});"),
                "<<" | ">>" => format!("add(x {op} ({rhs} & (8 * sizeof x - 1)));"),
                _ => format!("add(x {op} {rhs});"),
            };
            let constants = CONSTANTS.map(|value| apply(&format!("({ty}){value}L"))).concat();
            let body = constants + &each("integers", ty, "y", &apply("y"));
            cases.push((format!("{ty} {op}"), each("integers", ty, "x", &body)));
        }
        let unary = "add(-x); add(~x); add(!x); add(x << 5 | x >> (8 * sizeof x - 5)); add((x & 1023) / 7);
            add(abs((int)x | 1)); add(__builtin_popcountl(x));
            if (x) add(__builtin_clzl(x) * 64 + __builtin_ctzl(x));
            switch (x) { case -3: case -2: add(1); case 0: case 1: add(2); break; case 2: case 5: add(3);
                case 255: case 1000000007: case 0x7FFFFFFF: add(4); }";
        let body = unary.to_owned() + &each("integers", ty, "y", &comparisons("add"));
        cases.push((format!("{ty} tests"), each("integers", ty, "x", &body)));
    }
    for ty in ["float", "double"] {
        let arithmetic =
            "add_float(x + y); add_float(x * y); add_float(x / y); add_float(fabs(-x));
            add_float(sqrt(x));";
        let body = format!("{arithmetic}{} y = x - y; add_float(y);", comparisons("add_float"));
        cases.push((
            format!("{ty} operators"),
            each("floats", ty, "x", &each("floats", ty, "y", &body)),
        ));
    }
    for from in INTEGERS.into_iter().chain(OTHERS) {
        let convert = |to| format!("add_float(({to})x); add((long)({to})x);");
        let body: String = INTEGERS.into_iter().chain(OTHERS).map(convert).collect();
        let both = each("integers", from, "x", &body) + &each("floats", from, "x", &body);
        cases.push((format!("from {from}"), both));
    }
    cases
}
