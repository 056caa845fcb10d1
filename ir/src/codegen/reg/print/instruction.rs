//! The text of one instruction.

use super::{Printer, symbol_name, unlike_a_register};
use crate::codegen::machine::Reg;
use crate::codegen::reg::instruction::{checked_types, right_operand_type};
use crate::codegen::reg::{Address, Callee, Instruction, Object, Source};
use crate::tac::{CheckKind, Type, Word};
use crate::text::spelling;

/// Whether a fault can stop the program at this instruction. A limit on steps can stop it at any,
/// and then names the latest place before it; so that each loop has one, branches count too.
pub fn can_fault(instruction: &Instruction<Reg>) -> bool {
    use Instruction::*;
    match instruction {
        Binary { op, .. } => op.is_division(),
        Move { .. } | LoadConstant { .. } | LoadCell { .. } | StoreCell { .. } => false,
        LoadAddress { .. } | Unary { .. } | Set { .. } | Convert { .. } | Param { .. } => false,
        _ => true,
    }
}

impl Printer<'_> {
    pub(super) fn instruction(&self, instruction: &Instruction<Reg>) -> String {
        let (mnemonic, operands) = self.parts(instruction);
        let mut text = format!("    {mnemonic:<8} {}", operands.join(", "));
        text.truncate(text.trim_end().len());
        text
    }

    fn parts(&self, instruction: &Instruction<Reg>) -> (String, Vec<String>) {
        use Instruction::*;
        let plain = |mnemonic: &str| mnemonic.to_owned();
        let size_text = |size: u32| format!("#{size}");
        match *instruction {
            Move { to, from } => (plain("LD"), vec![register(to), register(from)]),
            LoadConstant { ty, to, value } => {
                let mnemonic = if ty.is_float() { typed("LD", ty) } else { plain("LD") };
                (mnemonic, vec![register(to), constant(value, ty)])
            }
            LoadCell { to, cell } => (plain("LD"), vec![register(to), self.cells[&cell].clone()]),
            StoreCell { cell, from } => {
                (plain("ST"), vec![self.cells[&cell].clone(), register(from)])
            }
            Load { ty, to, address } => {
                (self.access("LD", ty, address), vec![register(to), self.address(address)])
            }
            Store { ty, address, from } => {
                (self.access("ST", ty, address), vec![self.address(address), source(from, ty)])
            }
            LoadAddress { to, address } => {
                (plain("LD"), vec![register(to), format!("&{}", self.address(address))])
            }
            CopyBytes { to, from, size } => {
                (plain("COPY"), vec![self.address(to), self.address(from), size_text(size)])
            }
            ClearBytes { to, size } => (plain("CLEAR"), vec![self.address(to), size_text(size)]),
            Unary { op, ty, to, operand } => {
                (typed(op.name(), ty), vec![register(to), register(operand)])
            }
            Binary { op, ty, to, lhs, rhs } => {
                let rhs = source(rhs, right_operand_type(op, ty));
                (typed(op.name(), ty), vec![register(to), register(lhs), rhs])
            }
            Set { relation, ty, to, lhs, rhs } => {
                let mnemonic = typed(&format!("S{}", relation.name()), ty);
                (mnemonic, vec![register(to), register(lhs), source(rhs, ty)])
            }
            Convert { from_type, to_type, to, operand } => {
                (format!("CVT.{from_type}.{to_type}"), vec![register(to), register(operand)])
            }
            Jump(target) => (plain("BR"), vec![self.label(target)]),
            Branch { relation, ty, lhs, rhs: Source::Constant(Word::ZERO), target, .. } => (
                typed(&format!("B{}Z", relation.name()), ty),
                vec![register(lhs), self.label(target)],
            ),
            Branch { relation, ty, lhs, rhs, target, .. } => {
                let mnemonic = typed(&format!("B{}", relation.name()), ty);
                (mnemonic, vec![register(lhs), source(rhs, ty), self.label(target)])
            }
            JumpTable { index, ref table, .. } => {
                let labels = table.iter().map(|&label| self.label(label));
                (plain("BRT"), [register(index)].into_iter().chain(labels).collect())
            }
            Param { ty, value } => (typed("PARAM", ty), vec![source(value, ty)]),
            Call { callee, count, result } => {
                let callee = match callee {
                    Callee::Direct(symbol) => symbol_name(&self.module.symbols[symbol]),
                    Callee::Indirect(pointer) => register(pointer),
                };
                let mnemonic = result.map_or(plain("CALL"), |ty| format!("CALL.{ty}"));
                (mnemonic, vec![callee, count.to_string()])
            }
            Return(value) => (plain("RET"), value.into_iter().map(register).collect()),
            Check { ref kind, operands } => check(kind, operands),
            VaStart { list } => (plain("VASTART"), vec![register(list)]),
            VaArg { ty, to, list } => (typed("VAARG", ty), vec![register(to), register(list)]),
            VaStruct { room, list, size } => {
                (plain("VASTRUCT"), vec![register(room), register(list), size_text(size)])
            }
            Allocate { to, size, ref name } => {
                (plain("ALLOC"), vec![register(to), register(size), string(name)])
            }
            Mark { to } => (plain("MARK"), vec![register(to)]),
            Release { mark } => (plain("RELEASE"), vec![register(mark)]),
        }
    }

    /// An access leaves out its type if that is the type of the object's elements.
    fn access(&self, mnemonic: &str, ty: Type, address: Address<Reg>) -> String {
        let layout = address.object.and_then(|object| match object {
            Object::Global(symbol) => self.module.symbols[symbol].layout(),
            Object::Local(local) => Some(self.function.locals[local].layout),
        });
        let implied = layout.and_then(|layout| layout.element).unwrap_or(Type::I32);
        if ty == implied { mnemonic.to_owned() } else { format!("{mnemonic}.{ty}") }
    }

    fn address(&self, Address { object, displacement, register: index }: Address<Reg>) -> String {
        let name = object.map(|object| match object {
            Object::Global(symbol) => symbol_name(&self.module.symbols[symbol]),
            Object::Local(local) => unlike_a_register(self.names.local(local)),
        });
        let start = match name {
            Some(name) if displacement == 0 => name,
            Some(name) => format!("{name}{displacement:+}"),
            None => displacement.to_string(),
        };
        index.map_or(start.clone(), |index| format!("{start}({})", register(index)))
    }
}

