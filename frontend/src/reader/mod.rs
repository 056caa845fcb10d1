//! From a file's text to its syntax tree: the preprocessor and the parser, as one stage.
//!
//! Both remember something from one piece of text to the next: the macros, and which names are
//! types. A [`Reader`] holds that, and can go back to a [`Checkpoint`] when an entry fails.

mod incomplete;
mod problem;
#[cfg(test)]
mod tests;

use crate::ast::{Ast, Item, StorageClass};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::headers;
use crate::lexer::Token;
use crate::literal::Literal;
use crate::names::{Name, Names};
use crate::parser::{self, Binding, Scopes};
use crate::preprocessor;
use crate::source::{FileId, FileKind, SourceMap, Span};
use crate::undo::Mark;

pub use crate::preprocessor::{
    DiskFiles, Files, MacroOption, NoFiles, PreprocessOptions, Preprocessed,
};
pub use incomplete::is_incomplete;
pub(crate) use problem::Problem;

/// Reads one translation unit, or the entries of a REPL one after another.
pub struct Reader {
    preprocessor: preprocessor::State,
    scopes: Scopes,
}

/// The tables that a [`Reader`] shares with the later stages.
pub struct Context<'a> {
    pub sources: &'a mut SourceMap,
    pub names: &'a mut Names,
    pub diagnostics: &'a mut Diagnostics,
    pub files: &'a dyn Files,
}

/// What a piece of text may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Declarations and function definitions.
    Unit,
    /// Statements as well, and the last semicolon may be left out.
    Entry,
}

/// A state that a [`Reader`] was in.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    preprocessor: preprocessor::Checkpoint,
    scopes: Mark,
}

impl Reader {
    pub fn new(options: &PreprocessOptions, context: &mut Context) -> Reader {
        Reader {
            preprocessor: preprocessor::State::new(options, context),
            scopes: parser::file_scope(context.names),
        }
    }

    /// The tokens of a file, or `None` after an error that stopped the preprocessor.
    pub fn preprocess(&mut self, file: FileId, context: &mut Context) -> Option<Preprocessed> {
        preprocessor::preprocess(file, &mut self.preprocessor, context)
    }

    /// The tree of a file. After most errors there still is one, which is worth checking.
    pub fn parse(&mut self, file: FileId, mode: Mode, context: &mut Context) -> Option<Ast> {
        parser::parse(self.preprocess(file, context)?, mode, &mut self.scopes, context)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { preprocessor: self.preprocessor.checkpoint(), scopes: self.scopes.mark() }
    }

    /// Forgets all that was read since `checkpoint`.
    pub fn rollback(&mut self, checkpoint: Checkpoint) {
        self.preprocessor.rollback(checkpoint.preprocessor);
        self.scopes.undo_to(checkpoint.scopes);
    }

    /// Tells the parser of a variable that no declaration announced, as in the REPL's `x = 5`.
    pub fn declare_variable(&mut self, name: Name) {
        self.scopes.set(name, Binding::Value);
    }

    /// The macros that are defined now.
    pub fn macro_names(&self) -> impl Iterator<Item = Name> {
        self.preprocessor.macro_names()
    }

    /// The library's declaration of `identifier`: its header, with all else but types cut out.
    pub fn library_declaration(identifier: &str, context: &mut Context) -> Option<Ast> {
        let header = headers::declaring(identifier)?;
        let file =
            context.add_file(&format!("<{header}>"), headers::text(header)?, FileKind::System)?;
        let mut ast =
            Reader::new(&PreprocessOptions::default(), context).parse(file, Mode::Unit, context)?;
        let wanted = context.names.intern(identifier);
        let mut is_declared = false;
        for declaration in ast.declarations.values_mut() {
            if declaration.specifiers.storage != Some(StorageClass::Typedef) {
                declaration
                    .declarators
                    .retain(|it| it.declarator.name.is_some_and(|name| name.name == wanted));
                is_declared |= !declaration.declarators.is_empty();
            }
        }
        ast.items.retain(|item| matches!(item, Item::Declaration(_)));
        is_declared.then_some(ast)
    }
}

impl Context<'_> {
    /// Adds a file to the source map, or reports that the map is full.
    pub fn add_file(&mut self, name: &str, text: &str, kind: FileKind) -> Option<FileId> {
        let full = |error| {
            Diagnostic::new(Problem::LimitReached, Span::default(), format!("{name}: {error}"))
        };
        self.sources
            .add(name, text, kind)
            .map_err(|error| self.diagnostics.report(full(error)))
            .ok()
    }

    pub(crate) fn literal(&mut self, token: Token) -> Literal<'_> {
        Literal {
            spelling: &self.names[token.text],
            span: token.span,
            diagnostics: self.diagnostics,
        }
    }
}
