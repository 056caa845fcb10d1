//! `tercet lexer`: regular definitions, the minimal DFA for them, and the tokens of a text.

use serde_json::json;
use tercet_theory::regular::{Dialect, Lexeme, Lexer, Role};

use super::language::diagram::{self, Column};
use super::source::{SourceArgs, TextArgs};
use super::worksheet::{Worksheet, counted};
use crate::cli::output::OutputArgs;
use crate::error::Error;
use crate::render::Table;

#[derive(clap::Args)]
#[command(
    after_help = "Each line is `name -> regex`, and may use the names above it. A definition that others use is
no token, unless a line `%token name` says so. `%skip name` throws a token away, as happens anyway to
ws and comment. The status is 1 if the text has a bad character.

Examples:
  tercet lexer examples/theory/tokens.lex
  tercet lexer examples/theory/tokens.lex --text 'if x1 <= 3.14 then y'
  tercet lexer -e 'number -> [0-9]+' -e 'op -> [-+*/]' --text '12+3'"
)]
pub(crate) struct LexerArgs {
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    text: TextArgs,
    /// Read + in a regular expression as union
    #[arg(long)]
    plus_union: bool,
    #[command(flatten)]
    pub(super) output: OutputArgs,
}

impl LexerArgs {
    pub(super) fn run(&self, sheet: &mut Worksheet) -> Result<(), Error> {
        let source = self.source.read(sheet)?;
        let text = self.text.read(sheet)?;
        let typed = source.text.chars().chain(text.iter().flat_map(|text| text.chars()));
        let extra_characters =
            typed.collect::<std::collections::BTreeSet<_>>().into_iter().collect();
        let dialect = Dialect { plus_is_union: self.plus_union, extra_characters };
        let lexer = source.parse(|source| Lexer::new(source, &dialect))?;
        sheet.notes(lexer.notes.clone());
        sheet.set("min_dfa_states", lexer.dfa.states().len());
        match text {
            Some(text) => tokens(sheet, &lexer, &lexer.tokenize(&text)),
            None => automaton(sheet, &lexer)?,
        }
        Ok(())
    }
}

fn automaton(sheet: &mut Worksheet, lexer: &Lexer) -> Result<(), Error> {
    let mut definitions = Table::new(["Name", "Role", "Expression"]);
    for definition in &lexer.definitions {
        let role = match definition.role {
            Role::Token => "token",
            Role::Skipped => "skipped",
            Role::Part => "part",
        };
        definitions.row([&definition.name, role, &definition.text]);
    }
    let token =
        |state| lexer.accepts[state].map(|index: usize| lexer.definitions[index].name.clone());
    let mut picture = diagram::graph(&lexer.dfa);
    for (node, state) in picture.nodes.iter_mut().zip(lexer.dfa.states().keys()) {
        node.label.extend(token(state).map(|name| format!("\n{name}")));
    }
    let column = Column { title: "Token", cell: &|state| token(state).unwrap_or_default() };
    sheet.heading("Definitions").table(definitions);
    sheet.text(format!(
        "The NFA has {} states, and the subset construction gives {}.",
        lexer.nfa_states, lexer.subset_states
    ));
    sheet.heading(format!("Minimal DFA: {}", counted(lexer.dfa.states().len(), "state")));
    sheet.table(diagram::table(&lexer.dfa, Some(column))?).illustration(picture);
    Ok(())
}

fn tokens(sheet: &mut Worksheet, lexer: &Lexer, lexemes: &[Lexeme]) {
    let name =
        |lexeme: &Lexeme| lexeme.definition.map(|index| lexer.definitions[index].name.as_str());
    let mut table = Table::new(["At", "Token", "Lexeme"]);
    for lexeme in lexemes {
        let text = lexeme.text.replace('\n', "\\n");
        table.row([
            &format!("{}:{}", lexeme.line, lexeme.column),
            name(lexeme).unwrap_or("(bad character)"),
            &text,
        ]);
    }
    let record = |it: &Lexeme| json!({ "token": name(it), "text": it.text, "line": it.line, "column": it.column });
    let errors = lexemes.iter().filter(|lexeme| lexeme.definition.is_none()).count();
    sheet.answer(errors == 0);
    sheet.set("tokens", Vec::from_iter(lexemes.iter().map(record))).heading("Tokens").table(table);
    if errors > 0 {
        sheet.text(format!("Scanning went on after {}.", counted(errors, "bad character")));
    }
}
