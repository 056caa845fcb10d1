//! Expands each instruction into the machine's own, now that its registers are known.

use super::{Afterthought, Writer};
use crate::codegen::LineKind;
use crate::codegen::machine::{Label, Reg};
use crate::codegen::x86_64::instruction::{
    Arithmetic, Base, Callee, Flag, Float, Instruction, Memory, Operand, Shift, Test, TestKind,
    Unary, Width,
};
use crate::tac::{RegisterClass, Relation, Type};

impl<'a> Writer<'a> {
    pub(super) fn instruction(&mut self, instruction: &'a Instruction) {
        use Instruction as I;
        match *instruction {
            I::Copy { class: RegisterClass::Integer, to, from } => self.mov(Width::Quad, from, to),
            I::Copy { to, from, .. } => self.move_float(from, to),
            I::Constant { to, value } => self.constant(to, value),
            I::FloatZero { to } => self.two("xorps", "", Width::Quad, to, to),
            I::Load { ty, width, to, from } => self.load(ty, width, to, from),
            I::Store { ty, to, from: from @ Operand::Reg(_) } if ty.is_float() => {
                self.two("mov", Width::of(ty).float_suffix(), Width::Quad, from, to);
            }
            I::Store { ty, to, from } => self.sized("mov", Width::of(ty), from, to),
            I::LoadAddress {
                width,
                to,
                address: Memory { base: Base::Reg(lhs), index: Some((rhs, 1)), displacement: 0, .. },
            } => {
                self.arithmetic(Arithmetic::Add, width, to, lhs, rhs.into());
            }
            I::LoadAddress { width, to, address } => self.sized("lea", width, address, to),
            I::CopyVectors { to, from, size, spare } => self.copy_vectors(to, from, size, spare),
            I::RepeatMove => self.op("rep", "movsb"),
            I::RepeatStore => self.op("rep", "stosb"),

            I::Arithmetic { op, width, to, lhs, rhs } => self.arithmetic(op, width, to, lhs, rhs),
            I::Update { op, width, place, rhs } => self.sized(op.mnemonic(), width, rhs, place),
            I::Shift { op, width, to, lhs, count } => self.shift(op, width, to, lhs, count),
            I::Unary { op, width, to, operand } => self.unary(op, width, to, operand),
            I::MultiplyWide { signed, factor } => {
                self.one(if signed { "imul" } else { "mul" }, Width::Quad, factor);
            }
            I::Divide { signed: true, width, divisor } => {
                self.op(if width == Width::Quad { "cqto" } else { "cltd" }, "");
                self.one("idiv", width, divisor);
            }
            I::Divide { width, divisor, .. } => {
                self.op("xorl", "%edx, %edx");
                self.one("div", width, divisor);
            }
            I::Set { test, to } => {
                self.test(test);
                self.suffixed("set", test.flag.suffix(), self.spelling.operand(to, Width::Byte));
                self.load(Type::U8, Width::Long, to, to.into());
            }
            I::Select { test, to, if_true, if_false } => {
                self.test(test);
                let (flag, chosen, kept) = match to == if_true {
                    true => (test.flag.negated(), if_false, if_true),
                    false => (test.flag, if_true, if_false),
                };
                self.mov(Width::Quad, kept, to);
                self.two("cmov", flag.suffix(), Width::Quad, chosen, to);
            }

            I::Float { op, width, to, lhs, rhs } => self.float(op, width, to, lhs, rhs),
            I::PairFloats { to, low, high } => {
                self.move_float(low, to);
                self.two("unpcklps", "", Width::Quad, high, to);
            }
            I::SquareRoot { width, to, operand } => self.square_root(width, to, operand),
            I::Convert { from_type, to_type, to, from } => {
                self.convert(from_type, to_type, to, from)
            }
            I::PushX87 { ty, from } => self.x87("fld", ty, from),
            I::PopX87 { ty, to } => self.x87("fstp", ty, to),

            I::Trap { test, ref failure } => {
                let (label, location) = (self.new_label(), self.location);
                self.test(test);
                self.suffixed("j", test.flag.suffix(), format_args!(".Lfail{label}"));
                self.afterthoughts.push(Afterthought::Failure { label, failure, location });
            }
            I::AllocateStack { to, size } => {
                self.op("subq", format_args!("{}, %rsp", self.spelling.operand(size, Width::Quad)));
                let above_arguments =
                    Memory::at(Base::Outgoing).displaced(self.spelling.frame.outgoing_bytes);
                self.sized("lea", Width::Quad, above_arguments, to);
            }
            I::Call { callee: Callee::Direct(symbol), .. } => {
                self.op("call", self.spelling.callee(symbol))
            }
            I::Call { callee: Callee::Indirect(pointer), .. } => self.indirect("call", pointer),
            I::Jump(target) => self.jump(target),
            I::Branch { test, if_true, if_false } => self.branch(test, if_true, if_false),
            I::JumpTable { index, ref table, spares } => self.jump_table(index, table, spares),
            I::Return { .. } => self.epilogue(),
        }
    }

