//! The input and output of an exercise sheet, as calls of `scanf` and `printf`.

use tercet_ir::tac::{
    Access, Address, Argument, Base, Call, Callee, Data, DataKind, Definition, Function,
    Instruction, Layout, Linkage, LocalData, Location, Module, Op, Operand, Rvalue, Symbol,
    SymbolData, Type, Var,
};

pub(super) struct Stdio<'a> {
    pub module: &'a mut Module,
}

impl Stdio<'_> {
    /// The code for a sheet's `print x` or `read x`, which call functions that no library has.
    pub fn instead_of(
        &mut self,
        function: &mut Function,
        &Instruction { ref op, location }: &Instruction,
    ) -> Option<Vec<Instruction>> {
        let Op::Call(call) = op else { return None };
        let Callee::Direct(callee) = call.callee else { return None };
        let symbol = &self.module.symbols[callee];
        let code = match (&*symbol.name, call.result, &call.arguments[..]) {
            _ if symbol.definition != Definition::ImportedFunction => return None,
            ("print", None, arguments) => {
                let print = |it: &Argument| self.print(function, "", it.ty, it.value, location);
                arguments.iter().flat_map(print).collect()
            }
            ("input", Some(dest), []) => self.read(function, dest, location),
            _ => return None,
        };
        // Nothing calls it any more, so it may stay undefined.
        self.module.symbols[callee].linkage = Linkage::Replaceable;
        Some(code)
    }

    pub fn print(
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
        let dest = function.new_temporary(wide);
        let format = format!("{}{conversion}\n", prefix.replace('%', "%%"));
        let mut ops =
            vec![Op::Assign { dest, value: Rvalue::Convert { from: ty, to: wide, operand } }];
        ops.extend(self.call(function, "printf", &format, dest));
        ops.into_iter().map(|op| Instruction { op, location }).collect()
    }

    /// At the end of the input, `dest` gets zero.
    fn read(&mut self, function: &mut Function, dest: Var, location: Location) -> Vec<Instruction> {
        let to = function.type_of(dest);
        let (from, format) = if to.is_float() { (Type::F64, "%lf") } else { (Type::I64, "%ld") };
        let room = LocalData { name: None, layout: Layout::of(from), declared_at: location };
        let address = Address::of(Base::Local(function.locals.push(room)));
        let access = Access { address, ty: from, volatile: false };
        let (pointer, number) = (function.new_temporary(Type::Ptr), function.new_temporary(from));
        let mut ops = vec![
            Op::Store { access, value: Operand::ZERO },
            Op::Assign { dest: pointer, value: Rvalue::AddressOf(address) },
        ];
        ops.extend(self.call(function, "scanf", format, pointer));
        ops.push(Op::Assign { dest: number, value: Rvalue::Load(access) });
        ops.push(Op::Assign { dest, value: Rvalue::Convert { from, to, operand: number.into() } });
        ops.into_iter().map(|op| Instruction { op, location }).collect()
    }

    /// `name(format, value)`
    fn call(&mut self, function: &mut Function, name: &str, format: &str, value: Var) -> [Op; 2] {
        let callee = self.module.find(name);
        let callee = callee.unwrap_or_else(|| {
            self.add_symbol(name, Linkage::External, Definition::ImportedFunction)
        });
        let bytes = format!("{format}\0").into_bytes();
        let layout = Layout { size: bytes.len() as u32, ..Layout::of(Type::I8) };
        let data = Data { kind: DataKind::StringLiteral, layout, bytes, relocations: vec![] };
        let label = format!(".format.{}", self.module.symbols.len());
        let literal = self.add_symbol(&label, Linkage::Internal, Definition::Data(data));

        let dest = function.new_temporary(Type::Ptr);
        let arguments =
            [dest, value].map(|it| Argument::value(function.type_of(it), it.into())).into();
        let call = Call { result: None, callee: Callee::Direct(callee), arguments, variadic: true };
        [
            Op::Assign { dest, value: Rvalue::AddressOf(Address::of(Base::Global(literal))) },
            Op::Call(Box::new(call)),
        ]
    }

    fn add_symbol(&mut self, name: &str, linkage: Linkage, definition: Definition) -> Symbol {
        let location = Location::UNKNOWN;
        self.module.symbols.push(SymbolData { name: name.into(), linkage, definition, location })
    }
}
