//! Brings operands into registers in the width that is wanted, and results into their variables.

use cranelift_entity::SecondaryMap;
use hashbrown::HashMap;

use super::Selector;
use super::forms::Form;
use crate::analysis::{FlowGraph, Loop};
use crate::codegen::machine::{Label, Located, MachineInstruction, Reg};
use crate::codegen::x86_64::instruction::{Base, Instruction, Memory, Operand, Width};
use crate::tac::{self, Block, RegisterClass, Symbol, Type, Var, Word};

/// The extensions that are remembered at a time.
const WINDOW: usize = 8;

/// Values that are in registers already.
#[derive(Default)]
pub struct Known {
    /// The 64-bit values of variables, as made earlier in this block.
    extended: Vec<(Var, Reg)>,
    /// Variables that have passed an index check in this block.
    checked: Vec<Var>,
    /// Constants that are made once, before the outermost loop that uses them.
    hoisted: HashMap<(Loop, Constant), Reg>,
    hoisted_in_order: Vec<(Loop, Instruction)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Constant {
    Number(Type, Word),
    Address(Symbol),
}

impl Known {
    pub fn enter_block(&mut self) {
        self.extended.clear();
        self.checked.clear();
    }

    pub fn forget(&mut self, var: Var) {
        self.extended.retain(|&(other, _)| other != var);
        self.checked.retain(|&other| other != var);
    }

    pub fn note_checked(&mut self, var: Var) {
        remember(&mut self.checked, var);
    }
}

fn remember<T>(list: &mut Vec<T>, item: T) {
    if list.len() == WINDOW {
        list.remove(0);
    }
    list.push(item);
}

impl Selector<'_> {
    /// A register that holds `operand` as a value of `ty`. It must not be written.
    pub(super) fn register(&mut self, operand: tac::Operand, ty: Type) -> Reg {
        match operand {
            tac::Operand::Var(var) if ty.is_float() || ty.size() < 8 => var.into(),
            tac::Operand::Var(var) => self.extended(var, false),
            tac::Operand::Const(word) if ty.is_float() || immediate(word, ty).is_none() => {
                self.shared_constant(Constant::Number(ty.promoted(), word))
            }
            tac::Operand::Const(word) => self.integer(|to| number(to, ty, word)),
        }
    }

    /// The operand in whatever form the right side of an instruction takes it.
    pub(super) fn operand(&mut self, operand: tac::Operand, ty: Type) -> Operand {
        match operand.constant() {
            Some(word) if ty.is_float() => Memory::at(Base::Constant(word.0)).into(),
            word => match word.and_then(|word| immediate(word, ty)) {
                Some(value) => value.into(),
                None => self.register(operand, ty).into(),
            },
        }
    }

    /// A register with all 64 bits of `var`. If `is_natural`, a negative value does not matter.
    pub(super) fn extended(&mut self, var: Var, is_natural: bool) -> Reg {
        let is_natural = is_natural || !self.may_be_negative(var.into());
        let form = self.forms.of(var);
        if self.width_of(var) == Width::Quad
            || form == Form::Signed
            || form == Form::Zeroed && is_natural
        {
            return var.into();
        }
        if let Some(&(_, reg)) = self.known.extended.iter().find(|(other, _)| *other == var) {
            return reg;
        }
        let ty = if self.type_of(var).is_signed() { Type::I32 } else { Type::U32 };
        let reg = self.extend(ty, var.into());
        remember(&mut self.known.extended, (var, reg));
        reg
    }

    /// The low bits of `from`, as a 64-bit value of `ty`.
    pub(super) fn extend(&mut self, ty: Type, from: Reg) -> Reg {
        self.integer(|to| Instruction::Load { ty, width: Width::Quad, to, from: from.into() })
    }

    pub(super) fn may_be_negative(&self, operand: tac::Operand) -> bool {
        self.forms.may_be_negative(operand)
            && !operand.var().is_some_and(|var| self.known.checked.contains(&var))
    }

    pub(super) fn assign_operand(&mut self, dest: Var, operand: tac::Operand) {
        let ty = self.type_of(dest);
        match operand {
            tac::Operand::Const(word) => {
                let ty = if self.forms.of(dest) == Form::Signed { Type::I64 } else { ty };
                self.emit(number(dest.into(), ty, word));
            }
            tac::Operand::Var(_) if ty.is_float() || ty.size() == 8 => {
                self.put(dest.into(), operand, ty)
            }
            tac::Operand::Var(var) => {
                let form = self.forms.of(var);
                let is_both = form == Form::Zeroed && !self.may_be_negative(operand);
                self.define(dest, var.into(), if is_both { self.forms.of(dest) } else { form });
            }
        }
    }

    /// Makes `to` hold `operand` as a value of `ty`.
    pub(super) fn put(&mut self, to: Reg, operand: tac::Operand, ty: Type) {
        match operand {
            tac::Operand::Const(word) => self.emit(number(to, ty, word)),
            tac::Operand::Var(var) if let Some(address) = self.fixed_pointers[var] => {
                self.emit(Instruction::LoadAddress { width: Width::Quad, to, address });
            }
            tac::Operand::Var(_) => {
                let from = self.register(operand, ty);
                self.copy(RegisterClass::of(ty), to, from);
            }
        }
    }