    fn constant(&mut self, to: Reg, value: u64) {
        let (mnemonic, width, value) = match value {
            0 => return self.sized("xor", Width::Long, to, to),
            _ if u32::try_from(value).is_ok() => ("movl", Width::Long, i64::from(value as i32)),
            _ if i32::try_from(value as i64).is_ok() => ("movq", Width::Quad, value as i64),
            _ => ("movabsq", Width::Quad, value as i64),
        };
        self.op(mnemonic, format_args!("${value}, {}", self.spelling.operand(to, width)));
    }

    fn load(&mut self, ty: Type, width: Width, to: Reg, from: Operand) {
        let own = Width::of(ty);
        if ty.is_float() {
            return self.two("mov", own.float_suffix(), own, from, to);
        }
        // Any 32-bit instruction puts zeros above its result.
        let width = if ty.is_signed() { width } else { Width::Long };
        if own >= width {
            return self.sized("mov", own, from, to);
        }
        let stem = format!("mov{}{}", if ty.is_signed() { "s" } else { "z" }, own.suffix());
        let (from, to) = (self.spelling.operand(from, own), self.spelling.operand(to, width));
        self.suffixed(&stem, width.suffix(), format_args!("{from}, {to}"));
    }

    /// The last vector overlaps the one before it, if the size is no multiple of sixteen.
    fn copy_vectors(&mut self, to: Memory, from: Option<Memory>, size: u32, spare: Reg) {
        if from.is_none() {
            self.two("xorps", "", Width::Quad, spare, spare);
        }
        for offset in (0..size).step_by(16).map(|offset| offset.min(size - 16)) {
            if let Some(from) = from {
                self.two("movups", "", Width::Quad, from.displaced(offset), spare);
            }
            self.two("movups", "", Width::Quad, spare, to.displaced(offset));
        }
    }

    fn arithmetic(&mut self, op: Arithmetic, width: Width, to: Reg, lhs: Reg, rhs: Operand) {
        let sum = |displacement, index| Memory { displacement, index, ..Memory::through(lhs) };
        match (op, rhs) {
            (Arithmetic::Mul, Operand::Immediate(factor)) => {
                let [lhs, to] = [lhs, to].map(|reg| self.spelling.operand(reg, width));
                self.suffixed("imul", width.suffix(), format_args!("${factor}, {lhs}, {to}"));
            }
            _ if to == lhs => {
                self.sized(op.mnemonic(), width, rhs, to);
                self.just_computed = (op != Arithmetic::Mul).then_some((to.into(), width));
            }
            (Arithmetic::Add, Operand::Immediate(n)) => self.sized("lea", width, sum(n, None), to),
            (Arithmetic::Sub, Operand::Immediate(n)) if n != i32::MIN => {
                self.sized("lea", width, sum(-n, None), to);
            }
            (Arithmetic::And, Operand::Immediate(0xFF)) => {
                self.load(Type::U8, width, to, lhs.into())
            }
            // The result's register is needed for the right operand, so that goes first.
            _ if depends_on(rhs, to) => {
                self.mov(width, rhs, to);
                if op == Arithmetic::Sub {
                    self.one("neg", width, to);
                }
                let op = if op == Arithmetic::Sub { Arithmetic::Add } else { op };
                self.sized(op.mnemonic(), width, lhs, to);
            }
            (Arithmetic::Add, Operand::Reg(rhs @ Reg::Physical(_))) => {
                self.sized("lea", width, sum(0, Some((rhs, 1))), to);
            }
            _ => {
                self.mov(width, lhs, to);
                self.sized(op.mnemonic(), width, rhs, to);
            }
        }
    }

