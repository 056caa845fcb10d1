//! Writes `.rasm` text: the header with the global objects, and then each function.

mod data;
mod instruction;

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use cranelift_entity::{EntityRef, SecondaryMap};

use super::{Cell, FORMAT_VERSION, Instruction, RegisterCount};
use crate::codegen::machine::{Code, Label, Located, MachineInstruction, Reg};
use crate::codegen::{LineKind, Listing};
use crate::tac::{Base, Function, Linkage, Location, Module, SymbolData, Type, Var};
use crate::text::{Names, layout_text, spelling};

pub fn header(listing: &mut Listing, module: &Module, registers: RegisterCount) {
    listing.push(LineKind::Directive, format_args!(".rasm {FORMAT_VERSION}"));
    listing.push(LineKind::Directive, format_args!(".registers {registers}"));
    for (id, path) in &module.files {
        let path = spelling::string(path.as_bytes());
        listing.push(LineKind::Debug, format_args!(".file {} {path}", id.index() + 1));
    }
    module.symbols.values().for_each(|symbol| data::declare(listing, module, symbol));
}

pub fn function(
    listing: &mut Listing,
    module: &Module,
    function: &Function,
    code: Code<Instruction<Reg>>,
) {
    let mut blocks = linearized(code);
    let printer = Printer::new(module, function, &mut blocks);
    listing.enter(Some(function.symbol));
    listing.push(LineKind::Directive, "");
    printer.declarations(listing);

    let mut current = Location::UNKNOWN;
    for (label, instructions) in &blocks {
        if printer.labels[*label] != 0 {
            listing.push(LineKind::Label, format_args!("{}:", printer.label(*label)));
        }
        for &Located { ref instruction, location } in instructions {
            // Only an instruction that can fault needs its place, and most cannot.
            if location != current && instruction::can_fault(instruction) {
                current = location;
                listing.push(LineKind::Debug, format_args!("    .line {}", place(location)));
            }
            listing.push_at(LineKind::Instruction, location, printer.instruction(instruction));
        }
    }
    listing.push(LineKind::Directive, ".end");
    listing.enter(None);
}

type Blocks = Vec<(Label, Vec<Located<Instruction<Reg>>>)>;

/// Lets each block fall into the next where it can, and gives it a `BR` where it cannot.
fn linearized(mut code: Code<Instruction<Reg>>) -> Blocks {
    let mut blocks = Blocks::new();
    for (position, &label) in code.order.iter().enumerate() {
        let next = code.order.get(position + 1).copied();
        let mut instructions = std::mem::take(&mut code.blocks[label].instructions);
        let Some(mut last) = instructions.pop() else { continue };
        let (location, is_jump) = (last.location, matches!(last.instruction, Instruction::Jump(_)));
        let onwards = match &mut last.instruction {
            Instruction::Jump(target) => Some(*target),
            Instruction::Branch { relation, ty, target, otherwise, .. } => {
                if Some(*target) == next
                    && let Some((opposite, other)) = relation.negated(*ty).zip(otherwise.as_mut())
                {
                    *relation = opposite;
                    std::mem::swap(target, other);
                }
                otherwise.take()
            }
            Instruction::JumpTable { otherwise, .. } => otherwise.take(),
            _ => None,
        };
        instructions.extend((!is_jump).then_some(last));
        if let Some(target) = onwards.filter(|_| onwards != next) {
            instructions.push(Located { instruction: Instruction::Jump(target), location });
        }
        blocks.push((label, instructions));
    }
    blocks
}

/// The names of one function.
struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
    names: Names,
    /// The parameters, and the homes that are in use.
    cells: BTreeMap<Cell, String>,
    /// 0 for a block that nothing jumps to.
    labels: SecondaryMap<Label, u32>,
}

impl<'a> Printer<'a> {
    fn new(module: &'a Module, function: &'a Function, blocks: &mut Blocks) -> Printer<'a> {
        let names = Names::new(&module.symbols, function);
        let mut used: Vec<_> = function.parameters.iter().map(|p| cell_of(p.variable)).collect();
        let mut labels = SecondaryMap::new();
        for located in blocks.iter_mut().flat_map(|(_, instructions)| instructions) {
            located.instruction.targets_mut().into_iter().for_each(|target| labels[*target] = 1);
            if let Instruction::LoadCell { cell, .. } | Instruction::StoreCell { cell, .. } =
                located.instruction
            {
                used.push(cell);
            }
        }
        let mut count = 0;
        for (label, _) in blocks.iter() {
            if labels[*label] != 0 {
                count += 1;
                labels[*label] = count;
            }
        }

