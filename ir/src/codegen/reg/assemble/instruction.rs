//! Reads one instruction: a mnemonic with its types, and its operands.

use super::cursor::{Cursor, Parsed};
use super::function::{Body, FrameItem};
use super::signed_offset;
use crate::codegen::reg::instruction::{checked_types, right_operand_type};
use crate::codegen::reg::{Address, Callee, Cell, Instruction, Object, Register, Source};
use crate::tac::{
    BinaryOp, CheckKind, Definition, Layout, Linkage, Relation, SymbolData, Type, UnaryOp, Word,
};

/// A mnemonic in capitals, and the types after it. Each type must be taken.
struct Mnemonic<'a> {
    at: Cursor<'a>,
    name: String,
    types: std::vec::IntoIter<Type>,
}

impl<'a> Body<'a, '_> {
    pub fn instruction(&mut self, line: &mut Cursor<'a>) -> Parsed<Instruction> {
        let mut mnemonic = Mnemonic::read(line)?;
        let instruction = match mnemonic.name.as_str() {
            "LD" => self.load(&mut mnemonic, line)?,
            "ST" => self.store(&mut mnemonic, line)?,
            name if name.starts_with("CHK") || name.starts_with("OVF") => {
                self.check(&mut mnemonic, line)?
            }
            _ => self.named(&mut mnemonic, line)?,
        };
        match mnemonic.types.next() {
            Some(ty) => mnemonic.at.error(format!("`.{ty}` has no meaning in this instruction")),
            None => Ok(instruction),
        }
    }

    fn load(&mut self, mnemonic: &mut Mnemonic<'a>, line: &mut Cursor<'a>) -> Parsed<Instruction> {
        let to = self.register_and_comma(line)?;
        Ok(if line.is_at_register() {
            Instruction::Move { to, from: self.register(line)? }
        } else if line.eat('#') {
            let ty = mnemonic.types.next().unwrap_or(Type::I64);
            Instruction::LoadConstant { ty, to, value: line.constant(ty)? }
        } else if line.eat('&') {
            Instruction::LoadAddress { to, address: self.address(line)? }
        } else if let Some(cell) = self.cell(line) {
            Instruction::LoadCell { to, cell }
        } else {
            let address = self.address(line)?;
            Instruction::Load { ty: self.type_of_access(mnemonic, address), to, address }
        })
    }

    fn store(&mut self, mnemonic: &mut Mnemonic<'a>, line: &mut Cursor<'a>) -> Parsed<Instruction> {
        if let Some(cell) = self.cell(line) {
            line.expect(',')?;
            return Ok(Instruction::StoreCell { cell, from: self.register(line)? });
        }
        let address = self.address_and_comma(line)?;
        let ty = self.type_of_access(mnemonic, address);
        Ok(Instruction::Store { ty, address, from: self.source(line, ty)? })
    }

    fn named(&mut self, mnemonic: &mut Mnemonic<'a>, line: &mut Cursor<'a>) -> Parsed<Instruction> {
        use Instruction::*;
        Ok(match mnemonic.name.as_str() {
            "COPY" => CopyBytes {
                to: self.address_and_comma(line)?,
                from: self.address_and_comma(line)?,
                size: size(line)?,
            },
            "CLEAR" => ClearBytes { to: self.address_and_comma(line)?, size: size(line)? },
            "CVT" => {
                let Some((from_type, to_type)) = mnemonic.types.next().zip(mnemonic.types.next())
                else {
                    return mnemonic.at.error("`CVT` needs two types, as in `CVT.i32.f64`");
                };
                let (to, operand) = (self.register_and_comma(line)?, self.register(line)?);
                Convert { from_type, to_type, to, operand }
            }
            "BR" => Jump(self.label(line)?),
            "BRT" => {
                let index = self.register(line)?;
                let mut table = Vec::new();
                while line.eat(',') {
                    table.push(self.label(line)?);
                }
                JumpTable { index, table: table.into(), otherwise: None }
            }
            "PARAM" => {
                let ty = mnemonic.ty(|_| true)?;
                Param { ty, value: self.source(line, ty)? }
            }
            "CALL" => {
                let callee = self.callee(line)?;
                line.expect(',')?;
                Call { callee, count: line.count(0, u32::MAX)?, result: mnemonic.types.next() }
            }
            "RET" => Return((!line.is_at_end()).then(|| self.register(line)).transpose()?),
            "VASTART" if !self.routine.variadic => {
                return mnemonic.at.error("`VASTART` needs a function that is `variadic`");
            }
            "VASTART" => VaStart { list: self.register(line)? },
            "VAARG" => VaArg {
                ty: mnemonic.ty(|_| true)?,
                to: self.register_and_comma(line)?,
                list: self.register(line)?,
            },
            "VASTRUCT" => VaStruct {
                room: self.register_and_comma(line)?,
                list: self.register_and_comma(line)?,
                size: size(line)?,
            },
            "ALLOC" => Allocate {
                to: self.register_and_comma(line)?,
                size: self.register_and_comma(line)?,
                name: line.text('"')?,
            },
            "MARK" => Mark { to: self.register(line)? },
            "RELEASE" => Release { mark: self.register(line)? },
            _ => self.operator(mnemonic, line)?,
        })
    }

    /// The instructions that are named after an operator or a relation of TAC.
    fn operator(
        &mut self,
        mnemonic: &mut Mnemonic<'a>,
        line: &mut Cursor<'a>,
    ) -> Parsed<Instruction> {
        if let Some(op) = UnaryOp::ALL.into_iter().find(|op| mnemonic.is("", op.name(), "")) {
            let ty = mnemonic.ty(|ty| op.applies_to(ty))?;
            let (to, operand) = (self.register_and_comma(line)?, self.register(line)?);
            return Ok(Instruction::Unary { op, ty, to, operand });
        }
        if let Some(op) = BinaryOp::ALL.into_iter().find(|op| mnemonic.is("", op.name(), "")) {
            let ty = mnemonic.ty(|ty| op.applies_to(ty))?;
            let (to, lhs) = (self.register_and_comma(line)?, self.register_and_comma(line)?);
            let rhs = self.source(line, right_operand_type(op, ty))?;
            return Ok(Instruction::Binary { op, ty, to, lhs, rhs });
        }

        let relation = |prefix, suffix| {
            Relation::ALL.into_iter().find(|relation| mnemonic.is(prefix, relation.name(), suffix))
        };
        let (set, branch, branch_on_zero) =
            (relation("S", ""), relation("B", ""), relation("B", "Z"));
        let Some(relation) = set.or(branch).or(branch_on_zero) else { return mnemonic.unknown() };
        let ty = mnemonic.ty(Type::is_arithmetic)?;
        let first = self.register_and_comma(line)?;
        if set.is_some() {
            let (lhs, rhs) = (self.register_and_comma(line)?, self.source(line, ty)?);
            return Ok(Instruction::Set { relation, ty, to: first, lhs, rhs });
        }
        let mut rhs = Source::Constant(Word::ZERO);
        if branch.is_some() {
            rhs = self.source(line, ty)?;
            line.expect(',')?;
        }
        let target = self.label(line)?;
        Ok(Instruction::Branch { relation, ty, lhs: first, rhs, target, otherwise: None })
    }

    fn check(&mut self, mnemonic: &mut Mnemonic<'a>, line: &mut Cursor<'a>) -> Parsed<Instruction> {
        let is_whole = |ty: Type| ty.is_integer() && ty.is_arithmetic();
        let (mut kind, count) = match mnemonic.name.as_str() {
            name @ ("CHKIDX" | "CHKEND") => {
                let may_be_end = name == "CHKEND";
                (
                    CheckKind::Index {
                        array: "".into(),
                        ty: mnemonic.ty(Type::is_integer)?,
                        may_be_end,
                    },
                    2,
                )
            }
            "CHKDIV" => (CheckKind::Divisor { ty: mnemonic.ty(is_whole)? }, 2),
            "CHKSET" => (CheckKind::IsSet { variable: "".into() }, 1),
            "CHKSHIFT" => (CheckKind::ShiftCount { ty: mnemonic.ty(is_whole)? }, 1),
            _ => match BinaryOp::ALL.into_iter().find(|op| mnemonic.is("OVF", op.name(), "")) {
                Some(op) => {
                    let ty = mnemonic.ty(|ty| is_whole(ty) && ty.is_signed())?;
                    (CheckKind::Overflow { op, ty }, 2)
                }
                None => return mnemonic.unknown(),
            },
        };
        let types = checked_types(&kind);
        let mut operands = [self.source(line, types[0])?, Source::Constant(Word::ZERO)];
        if count == 2 {
            line.expect(',')?;
            operands[1] = self.source(line, types[1])?;
        }
        if let CheckKind::Index { array: name, .. } | CheckKind::IsSet { variable: name } =
            &mut kind
        {
            line.expect(',')?;
            *name = line.text('"')?;
        }
        Ok(Instruction::Check { kind: Box::new(kind), operands })
    }

    /// A name that is not declared is a function of the library.
    fn callee(&mut self, line: &mut Cursor<'a>) -> Parsed<Callee> {
        if line.is_at_register() {
            return Ok(Callee::Indirect(self.register(line)?));
        }
        let start = *line;
        let name = line.name()?;
        Ok(Callee::Direct(match self.assembler.globals.get(&name) {
            Some(&symbol) if self.assembler.program.symbols[symbol].layout().is_some() => {
                return start.error(format!("`{name}` is not a function"));
            }
            Some(&symbol) => symbol,
            None => {
                let (linkage, definition) = (Linkage::External, Definition::ImportedFunction);
                let location = self.assembler.own_place(start);
                self.assembler.add_symbol(SymbolData { name, linkage, definition, location })
            }
        }))
    }

    /// Takes the next name if it is a cell's.
    fn cell(&self, line: &mut Cursor<'a>) -> Option<Cell> {
        let mut ahead = *line;
        let name = ahead.is_at_name().then(|| ahead.name().ok())??;
        let FrameItem::Cell(cell) = *self.frame.get(&name)? else { return None };
        *line = ahead;
        Some(cell)
    }

    /// `a`, `a+8`, `a(R1)`, `a+8(R1)`, `8(R1)`, or `*R1` for `0(R1)`.
    fn address(&self, line: &mut Cursor<'a>) -> Parsed<Address> {
        if line.eat('*') {
            return Ok(Address {
                object: None,
                displacement: 0,
                register: Some(self.register(line)?),
            });
        }
        let (object, displacement) = if line.is_at_name() {
            (Some(self.object(line)?), signed_offset(line)?)
        } else if line.is_at('-') || line.peek_word().starts_with(|c: char| c.is_ascii_digit()) {
            (None, line.displacement()?)
        } else {
            return line.expected("an address, such as `a`, `a(R1)` or `0(R1)`");
        };
        let mut register = None;
        if object.is_none() || line.is_at('(') {
            if !line.eat('(') {
                return line.expected("a register in brackets, or `#` before a constant");
            }
            register = Some(self.register(line)?);
            line.expect(')')?;
        }
        Ok(Address { object, displacement, register })
    }

    fn address_and_comma(&self, line: &mut Cursor<'a>) -> Parsed<Address> {
        let address = self.address(line)?;
        line.expect(',').map(|()| address)
    }

    fn object(&self, line: &mut Cursor<'a>) -> Parsed<Object> {
        let mut start = *line;
        let name = line.name()?;
        match self.frame.get(&name) {
            Some(&FrameItem::Local(local)) => Ok(Object::Local(local)),
            Some(FrameItem::Cell(_)) => start
                .error(format!("`{name}` has no address; declare it with `.local` to give it one")),
            None => self.assembler.global(&mut start).map(Object::Global),
        }
    }

    fn type_of_access(&self, mnemonic: &mut Mnemonic<'a>, address: Address) -> Type {
        let layout = address.object.and_then(|object| match object {
            Object::Global(symbol) => self.assembler.program.symbols[symbol].layout(),
            Object::Local(local) => Some(self.routine.locals[local].layout),
        });
        mnemonic.types.next().or(layout.and_then(|layout| layout.element)).unwrap_or(Type::I32)
    }

    fn source(&self, line: &mut Cursor<'a>, ty: Type) -> Parsed<Source> {
        if line.eat('#') {
            line.constant(ty).map(Source::Constant)
        } else if line.is_at_register() {
            self.register(line).map(Source::Register)
        } else {
            line.expected("a register or a `#` constant")
        }
    }

    fn register(&self, line: &mut Cursor<'a>) -> Parsed<Register> {
        if !line.is_at_register() {
            return line.expected("a register");
        }
        let (start, count) = (*line, self.assembler.registers.get());
        match line.word()[1..].parse::<u8>() {
            Ok(number) if (1..=count).contains(&number) => Ok(Register(number - 1)),
            _ => start.error(format!("the machine's registers are R1 to R{count}")),
        }
    }

    fn register_and_comma(&self, line: &mut Cursor<'a>) -> Parsed<Register> {
        let register = self.register(line)?;
        line.expect(',').map(|()| register)
    }
}

