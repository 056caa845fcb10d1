//! The peephole pass before allocation: it merges an instruction into the only one that uses it.
//!
//! ```text
//! t = load m; x = y + t          add  m, y
//! t = load m; u = t + y; m = u   add  y, m
//! t = x & y;  if t == 0          test x, y
//! t = x << 2; u = t + y          lea  (y,x,4), u
//! t = x + y;  u = t + 9          lea  9(x,y), u
//! t = x << 5; u = x >> 27; t | u rol  $5, x
//! ```

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::instruction::{
    Arithmetic, Flag, Instruction, Memory, Operand, Shift, Test, TestKind, Width,
};
use crate::codegen::machine::{Code, Located, MachineInstruction, Reg, Virtual};
use crate::tac::{Relation, Type};

/// How far back an instruction is looked for.
const WINDOW: usize = 8;

pub fn run(code: &mut Code<Instruction>) {
    let mut mentions = SecondaryMap::<Virtual, u32>::new();
    for located in code.blocks.values_mut().flat_map(|block| &mut block.instructions) {
        located.instruction.visit_registers(&mut |reg, _| {
            if let Reg::Virtual(value) = *reg {
                mentions[value] += 1;
            }
        });
    }
    for block in code.blocks.values_mut() {
        let earlier = Vec::with_capacity(block.instructions.len());
        let mut combiner = Combiner { mentions: &mentions, earlier };
        for mut located in block.instructions.drain(..) {
            while let Some(combined) = combiner.combine(&located.instruction) {
                located.instruction = combined;
            }
            combiner.earlier.push(Earlier::new(located));
        }
        block.instructions.extend(combiner.earlier.into_iter().map(|earlier| earlier.located));
    }
}

struct Combiner<'a> {
    mentions: &'a SecondaryMap<Virtual, u32>,
    earlier: Vec<Earlier>,
}

struct Earlier {
    located: Located<Instruction>,
    reads: SmallVec<[Reg; 4]>,
    writes: SmallVec<[Reg; 2]>,
}

/// An earlier instruction, by its index, which could as well stand where its result is used.
type Source = (usize, Instruction);

impl Earlier {
    fn new(mut located: Located<Instruction>) -> Earlier {
        let (mut reads, mut writes) = (SmallVec::new(), SmallVec::new());
        located.instruction.visit_registers(&mut |reg, role| {
            if role.writes() { writes.push(*reg) } else { reads.push(*reg) }
        });
        Earlier { located, reads, writes }
    }

    fn may_write_memory(&self) -> bool {
        use Instruction::*;
        matches!(
            self.located.instruction,
            Store { .. }
                | Update { .. }
                | CopyVectors { .. }
                | RepeatMove
                | RepeatStore
                | PopX87 { .. }
                | SquareRoot { .. }
                | Call { .. }
        )
    }
}

