//! That the text reads back, and what a sheet may look like.

use super::*;
use crate::tac::{Function, Module, Transfer};

/// Written by version 1 of the printer. It must always read.
const VERSION_1: &str = include_str!("version-1.tac");

fn only_function(module: &Module) -> &Function {
    module.functions.values().next().unwrap()
}

/// A sheet's code as Tercet prints it, with `;` for line breaks.
fn normalized(sheet: &str) -> String {
    let module = parse("sheet.tac", sheet).unwrap();
    let whole = print_module(&module, Locations::Omit);
    assert_eq!(print_module(&parse("again.tac", &whole).unwrap(), Locations::Omit), whole);
    let body = print_body(&module, only_function(&module));
    body.lines().map(str::trim).collect::<Vec<_>>().join("; ")
}

/// A sheet's free variables, and those that are live at its end.
fn interface(sheet: &str, live: Option<&[String]>) -> String {
    let module = parse_with_live("sheet.tac", sheet, live).unwrap();
    let function = only_function(&module);
    let inputs =
        function.parameters.iter().map(|parameter| &function.variables[parameter.variable]);
    let inputs: Vec<_> =
        inputs.map(|var| format!("{}: {}", var.name.as_ref().unwrap(), var.ty)).collect();
    let (_, last) = function.ordered_blocks().next_back().unwrap();
    let Transfer::Leave(outputs) = &last.terminator.transfer else { panic!("a sheet leaves") };
    let outputs: Vec<_> = outputs.iter().map(|out| format!("{}: {}", out.name, out.ty)).collect();
    format!("{} -> {}", inputs.join(", "), outputs.join(", "))
}

fn error(text: &str) -> String {
    parse("bad.tac", text).unwrap_err().to_string()
}

#[test]
fn version_1_reads_and_prints_as_it_was_written() {
    let module = parse("version-1.tac", VERSION_1).unwrap();
    assert_eq!(print_module(&module, Locations::Keep), VERSION_1);
}

#[test]
fn a_sheet_may_be_written_in_many_ways() {
    let expected = "i = 1; L1:; t1 = 4 * i; x = a[t1]; i = i + 1; if i <= n goto L1";
    for sheet in [
        "i = 1\nagain: t1 = 4*i\nx = a[t1]\ni = i+1\nif i <= n goto again",
        "(1) i := 1\n(2) t1 := 4 * i\n(3) x := a[t1]\n(4) i := i + 1\n(5) if i <= n goto (2)",
        "1) i ← 1; 2) t1 ← 4 × i; 3) x ← a[t1]; 4) i ← i + 1; 5) IF (i ≤ n) THEN GO TO 2",
        "1. i = 1 # start\n2. t1 = 4*i;\n3. x = a[t1];\n4. i = i+1;\n5. if i<=n goto 2",
        "100: i = 1\n101: t1 = 4*i\n102: x = a[t1]\n103: i = i+1\n104: if i<=n goto 101",
    ] {
        assert_eq!(normalized(sheet), expected, "{sheet}");
    }
}

#[test]
fn a_sheet_has_the_textbooks_instructions() {
    for (sheet, expected) in [
        ("t1 = minus c; a = b * t1", "t1 = -c; a = b * t1"),
        ("ifFalse x goto L; y = 1; L: z = y", "ifFalse x != 0 goto L1; y = 1; L1:; z = y"),
        ("1: if a = b goto 3\n2: a = b", "if a == b goto L1; a = b; L1:"),
        ("L: x = x - 1; if x <> 0 goto L", "L1:; x = x - 1; if x != 0 goto L1"),
        ("p = &x; *p = 5; y = x + 1", "p = &x; *p = 5; t1 = x; y = t1 + 1"),
        ("t1 = addr(a); t2 = t1 - 4; x = t2[i]", "t1 = &a; t2 = t1 - 4; x = t2[i]"),
        ("y = f(a, 2)", "param a; param 2; y = call f, 2"),
        ("param x; x = 1; call f, 1", "t1 = x; x = 1; param t1; call f, 1"),
        ("param = 1; call = param * goto", "param = 1; call = param * goto"),
        ("t1 = inttofloat(60); t2 = r * t1", "t1 = (f64) 60; t2 = r * t1"),
    ] {
        assert_eq!(normalized(sheet), expected);
    }
}

