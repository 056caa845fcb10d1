//! Times Tercet beside its peers, as whole processes, and prints the ratios as Markdown.
//!
//! ```text
//! cargo bench --bench peers                    everything
//! cargo bench --bench peers -- sorting trees   only these programs
//! cargo bench --bench peers -- compiler        only start-up, compile time and scaling
//! ```

mod compiler;
#[path = "../generated.rs"]
mod generated;
mod measure;
mod programs;

fn main() -> anyhow::Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|it| it == name);
    let scratch = tempfile::tempdir()?;
    programs::compare(is_wanted, scratch.path())?;
    if is_wanted("compiler") {
        compiler::compare(scratch.path())?;
    }
    Ok(())
}
