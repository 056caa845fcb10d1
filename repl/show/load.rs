//! Compiles a file or a snippet, and keeps all that the views may ask about it.

use tercet_frontend::lexer::scan;
use tercet_frontend::typed::Unit;
use tercet_frontend::{Compiled, Mode, Session};
use tercet_ir::tac::{Module, Name, Transfer};
use tercet_ir::text;

use super::{Subject, Syntax};
use crate::error::Error;
use crate::message::{Message, Sources};
use crate::pipeline::{self, Compilation, Input, InputKind, Options};
use crate::terminal::{self, MessageFormat};

/// What messages call the code that `-e` gives.
pub(super) const SNIPPET_NAME: &str = "<snippet>";

/// A compiled program, with all that a [`Subject`] borrows.
pub(crate) struct Loaded {
    module: Module,
    sources: Sources,
    c: Option<(Session, Unit)>,
    fragment: Option<Name>,
}

impl Loaded {
    /// Compiles C in the given mode, or TAC. Warnings are reported.
    pub fn new(
        input: &Input,
        mode: Mode,
        options: &Options,
        format: MessageFormat,
    ) -> Result<Loaded, Error> {
        if input.kind != InputKind::C {
            let Compilation { module, sources, .. } =
                pipeline::compile(std::slice::from_ref(input), options)?;
            let fragment = module.find(text::FRAGMENT).map(|_| text::FRAGMENT.into());
            return Ok(Loaded { module, sources, c: None, fragment });
        }
        let mut session = options.session();
        let translation = session.translate(&input.name, &input.text(), mode);
        let messages = Message::from_diagnostics(&translation.diagnostics, session.sources());
        let Some(mut compiled) = translation.compiled else { return Err(Error::Input(messages)) };
        format.report(&messages);
        keep_only_live(&mut compiled, options)?;
        let mut sources = Sources::default();
        sources.add_from(session.sources(), 0);
        let fragment = compiled.entry.map(|entry| compiled.module.symbols[entry].name.clone());
        Ok(Loaded { module: compiled.module, sources, c: Some((session, compiled.unit)), fragment })
    }

    /// Reads a snippet as three-address code, if that is what its writer must have meant.
    ///
    /// `t1 = 4 * i; x = a[t1]` is C too, but there the index would be scaled a second time. So code
    /// that passes a value through a textbook's temporary is TAC wherever it can be.
    pub fn from_evident_tac(
        code: &str,
        options: &Options,
        format: MessageFormat,
    ) -> Option<Loaded> {
        let temporary = reused_temporary(code)?;
        let loaded = Loaded::from_tac(code, options).ok()?;
        if format == MessageFormat::Text {
            terminal::remark(&format!(
                "note: `{temporary}` makes this three-address code; declare it to have C"
            ));
        }
        Some(loaded)
    }

    /// Reads a snippet as three-address code after it has failed as C, if it looks like that.
    pub fn from_failed_c(code: &str, as_c: Error, options: &Options) -> Result<Loaded, Error> {
        let has_any = |signs: &[&str]| signs.iter().any(|sign| code.contains(sign));
        if has_any(&[":=", "←", "ifFalse"]) {
            Loaded::from_tac(code, options)
        } else if has_any(&["goto", ":", "\n"]) {
            Loaded::from_tac(code, options).ok().filter(|tac| tac.fragment.is_some()).ok_or(as_c)
        } else {
            Err(as_c)
        }
    }

    pub fn subject<'a>(&'a self, only: Option<&'a str>) -> Subject<'a> {
        Subject {
            module: &self.module,
            sources: &self.sources,
            syntax: self.c.as_ref().map(|(session, unit)| (Syntax::of(session), unit)),
            fragment: self.fragment.as_deref(),
            only,
        }
    }

    fn from_tac(code: &str, options: &Options) -> Result<Loaded, Error> {
        let input = Input { kind: InputKind::Tac, ..Input::from_c(SNIPPET_NAME, code) };
        Loaded::new(&input, Mode::Snippet, options, MessageFormat::Text)
    }
}

/// The first name like `t1` that the code mentions twice.
pub(crate) fn reused_temporary(code: &str) -> Option<&str> {
    let mut seen = hashbrown::HashSet::new();
    let mut words = scan(code).map(|lexeme| &code[lexeme.range]);
    words.find(|word| text::looks_temporary(word) && !seen.insert(*word))
}

/// Obeys `--live`: of a snippet's variables, only those are used afterwards.
pub(crate) fn keep_only_live(compiled: &mut Compiled, options: &Options) -> Result<(), Error> {
    let (Some(live), Some(entry)) = (&options.live, compiled.entry) else { return Ok(()) };
    let module = &mut compiled.module;
    let variables = module.function(entry).into_iter().flat_map(|it| it.variables.values());
    let names: Vec<&str> = variables.filter_map(|variable| variable.name.as_deref()).collect();
    let is_unknown = |name: &&String| !names.contains(&&***name) && module.find(name).is_none();
    if let Some(name) = live.iter().find(is_unknown) {
        let text = format!("`{name}` is said to be live, but the code never mentions it");
        return Err(Error::input(text));
    }
    for block in module.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        if let Transfer::Leave(outputs) = &mut block.terminator.transfer {
            outputs.retain(|output| live.iter().any(|name| **name == *output.name));
        }
    }
    Ok(())
}
