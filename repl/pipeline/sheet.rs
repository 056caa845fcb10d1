//! Lets the code of an exercise sheet run. It has no `main` and prints nothing, so it becomes a
//! `main` that gives its free variables their values, and prints the live ones where it ends.

use tercet_ir::tac::{
    Address, Argument, Base, Call, Callee, Data, DataKind, Definition, Function, Instruction,
    Layout, Linkage, Location, Module, Op, Operand, Output, Rvalue, Symbol, SymbolData, Transfer,
    Type, Word,
};
use tercet_ir::text::FRAGMENT;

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
    let mut printer = Printer::new(module);
    for block in function.order.clone() {
        for instruction in std::mem::take(&mut function.blocks[block].instructions) {
            let replacement = printer.instead_of_print(&mut function, &instruction);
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
            let code = printer.print(&mut function, &format!("{name} = "), ty, value, location);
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

/// Makes calls of `printf`.
struct Printer<'a> {
    module: &'a mut Module,
    printf: Symbol,
}

impl<'a> Printer<'a> {
    fn new(module: &'a mut Module) -> Printer<'a> {
        let printf = module.find("printf");
        let printf = printf.unwrap_or_else(|| {
            add_symbol(module, "printf", Linkage::External, Definition::ImportedFunction)
        });
        Printer { module, printf }
    }

    /// The code for a sheet's `print x`, which calls a function that no library has.
    fn instead_of_print(
        &mut self,
        function: &mut Function,
        instruction: &Instruction,
    ) -> Option<Vec<Instruction>> {
        let Op::Call(call) = &instruction.op else { return None };
        let Call { callee: Callee::Direct(callee), result: None, ref arguments, .. } = **call
        else {
            return None;
        };
        let symbol = &mut self.module.symbols[callee];
        if &*symbol.name != "print" || symbol.definition != Definition::ImportedFunction {
            return None;
        }
        // Nothing calls it any more, so it may stay undefined.
        symbol.linkage = Linkage::Replaceable;
        let lines = arguments.iter().flat_map(|argument| {
            self.print(function, "", argument.ty, argument.value, instruction.location)
        });
        Some(lines.collect())
    }

    fn print(
        &mut self,
        function: &mut Function,
        prefix: &str,
        ty: Type,
        operand: Operand,
        location: Location,
    ) -> Vec<Instruction> {
        let (wide, conversion) = match ty {
            Type::Ptr => (ty, "%p"),
            Type::U64 => (ty, "%lu"),
            _ if ty.is_float() => (Type::F64, "%g"),
            _ => (Type::I64, "%ld"),
        };
        let bytes = format!("{}{conversion}\n\0", prefix.replace('%', "%%")).into_bytes();
        let layout = Layout { size: bytes.len() as u32, ..Layout::of(Type::I8) };
        let literal = Definition::Data(Data {
            kind: DataKind::StringLiteral,
            layout,
            bytes,
            relocations: vec![],
        });
        let name = format!(".format.{}", self.module.symbols.len());
        let literal = add_symbol(self.module, &name, Linkage::Internal, literal);

        let (format, value) = (function.new_temporary(Type::Ptr), function.new_temporary(wide));
        let arguments =
            vec![Argument::value(Type::Ptr, format.into()), Argument::value(wide, value.into())];
        let ops = [
            Op::Assign {
                dest: format,
                value: Rvalue::AddressOf(Address::of(Base::Global(literal))),
            },
            Op::Assign { dest: value, value: Rvalue::Convert { from: ty, to: wide, operand } },
            Op::Call(Box::new(Call {
                result: None,
                callee: Callee::Direct(self.printf),
                arguments,
                variadic: true,
            })),
        ];
        ops.map(|op| Instruction { op, location }).into()
    }
}

fn add_symbol(module: &mut Module, name: &str, linkage: Linkage, definition: Definition) -> Symbol {
    module.symbols.push(SymbolData {
        name: name.into(),
        linkage,
        definition,
        location: Location::UNKNOWN,
    })
}
