//! The C library's headers, which are part of the binary, and what is known of those that are not.

use crate::lexer::{Category, Lexeme, TokenKind, scan};

/// Every file under `include/`, sorted by name.
const HEADERS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/headers.rs"));

/// The directory of the parts that several headers share. Programs do not include these.
const SHARED_PARTS: &str = "bits/";

/// Where several headers declare a name, these are the ones to suggest, best first.
const PREFERRED: &[&str] = &[
    "stddef.h", "stdarg.h", "stdint.h", "stdlib.h", "stdio.h", "string.h", "math.h", "time.h",
    "ctype.h", "unistd.h",
];

/// The text of the header that `#include <name>` names.
pub fn text(name: &str) -> Option<&'static str> {
    HEADERS.binary_search_by_key(&name, |&(name, _)| name).ok().map(|index| HEADERS[index].1)
}

/// The names of the headers that a program may include.
pub fn all() -> impl Iterator<Item = &'static str> + Clone {
    HEADERS.iter().map(|&(name, _)| name).filter(|name| !name.starts_with(SHARED_PARTS))
}

/// The header to include for a function, variable, type or macro of the library.
///
/// ```
/// assert_eq!(tercet_frontend::headers::declaring("printf"), Some("stdio.h"));
/// assert_eq!(tercet_frontend::headers::declaring("size_t"), Some("stddef.h"));
/// assert_eq!(tercet_frontend::headers::declaring("main"), None);
/// ```
pub fn declaring(identifier: &str) -> Option<&'static str> {
    PREFERRED.iter().copied().chain(all()).find(|header| declares(header, identifier))
}

/// Whether this is a function of `<pthread.h>` or `<semaphore.h>`, if it is the library's at all.
/// These are declared so that a program can be checked, but no engine has them.
pub fn is_for_threads(function: &str) -> bool {
    function.starts_with("pthread_") || function.starts_with("sem_")
}

/// Whether `header` declares `identifier`, itself or in one of the shared parts.
pub(crate) fn declares(header: &str, identifier: &str) -> bool {
    let Some(own) = text(header) else { return false };
    let parts = HEADERS.iter().filter(|(it, _)| it.starts_with(SHARED_PARTS) && own.contains(it));
    let mut texts = parts.map(|&(_, text)| text).chain([own]);
    texts.any(|text| text.contains(identifier) && declared_in(text).any(|name| name == identifier))
}

/// The header to include for a struct of the library, such as `struct tm`.
pub(crate) fn defining_struct(tag: &str) -> Option<&'static str> {
    let opening = format!("struct {tag} {{");
    all().find(|header| text(header).is_some_and(|text| text.contains(&opening)))
}

/// Every name that the library declares, some of them more than once.
pub fn declared_names() -> impl Iterator<Item = &'static str> {
    HEADERS.iter().flat_map(|(_, text)| declared_in(text)).filter(|name| !name.starts_with("__"))
}

/// Whether a header that was not found belongs to C++.
pub(crate) fn is_cplusplus(name: &str) -> bool {
    const CPLUSPLUS: &str = "\
        algorithm array atomic bits/stdc++.h bitset chrono complex deque exception fstream \
        fstream.h functional iomanip iomanip.h ios iostream iostream.h istream iterator list map \
        memory mutex numeric optional ostream queue random regex set sstream stack stdexcept \
        string string_view thread tuple type_traits unordered_map unordered_set utility variant \
        vector";
    let wraps_c_header =
        name.strip_prefix('c').is_some_and(|stem| text(&format!("{stem}.h")).is_some());
    wraps_c_header || CPLUSPLUS.split_whitespace().any(|known| known == name)
}

/// What a header that was not found would have provided, if it is a well-known one.
pub(crate) fn unsupported_feature(name: &str) -> Option<&'static str> {
    Some(match name.to_ascii_lowercase().as_str() {
        "threads.h" | "sched.h" | "omp.h" => "threads",
        "stdatomic.h" => "atomics",
        "complex.h" => "complex numbers",
        "fenv.h" => "changing the floating-point environment",
        "sys/socket.h" | "sys/un.h" | "netdb.h" | "netinet/in.h" | "netinet/tcp.h"
        | "arpa/inet.h" | "winsock.h" | "winsock2.h" | "sys/select.h" | "sys/epoll.h"
        | "poll.h" => "sockets",
        "sys/wait.h" | "spawn.h" | "sys/ipc.h" | "sys/shm.h" | "sys/msg.h" | "mpi.h" => {
            "starting or talking to other processes"
        }
        "sys/mman.h" => "memory mapping",
        "dirent.h" => "reading directories",
        "dlfcn.h" => "loading libraries",
        "termios.h" | "sys/ioctl.h" | "curses.h" | "ncurses.h" => "terminal control",
        "windows.h" | "io.h" | "direct.h" | "tchar.h" => "the Windows API",
        "bios.h" => "BIOS calls",
        "graphics.h" => "Turbo C graphics",
        "immintrin.h" | "xmmintrin.h" | "emmintrin.h" | "x86intrin.h" | "arm_neon.h" => {
            "vector instructions"
        }
        _ => return None,
    })
}

/// The names that a header defines or declares. The headers are written plainly enough that these
/// are the words after `#define`, and the words outside all brackets that end a declarator.
fn declared_in(text: &str) -> impl Iterator<Item = &str> {
    use TokenKind::*;
    let lexemes: Vec<Lexeme> =
        scan(text).filter(|it| it.kind.category() != Category::Comment).collect();
    let (mut depth, mut in_directive) = (0, false);
    (1..lexemes.len()).filter_map(move |index| {
        let (before, word) = (&lexemes[index - 1], &lexemes[index]);
        if before.starts_line {
            in_directive = before.kind == Hash;
        }
        let is_declared = if in_directive {
            &text[before.range.clone()] == "define"
        } else {
            depth += i32::from(before.kind.opens_group()) - i32::from(before.kind.closes_group());
            let ends_declarator =
                |after: &Lexeme| matches!(after.kind, OpenParen | OpenBracket | Comma | Semicolon);
            depth == 0
                && !matches!(before.kind, Struct | Union)
                && lexemes.get(index + 1).is_some_and(ends_declarator)
        };
        (is_declared && word.kind == Identifier).then(|| &text[word.range.clone()])
    })
}
