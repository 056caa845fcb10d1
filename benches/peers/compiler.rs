//! The compiler's own speed: start-up, a large file, and how its cost grows with its input.

use std::fs::{self, File};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::generated;
use crate::measure::{Measurement, command, fastest, once};

const HELLO: &str =
    "#include <stdio.h>\nint main(void) { printf(\"Hello, world!\\n\"); return 0; }\n";
const LINES_PER_FUNCTION: usize = 40;

pub fn compare(scratch: &Path) -> Result<()> {
    let (source, product) = (scratch.join("source.c"), scratch.join("product"));
    let time = |template: &str, text: &str| {
        fs::write(&source, text)?;
        fastest(command(template, &[&source, &product]))
    };
    let duel = |what: &str, ours: &str, peer: &str, text: &str| {
        let ours = time(ours, text)?;
        match time(peer, text) {
            Ok(peer) => {
                ensure!(ours.output == peer.output, "{what}: the outputs differ");
                print_row(what, &ours, &peer);
            }
            Err(error) => println!("| {what} | skipped: {error} | | | |"),
        }
        Ok(())
    };
    println!("| What | Time ratio | Memory ratio | Tercet's time | Tercet's peak |");
    println!("|---|--:|--:|--:|--:|");

    duel("Hello world, over `tcc -run`", "tercet run {}", "tcc -run {}", HELLO)?;
    let (build, large) =
        ("tercet build -S -O2 {} -o {}", generated::program(10_000, LINES_PER_FUNCTION));
    duel(
        "`build -S -O2` of 10,000 lines, over `gcc -O0 -S`",
        build,
        "gcc -O0 -S {} -o {}",
        &large,
    )?;

    let larger = generated::program(100_000, LINES_PER_FUNCTION);
    print_row("100,000 lines, over 10,000", &time(build, &larger)?, &time(build, &large)?);
    let [long, longer] = [2_000, 20_000].map(|lines| generated::program(lines, lines));
    print_row(
        "One function of 20,000 lines, over 2,000",
        &time(build, &longer)?,
        &time(build, &long)?,
    );

    let [short, long] = [1_000, 10_000].map(|entries| time_repl(entries, &source));
    print_row("10,000 REPL entries, over 1,000", &long?, &short?);
    Ok(())
}

/// A third of the entries define a variable, a third a function, and a third call one.
fn time_repl(entries: usize, script: &Path) -> Result<Measurement> {
    let three = |n| format!("int v{n} = {n};\nint f{n}(int x) {{ return x + v{n}; }}\nf{n}(1)\n");
    fs::write(script, String::from_iter((0..entries / 3).map(three)))?;
    let runs = (0..5).map(|_| once(command("tercet", &[]).stdin(File::open(script)?)));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    Ok(runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there are five"))
}

fn print_row(what: &str, ours: &Measurement, other: &Measurement) {
    println!(
        "| {what} | {:.2} | {:.2} | {:.1} ms | {:.1} MB |",
        ours.seconds / other.seconds,
        ours.peak_megabytes / other.peak_megabytes,
        ours.seconds * 1e3,
        ours.peak_megabytes,
    );
}
