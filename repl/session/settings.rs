//! `:set`

use clap::ValueEnum;
use tercet_ir::opt::Schedule;
use tercet_ir::tac::CheckLevel;

use super::{Preferences, Session};
use crate::cli::options::{Checks, parse_level, parse_passes};
use crate::error::Error;
use crate::pipeline::EngineKind;
use crate::terminal;

impl Session {
    /// Changes one preference or, with no argument, lists them.
    pub(super) fn set(&mut self, argument: &str) -> anyhow::Result<()> {
        if argument.is_empty() {
            return Ok(terminal::print(&self.preferences.listing())?);
        }
        let mut changed = self.preferences.clone();
        changed.apply(argument).map_err(Error::Usage)?;
        changed.validate()?;
        let checks = changed.options.frontend.checks;
        let has_new_checks = checks != self.preferences.options.frontend.checks;
        let previous = std::mem::replace(&mut self.preferences, changed);
        if self.transcript.is_empty() {
            return Ok(self.reset()?);
        }
        self.restart_engine().inspect_err(|_| self.preferences = previous)?;
        self.front_end.set_checks(checks);
        if has_new_checks {
            let more = if checks == CheckLevel::Full {
                " Unset memory is tracked only after `:reset`."
            } else {
                ""
            };
            terminal::print_line(&format!(
                "Functions that are already defined keep their checks.{more}"
            ))?;
        }
        Ok(())
    }
}

impl Preferences {
    pub(super) fn validate(&self) -> Result<(), Error> {
        match (self.engine, self.options.frontend.checks) {
            (EngineKind::Native, _) => {
                Err(Error::usage("entries run on `vm` or `reg`; `:compare` runs native code"))
            }
            (EngineKind::Reg, CheckLevel::Full) => {
                Err(Error::usage("only the VM makes the full checks"))
            }
            _ => Ok(()),
        }
    }

    /// Takes `level 0`, `level = 0` and `-O0` alike.
    pub(super) fn apply(&mut self, text: &str) -> Result<(), String> {
        let text = text.trim_start_matches('-');
        let (name, value) = match text.strip_prefix('O') {
            Some(level) => ("level", level),
            None => text.split_once([' ', '=']).unwrap_or((text, "")),
        };
        let value = value.trim_start_matches([' ', '=']);
        let options = &mut self.options;
        match name {
            "level" => {
                options.schedule =
                    Schedule::Level(parse_level(value.trim_start_matches(['-', 'O']))?)
            }
            "passes" => options.schedule = Schedule::Passes(parse_passes(value)?.0),
            "checks" => {
                let checks = Checks::from_str(value, true)
                    .map_err(|_| "the checks are none, default or full")?;
                options.frontend.checks = checks.into();
            }
            "engine" => {
                self.engine =
                    EngineKind::from_str(value, true).map_err(|_| "the engine is vm or reg")?
            }
            "registers" => options.registers = value.parse().map_err(|error| format!("{error}"))?,
            _ => {
                return Err(format!(
                    "`{name}` is no setting: there are level, passes, checks, engine and registers"
                ));
            }
        }
        self.has_chosen_level |= matches!(name, "level" | "passes");
        Ok(())
    }

    fn listing(&self) -> String {
        let schedule = match &self.options.schedule {
            Schedule::Level(level) => format!("level {}", *level as u8),
            Schedule::Passes(passes) => format!(
                "passes {}",
                passes.iter().map(|pass| pass.name()).collect::<Vec<_>>().join(",")
            ),
        };
        let checks = format!("{:?}", self.options.frontend.checks).to_lowercase();
        format!(
            "{schedule}\nchecks {checks}\nengine {}\nregisters {}\n",
            self.engine, self.options.registers
        )
    }
}
