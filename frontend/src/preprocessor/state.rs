//! What the preprocessor remembers from one file or entry to the next.

use std::path::PathBuf;
use std::sync::Arc;

use cranelift_entity::SecondaryMap;

use super::builtin::BUILTINS;
use super::definition::Macro;
use super::{MacroOption, PreprocessOptions, preprocess};
use crate::lexer::{KEYWORDS, TokenKind};
use crate::names::Name;
use crate::reader::Context;
use crate::source::FileKind;
use crate::undo::{Mark, UndoMap};

const PREDEFINED_MACROS: &str = include_str!("predefined.h");

pub(crate) struct State {
    pub(super) macros: UndoMap<Option<Arc<Macro>>>,
    /// The macros whose replacement is being rescanned. None is, between runs.
    pub(super) is_expanding: SecondaryMap<Name, bool>,
    pub(super) settings: Settings,
    pub(super) include_directories: Vec<PathBuf>,
    /// The kind of token that each word becomes.
    pub(super) keywords: SecondaryMap<Name, TokenKind>,
    pub(super) pragma_operator: Name,
}

/// The part of the state that is small enough for a checkpoint to copy.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub counter: u64,
    pub pack: Option<u32>,
    pub pushed_packs: Vec<(Option<Name>, Option<u32>)>,
    pub pushed_macros: Vec<(Name, Option<Arc<Macro>>)>,
    /// The files that said `#pragma once`.
    pub read_once: std::collections::BTreeSet<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) struct Checkpoint {
    macros: Mark,
    settings: Settings,
}

impl State {
    /// The state before the first line of a file: the predefined macros, `-D` and `-U`.
    pub fn new(options: &PreprocessOptions, context: &mut Context) -> State {
        let mut state = State {
            macros: UndoMap::default(),
            is_expanding: SecondaryMap::new(),
            settings: Settings::default(),
            include_directories: options.include_directories.clone(),
            keywords: SecondaryMap::with_default(TokenKind::Identifier),
            pragma_operator: context.names.intern("_Pragma"),
        };
        for &(spelling, kind) in KEYWORDS {
            state.keywords[context.names.intern(spelling)] = kind;
        }
        for &(spelling, builtin) in BUILTINS {
            state
                .macros
                .set(context.names.intern(spelling), Some(Arc::new(Macro::Builtin(builtin))));
        }
        state.obey("<built-in>", PREDEFINED_MACROS, FileKind::System, context);
        for option in &options.macros {
            state.obey("<command line>", &option.as_directive(), FileKind::User, context);
        }
        state
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { macros: self.macros.mark(), settings: self.settings.clone() }
    }

    pub fn rollback(&mut self, checkpoint: Checkpoint) {
        self.macros.undo_to(checkpoint.macros);
        self.settings = checkpoint.settings;
    }

    pub fn macro_names(&self) -> impl Iterator<Item = Name> {
        self.macros.iter().filter(|(_, definition)| definition.is_some()).map(|(name, _)| name)
    }

    fn obey(&mut self, name: &str, directives: &str, kind: FileKind, context: &mut Context) {
        if let Some(file) = context.add_file(name, directives, kind) {
            preprocess(file, self, context);
        }
    }
}

impl MacroOption {
    fn as_directive(&self) -> String {
        let directive = match self {
            MacroOption::Define(definition) => {
                let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
                format!("#define {name} {value}")
            }
            MacroOption::Undefine(name) => format!("#undef {name}"),
        };
        directive.replace(['\n', '\r'], " ")
    }
}
