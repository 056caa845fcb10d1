//! What a session can say of its names: `:vars`, `:type`, and the words that Tab completes.

use tercet_frontend::headers;
use tercet_frontend::lexer::KEYWORDS;
use tercet_frontend::typed::{Origin, Symbol};

use super::{Session, commands};
use crate::error::Error;
use crate::prompt::Vocabulary;
use crate::terminal;

impl Session {
    pub(super) fn list_variables(&self) -> anyhow::Result<()> {
        let (types, runtime) = (&self.front_end.program().types, self.interpreter.runtime());
        let mut text = String::new();
        for symbol in self.users_symbols() {
            let Some(link_name) = symbol.link_name() else { continue };
            text += &types.declaration(symbol.ty, &symbol.name);
            if let Some(pointer) =
                runtime.address_of(link_name).filter(|_| !types.is_function(symbol.ty))
            {
                text += &format!(
                    " = {}",
                    self.display(symbol.ty, runtime.memory().rest(pointer), runtime.memory())
                );
            }
            text.push('\n');
        }
        Ok(terminal::print(if text.is_empty() { "Nothing is defined yet.\n" } else { &text })?)
    }

    /// Takes the name of a type too, which shows what a typedef stands for.
    pub(super) fn show_type(&mut self, text: &str) -> anyhow::Result<()> {
        let ty = self.type_of(text);
        let ty =
            ty.or_else(|error| self.type_of(&format!("*(typeof({text}) *)0")).or(Err(error)))?;
        Ok(terminal::print_line(&ty)?)
    }

    pub(super) fn vocabulary(&self) -> Vocabulary {
        let program = self.front_end.program();
        let declared = self.front_end.file_scope_symbols().into_iter().map(|id| &*program[id].name);
        let members = program
            .types
            .records
            .values()
            .filter_map(|record| record.body.as_ref())
            .flat_map(|body| &body.members);
        let names = declared.chain(members.filter_map(|member| member.name.as_deref()));
        let built_in =
            headers::declared_names().chain(KEYWORDS.iter().map(|(spelling, _)| *spelling));
        let names =
            names.chain(built_in.map(|name| name as &str)).filter(|name| !name.starts_with("__"));
        Vocabulary { commands: commands::names(), names: names.map(str::to_owned).collect() }
    }

    /// Whether an entry has declared this name.
    pub(super) fn defines(&self, name: &str) -> bool {
        self.users_symbols().any(|symbol| *symbol.name == *name)
    }

    fn type_of(&mut self, expression: &str) -> anyhow::Result<String> {
        self.with_draft(expression, |session, compiled| {
            let ty = compiled.unit.result_type;
            let ty = ty.ok_or_else(|| Error::usage("`:type` needs an expression or a type"))?;
            Ok(session.front_end.program().types.display(ty))
        })
    }

    fn users_symbols(&self) -> impl Iterator<Item = &Symbol> {
        let symbols =
            self.front_end.file_scope_symbols().into_iter().map(|id| &self.front_end.program()[id]);
        symbols.filter(|symbol| {
            symbol.origin == Origin::Declared && !self.front_end.sources().is_system(symbol.span)
        })
    }
}