/// `#12`
fn size(line: &mut Cursor<'_>) -> Parsed<u32> {
    line.expect('#')?;
    line.count(0, Layout::MAX_SIZE)
}

impl<'a> Mnemonic<'a> {
    fn read(line: &mut Cursor<'a>) -> Parsed<Mnemonic<'a>> {
        let at = *line;
        let mut parts = line.word().split('.');
        let name = parts.next().unwrap_or_default().to_ascii_uppercase();
        let ty = |part: &str| match Type::from_name(&part.to_ascii_lowercase()) {
            Some(ty) => Ok(ty),
            None => at.error(format!("`{part}` is not a type, as `i32`, `f64` and `ptr` are")),
        };
        Ok(Mnemonic { at, name, types: parts.map(ty).collect::<Parsed<Vec<_>>>()?.into_iter() })
    }

    fn is(&self, prefix: &str, stem: &str, suffix: &str) -> bool {
        let rest = self.name.strip_prefix(prefix).and_then(|rest| rest.strip_suffix(suffix));
        rest.is_some_and(|rest| rest.eq_ignore_ascii_case(stem))
    }

    /// The next type, or `i32` if there is none.
    fn ty(&mut self, is_allowed: impl Fn(Type) -> bool) -> Parsed<Type> {
        let ty = self.types.next().unwrap_or(Type::I32);
        if is_allowed(ty) {
            Ok(ty)
        } else {
            self.at.error(format!("there is no `{}` for {ty}", self.name))
        }
    }

    fn unknown<T>(&self) -> Parsed<T> {
        self.at.error(format!("`{}` is not an instruction of the register machine", self.name))
    }
}
