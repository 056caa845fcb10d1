//! The listing of a module: its format version, its globals, and its functions.

use cranelift_entity::EntitySet;

use super::{Line, LineKind, Locations, Printer, comma_separated};
use crate::tac::{
    Callee, CheckLevel, Data, DataKind, Definition, Layout, Linkage, Module, Op, Symbol,
    SymbolData, Type, Word,
};
use crate::text::{FORMAT_VERSION, Names, Symbols, implied, spelling};

/// The shortest run of zero bytes that an initial value abbreviates.
const LONG_ZERO_RUN: usize = 32;

/// The lines of [`print_module`](super::print_module).
pub(super) fn module_lines(module: &Module, locations: Locations) -> Vec<Line> {
    let mut lines = vec![Line::outer(format!("tac {FORMAT_VERSION}"))];
    match module.checks {
        CheckLevel::None => lines.push(Line::outer("checks none")),
        CheckLevel::Default => {}
        CheckLevel::Full => lines.push(Line::outer("checks full")),
    }
    if locations == Locations::Keep {
        lines.extend(module.files.iter().map(|(id, path)| {
            Line::outer(format!("file {} {}", id.as_u32(), spelling::string(path.as_bytes())))
        }));
    }
    let globals = global_lines(module);
    if !globals.is_empty() {
        lines.push(Line::outer(""));
        lines.extend(globals);
    }
    let variadic = variadic_functions(module);
    for function in module.functions.values() {
        let names = Names::new(&module.symbols, function);
        let printer = Printer::new(&module.symbols, function, &names);
        lines.push(Line::outer(""));
        lines.extend(
            Printer { declared_variadic: Some(&variadic), ..printer }.definition_lines(locations),
        );
    }
    lines
}

/// A line for each global object and imported function.
fn global_lines(module: &Module) -> Vec<Line> {
    let variadic = variadic_functions(module);
    let line = |(id, symbol): (Symbol, &SymbolData)| {
        let name = spelling::name(&symbol.name);
        let text = match &symbol.definition {
            Definition::Function(_) => return None,
            Definition::Data(_) if inline_literal(symbol).is_some() => return None,
            Definition::ImportedFunction if variadic.contains(id) => format!("extern {name}(...)"),
            Definition::ImportedFunction => format!("extern {name}()"),
            Definition::ImportedData(layout) => format!("extern {name}: {}", layout_text(*layout)),
            Definition::Data(data) => {
                let kind = match data.kind {
                    DataKind::Variable => "global",
                    DataKind::Constant => "const",
                    DataKind::StringLiteral => "literal",
                };
                let (linkage, layout) = (linkage_prefix(symbol.linkage), layout_text(data.layout));
                format!("{linkage}{kind} {name}: {layout}{}", initial_value(&module.symbols, data))
            }
        };
        Some(Line::new(LineKind::Outer, text, symbol.location))
    };
    module.symbols.iter().filter_map(line).collect()
}

/// The characters of a plain string literal, which is written where it is used and never declared.
pub(crate) fn inline_literal(symbol: &SymbolData) -> Option<Vec<u8>> {
    let Definition::Data(data @ Data { kind: DataKind::StringLiteral, .. }) = &symbol.definition
    else {
        return None;
    };
    if data.layout.element.is_some_and(|ty| ty.size() > 1) || !data.relocations.is_empty() {
        return None;
    }
    let mut bytes = data.bytes.clone();
    bytes.resize(data.layout.size as usize, 0);
    (bytes.pop() == Some(0)).then_some(bytes)
}

pub(super) fn symbol_text(symbol: &SymbolData) -> String {
    inline_literal(symbol)
        .map_or_else(|| spelling::name(&symbol.name), |text| spelling::string(&text))
}

pub(super) fn linkage_prefix(linkage: Linkage) -> &'static str {
    match linkage {
        Linkage::Internal => "static ",
        Linkage::External => "",
        Linkage::Replaceable => "replaceable ",
    }
}

/// `i32`, `f64[10]`, or `byte[24] align 8` for an object that has no one type.
pub(crate) fn layout_text(layout: Layout) -> String {
    let (name, unit) = layout.element.map_or(("byte", 1), |ty| (ty.name(), Layout::of(ty).size));
    let mut text = match layout.size {
        0 => format!("{name}[]"),
        size if size == unit && layout.element.is_some() => name.to_owned(),
        size => format!("{name}[{}]", size.div_ceil(unit)),
    };
    if layout.align != unit {
        text += &format!(" align {}", layout.align);
    }
    text
}

/// The functions that are defined with `...`, and the imported ones that are only called that way.
fn variadic_functions(module: &Module) -> EntitySet<Symbol> {
    let (mut variadic, mut fixed) = (EntitySet::new(), EntitySet::new());
    for instruction in module.functions.values().flat_map(|function| function.instructions()) {
        if let Op::Call(call) = &instruction.op
            && let Callee::Direct(symbol) = call.callee
        {
            if call.variadic { &mut variadic } else { &mut fixed }.insert(symbol);
        }
    }
    let is_variadic = |&symbol: &Symbol| match module.function(symbol) {
        Some(function) => function.variadic,
        None => variadic.contains(symbol) && !fixed.contains(symbol),
    };
    let mut declared = EntitySet::new();
    declared.extend(module.symbols.keys().filter(is_variadic));
    declared
}

/// ` = 1, 2, &x + 4`, or nothing for an object that is all zeros.
fn initial_value(symbols: &Symbols, data: &Data) -> String {
    let unit = implied::unit_type(data.layout);
    let padded = |start: usize, end: usize| {
        let mut bytes = data.bytes.get(start..end.min(data.bytes.len())).unwrap_or(&[]).to_vec();
        bytes.resize(end.saturating_sub(start), 0);
        bytes
    };
    let (mut items, mut offset) = (Vec::new(), 0);
    for relocation in &data.relocations {
        plain_items(&padded(offset, relocation.offset as usize), unit, &mut items);
        let target = symbol_text(&symbols[relocation.target]);
        items.push(match relocation.addend {
            0 => format!("&{target}"),
            addend => format!("&{target}[{addend}]"),
        });
        offset = relocation.offset as usize + Type::Ptr.size() as usize;
    }
    let used = data.bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let end = used.next_multiple_of(Layout::of(unit).size as usize).min(data.layout.size as usize);
    plain_items(&padded(offset, end), unit, &mut items);
    if items.is_empty() { String::new() } else { format!(" = {}", comma_separated(items)) }
}

/// Bytes with no pointers among them, as numbers of type `unit` or as a string.
fn plain_items(mut bytes: &[u8], unit: Type, items: &mut Vec<String>) {
    let stride = Layout::of(unit).size as usize;
    while !bytes.is_empty() {
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count() / stride * stride;
        let length = if zeros >= LONG_ZERO_RUN {
            items.push(format!("zero {zeros}"));
            zeros
        } else if bytes.len() < stride || unit == Type::I8 && bytes.len() > 1 {
            let long_run = bytes.windows(LONG_ZERO_RUN).position(|run| run == [0; LONG_ZERO_RUN]);
            let length = long_run.unwrap_or(bytes.len());
            items.push(spelling::string(&bytes[..length]));
            length
        } else {
            items.push(spelling::constant(Word::read(unit, &bytes[..unit.size() as usize]), unit));
            stride
        };
        bytes = &bytes[length..];
    }
}