impl Combiner<'_> {
    /// If `user` can take in earlier instructions, removes those and gives the merged one.
    fn combine(&mut self, user: &Instruction) -> Option<Instruction> {
        use Instruction as I;
        match *user {
            I::Arithmetic { op, width, to, lhs, rhs: Operand::Reg(rhs) } => {
                let merged = self.rotation(op, width, to, lhs, rhs);
                merged.or_else(|| self.scaled_sum(op, width, to, lhs, rhs)).or_else(|| {
                    let (lhs, rhs) = self.load_either(lhs, rhs, width, op != Arithmetic::Sub)?;
                    Some(I::Arithmetic { op, width, to, lhs, rhs })
                })
            }
            I::Arithmetic { op: Arithmetic::Add, width, to, lhs, rhs: Operand::Immediate(n) } => {
                self.displaced_sum(width, to, lhs, n)
            }
            I::Float { op, width, to, lhs, rhs: Operand::Reg(rhs) } => {
                let (lhs, rhs) = self.load_either(lhs, rhs, width, op.is_commutative())?;
                Some(I::Float { op, width, to, lhs, rhs })
            }
            I::Load { ty, width, to, from: Operand::Reg(from) } => {
                Some(I::Load { ty, width, to, from: self.load(from, Width::of(ty))? })
            }
            I::Store { ty, to, from: Operand::Reg(from) } if !ty.is_float() => {
                self.unnarrowed(ty, to, from).or_else(|| self.update(Width::of(ty), to, from))
            }
            I::Branch { test, if_true, if_false } => {
                Some(I::Branch { test: self.test(test)?, if_true, if_false })
            }
            I::Set { test, to } => Some(I::Set { test: self.test(test)?, to }),
            I::Select { test, to, if_true, if_false } => {
                Some(I::Select { test: self.test(test)?, to, if_true, if_false })
            }
            _ => None,
        }
    }

    fn test(&mut self, test: Test) -> Option<Test> {
        let Test { kind, width, lhs: Operand::Reg(lhs), rhs, flag } = test else { return None };
        let (Flag::Signed(relation) | Flag::Unsigned(relation)) = flag else { return None };
        if kind == TestKind::Compare
            && rhs == Operand::Immediate(0)
            && matches!(relation, Relation::Eq | Relation::Ne)
            && let Some((index, source)) = self.source(lhs)
            && let Instruction::Arithmetic { op: Arithmetic::And, width: masked, lhs, rhs, .. } =
                source
            && masked <= width
        {
            self.earlier.remove(index);
            return Some(Test { kind: TestKind::Bits, width: masked, lhs: lhs.into(), rhs, flag });
        }
        if let Operand::Reg(rhs) = rhs
            && let Some(rhs) = self.load(rhs, width)
        {
            return Some(Test { rhs, ..test });
        }
        let may_be_left = kind != TestKind::Float && !matches!(rhs, Operand::Memory(_));
        Some(Test { lhs: may_be_left.then(|| self.load(lhs, width))??, ..test })
    }

    /// A store of the low bytes need not cut the value down first.
    fn unnarrowed(&mut self, ty: Type, to: Memory, from: Reg) -> Option<Instruction> {
        let (index, Instruction::Load { ty: kept, from: from @ Operand::Reg(_), .. }) =
            self.source(from)?
        else {
            return None;
        };
        (kept.size() >= ty.size()).then(|| {
            self.earlier.remove(index);
            Instruction::Store { ty, to, from }
        })
    }

    fn update(&mut self, width: Width, place: Memory, value: Reg) -> Option<Instruction> {
        let (index, op, lhs, rhs) = self.computed(value, width)?;
        if op == Arithmetic::Mul || place.volatile {
            return None;
        }
        let (load, rhs) = match rhs {
            Operand::Memory(memory) if memory == place && op != Arithmetic::Sub => {
                (None, lhs.into())
            }
            Operand::Memory(_) => return None,
            _ => (Some(self.loaded(lhs, width).filter(|&(_, memory)| memory == place)?.0), rhs),
        };
        self.remove([Some(index), load]);
        Some(Instruction::Update { op, width, place, rhs })
    }

    fn rotation(
        &mut self,
        op: Arithmetic,
        width: Width,
        to: Reg,
        a: Reg,
        b: Reg,
    ) -> Option<Instruction> {
        let (left, right) = [(a, b), (b, a)].into_iter().find_map(|(left, right)| {
            self.shifted(left, Shift::Left, width).zip(self.shifted(
                right,
                Shift::RightUnsigned,
                width,
            ))
        })?;
        let ((first, lhs, count), (second, same, rest)) = (left, right);
        let joins = matches!(op, Arithmetic::Or | Arithmetic::Xor | Arithmetic::Add);
        (joins && lhs == same && count + rest == width.bits()).then(|| {
            self.remove([Some(first), Some(second)]);
            Instruction::Shift { op: Shift::RotateLeft, width, to, lhs, count: count.into() }
        })
    }

    fn scaled_sum(
        &mut self,
        op: Arithmetic,
        width: Width,
        to: Reg,
        a: Reg,
        b: Reg,
    ) -> Option<Instruction> {
        let scaled = |(base, other)| {
            let shifted = self.shifted(other, Shift::Left, width);
            shifted.filter(|&(.., count)| op == Arithmetic::Add && count <= 3).zip(Some(base))
        };
        let ((index, scaled, count), base) = [(a, b), (b, a)].into_iter().find_map(scaled)?;
        self.earlier.remove(index);
        let address = Memory { index: Some((scaled, 1 << count)), ..Memory::through(base) };
        Some(Instruction::LoadAddress { width, to, address })
    }

    fn displaced_sum(
        &mut self,
        width: Width,
        to: Reg,
        sum: Reg,
        displacement: i32,
    ) -> Option<Instruction> {
        let (index, Arithmetic::Add, lhs, Operand::Reg(rhs)) = self.computed(sum, width)? else {
            return None;
        };
        self.earlier.remove(index);
        let address = Memory { index: Some((rhs, 1)), displacement, ..Memory::through(lhs) };
        Some(Instruction::LoadAddress { width, to, address })
    }

    /// The index, the operator and the operands of the arithmetic that makes `reg`.
    fn computed(&self, reg: Reg, wanted: Width) -> Option<(usize, Arithmetic, Reg, Operand)> {
        match self.source(reg)? {
            (index, Instruction::Arithmetic { op, width, lhs, rhs, .. }) if width == wanted => {
                Some((index, op, lhs, rhs))
            }
            _ => None,
        }
    }

    /// The index, the operand and the constant count of the shift that makes `reg`.
    fn shifted(&self, reg: Reg, wanted: Shift, wanted_width: Width) -> Option<(usize, Reg, i32)> {
        match self.source(reg)? {
            (
                index,
                Instruction::Shift { op, width, lhs, count: Operand::Immediate(count), .. },
            ) if op == wanted && width == wanted_width => Some((index, lhs, count)),
            _ => None,
        }
    }

    fn load_either(
        &mut self,
        lhs: Reg,
        rhs: Reg,
        width: Width,
        may_swap: bool,
    ) -> Option<(Reg, Operand)> {
        let straight = self.load(rhs, width).map(|memory| (lhs, memory));
        straight.or_else(|| Some((rhs, may_swap.then(|| self.load(lhs, width))??)))
    }

    /// Removes the load that makes `reg`, and gives its place instead.
    fn load(&mut self, reg: Reg, width: Width) -> Option<Operand> {
        let (index, memory) = self.loaded(reg, width)?;
        self.earlier.remove(index);
        Some(memory.into())
    }

    fn loaded(&self, reg: Reg, width: Width) -> Option<(usize, Memory)> {
        match self.source(reg)? {
            (index, Instruction::Load { ty, from: Operand::Memory(memory), .. })
                if Width::of(ty) == width && !memory.volatile =>
            {
                Some((index, memory))
            }
            _ => None,
        }
    }

    /// The instruction that makes `reg`, if nothing else mentions `reg` and nothing since has
    /// changed what that instruction reads.
    fn source(&self, reg: Reg) -> Option<Source> {
        let Reg::Virtual(value) = reg else { return None };
        (self.mentions[value] == 2).then_some(())?;
        let mut window = self.earlier.iter().enumerate().rev().take(WINDOW);
        let (index, source) = window.find(|(_, earlier)| earlier.writes.contains(&reg))?;
        let instruction = &source.located.instruction;
        let reads_memory = matches!(
            instruction,
            Instruction::Load { from: Operand::Memory(_), .. }
                | Instruction::Arithmetic { rhs: Operand::Memory(_), .. }
        );
        let disturbs = |later: &Earlier| {
            reads_memory && later.may_write_memory()
                || later.writes.iter().any(|written| source.reads.contains(written))
        };
        let is_movable = source.reads.iter().all(|read| matches!(read, Reg::Virtual(_)))
            && !self.earlier[index + 1..].iter().any(disturbs);
        is_movable.then(|| (index, instruction.clone()))
    }

    fn remove(&mut self, mut indices: [Option<usize>; 2]) {
        indices.sort_unstable();
        indices.into_iter().rev().flatten().for_each(|index| _ = self.earlier.remove(index));
    }
}