    fn shift(&mut self, op: Shift, width: Width, to: Reg, lhs: Reg, count: Operand) {
        let stem = match (op, count) {
            (Shift::Left, Operand::Immediate(1)) => {
                return self.arithmetic(Arithmetic::Add, width, to, lhs, lhs.into());
            }
            (Shift::Left, _) => "shl",
            (Shift::RightUnsigned, _) => "shr",
            (Shift::RightSigned, _) => "sar",
            (Shift::RotateLeft, _) => "rol",
        };
        self.mov(width, lhs, to);
        let (count, to) =
            (self.spelling.operand(count, Width::Byte), self.spelling.operand(to, width));
        self.suffixed(stem, width.suffix(), format_args!("{count}, {to}"));
    }

    fn unary(&mut self, op: Unary, width: Width, to: Reg, operand: Reg) {
        let stem = match op {
            Unary::CountOnes => return self.sized("popcnt", width, operand, to),
            Unary::HighestOne => return self.sized("bsr", width, operand, to),
            // A newer processor takes this for the faster `tzcnt`.
            Unary::LowestOne => return self.sized("rep bsf", width, operand, to),
            Unary::Negate => "neg",
            Unary::Complement => "not",
            Unary::SwapBytes => "bswap",
        };
        self.mov(width, operand, to);
        self.one(stem, width, to);
    }

    fn float(&mut self, op: Float, width: Width, to: Reg, lhs: Reg, rhs: Operand) {
        let (stem, suffix) = match op {
            Float::Add => ("add", width.float_suffix()),
            Float::Sub => ("sub", width.float_suffix()),
            Float::Mul => ("mul", width.float_suffix()),
            Float::Div => ("div", width.float_suffix()),
            Float::Min => ("min", width.float_suffix()),
            Float::Max => ("max", width.float_suffix()),
            Float::And => ("and", "ps"),
            Float::Xor => ("xor", "ps"),
        };
        if rhs == to.into() {
            return self.two(stem, suffix, width, lhs, to);
        }
        self.move_float(lhs, to);
        self.two(stem, suffix, width, rhs, to);
    }

    fn square_root(&mut self, width: Width, to: Reg, operand: Reg) {
        let (label, resume) = (self.new_label(), self.new_label());
        self.two("ucomi", width.float_suffix(), width, Memory::at(Base::Constant(0)), operand);
        self.op("jb", format_args!(".Lnegative{label}"));
        self.listing.push(LineKind::Debug, format_args!(".L{resume}:"));
        self.afterthoughts.push(Afterthought::DomainError { label, resume });
        self.move_float(operand, to);
        self.two("sqrt", width.float_suffix(), width, to, to);
    }

    fn convert(&mut self, from_type: Type, to_type: Type, to: Reg, from: Operand) {
        let (source, target) = (Width::of(from_type), Width::of(to_type));
        let mnemonic = match (from_type.is_float(), to_type.is_float()) {
            (true, true) => format!("cvt{}2{}", source.float_suffix(), target.float_suffix()),
            (true, false) => format!("cvtt{}2si", source.float_suffix()),
            _ => format!("cvtsi2{}{}", target.float_suffix(), source.suffix()),
        };
        // A conversion keeps the rest of its `xmm`, and would wait for whatever wrote that last.
        if to_type.is_float() && from != to.into() {
            self.two("xorps", "", target, to, to);
        }
        let (from, to) = (self.spelling.operand(from, source), self.spelling.operand(to, target));
        self.op(&mnemonic, format_args!("{from}, {to}"));
    }

    fn x87(&mut self, stem: &str, ty: Type, place: Memory) {
        let suffix = if ty == Type::F80 { "t" } else { "l" };
        self.suffixed(stem, suffix, self.spelling.operand(place, Width::Quad));
    }

