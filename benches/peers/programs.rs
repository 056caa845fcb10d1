//! The programs of `benches/programs`, on each of Tercet's engines and on each peer.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::measure::{Measurement, command, fastest, once};

/// A way to run a C program.
struct Contender {
    name: &'static str,
    /// Turns the source into a product, and is not timed. With none, the product is the source.
    build: Option<&'static str>,
    run: &'static str,
}

const fn built(name: &'static str, build: &'static str, run: &'static str) -> Contender {
    Contender { name, build: Some(build), run }
}

const BASELINE: &str = "gcc -O2";
const CONTENDERS: &[Contender] = &[
    built(BASELINE, "gcc -O2 {} -o {} -lm", "{}"),
    built("gcc -O0", "gcc -O0 {} -o {} -lm", "{}"),
    built("tcc", "tcc {} -o {} -lm", "{}"),
    built("wasmi", "clang --target=wasm32-wasi --sysroot=/usr -O2 {} -o {} -lm", "wasmi {}"),
    built("Valgrind", "gcc -O0 -g {} -o {} -lm", "valgrind -q {}"),
    Contender { name: "VM", build: None, run: "tercet run {}" },
    Contender { name: "VM full", build: None, run: "tercet run --checks full {}" },
    built("native", "tercet build {} -o {}", "{}"),
    built("native none", "tercet build --checks none {} -o {}", "{}"),
];

/// Each engine, and the peer that it is held against.
const DUELS: [(&str, &str); 4] = [
    ("VM", "wasmi"),
    ("VM full", "Valgrind"),
    ("native none", BASELINE),
    ("native", "native none"),
];

/// The seconds that each contender took for one program.
struct Row {
    program: String,
    seconds: Vec<(&'static str, f64)>,
}

pub fn compare(is_wanted: impl Fn(&str) -> bool, scratch: &Path) -> Result<()> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let mut sources: Vec<PathBuf> =
        fs::read_dir(directory)?.map(|it| Ok(it?.path())).collect::<Result<_>>()?;
    sources.retain(|path| path.extension() == Some("c".as_ref()) && is_wanted(&name_of(path)));
    sources.sort();
    if sources.is_empty() {
        return Ok(());
    }

    let contenders = installed(scratch)?;
    let mut rows = Vec::new();
    for source in &sources {
        let mut row = Row { program: name_of(source), seconds: Vec::new() };
        eprintln!("timing {}", row.program);
        for contender in &contenders {
            let Measurement { seconds, output, .. } = fastest(contender.prepare(source, scratch)?)?;
            let is_right = output == fs::read(source.with_extension("expected"))?;
            ensure!(is_right, "{} prints the wrong output for {}", contender.name, row.program);
            row.seconds.push((contender.name, seconds));
        }
        rows.push(row);
    }

    println!("Time over that of {BASELINE}:\n");
    let others = contenders.iter().filter(|it| it.name != BASELINE);
    print_ratios(&rows, others.map(|it| (it.name.to_owned(), it.name, BASELINE)).collect());
    println!("Time over that of a peer:\n");
    print_ratios(&rows, DUELS.map(|(ours, peer)| (format!("{ours} / {peer}"), ours, peer)).into());
    Ok(())
}

/// The contenders that can run an empty program.
fn installed(scratch: &Path) -> Result<Vec<&'static Contender>> {
    let empty = scratch.join("empty.c");
    fs::write(&empty, "int main(void) { return 0; }\n")?;
    let works = |contender: &&Contender| {
        let trial = contender.prepare(&empty, scratch).and_then(|mut run| once(&mut run));
        trial.inspect_err(|error| println!("Skipping {}: {error}.\n", contender.name)).is_ok()
    };
    Ok(CONTENDERS.iter().filter(works).collect())
}

/// One column for each heading, numerator and denominator of which both were timed.
fn print_ratios(rows: &[Row], mut columns: Vec<(String, &str, &str)>) {
    columns.retain(|&(_, ours, peer)| rows[0].ratio(ours, peer).is_some());
    let print = |first: &str, cell: &dyn Fn(&(String, &str, &str)) -> String| {
        let cells = columns.iter().map(|it| format!(" {:>1$} |", cell(it), it.0.len().max(6)));
        println!("| {first:<14} |{}", String::from_iter(cells));
    };
    print("program", &|(heading, ..)| heading.clone());
    print(&"-".repeat(14), &|(heading, ..)| "-".repeat(heading.len().max(6) - 1) + ":");
    for row in rows {
        print(&row.program, &|&(_, ours, peer)| format!("{:.2}", row.ratio(ours, peer).unwrap()));
    }
    print("geometric mean", &|&(_, ours, peer)| {
        let logarithms = rows.iter().filter_map(|row| row.ratio(ours, peer)).map(f64::ln);
        format!("{:.2}", (logarithms.sum::<f64>() / rows.len() as f64).exp())
    });
    println!();
}

fn name_of(source: &Path) -> String {
    source.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

impl Contender {
    /// Builds the program, and gives the command that runs it.
    fn prepare(&self, source: &Path, scratch: &Path) -> Result<std::process::Command> {
        let Some(build) = self.build else { return Ok(command(self.run, &[&source])) };
        let product = scratch.join("product");
        once(&mut command(build, &[&source, &product]))?;
        Ok(command(self.run, &[&product]))
    }
}

impl Row {
    fn ratio(&self, ours: &str, peer: &str) -> Option<f64> {
        let seconds = |name| self.seconds.iter().find(|it| it.0 == name).map(|it| it.1);
        Some(seconds(ours)? / seconds(peer)?)
    }
}