fn check(kind: &CheckKind, operands: [Source<Reg>; 2]) -> (String, Vec<String>) {
    let types = checked_types(kind);
    let [first, second] = [0, 1].map(|index| source(operands[index], types[index]));
    match *kind {
        CheckKind::Index { ref array, ty, may_be_end } => (
            typed(if may_be_end { "CHKEND" } else { "CHKIDX" }, ty),
            vec![first, second, string(array)],
        ),
        CheckKind::Divisor { ty } => (typed("CHKDIV", ty), vec![first, second]),
        CheckKind::IsSet { ref variable } => ("CHKSET".to_owned(), vec![first, string(variable)]),
        CheckKind::Overflow { op, ty } => {
            (typed(&format!("OVF{}", op.name()), ty), vec![first, second])
        }
        CheckKind::ShiftCount { ty } => (typed("CHKSHIFT", ty), vec![first]),
    }
}

/// A mnemonic in capitals, with its type unless that is `i32`.
fn typed(mnemonic: &str, ty: Type) -> String {
    let mnemonic = mnemonic.to_ascii_uppercase();
    if ty == Type::I32 { mnemonic } else { format!("{mnemonic}.{ty}") }
}

fn register(reg: Reg) -> String {
    match reg {
        Reg::Physical(register) => format!("R{}", register.0 + 1),
        Reg::Virtual(_) | Reg::Home(_) => unreachable!("the allocator leaves only real registers"),
    }
}

fn source(source: Source<Reg>, ty: Type) -> String {
    match source {
        Source::Register(reg) => register(reg),
        Source::Constant(word) => constant(word, ty),
    }
}

fn constant(word: Word, ty: Type) -> String {
    format!("#{}", spelling::constant(word, ty))
}

fn string(text: &str) -> String {
    spelling::string(text.as_bytes())
}
