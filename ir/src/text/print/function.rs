//! The listing of a function: its heading, its declarations, and its blocks with every jump left
//! out that only leads to the next line.

use super::instruction::passing_text;
use super::module::{layout_text, linkage_prefix};
use super::{Line, LineKind, Locations, Printer, comma_separated};
use crate::tac::{Block, Location, Op, Transfer, Type};
use crate::text::names::{Item, labelled_blocks, listed_items};
use crate::text::spelling;

/// How many names one declaration line lists.
const NAMES_PER_LINE: usize = 16;

impl Printer<'_> {
    /// The whole function.
    pub(super) fn function_lines(&self) -> Vec<Line> {
        self.definition_lines(Locations::Omit)
    }

    /// The labels and instructions alone. A fragment simply ends, without its last `leave`.
    pub fn body_lines(&self) -> Vec<Line> {
        let mut lines = self.code_lines();
        if let Some((_, last)) = self.function.ordered_blocks().next_back()
            && let Transfer::Leave(outputs) = &last.terminator.transfer
            && outputs.iter().all(|output| self.is_plain(output))
        {
            lines.pop();
        }
        lines
    }

    /// The lines that end a block, when `next` follows it in the listing.
    fn transfer_lines(&self, transfer: &Transfer, next: Option<Block>) -> Vec<String> {
        match *transfer {
            Transfer::Jump(target) if Some(target) == next => vec![],
            Transfer::Branch { if_false, .. } if Some(if_false) == next => {
                vec![self.transfer(transfer)]
            }
            Transfer::Branch { condition, if_true, if_false } if Some(if_true) == next => {
                let target = self.names.label(if_false);
                vec![format!("ifFalse {} goto {target}", self.condition(&condition))]
            }
            Transfer::Branch { if_false, .. } => {
                vec![self.transfer(transfer), self.transfer(&Transfer::Jump(if_false))]
            }
            _ => vec![self.transfer(transfer)],
        }
    }

    pub(super) fn definition_lines(&self, locations: Locations) -> Vec<Line> {
        let location = self.symbols[self.function.symbol].location;
        let mut lines = vec![Line::new(LineKind::Outer, self.heading(), location)];
        lines.extend(self.declaration_lines(locations));
        lines.extend(self.code_lines());
        lines.push(Line::outer("}"));
        lines
    }

    fn heading(&self) -> String {
        let function = self.function;
        let symbol = &self.symbols[function.symbol];
        let parameters = function.parameters.iter().map(|parameter| {
            let (name, ty) =
                (self.variable(parameter.variable), function.type_of(parameter.variable));
            format!("{name}: {ty}{}", passing_text(parameter.passing))
        });
        let mut text = format!(
            "{}function {}({})",
            linkage_prefix(symbol.linkage),
            spelling::name(&symbol.name),
            comma_separated(parameters.chain(function.variadic.then(|| "...".to_owned())))
        );
        if let Some(result) = function.result {
            text += &format!(": {result}");
        }
        let attributes = [
            (function.is_ssa, " ssa"),
            (function.calls_setjmp, " setjmp"),
            (function.never_inline, " noinline"),
        ];
        text.extend(attributes.into_iter().filter_map(|(holds, word)| holds.then_some(word)));
        text + " {"
    }

    fn declaration_lines(&self, locations: Locations) -> Vec<Line> {
        let function = self.function;
        let declaration = |text, location| Line::new(LineKind::Declaration, text, location);
        let mut lines = Vec::new();
        let mut groups: Vec<((&str, Type), Vec<String>)> = Vec::new();
        for item in listed_items(function).into_iter().skip(function.parameters.len()) {
            match item {
                Item::Local(id) => {
                    let local = &function.locals[id];
                    let word = if local.name.is_some() { "local" } else { "temp local" };
                    let (name, layout) = (self.names.local(id), layout_text(local.layout));
                    lines.push(declaration(format!("{word} {name}: {layout}"), local.declared_at));
                }
                Item::Variable(var) => {
                    let (variable, name) = (&function.variables[var], self.variable(var));
                    let key = (if variable.name.is_some() { "var" } else { "temp" }, variable.ty);
                    let has_place = variable.name.is_some() && variable.declared_at.is_known();
                    if locations == Locations::Keep && has_place {
                        let text = format!("{} {name}: {}", key.0, key.1);
                        lines.push(declaration(text, variable.declared_at));
                    } else if let Some((_, names)) = groups.iter_mut().find(|(at, _)| *at == key) {
                        names.push(name);
                    } else {
                        groups.push((key, vec![name]));
                    }
                }
            }
        }
        groups.sort_by_key(|((word, _), _)| *word == "temp");
        for ((word, ty), names) in groups {
            lines.extend(names.chunks(NAMES_PER_LINE).map(|names| {
                declaration(format!("{word} {}: {ty}", names.join(", ")), Location::UNKNOWN)
            }));
        }
        if locations == Locations::Keep {
            lines.extend(function.inlined_calls.iter().map(|(id, call)| {
                let text = format!("inlined {} {}", id.as_u32(), spelling::name(&call.callee));
                declaration(text, call.called_at)
            }));
        }
        lines
    }

    fn code_lines(&self) -> Vec<Line> {
        let labelled = labelled_blocks(self.function);
        let mut lines = Vec::new();
        for (position, (id, block)) in self.function.ordered_blocks().enumerate() {
            let mut add = |kind, text, location| {
                lines.push(Line { kind, text, location, block: Some(id) });
            };
            if labelled.contains(id) {
                add(LineKind::Label, format!("{}:", self.names.label(id)), Location::UNKNOWN);
            }
            for phi in &block.phis {
                add(LineKind::Instruction, self.phi(phi), Location::UNKNOWN);
            }
            for instruction in &block.instructions {
                if let Op::Call(call) = &instruction.op {
                    for argument in &call.arguments {
                        add(LineKind::Instruction, self.param(argument), instruction.location);
                    }
                }
                add(LineKind::Instruction, self.op(&instruction.op), instruction.location);
            }
            let next = self.function.order.get(position + 1).copied();
            for text in self.transfer_lines(&block.terminator.transfer, next) {
                add(LineKind::Instruction, text, block.terminator.location);
            }
        }
        lines
    }
}
