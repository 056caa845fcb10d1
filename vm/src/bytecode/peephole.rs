//! Improves bytecode through a window of a few instructions.
//!
//! | Before | After |
//! |---|---|
//! | a jump to `jump L` | a jump to `L` |
//! | `get x`, `set x` | nothing |
//! | `set x`, `get x` | `tee x` |
//! | `jump` to the next instruction, or an instruction that nothing reaches | nothing |

use super::{Function, Instruction, Op, Pc};

/// A loop of nothing but jumps has no end to find.
const MOST_JUMPS_FOLLOWED: usize = 8;

pub fn improve(function: &mut Function) {
    skip_jumps_to_jumps(&mut function.code);
    let is_target = function.jump_targets();

    let mut code: Vec<Instruction> = Vec::with_capacity(function.code.len());
    let mut new_positions = Vec::with_capacity(function.code.len());
    // The window never reaches back over a place that something jumps to.
    let mut window_start = 0;
    for (pc, instruction) in std::mem::take(&mut function.code).into_iter().enumerate() {
        new_positions.push(code.len() as Pc);
        if is_target[pc] {
            window_start = code.len();
        }
        match (code[window_start..].last_mut().map(|last| &mut last.op), &instruction.op) {
            (Some(last), _) if !last.falls_through() => {}
            (_, &Op::Jump(target)) if target as usize == pc + 1 => {}
            (Some(&mut Op::Get(read)), &Op::Set(written)) if read == written => drop(code.pop()),
            (Some(last), &Op::Get(read)) if *last == Op::Set(read) => *last = Op::Tee(read),
            _ => code.push(instruction),
        }
    }
    for instruction in &mut code {
        instruction.op.retarget(|target| new_positions[target as usize]);
    }
    function.code = code;
}

fn skip_jumps_to_jumps(code: &mut [Instruction]) {
    let onward = |&pc: &Pc| match code[pc as usize].op {
        Op::Jump(target) => Some(target),
        _ => None,
    };
    let ends: Vec<Pc> = (0..code.len() as Pc)
        .map(|pc| {
            std::iter::successors(Some(pc), onward).take(MOST_JUMPS_FOLLOWED).last().unwrap_or(pc)
        })
        .collect();
    for instruction in code {
        instruction.op.retarget(|target| ends[target as usize]);
    }
}
