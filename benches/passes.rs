//! Counts the instructions that each pass saves on `benches/programs`, and prints them as Markdown.
//!
//! ```text
//! cargo bench --bench passes
//! ```
//!
//! What a pass saves is how many more instructions run when it alone is left out of `-O2`.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tercet_ir::opt::{Level, Options, Pass, Target};

/// Each program's argument: the percentage of its work to do.
const WORK: &str = "1";

const ENGINES: [(&str, Target); 2] = [("vm", Target::Vm), ("reg", Target::Reg)];

fn main() -> Result<()> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let mut programs = Vec::from_iter(directory.read_dir()?.flatten().map(|entry| entry.path()));
    programs.retain(|path| path.extension().is_some_and(|extension| extension == "c"));
    programs.sort();

    let mut rows = Vec::from_iter(Pass::ALL.iter().map(|pass| format!("| `{pass}` |")));
    rows.push("| all (`-O0`) |".into());
    for (engine, target) in ENGINES {
        let all = Options::level(Level::O2, target).passes();
        let best = counts(&programs, engine, &all)?;
        let without =
            Pass::ALL.iter().map(|pass| all.iter().copied().filter(|p| p != pass).collect());
        for (row, passes) in rows.iter_mut().zip(without.chain([Vec::new()])) {
            *row += &match passes == all {
                true => " | | |".into(),
                false => cells(&programs, &best, &counts(&programs, engine, &passes)?),
            };
        }
    }
    println!("| Left out | VM: saved | Mean | Most | Register machine: saved | Mean | Most |");
    println!("|---|--:|--:|---|--:|--:|---|\n{}", rows.join("\n"));
    Ok(())
}

/// The total that is saved, the geometric mean of the increases, and the largest of them.
fn cells(programs: &[PathBuf], best: &[f64], worse: &[f64]) -> String {
    let saved = worse.iter().sum::<f64>() - best.iter().sum::<f64>();
    let ratios = Vec::from_iter(worse.iter().zip(best).map(|(worse, best)| worse / best));
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let percent = |ratio: f64| format!("{:+.1}%", 100.0 * (ratio - 1.0));
    let most = ratios.iter().zip(programs).max_by(|a, b| a.0.total_cmp(b.0));
    let most = most.filter(|&(&ratio, _)| ratio >= 1.0005).map(|(&ratio, program)| {
        format!("{} {}", percent(ratio), program.file_stem().unwrap_or_default().display())
    });
    format!(" {:.2} M | {} | {} |", saved / 1e6, percent(mean), most.unwrap_or_default())
}

fn counts(programs: &[PathBuf], engine: &str, passes: &[Pass]) -> Result<Vec<f64>> {
    let names = Vec::from_iter(passes.iter().map(|pass| pass.name())).join(",");
    let schedule = if passes.is_empty() { "-O0".into() } else { format!("--passes={names}") };
    let count = |program: &PathBuf| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
        command.args(["run", "--stats", "--engine", engine, &schedule]).arg(program);
        let output = command.args(["--", WORK]).output()?;
        let report = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{} failed:\n{report}", program.display());
        let count = report.lines().find_map(|line| line.strip_prefix("instructions: "));
        Ok(count.context("`--stats` gave no count")?.parse()?)
    };
    programs.iter().map(count).collect()
}
