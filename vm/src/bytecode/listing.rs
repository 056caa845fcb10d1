//! Bytecode as text, for people to read.
//!
//! In a place such as `a[# * 4 + 8]` or `*[8]`, `#` is an index and `*` a pointer from the stack.

use std::fmt::Write;

use cranelift_entity::PrimaryMap;
use hashbrown::HashMap;
use tercet_ir::tac::{CheckKind, DataKind, Definition, Local, Location, Name, Symbol};

use super::{Base, Builtin, Callee, Function, Mode, Op, Program, Slot};

/// How much of a string literal is shown.
const LITERAL_BYTES: usize = 40;

/// One instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// What jumps refer to.
    pub pc: usize,
    pub text: String,
    pub location: Location,
}

impl Program {
    /// The function's name and parameters, such as `function gcd(a, b)`.
    pub fn heading(&self, function: &Function) -> String {
        let lister = Lister::new(self, function);
        let named = lister.slots.values().take(function.parameters as usize).map(String::as_str);
        let parameters: Vec<_> = named.chain(function.variadic.then_some("...")).collect();
        format!("function {}({})", self.symbols[function.symbol].name, parameters.join(", "))
    }

    pub fn listing(&self, function: &Function) -> Vec<Line> {
        let lister = Lister::new(self, function);
        let lines = function.code.iter().enumerate().map(|(pc, instruction)| {
            let (mnemonic, operands) = lister.describe(&instruction.op);
            let text = format!("{mnemonic:<13} {operands}").trim_end().to_owned();
            Line { pc, text, location: instruction.location }
        });
        lines.collect()
    }
}

struct Lister<'a> {
    program: &'a Program,
    slots: PrimaryMap<Slot, String>,
    locals: PrimaryMap<Local, String>,
}

impl<'a> Lister<'a> {
    fn new(program: &'a Program, function: &Function) -> Lister<'a> {
        let mut uses: HashMap<Option<Name>, usize> = HashMap::new();
        let mut unique = |name: &Option<Name>| {
            let count = uses.entry(name.clone()).or_default();
            *count += 1;
            match name {
                None => format!("${count}"),
                Some(name) if *count == 1 => name.to_string(),
                Some(name) => format!("{name}.{count}"),
            }
        };
        let slots = function.slots.values().map(|slot| unique(&slot.name)).collect();
        let locals = function.locals.values().map(|local| unique(&local.name)).collect();
        Lister { program, slots, locals }
    }

    /// The mnemonic and the operands.
    fn describe(&self, op: &Op) -> (String, String) {
        let none = String::new;
        match op {
            Op::Const(ty, word) => (format!("const.{ty}"), word.display(*ty).to_string()),
            Op::Get(slot) => ("get".into(), self.slots[*slot].clone()),
            Op::Set(slot) => ("set".into(), self.slots[*slot].clone()),
            Op::Tee(slot) => ("tee".into(), self.slots[*slot].clone()),
            Op::Unary(op, ty) => (format!("{}.{ty}", op.name()), none()),
            Op::Binary(op, ty) => (format!("{}.{ty}", op.name()), none()),
            Op::Compare(relation, ty) => (format!("{}.{ty}", relation.name()), none()),
            Op::Convert { from, to } => (format!("{from}.to.{to}"), none()),
            Op::Select { relation, compared, .. } => {
                (format!("select.{}.{compared}", relation.name()), none())
            }
            Op::Address(mode) => ("address".into(), self.place(mode)),
            Op::Load(ty, mode) => (format!("load.{ty}"), self.place(mode)),
            Op::Store(ty, mode) => (format!("store.{ty}"), self.place(mode)),
            Op::CopyBytes { to, from, size } => {
                ("copy".into(), format!("{}, {}, {size}", self.place(to), self.place(from)))
            }
            Op::ClearBytes { to, size } => ("clear".into(), format!("{}, {size}", self.place(to))),
            Op::Check(kind) => describe_check(kind),
            Op::Call { callee, arguments, .. } => self.describe_call(callee, arguments.len()),
            Op::Jump(target) => ("jump".into(), target.to_string()),
            Op::Branch { relation, ty, when, target } => {
                let sense = if *when { "if" } else { "unless" };
                (format!("{sense}.{}.{ty}", relation.name()), target.to_string())
            }
            Op::Switch { ty, cases, default } => {
                let cases = cases.iter().map(|(word, pc)| format!("{}: {pc}, ", word.display(*ty)));
                (format!("switch.{ty}"), format!("{}default: {default}", String::from_iter(cases)))
            }
            Op::Return(Some(ty)) => (format!("return.{ty}"), none()),
            Op::Return(None) => ("return".into(), none()),
        }
    }

    fn describe_call(&self, callee: &Callee, count: usize) -> (String, String) {
        match callee {
            Callee::Direct(symbol) => ("call".into(), format!("{}, {count}", self.symbol(*symbol))),
            Callee::Indirect => ("call".into(), format!("*, {count}")),
            Callee::Builtin(builtin) => {
                let operand = match builtin {
                    Builtin::VaArgBytes(size) => size.to_string(),
                    Builtin::StackAllocate(name) => name.to_string(),
                    _ => String::new(),
                };
                (builtin.name().into(), operand)
            }
        }
    }

    fn place(&self, mode: &Mode) -> String {
        let mut text = match mode.base {
            Base::Global(symbol) => self.symbol(symbol),
            Base::Local(local) => self.locals[local].clone(),
            Base::Pointer => "*".to_owned(),
        };
        let index = mode.scale.map(|scale| match scale {
            1 => "#".to_owned(),
            _ => format!("# * {scale}"),
        });
        let _ = match (index, mode.displacement) {
            (None, 0) => Ok(()),
            (None, bytes) => write!(text, "[{bytes}]"),
            (Some(index), 0) => write!(text, "[{index}]"),
            (Some(index), bytes @ ..0) => write!(text, "[{index} - {}]", bytes.unsigned_abs()),
            (Some(index), bytes) => write!(text, "[{index} + {bytes}]"),
        };
        text
    }

    fn symbol(&self, symbol: Symbol) -> String {
        let symbol = &self.program.symbols[symbol];
        match &symbol.definition {
            Definition::Data(data) if data.kind == DataKind::StringLiteral => {
                let text = data.bytes.strip_suffix(b"\0").unwrap_or(&data.bytes);
                let shown = String::from_utf8_lossy(&text[..text.len().min(LITERAL_BYTES)]);
                format!("{shown:?}{}", if text.len() > LITERAL_BYTES { "..." } else { "" })
            }
            _ => symbol.name.to_string(),
        }
    }
}

fn describe_check(kind: &CheckKind) -> (String, String) {
    let (test, subject) = match kind {
        CheckKind::Index { array, may_be_end: false, .. } => ("index", array.to_string()),
        CheckKind::Index { array, may_be_end: true, .. } => ("end", array.to_string()),
        CheckKind::Divisor { ty } => ("divisor", ty.to_string()),
        CheckKind::IsSet { variable } => ("set", variable.to_string()),
        CheckKind::Overflow { op, ty } => ("overflow", format!("{}.{ty}", op.name())),
        CheckKind::ShiftCount { ty } => ("shift", ty.to_string()),
    };
    (format!("check.{test}"), subject)
}
