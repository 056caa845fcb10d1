//! Turns the front end's diagnostics into messages.

use tercet_frontend::diagnostic::{self, Diagnostic};
use tercet_frontend::source::{SourceMap, Span};

use super::{Excerpt, Fix, Mark, Message, Severity};

/// How many of the macros that some text came through are shown.
const MACROS_SHOWN: usize = 3;

impl Message {
    pub(crate) fn from_diagnostics(
        diagnostics: &[Diagnostic],
        sources: &SourceMap,
    ) -> Vec<Message> {
        diagnostics.iter().map(|diagnostic| Message::from_diagnostic(diagnostic, sources)).collect()
    }

    fn from_diagnostic(diagnostic: &Diagnostic, sources: &SourceMap) -> Message {
        let severity = match diagnostic.severity {
            diagnostic::Severity::Error => Severity::Error,
            diagnostic::Severity::Warning => Severity::Warning,
        };
        let mut message = Message {
            code: Some(diagnostic.condition.name),
            place: mark(diagnostic.span, sources),
            notes: diagnostic.notes.clone(),
            ..Message::new(severity, &diagnostic.message)
        };
        for label in &diagnostic.labels {
            match &mut message.place {
                Some(place) if label.span == diagnostic.span => {
                    place.label = Some(label.message.clone())
                }
                _ => message = message.with_related(mark(label.span, sources), &label.message),
            }
        }
        // What is missing after a macro is not the macro's doing.
        let expansions = sources
            .expansions(diagnostic.span)
            .filter(|_| !sources.text(diagnostic.span).is_empty());
        let users_macros = expansions.filter(|expansion| !sources.is_system(expansion.definition));
        for expansion in users_macros.take(MACROS_SHOWN) {
            let label =
                format!("the text comes from the macro `{}`", sources.text(expansion.definition));
            message = message.with_related(mark(expansion.definition, sources), &label);
        }
        message.fix = diagnostic.fix.as_ref().and_then(|fix| {
            Some(Fix {
                message: fix.message.clone(),
                place: mark(fix.span, sources)?,
                length: sources.text(fix.span).chars().count(),
                replacement: fix.replacement.clone(),
            })
        });
        message
    }
}

fn mark(span: Span, sources: &SourceMap) -> Option<Mark> {
    let (id, range) = sources.range(span)?;
    let file = sources.file(id);
    let (line, column) = file.line_and_column(range.start);
    let excerpt = Some(Excerpt::new(file.text(), range));
    Some(Mark { file: file.name().to_owned(), line, column, label: None, excerpt })
}