    fn test(&mut self, Test { kind, width, lhs, rhs, flag }: Test) {
        let asks_if_equal = matches!(flag, Flag::Signed(it) | Flag::Unsigned(it) if matches!(it, Relation::Eq | Relation::Ne));
        match (kind, lhs, rhs) {
            (TestKind::Compare, _, Operand::Immediate(0))
                if asks_if_equal && self.just_computed == Some((lhs, width)) => {}
            (TestKind::Compare, Operand::Reg(Reg::Physical(_)), Operand::Immediate(0)) => {
                self.sized("test", width, lhs, lhs);
            }
            (TestKind::Compare, ..) => self.sized("cmp", width, rhs, lhs),
            (TestKind::Bits, ..) => self.sized("test", width, rhs, lhs),
            (TestKind::Float, ..) => self.two("ucomi", width.float_suffix(), width, rhs, lhs),
            (TestKind::Trial { op, spare }, ..) => {
                self.mov(width, lhs, spare);
                self.sized(op.mnemonic(), width, rhs, spare);
            }
        }
    }

    fn branch(&mut self, test: Test, if_true: Label, if_false: Label) {
        let (flag, taken, other) = match self.next == Some(if_true) {
            true => (test.flag.negated(), if_false, if_true),
            false => (test.flag, if_true, if_false),
        };
        if taken != other {
            self.test(test);
            self.suffixed("j", flag.suffix(), self.label(taken));
        }
        self.jump(other);
    }

    fn jump(&mut self, target: Label) {
        if self.next != Some(target) {
            self.op("jmp", self.label(target));
        }
    }

    /// The entries are distances from the table, so the loader has nothing to relocate.
    fn jump_table(&mut self, index: Reg, targets: &'a [Label], [start, offset]: [Reg; 2]) {
        let label = self.new_label();
        self.op(
            "leaq",
            format_args!(".L{label}(%rip), {}", self.spelling.operand(start, Width::Quad)),
        );
        let entry = Memory { index: Some((index, 4)), ..Memory::through(start) };
        self.load(Type::I32, Width::Quad, offset, entry.into());
        self.sized("add", Width::Quad, start, offset);
        self.indirect("jmp", offset);
        self.afterthoughts.push(Afterthought::Table { label, targets });
    }

    fn indirect(&mut self, mnemonic: &str, pointer: Reg) {
        self.op(mnemonic, format_args!("*{}", self.spelling.operand(pointer, Width::Quad)));
    }

    /// Moves, unless the value is there already.
    fn mov(&mut self, width: Width, from: impl Into<Operand>, to: Reg) {
        let from = from.into();
        if from != to.into() {
            self.sized("mov", width, from, to);
        }
    }

    fn move_float(&mut self, from: Reg, to: Reg) {
        match (from, to) {
            _ if from == to => {}
            (Reg::Physical(_), Reg::Physical(_)) => self.two("movaps", "", Width::Quad, from, to),
            _ => self.two("movsd", "", Width::Quad, from, to),
        }
    }

    fn one(&mut self, stem: &str, width: Width, operand: Reg) {
        self.suffixed(stem, width.suffix(), self.spelling.operand(operand, width));
    }

    fn sized(
        &mut self,
        stem: &str,
        width: Width,
        from: impl Into<Operand>,
        to: impl Into<Operand>,
    ) {
        self.two(stem, width.suffix(), width, from, to);
    }

    fn two(
        &mut self,
        stem: &str,
        suffix: &str,
        width: Width,
        from: impl Into<Operand>,
        to: impl Into<Operand>,
    ) {
        let (from, to) = (self.spelling.operand(from, width), self.spelling.operand(to, width));
        self.suffixed(stem, suffix, format_args!("{from}, {to}"));
    }
}

fn depends_on(operand: Operand, reg: Reg) -> bool {
    match operand {
        Operand::Reg(other) => other == reg,
        Operand::Immediate(_) => false,
        Operand::Memory(Memory { base, index, .. }) => {
            base == Base::Reg(reg) || index.is_some_and(|(index, _)| index == reg)
        }
    }
}