        let mut cells = BTreeMap::new();
        for cell in used {
            cells.entry(cell).or_insert_with(|| match Var::new(cell.index()) {
                var if function.variables.is_valid(var) => unlike_a_register(names.variable(var)),
                _ => format!("spill'{}", cell.index() - function.variables.len() + 1),
            });
        }
        Printer { module, function, names, cells, labels }
    }

    fn declarations(&self, listing: &mut Listing) {
        let Printer { function, .. } = *self;
        let symbol = &self.module.symbols[function.symbol];
        let variadic = if function.variadic { " variadic" } else { "" };
        let (name, attributes) = (symbol_name(symbol), attributes(symbol));
        listing.push(LineKind::Directive, format_args!(".function {name}{variadic}{attributes}"));

        let mut variables = self.cells.clone();
        let parameters = function.parameters.iter().filter_map(|parameter| {
            let name = variables.remove(&cell_of(parameter.variable))?;
            Some(match function.type_of(parameter.variable) {
                Type::I32 => name,
                ty => format!("{name}: {ty}"),
            })
        });
        let parameters: Vec<_> = parameters.collect();
        for (directive, names) in
            [("param", parameters), ("var", variables.into_values().collect())]
        {
            for line in names.chunks(8) {
                listing.push(
                    LineKind::Directive,
                    format_args!("    .{directive} {}", line.join(", ")),
                );
            }
        }

        let addresses = function.instructions().flat_map(|instruction| instruction.op.addresses());
        let locals = addresses.filter_map(|address| match address.base {
            Base::Local(local) => Some((local, &function.locals[local])),
            _ => None,
        });
        for (local, data) in locals.collect::<BTreeMap<_, _>>() {
            let (name, layout) =
                (unlike_a_register(self.names.local(local)), layout_text(data.layout));
            let temporary = if data.name.is_none() { " temporary" } else { "" };
            let at = at(data.declared_at);
            listing.push(
                LineKind::Directive,
                format_args!("    .local {name}: {layout}{temporary}{at}"),
            );
        }
        for (id, call) in &function.inlined_calls {
            let (number, callee, at) =
                (id.index() + 1, name_text(&call.callee), at(call.called_at));
            listing.push(LineKind::Debug, format_args!("    .inlined {number} {callee}{at}"));
        }
    }

    fn label(&self, label: Label) -> String {
        format!("L{}", self.labels[label])
    }
}

fn cell_of(var: Var) -> Cell {
    Cell::new(var.index())
}

fn symbol_name(symbol: &SymbolData) -> String {
    name_text(&symbol.name)
}

fn name_text(name: &str) -> String {
    unlike_a_register(spelling::name(name))
}

/// Puts a name such as `R1` in backquotes.
fn unlike_a_register(spelt: String) -> String {
    if super::assemble::looks_like_register(&spelt) { format!("`{spelt}`") } else { spelt }
}

fn attributes(symbol: &SymbolData) -> String {
    let linkage = match symbol.linkage {
        Linkage::Internal => " static",
        Linkage::External => "",
        Linkage::Replaceable => " replaceable",
    };
    format!("{linkage}{}", at(symbol.location))
}

fn at(location: Location) -> String {
    let is_worth_saying = location.is_known() || location.inlined_at.is_some();
    if is_worth_saying { format!(" at {}", place(location)) } else { String::new() }
}

/// `file:line:column`, or `?`, and then the inlined call that it is in.
fn place(location: Location) -> impl Display {
    fmt::from_fn(move |f| {
        let Location { file, line, column, inlined_at } = location;
        match line {
            0 => f.write_str("?")?,
            _ => write!(f, "{}:{line}:{column}", file.index() + 1)?,
        }
        inlined_at.map_or(Ok(()), |call| write!(f, " in {}", call.index() + 1))
    })
}
