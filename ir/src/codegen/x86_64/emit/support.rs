//! The two small routines that compiled code may need beside the C library. Each file has its own
//! copy, so an object links with any `cc` and no library of ours.

use std::fmt::Display;

use crate::codegen::listing::quoted;
use crate::codegen::x86_64::frame::RED_ZONE;
use crate::codegen::{LineKind, Listing};

/// What the routines take from the C library. A `static` of the program must not stand in for one.
pub const IMPORTS: [&str; 5] = ["fflush", "fprintf", "stderr", "_Exit", "__errno_location"];

/// Takes a format in `rax` and its two values on the stack, prints them after all that the program has
/// written, and ends with the status of a fault.
const FAILURE: &str = r#"
.Lcheck_failed:
    movq    %rax, %rbx
    popq    %r12
    popq    %r13
    andq    $-16, %rsp
    xorl    %edi, %edi
    call    fflush@PLT
    movq    stderr@GOTPCREL(%rip), %rdi
    movq    (%rdi), %rdi
    movq    %rbx, %rsi
    movq    %r12, %rdx
    movq    %r13, %rcx
    leaq    .Lplural(%rip), %r8
    leaq    1(%r8), %rax
    cmpq    $1, %rcx
    cmove   %rax, %r8
    xorl    %eax, %eax
    call    fprintf@PLT
    xorl    %edi, %edi
    call    fflush@PLT
    movl    $70, %edi
    call    _Exit@PLT
    .section .rodata
.Lplural:
    .string "s""#;

/// Sets `errno` to `EDOM` and keeps every register, so that a square root need not count as a call.
const DOMAIN_ERROR: &str = r"
    .text
.Ldomain_error:
    .irp register, rbp, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
    pushq   %\register
    .endr
    movq    %rsp, %rbp
    subq    $512, %rsp
    andq    $-16, %rsp
    fxsave  (%rsp)
    call    __errno_location@PLT
    movl    $33, (%rax)
    fxrstor (%rsp)
    movq    %rbp, %rsp
    .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax, rbp
    popq    %\register
    .endr
    ret";

/// Where one failed check jumps to.
pub fn report_failure(
    listing: &mut Listing,
    label: u32,
    values: [impl Display; 2],
    message: usize,
) {
    let [first, second] = values;
    listing.push(LineKind::Debug, format_args!(".Lfail{label}:"));
    listing.push(LineKind::Debug, format_args!("    pushq   {second}"));
    listing.push(LineKind::Debug, format_args!("    pushq   {first}"));
    listing.push(LineKind::Debug, format_args!("    leaq    .Lmessage{message}(%rip), %rax"));
    listing.push(LineKind::Debug, "    jmp     .Lcheck_failed");
}

/// Where the square root of a negative number, or of a NaN, jumps to.
pub fn report_domain_error(listing: &mut Listing, label: u32, resume: u32) {
    let text = format!(
        ".Lnegative{label}:
    jp      .L{resume}
    subq    ${RED_ZONE}, %rsp
    call    .Ldomain_error
    addq    ${RED_ZONE}, %rsp
    jmp     .L{resume}"
    );
    push_all(listing, &text);
}

pub fn failure_routine(listing: &mut Listing, messages: &[String]) {
    push_all(listing, FAILURE);
    for (number, message) in messages.iter().enumerate() {
        let message = quoted(message.as_bytes());
        listing.push(LineKind::Debug, format_args!(".Lmessage{number}: .string {message}"));
    }
}

pub fn domain_error_routine(listing: &mut Listing) {
    push_all(listing, DOMAIN_ERROR);
}

fn push_all(listing: &mut Listing, text: &str) {
    text.lines().for_each(|line| listing.push(LineKind::Debug, line));
}
