//! `:load` and `:save`

use std::path::Path;
use std::time::Duration;

use super::dialogue::gather;
use super::evaluate::Echo;
use super::{Reply, Session};
use crate::error::Error;
use crate::pipeline::Input;

/// The first line of what `:save` writes.
const SAVED_SESSION: &str = "// Tercet session";

impl Session {
    /// A C file is one entry. A saved session is many, since it may define a name more than once.
    pub(super) fn load_file(&mut self, path: &Path) -> anyhow::Result<Reply> {
        let input = Input::read(path)?;
        let text = input.text();
        if !text.starts_with(SAVED_SESSION) {
            return self.evaluate(&input.name, &text, Echo::Value);
        }
        let (mut lines, mut pending) = (text.lines().skip(1).peekable(), String::new());
        let mut entries = Vec::new();
        while let Some(line) = lines.next() {
            let mut else_follows =
                || lines.peek().is_some_and(|next| next.trim_start().starts_with("else"));
            entries.extend(gather(&mut pending, line, &mut else_follows));
        }
        for entry in entries.iter().chain([&pending]).filter(|entry| !entry.trim().is_empty()) {
            let name = self.next_name();
            if let exit @ Reply::Exit(_) = self.evaluate(&name, entry.trim_end(), Echo::Nothing)? {
                return Ok(exit);
            }
        }
        Ok(Reply::Done { time: Duration::ZERO })
    }

    pub(super) fn save(&self, path: &Path) -> anyhow::Result<()> {
        let is_precious = std::fs::read(path)
            .is_ok_and(|old| !old.is_empty() && !old.starts_with(SAVED_SESSION.as_bytes()));
        if is_precious {
            return Err(Error::usage(format!(
                "`{}` exists and is not a saved session, so it was left alone",
                path.display()
            ))
            .into());
        }
        let entries: String =
            self.transcript.iter().map(|entry| format!("{}\n", entry.trim_end())).collect();
        std::fs::write(path, format!("{SAVED_SESSION}\n{entries}"))
            .map_err(Error::file("write", path))?;
        Ok(())
    }
}
