//! The directives that declare global objects and imports.

use super::{attributes, symbol_name};
use crate::codegen::{LineKind, Listing};
use crate::tac::{Data, DataKind, Definition, Layout, Linkage, Module, SymbolData, Type, Word};
use crate::text::{inline_literal, layout_text, spelling};

const VALUES_ON_A_LINE: usize = 8;
const BYTES_ON_A_LINE: usize = 64;

pub fn declare(listing: &mut Listing, module: &Module, symbol: &SymbolData) {
    let (name, attributes) = (symbol_name(symbol), attributes(symbol));
    let mut line = |text: String| listing.push(LineKind::Data, text);
    match &symbol.definition {
        Definition::Function(_) => {}
        Definition::ImportedFunction => line(format!(".extern {name}{attributes}")),
        Definition::ImportedData(layout) => {
            line(format!(".extern {name}: {}{attributes}", layout_text(*layout)));
        }
        Definition::Data(data) => {
            if let Some(text) =
                inline_literal(symbol).filter(|_| symbol.linkage == Linkage::Internal)
            {
                let at = super::at(symbol.location);
                return line(format!(".string {name} {}{at}", spelling::string(&text)));
            }
            let directive = match data.kind {
                DataKind::Variable => "data",
                DataKind::Constant => "const",
                DataKind::StringLiteral => "literal",
            };
            line(format!(".{directive} {name}: {}{attributes}", layout_text(data.layout)));
            first_value(module, data, &mut |text| line(format!("    {text}")));
        }
    }
}

fn first_value(module: &Module, data: &Data, line: &mut impl FnMut(String)) {
    let used = data.bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    // An 80-bit value may have more digits than a constant of the text can carry.
    let unit = data.layout.element.filter(|&ty| ty != Type::F80).unwrap_or(Type::U8);
    let end = used.next_multiple_of(unit.size() as usize).min(data.layout.size as usize);
    let mut bytes = data.bytes.clone();
    bytes.resize(end, 0);

    let mut offset = 0;
    for relocation in &data.relocations {
        let start = relocation.offset as usize;
        plain(&bytes[offset.min(end)..start.min(end)], unit, line);
        if start > offset.max(end) {
            line(format!(".zero {}", start - offset.max(end)));
        }
        let target = symbol_name(&module.symbols[relocation.target]);
        line(match relocation.addend {
            0 => format!(".ptr &{target}"),
            addend => format!(".ptr &{target}{addend:+}"),
        });
        offset = start + Layout::of(Type::Ptr).size as usize;
    }
    plain(&bytes[offset.min(end)..], unit, line);
}

/// Bytes with no pointers among them.
fn plain(mut bytes: &[u8], unit: Type, line: &mut impl FnMut(String)) {
    let size = unit.size() as usize;
    while !bytes.is_empty() {
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count() / size * size;
        let (length, text) = if zeros >= BYTES_ON_A_LINE || zeros == bytes.len() {
            (zeros, format!(".zero {zeros}"))
        } else if unit == Type::I8 || bytes.len() < size {
            let length = bytes.len().min(BYTES_ON_A_LINE);
            (length, format!(".bytes {}", spelling::string(&bytes[..length])))
        } else {
            let values = bytes.chunks_exact(size).take(VALUES_ON_A_LINE);
            let values: Vec<_> =
                values.map(|v| spelling::constant(Word::read(unit, v), unit)).collect();
            (values.len() * size, format!(".{unit} {}", values.join(", ")))
        };
        line(text);
        bytes = &bytes[length..];
    }
}