    /// Gives `dest` the value in `from`, which has the form `form` if it has 32 bits or fewer.
    pub(super) fn define(&mut self, dest: Var, from: Reg, form: Form) {
        let (ty, wanted, to) = (self.type_of(dest), self.forms.of(dest), Reg::from(dest));
        if !ty.is_float() && ty.size() < 8 && wanted != Form::Loose && wanted != form {
            let ty = if wanted == Form::Signed { Type::I32 } else { Type::U32 };
            self.emit(Instruction::Load { ty, width: Width::Quad, to, from: from.into() });
        } else if !self.redirect_last_result(from, to) {
            self.copy(RegisterClass::of(ty), to, from);
        }
    }

    /// Gives `dest` a value of its own type, from memory or from the low bits of a register.
    pub(super) fn load_variable(&mut self, dest: Var, from: Operand) {
        let (ty, form) = (self.type_of(dest), self.forms.of(dest));
        match from {
            Operand::Memory(place) if ty == Type::F80 => {
                self.emit(Instruction::PushX87 { ty, from: place });
                self.pop_x87(dest.into());
            }
            Operand::Reg(from) if ty.size() >= 4 => self.define(dest, from, Form::Loose),
            _ => {
                let width = if form == Form::Signed { Width::Quad } else { Width::computing(ty) };
                self.emit(Instruction::Load { ty, width, to: dest.into(), from });
            }
        }
    }

    /// If the latest instruction has just made the temporary `from`, has it write `to` instead.
    fn redirect_last_result(&mut self, from: Reg, to: Reg) -> bool {
        let is_latest = self.code.virtuals.last().is_some_and(|(last, _)| {
            from == Reg::Virtual(last) && last.as_u32() as usize >= self.function.variables.len()
        });
        let is_shared = self.known.extended.iter().any(|&(_, reg)| reg == from);
        let last =
            self.code.last_block().instructions.last_mut().filter(|_| is_latest && !is_shared);
        match last.map(|located| &mut located.instruction) {
            // `x = y - x` cannot be done in the register of `x`.
            Some(Instruction::Float { op, rhs, .. })
                if !op.is_commutative() && *rhs == to.into() =>
            {
                false
            }
            Some(instruction) => {
                let mut is_redirected = false;
                instruction.visit_registers(&mut |reg, role| {
                    if role.writes() && *reg == from {
                        (*reg, is_redirected) = (to, true);
                    }
                });
                is_redirected
            }
            None => false,
        }
    }

    /// A register that holds `constant`, and must not be written. In a loop it is filled beforehand;
    /// if registers are short, the allocator moves that back to where it is needed.
    pub(super) fn shared_constant(&mut self, constant: Constant) -> Reg {
        let innermost = self.code.last_block().innermost_loop;
        let outermost =
            std::iter::successors(innermost, |&inner| self.code.loops.parent(inner)).last();
        if let Some(&reg) = outermost.and_then(|around| self.known.hoisted.get(&(around, constant)))
        {
            return reg;
        }
        let to = self.code.new_register(match constant {
            Constant::Number(ty, _) => RegisterClass::of(ty),
            Constant::Address(_) => RegisterClass::Integer,
        });
        let instruction = match constant {
            Constant::Number(ty, word) => number(to, ty, word),
            Constant::Address(symbol) => self.address_of_symbol(to, symbol),
        };
        if let Some(around) = outermost {
            self.known.hoisted.insert((around, constant), to);
            self.known.hoisted_in_order.push((around, instruction));
        } else {
            self.emit(instruction);
        }
        to
    }

    /// `exits` has, for each block of TAC, the machine block in which its terminator begins.
    pub(super) fn place_hoisted_constants(
        &mut self,
        graph: &FlowGraph,
        exits: &SecondaryMap<Block, Option<Label>>,
    ) {
        for (around, instruction) in self.known.hoisted_in_order.drain(..) {
            let loops = &self.code.loops;
            let entries = graph.predecessors(loops.header(around)).iter();
            for exit in
                entries.filter(|&&from| !loops.contains(around, from)).filter_map(|&b| exits[b])
            {
                let instructions = &mut self.code.blocks[exit].instructions;
                let last = instructions.len() - 1;
                let location = instructions[last].location;
                instructions.insert(last, Located { instruction: instruction.clone(), location });
            }
        }
    }
}

/// The constant as an instruction of the width of the integer type `ty` can carry it.
pub fn immediate(word: Word, ty: Type) -> Option<i32> {
    if ty.size() < 8 { Some(word.0 as i32) } else { word.as_i64().try_into().ok() }
}

fn number(to: Reg, ty: Type, word: Word) -> Instruction {
    match ty.promoted() {
        ty if ty.is_float() && word == Word::ZERO => Instruction::FloatZero { to },
        ty if ty.is_float() => {
            let from = Memory::at(Base::Constant(word.0)).into();
            Instruction::Load { ty, width: Width::of(ty), to, from }
        }
        ty if ty.size() < 8 => Instruction::Constant { to, value: Type::U32.wrap(word.0).0 },
        _ => Instruction::Constant { to, value: word.0 },
    }
}
