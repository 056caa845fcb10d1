//! The registers: numbers 0 to 15 are the general ones, and 16 to 31 are `xmm0` to `xmm15`.

use super::instruction::Width;
use crate::codegen::allocate::RegisterFile;
use crate::codegen::machine::{Physical, RegisterSet};
use crate::tac::RegisterClass;

pub const RAX: Physical = Physical(0);
pub const RCX: Physical = Physical(1);
pub const RDX: Physical = Physical(2);
pub const RBX: Physical = Physical(3);
pub const RSP: Physical = Physical(4);
pub const RBP: Physical = Physical(5);
pub const RSI: Physical = Physical(6);
pub const RDI: Physical = Physical(7);

/// Those that cost nothing to use come first, and the frame pointer last.
const GENERAL: [Physical; 15] =
    [RAX, RDX, RCX, RSI, RDI, r(8), r(9), r(10), r(11), RBX, r(12), r(13), r(14), r(15), RBP];
const FREE_TO_USE: usize = 9;

pub const CALLER_SAVED: &[Physical] = GENERAL.split_at(FREE_TO_USE).0;
pub const CALLEE_SAVED: &[Physical] = GENERAL.split_at(FREE_TO_USE).1;

pub const XMM: [Physical; 16] = {
    let mut registers = [RAX; 16];
    let mut number = 0;
    while number < registers.len() {
        registers[number] = Physical(16 + number as u8);
        number += 1;
    }
    registers
};

pub const OVERWRITTEN_BY_CALLS: RegisterSet =
    RegisterSet::of(CALLER_SAVED).union(RegisterSet::of(&XMM));

pub const fn r(number: u8) -> Physical {
    Physical(number)
}

pub fn allocatable(has_frame_pointer: bool) -> RegisterFile<'static> {
    RegisterFile {
        integer: &GENERAL[..GENERAL.len() - usize::from(has_frame_pointer)],
        float: &XMM,
    }
}

pub fn class_of(register: Physical) -> RegisterClass {
    if register < XMM[0] { RegisterClass::Integer } else { RegisterClass::Float }
}

#[rustfmt::skip]
pub fn name(register: Physical, width: Width) -> &'static str {
    const NAMES: [[&str; 16]; 5] = [
        ["al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil",
         "r8b", "r9b", "r10b", "r11b", "r12b", "r13b", "r14b", "r15b"],
        ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di",
         "r8w", "r9w", "r10w", "r11w", "r12w", "r13w", "r14w", "r15w"],
        ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi",
         "r8d", "r9d", "r10d", "r11d", "r12d", "r13d", "r14d", "r15d"],
        ["rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi",
         "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15"],
        ["xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7",
         "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15"],
    ];
    let row = if class_of(register) == RegisterClass::Float { 4 } else { width as usize };
    NAMES[row][usize::from(register.0 % 16)]
}
