//! Lets a function return from its first tests without ever making a frame ("shrink-wrapping").
//!
//! Half the calls of a recursion end in `if (node == NULL) return`. The code up to there seldom
//! needs the stack, but it does move arguments into registers that must be saved first. So it gets
//! spare registers in their place, and the real ones are filled after the prologue.

use cranelift_entity::SecondaryMap;

use super::instruction::{Base, Instruction, Memory};
use super::operands::Visitor;
use super::registers::{CALLEE_SAVED, CALLER_SAVED, RSP};
use crate::codegen::machine::{
    Code, Label, Located, MachineBlock, MachineInstruction, Physical, Reg, RegisterSet, Role,
};
use crate::tac::RegisterClass;

/// An exit is copied, because other paths may need it too. This bounds the cost.
const LONGEST_EXIT: usize = 8;
const MOST_TESTS: usize = 4;

type Instructions = Vec<Located<Instruction>>;

/// One test, and the block that returns if it goes one way.
struct EarlyExit {
    test: Label,
    exit: Label,
    onwards: Label,
}

/// Gives the block that is to begin with the prologue. Those before it in the order need no frame.
pub fn delay_prologue(code: &mut Code<Instruction>, parameters: RegisterSet) -> Label {
    let entry = code.order[0];
    let mut edges_into = SecondaryMap::<Label, u32>::new();
    let mut whole = Usage::default();
    for &label in &code.order {
        code.blocks[label]
            .terminator()
            .targets_mut()
            .into_iter()
            .for_each(|to| edges_into[*to] += 1);
        whole.add(&mut code.blocks[label].instructions);
    }
    let (exits, usage) = find(code, &edges_into, parameters);
    let Some(last) = exits.last().filter(|_| whole.needs_frame || whole.saved().count() > 0) else {
        return entry;
    };

    let renaming: Vec<_> = usage.saved().zip(usage.spares()).collect();
    let location = code.blocks[last.onwards].instructions[0].location;
    let mut in_tests = Usage::default();
    exits.iter().for_each(|early| in_tests.add(&mut code.blocks[early.test].instructions));
    let fills = renaming.iter().filter(|(real, _)| in_tests.registers.contains(*real));
    let fills = fills
        .map(|&(real, spare)| Instruction::copy(RegisterClass::Integer, real.into(), spare.into()));
    let framed = fills.chain([Instruction::Jump(last.onwards)]);
    let framed =
        add_block(code, framed.map(|instruction| Located { instruction, location }).collect());

    let mut frameless = Vec::new();
    for &EarlyExit { test, exit, onwards } in &exits {
        let copy = add_block(code, code.blocks[exit].instructions.clone());
        edges_into[exit] -= 1;
        for target in code.blocks[test].terminator().targets_mut() {
            match *target == exit {
                true => *target = copy,
                false if onwards == last.onwards => *target = framed,
                false => {}
            }
        }
        frameless.extend([test, copy]);
    }
    frameless.iter().for_each(|&label| rename(&mut code.blocks[label].instructions, &renaming));
    code.order.retain(|label| !frameless.contains(label) && edges_into[*label] > 0);
    code.order.splice(0..0, frameless.into_iter().chain([framed]));
    framed
}

/// The longest chain of early exits from the entry that the spare registers are enough for.
fn find(
    code: &mut Code<Instruction>,
    edges_into: &SecondaryMap<Label, u32>,
    parameters: RegisterSet,
) -> (Vec<EarlyExit>, Usage) {
    let (mut exits, mut usage) = (Vec::new(), Usage { registers: parameters, needs_frame: false });
    let mut test = code.order[0];
    while exits.len() < MOST_TESTS
        && edges_into[test] <= 1
        && let Instruction::Branch { if_true, if_false, .. } = *code.blocks[test].terminator()
        && if_true != if_false
    {
        let mut try_exit = |(exit, onwards)| {
            let block: &mut MachineBlock<_> = &mut code.blocks[exit];
            let returns = matches!(block.terminator(), Instruction::Return { .. });
            (returns && block.instructions.len() <= LONGEST_EXIT).then_some(())?;
            let mut extended = usage;
            [test, exit]
                .into_iter()
                .for_each(|label| extended.add(&mut code.blocks[label].instructions));
            let fits =
                !extended.needs_frame && extended.saved().count() <= extended.spares().count();
            fits.then_some((EarlyExit { test, exit, onwards }, extended))
        };
        let found = try_exit((if_true, if_false)).or_else(|| try_exit((if_false, if_true)));
        let Some((early, extended)) = found else { break };
        (test, usage) = (early.onwards, extended);
        exits.push(early);
    }
    (exits, usage)
}

fn add_block(code: &mut Code<Instruction>, instructions: Instructions) -> Label {
    code.blocks.push(MachineBlock { instructions, frequency: 1.0, innermost_loop: None })
}

fn rename(instructions: &mut Instructions, renaming: &[(Physical, Physical)]) {
    for located in instructions {
        located.instruction.visit_registers(&mut |reg, _| {
            if let Some(&(_, spare)) = renaming.iter().find(|(real, _)| *reg == Reg::from(*real)) {
                *reg = spare.into();
            }
        });
    }
}

/// What some code makes use of.
#[derive(Clone, Copy, Default)]
struct Usage {
    registers: RegisterSet,
    needs_frame: bool,
}

impl Usage {
    fn add(&mut self, instructions: &mut Instructions) {
        for Located { instruction, .. } in instructions {
            let effects = instruction.effects();
            self.registers = self.registers.union(effects.reads).union(effects.overwrites);
            instruction.visit(self);
            self.needs_frame |= effects.is_call || self.registers.contains(RSP);
        }
    }

    fn saved(&self) -> impl Iterator<Item = Physical> {
        CALLEE_SAVED.iter().copied().filter(|&register| self.registers.contains(register))
    }

    fn spares(&self) -> impl Iterator<Item = Physical> {
        CALLER_SAVED.iter().rev().copied().filter(|&register| !self.registers.contains(register))
    }
}

impl Visitor for Usage {
    fn register(&mut self, reg: &mut Reg, _: Role) {
        match *reg {
            Reg::Physical(register) => self.registers = self.registers.with(register),
            Reg::Home(_) | Reg::Virtual(_) => self.needs_frame = true,
        }
    }

    fn memory(&mut self, memory: &Memory) {
        self.needs_frame |= matches!(memory.base, Base::Slot(_) | Base::Incoming | Base::Outgoing);
    }
}