#[test]
fn a_sheets_types_follow_from_its_code() {
    assert_eq!(interface("t1 = r * 60.0; p = i + t1", None), "r: f64, i: f64 -> p: f64");
    assert_eq!(interface("a[i] = 0.5; x = a[j]", None), "i: i32, j: i32 -> x: f64");
    assert_eq!(interface("q = p + n; x = *q", None), "p: ptr, n: i32 -> q: ptr, x: i32");
}

#[test]
fn the_user_says_what_is_live() {
    let sheet = "t1 = a + b; x = t1; y = a";
    assert_eq!(interface(sheet, None), "a: i32, b: i32 -> x: i32, y: i32");
    assert_eq!(interface(&format!("{sheet}\nlive out: t1"), None), "a: i32, b: i32 -> t1: i32");
    assert_eq!(
        interface(&format!("live x\n{sheet}"), Some(&["y".into()])),
        "a: i32, b: i32 -> y: i32"
    );
    assert_eq!(interface("if c goto L; x = 1; L:", None), "c: i32, x: i32 -> x: i32");
}

#[test]
fn a_mistake_is_named_and_placed() {
    for (text, expected) in [
        ("x = 1\ngoto L7", "2:6: no line is labelled `L7`"),
        (
            "x = a + b * c",
            "1:11: an instruction has one operator at most: give this part a line of its own",
        ),
        ("x = ", "1:5: expected a name or a number, found the end of the file"),
        ("L: x = 1\nL: y = 1", "2:1: two lines are labelled `L`"),
        ("param 1\ncall f, 2", "2:1: the call takes 2 `param`s, but has 1"),
        ("var c: u8\nc = 256", "2:5: 256 is not a value of type u8"),
        ("x = 1.5\ny = x % 2", "2:1: `%` does not apply to f64"),
        ("x = 1\nlive z", "2:6: `z` is said to be live, but the code never mentions it"),
        ("tac 2", "1:1: this is TAC version 2, and this Tercet reads version 1"),
        ("function f(): i32 {\n}", "2:1: the function ends without returning its i32"),
        ("global g: i32 = 1, 2", "1:8: the value of `g` is longer than its 4 bytes"),
    ] {
        assert_eq!(error(text), expected);
    }
}

#[test]
fn names_outlast_a_change_to_the_function() {
    let mut module = parse("f.tac", "temp t1, t2: i32\nt1 = 1; t2 = 2; x = t2").unwrap();
    let function = module.functions.values_mut().next().unwrap();
    let mut names = Names::new(&module.symbols, function);
    let entry = function.entry();
    function.blocks[entry].instructions.remove(0);
    names.update(&module.symbols, function);
    assert_eq!(Printer::new(&module.symbols, function, &names).body_lines()[0].text, "t2 = 2");
}

#[test]
fn mutated_text_is_refused_or_reads_back() {
    let mut random = fastrand::Rng::with_seed(5);
    let words: Vec<&str> =
        VERSION_1.split_inclusive([' ', '\n']).filter(|word| *word != " ").collect();
    let mut accepted = 0;
    for _ in 0..400 {
        let mut mutant = words.clone();
        let (at, other) = (random.usize(..words.len()), words[random.usize(..words.len())]);
        match random.u8(..3) {
            0 => mutant[at] = "",
            1 => mutant[at] = other,
            _ => mutant.insert(at, other),
        }
        if let Ok(module) = parse("mutant.tac", &mutant.concat()) {
            let text = print_module(&module, Locations::Omit);
            let again = parse("again.tac", &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(print_module(&again, Locations::Omit), text);
            accepted += 1;
        }
    }
    assert!(accepted > 0);
}
