//! Lets the code of an exercise sheet run. It has no `main` and prints nothing, so it becomes a
//! `main` that gives its free variables their values, and prints the live ones where it ends.

use tercet_ir::tac::{
    Data, DataKind, Definition, Function, Instruction, Layout, Location, Module, Op, Operand,
    Output, Rvalue, Transfer, Type, Word,
};
use tercet_ir::text::FRAGMENT;

use super::stdio::Stdio;
use super::{Input, InputKind};
use crate::error::Error;

/// The size of an array that the sheet uses without declaring it.
const FREE_ARRAY_BYTES: u32 = 1 << 16;

/// Does nothing unless the module is a sheet. `arguments` gives free variables their values, as in
/// `n=10`. The others, and free arrays, start at zero.
pub(crate) fn make_runnable(
    module: &mut Module,
    inputs: &[Input],
    arguments: &[Vec<u8>],
) -> Result<(), Error> {
    let has_tac = inputs.iter().any(|input| input.kind == InputKind::Tac);
    let fragment =
        (has_tac && module.find("main").is_none()).then(|| module.find(FRAGMENT)).flatten();
    let Some(Definition::Function(id)) =
        fragment.map(|symbol| module.symbols[symbol].definition.clone())
    else {
        return Ok(());
    };
    for symbol in module.symbols.values_mut() {
        if let Definition::ImportedData(layout) = symbol.definition {
            let layout = Layout {
                size: if layout.size == 0 { FREE_ARRAY_BYTES } else { layout.size },
                ..layout
            };
            symbol.definition = Definition::Data(Data {
                kind: DataKind::Variable,
                layout,
                bytes: vec![],
                relocations: vec![],
            });
        }
    }
    let mut function = module.functions[id].clone();
    module.symbols[function.symbol].name = "main".into();
    assign_free_variables(&mut function, arguments)?;
    let mut stdio = Stdio { module };
    for block in function.order.clone() {
        for instruction in std::mem::take(&mut function.blocks[block].instructions) {
            let replacement = stdio.instead_of(&mut function, &instruction);
            function.blocks[block]
                .instructions
                .extend(replacement.unwrap_or_else(|| vec![instruction]));
        }
        let outputs = match (&function.blocks[block].terminator.transfer, function.result) {
            (Transfer::Leave(outputs), _) => outputs.clone(),
            (&Transfer::Return(Some(value)), Some(ty)) => {
                vec![Output { name: "result".into(), ty, value }]
            }
            (Transfer::Return(None), _) => vec![],
            _ => continue,
        };
        for Output { name, ty, value } in outputs {
            let location = function.blocks[block].terminator.location;
            let code = stdio.print(&mut function, &format!("{name} = "), ty, value, location);
            function.blocks[block].instructions.extend(code);
        }
        function.blocks[block].terminator.transfer = Transfer::Return(Some(Operand::ZERO));
    }
    function.result = Some(Type::I32);
    module.functions[id] = function;
    Ok(())
}

fn assign_free_variables(function: &mut Function, arguments: &[Vec<u8>]) -> Result<(), Error> {
    let free = std::mem::take(&mut function.parameters);
    let mut values: Vec<_> =
        free.iter().map(|parameter| (parameter.variable, Word::ZERO)).collect();
    for argument in arguments.iter().map(|bytes| String::from_utf8_lossy(bytes)) {
        let (name, number) = argument.split_once('=').unwrap_or((&argument, ""));
        let is_named = |(var, _): &&mut (_, Word)| {
            function.variables[*var].name.as_deref() == Some(name.trim())
        };
        let (var, value) = values.iter_mut().find(is_named).ok_or_else(|| {
            Error::usage(format!(
                "`{name}` is not a variable that the code reads before assigning it"
            ))
        })?;
        *value = parse_number(number.trim(), function.type_of(*var)).ok_or_else(|| {
            Error::usage(format!(
                "expected `{name}=` and a number of type {}",
                function.type_of(*var)
            ))
        })?;
    }
    let assignments = values.into_iter().map(|(dest, value)| Instruction {
        op: Op::Assign { dest, value: Rvalue::Copy(value.into()) },
        location: Location::UNKNOWN,
    });
    let entry = function.entry();
    function.blocks[entry].instructions.splice(0..0, assignments);
    Ok(())
}

fn parse_number(text: &str, ty: Type) -> Option<Word> {
    match ty {
        Type::F32 => text.parse().ok().map(Word::from_f32),
        Type::F64 | Type::F80 => text.parse().ok().map(Word::from_f64),
        _ => {
            let value =
                text.parse().ok().filter(|value| (ty.min_value()..=ty.max_value()).contains(value));
            value.map(|value: i128| Word(value as u64))
        }
    }
}
