//! The two stages before the parser. They work on any text, whether or not it is a program.

use tercet_frontend::diagnostic::Diagnostic;
use tercet_frontend::{Preprocessed, Session};

use super::Stage;
use crate::error::Error;
use crate::message::Message;
use crate::render::{Document, Table};
use crate::terminal::MessageFormat;

/// `preprocessed` or `tokens`, without what the library's headers bring in.
pub(crate) fn show_tokens(
    stage: Stage,
    session: &mut Session,
    (name, text): (&str, &str),
    format: MessageFormat,
) -> Result<Document, Error> {
    let (preprocessed, diagnostics) = session.preprocess(name, text);
    let messages = Message::from_diagnostics(&diagnostics, session.sources());
    let preprocessed = preprocessed.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
    let Some(preprocessed) = preprocessed else { return Err(Error::Input(messages)) };
    format.report(&messages);
    Ok(document(stage, &preprocessed, session))
}

fn document(stage: Stage, preprocessed: &Preprocessed, session: &Session) -> Document {
    let (sources, names) = (session.sources(), session.names());
    let mut document = Document::new();
    if stage == Stage::Preprocessed {
        document.code(preprocessed.text(sources, names));
        return document;
    }
    let own = preprocessed.tokens().iter().filter(|token| !sources.is_system(token.span));
    let placed: Vec<_> =
        own.filter_map(|token| Some((token, sources.position(token.span)?))).collect();
    let has_several_files = placed.windows(2).any(|pair| pair[0].1.file != pair[1].1.file);
    let mut table = Table::new(["place", "token", "lexeme"]);
    for (token, position) in placed {
        let mut place = format!("{}:{}", position.line, position.column);
        if has_several_files {
            place = format!("{}:{place}", sources.file(position.file).name());
        }
        table.row([&place, token.kind.category().name(), &names[token.text]]);
    }
    document.table(table);
    document
}
