//! What is known of the standard library's functions. Their names are reserved, so an imported
//! function that bears one is the library's.
//!
//! No function here calls back into the program, or keeps a pointer that it was given, unless it
//! writes the pointer out as text.

use crate::tac::{Definition, Linkage, SymbolData};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Behaviour {
    /// Writes nothing that the program can reach.
    Reads,
    /// Writes only `errno`.
    Computes,
    /// Writes only `errno`, and returns a new object.
    Allocates,
    /// May write or end the objects that it is given, and the library's own.
    Writes,
    /// Does as `Writes`, and returns its first argument.
    Fills,
    /// Does as `Writes`, and may write out a pointer with `%p` where `scanf` can read it back.
    Formats,
}

pub(super) fn behaviour(symbol: &SymbolData) -> Option<Behaviour> {
    if symbol.definition != Definition::ImportedFunction || symbol.linkage != Linkage::External {
        return None;
    }
    let name = &*symbol.name;
    Some(match name {
        "strlen" | "strcmp" | "strncmp" | "memcmp" | "abs" | "labs" | "llabs" | "isalnum"
        | "isalpha" | "isdigit" | "islower" | "isupper" | "isspace" | "ispunct" | "isprint"
        | "isxdigit" | "tolower" | "toupper" | "rand" => Behaviour::Reads,
        "malloc" | "calloc" => Behaviour::Allocates,
        "fprintf" | "sprintf" | "snprintf" => Behaviour::Formats,
        "free" | "printf" | "puts" | "fputs" | "putchar" | "putc" | "fputc" | "getchar"
        | "getc" | "fgetc" | "scanf" | "sscanf" | "fscanf" | "atoi" | "atol" => Behaviour::Writes,
        "memset" | "memcpy" | "memmove" | "strcpy" | "strncpy" | "strcat" => Behaviour::Fills,
        _ => return mathematical(name).or_else(|| mathematical(name.strip_suffix('f')?)),
    })
}

fn mathematical(name: &str) -> Option<Behaviour> {
    match name {
        "fabs" | "floor" | "ceil" | "trunc" | "round" | "fmin" | "fmax" => Some(Behaviour::Reads),
        "sqrt" | "cbrt" | "pow" | "exp" | "log" | "log2" | "log10" | "sin" | "cos" | "tan"
        | "asin" | "acos" | "atan" | "atan2" | "tanh" | "hypot" | "fmod" => {
            Some(Behaviour::Computes)
        }
        _ => None,
    }
}
