//! The listings that stand side by side.
//!
//! Each line carries the number of the source line that it came from. Inlined code carries that of
//! the call, which is the line that the source pane can show.

use std::fmt::Write;

use hashbrown::HashMap;
use tercet_ir::tac::{Function, Location, Module, Name};
use tercet_ir::text::{Names, Printer};

use crate::error::Error;
use crate::pipeline::Options;
use crate::render::escape_xml;
use crate::show::{Code, Machine, Subject};

/// Each pane's id and title, and whether it is shown at first.
const PANES: [(&str, &str, bool); 6] = [
    ("source", "Source", true),
    ("tac", "TAC", true),
    ("optimized", "Optimized TAC", true),
    ("bytecode", "Bytecode", true),
    ("reg", "Register machine", true),
    ("x86-64", "x86-64", false),
];

pub(super) struct Panes<'a> {
    subject: &'a Subject<'a>,
    /// The HTML lines of each pane but the source, by function, or why a machine has no code.
    listings: [Result<HashMap<Name, String>, Error>; 5],
}

/// The check boxes that show and hide panes.
pub(super) fn switches() -> String {
    let switch = |&(id, title, is_shown): &(&str, &str, bool)| {
        let checked = if is_shown { " checked" } else { "" };
        format!("<label><input type=\"checkbox\" value=\"{id}\"{checked}> {title}</label>")
    };
    PANES.iter().map(switch).collect()
}

impl<'a> Panes<'a> {
    pub fn new(subject: &'a Subject<'a>, optimized: &Module, options: &Options) -> Self {
        let [stack, register, native] = [Machine::Stack, Machine::Register, Machine::X86_64]
            .map(|machine| machine.compile(subject, options).map(|code| machine_listings(&code)));
        let [written, optimized] = [subject.module, optimized].map(|it| Ok(tac_listings(it)));
        Panes { subject, listings: [written, optimized, stack, register, native] }
    }

    pub fn html(&self, function: &Function) -> String {
        let name = &self.subject.module.symbols[function.symbol].name;
        let source = self.source(function);
        let listings =
            self.listings.iter().map(|listings| match listings.as_ref().map(|it| it.get(name)) {
                Ok(Some(lines)) => lines.clone(),
                Ok(None) => line_html("(nothing calls it any more)", 0),
                Err(refusal) => line_html(&format!("({refusal})"), 0),
            });
        let mut html = String::from("<div class=\"panes\">\n");
        for ((id, title, _), lines) in PANES.into_iter().zip([source].into_iter().chain(listings)) {
            _ = writeln!(
                html,
                "<div class=\"pane\" data-pane=\"{id}\"><h3>{title}</h3>\
                 <div class=\"code\" tabindex=\"0\" role=\"group\" aria-label=\"{title}\">{lines}</div></div>"
            );
        }
        html + "</div>\n"
    }

    fn source(&self, function: &Function) -> String {
        let Subject { module, sources, .. } = *self.subject;
        let symbol = &module.symbols[function.symbol];
        let Some(file) = module.files.get(symbol.location.file) else { return String::new() };
        let ends = function.ordered_blocks().map(|(_, block)| block.terminator.location);
        let locations =
            function.instructions().map(|it| it.location).chain(ends).chain([symbol.location]);
        let mut numbers: Vec<u32> = locations
            .filter(|it| it.is_known() && it.file == symbol.location.file)
            .map(|it| it.line)
            .collect();
        if let Some((syntax, id)) = self.subject.definition(&symbol.name) {
            numbers.extend(syntax.sources.position(syntax.program[id].end).map(|brace| brace.line));
        }
        let (first, last) =
            (numbers.iter().min().unwrap_or(&1), numbers.iter().max().unwrap_or(&0));
        let lines = (*first..=*last)
            .map_while(|number| Some(line_html(sources.line(file, number)?, number)));
        lines.collect()
    }
}

fn tac_listings(module: &Module) -> HashMap<Name, String> {
    let listing = |function: &Function| {
        let names = Names::new(&module.symbols, function);
        let lines = Printer::new(&module.symbols, function, &names).body_lines();
        let html = lines
            .iter()
            .map(|it| line_html(&it.to_string(), own_line(module, function, it.location)));
        (module.symbols[function.symbol].name.clone(), html.collect())
    };
    module.functions.values().map(listing).collect()
}

fn machine_listings(Code { module, lines }: &Code) -> HashMap<Name, String> {
    let mut listings = HashMap::<Name, String>::new();
    for line in lines.iter().filter(|line| !line.text.is_empty()) {
        if let Some(function) = line.function.and_then(|symbol| module.function(symbol)) {
            let listing = listings.entry(module.symbols[function.symbol].name.clone()).or_default();
            *listing += &line_html(&line.text, own_line(module, function, line.location));
        }
    }
    listings
}

/// The line of the function's own text that is behind `location`, or 0 if there is none.
fn own_line(module: &Module, function: &Function, mut location: Location) -> u32 {
    while let Some(call) = location.inlined_at {
        location = function.inlined_calls[call].called_at;
    }
    if location.file == module.symbols[function.symbol].location.file { location.line } else { 0 }
}

fn line_html(text: &str, source_line: u32) -> String {
    match source_line {
        0 => format!("<div>{}</div>", escape_xml(text)),
        number => format!("<div data-line=\"{number}\">{}</div>", escape_xml(text)),
    }
}
