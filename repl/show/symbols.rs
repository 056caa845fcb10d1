//! The symbol tables: one for each scope, and one for each struct or union that a scope defines.
//!
//! A type is shown as C spells it and as a *type expression*, which reads from the outside in:
//! `int *a[3]` is `array(3, pointer(int))`. Offsets are those of the textbook's layout, with each
//! variable after the one before it and an inner scope after the scope around it. A back end is free
//! to keep a variable elsewhere.

use hashbrown::{HashMap, HashSet};
use tercet_frontend::source::Span;
use tercet_frontend::typed::{Linkage, Origin, ScopeId, ScopeKind, Symbol, SymbolKind, Unit};
use tercet_frontend::types::{Arity, ArrayLength, Type, TypeKind, Types};

use super::{Subject, Syntax};
use crate::render::{Document, Table};

/// How deep a type expression nests before the rest is left out.
const DEEPEST_TYPE: usize = 12;

/// Adds the tables of the scopes in the functions that `subject` asks for.
pub(super) fn add_tables(
    document: &mut Document,
    (syntax, unit): (Syntax<'_>, &Unit),
    subject: &Subject<'_>,
) {
    let program = syntax.program;
    // A session of the REPL also remembers the scopes of every other entry, each a file of its own.
    let file_of = |span| syntax.sources.position(span).map(|position| position.file);
    let own_files: HashSet<_> = unit.functions.iter().map(|&id| file_of(program[id].end)).collect();
    let mut places = HashMap::<ScopeId, ScopePlace<'_>>::new();
    for (id, scope) in program.scopes.iter().filter(|(_, it)| it.kind != ScopeKind::Prototype) {
        let outer =
            scope.parent.and_then(|parent| places.get(&parent)).copied().unwrap_or_default();
        let mut place = match scope.kind {
            ScopeKind::Function(symbol) => {
                ScopePlace { function: Some(&program[symbol].name), next_offset: 0 }
            }
            _ => outer,
        };
        let mut table =
            Table::new(["name", "kind", "type", "type expression", "width", "offset", "line"])
                .align_right(4..7);
        let symbols = scope.symbols.iter().map(|&symbol| &program[symbol]);
        for symbol in symbols.filter(|symbol| is_users(syntax, symbol)) {
            table.row(symbol_row(syntax, symbol, &mut place.next_offset));
        }
        places.insert(id, place);
        let is_foreign =
            scope.parent.is_some() && !own_files.contains(&scope.span.and_then(file_of));
        if is_foreign || subject.only.is_some_and(|name| place.function != Some(name)) {
            continue;
        }
        if !table.rows.is_empty() {
            let line = line(syntax, scope.span.unwrap_or_default());
            document.heading(match (scope.kind, place.function) {
                (ScopeKind::Function(_), Some(name)) if !name.contains('.') => {
                    format!("function {name}")
                }
                (ScopeKind::Block, _) => format!("block at line {line}"),
                _ => "file scope".to_owned(),
            });
            document.table(table);
        }
        scope.tags.iter().for_each(|&tag| add_members(document, syntax, tag));
    }
    if document.blocks.is_empty() {
        document.text("No names are declared.");
    }
}

#[derive(Clone, Copy, Default)]
struct ScopePlace<'a> {
    function: Option<&'a str>,
    next_offset: u64,
}

fn is_users(syntax: Syntax<'_>, symbol: &Symbol) -> bool {
    let is_named = matches!(symbol.origin, Origin::Declared | Origin::Parameter | Origin::Free);
    is_named && !syntax.sources.is_system(symbol.span)
}

fn symbol_row(syntax: Syntax<'_>, symbol: &Symbol, next_offset: &mut u64) -> [String; 7] {
    let types = &syntax.program.types;
    let kind = match symbol.kind {
        SymbolKind::Typedef => "typedef".to_owned(),
        SymbolKind::EnumConstant(value) => format!("constant {value}"),
        _ if types.is_function(symbol.ty) => "function".to_owned(),
        SymbolKind::Global { linkage: Linkage::Internal, .. } => "static".to_owned(),
        SymbolKind::Global { .. } => "global".to_owned(),
        SymbolKind::Local if symbol.origin == Origin::Parameter => "parameter".to_owned(),
        SymbolKind::Local => "variable".to_owned(),
    };
    let width = types.size_of(symbol.ty);
    let offset = width.filter(|_| symbol.kind == SymbolKind::Local).map(|width| {
        let alignment = types.alignment_of(symbol.ty).max(symbol.alignment.unwrap_or(1));
        let offset = next_offset.next_multiple_of(alignment);
        *next_offset = offset + width;
        offset
    });
    let [width, offset] = [width, offset].map(|it| it.map(|n| n.to_string()).unwrap_or_default());
    let expression = type_expression(types, symbol.ty, DEEPEST_TYPE);
    let (name, ty) = (symbol.name.to_string(), types.display(symbol.ty));
    [name, kind, ty, expression, width, offset, line(syntax, symbol.span)]
}

fn add_members(document: &mut Document, syntax: Syntax<'_>, record: Type) {
    let types = &syntax.program.types;
    let members = types.members(record);
    if members.first().is_none_or(|member| syntax.sources.is_system(member.span)) {
        return;
    }
    let mut table =
        Table::new(["member", "type", "type expression", "width", "offset"]).align_right(3..5);
    for member in members {
        let (width, offset) = match member.bit_field {
            Some(field) => {
                let plural = if field.width == 1 { "" } else { "s" };
                let (byte, bit) = (member.offset + u64::from(field.shift / 8), field.shift % 8);
                (format!("{} bit{plural}", field.width), format!("{byte}, bit {bit}"))
            }
            None => (types.size_of(member.ty).unwrap_or(0).to_string(), member.offset.to_string()),
        };
        let name = member.name.as_deref().unwrap_or("(anonymous)").to_owned();
        let expression = type_expression(types, member.ty, DEEPEST_TYPE);
        table.row([name, types.display(member.ty), expression, width, offset]);
    }
    let (size, alignment) = (types.size_of(record).unwrap_or(0), types.alignment_of(record));
    document.heading(format!("{}: width {size}, alignment {alignment}", types.display(record)));
    document.table(table);
}

fn type_expression(types: &Types, ty: Type, depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else { return "…".to_owned() };
    match types.kind(ty) {
        TypeKind::Pointer(pointee) => {
            format!("pointer({})", type_expression(types, *pointee, depth))
        }
        TypeKind::Array(element, length) => {
            let length = match length {
                ArrayLength::Fixed(length) => length.to_string(),
                ArrayLength::Unknown => "?".to_owned(),
                ArrayLength::Variable(_) => "*".to_owned(),
            };
            format!("array({length}, {})", type_expression(types, *element, depth))
        }
        TypeKind::Function(signature) => {
            // Parameters get less depth, since nested ones multiply.
            let parameter = |&ty: &Type| type_expression(types, ty, depth / 2);
            let mut domain: Vec<_> = signature.parameters.iter().map(parameter).collect();
            domain.extend((signature.arity == Arity::Variadic).then(|| "…".to_owned()));
            let domain = if domain.is_empty() { "()".to_owned() } else { domain.join(" × ") };
            format!("{domain} → {}", type_expression(types, signature.result, depth))
        }
        _ => types.display(ty.unqualified()),
    }
}

fn line(syntax: Syntax<'_>, span: Span) -> String {
    syntax.sources.position(span).map(|at| at.line.to_string()).unwrap_or_default()
}
