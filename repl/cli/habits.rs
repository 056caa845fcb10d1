//! Rewrites the arguments into the form that the parser of the command line expects.
//!
//! People leave out the subcommand, and they type the flags of gcc, some of which have one dash and many
//! letters. Most of those flags mean nothing here and are dropped.

use std::ffi::OsString;
use std::path::Path;

use clap::Subcommand;

use super::Command;

/// The subcommands that compile C.
const COMPILING: [&str; 9] =
    ["run", "check", "build", "compare", "eval", "debug", "repl", "show", "report"];

/// The flags whose value may be the next argument.
#[rustfmt::skip]
const WITH_VALUE: [&str; 18] = [
    "-O", "-I", "-D", "-U", "-l", "-L", "-o", "-e", "--engine", "--passes", "--checks",
    "--registers", "--live", "--max-steps", "--max-memory", "--format", "--function", "--target",
];

/// Flags that would change what a program means. They are left for the parser to refuse.
const CHANGING_MEANING: [&str; 5] =
    ["-funsigned-char", "-fshort-enums", "-fshort-wchar", "-fpack-struct", "-fopenmp"];

/// `arguments` does not include the command's own name.
pub(super) fn normalize(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let program_arguments = arguments.iter().position(|argument| argument == "--");
    let mut rest = arguments.split_off(program_arguments.unwrap_or(arguments.len()));
    put_subcommand_first(&mut arguments);
    if arguments.first().is_some_and(|first| first == "eval") && rest.is_empty() {
        rest.extend(
            take_negated_code(&mut arguments).into_iter().flat_map(|code| ["--".into(), code]),
        );
    }
    if arguments.first().is_some_and(|first| COMPILING.iter().any(|name| first == name)) {
        arguments = translate_flags(arguments);
    }
    arguments.extend(rest);
    arguments
}

fn put_subcommand_first(arguments: &mut Vec<OsString>) {
    let has = |flags: &[&str]| arguments.iter().any(|it| flags.iter().any(|flag| it == flag));
    let operand = first_operand(arguments).filter(|&at| !names_a_program(&arguments[at]));
    match operand {
        Some(at) => arguments[..=at].rotate_right(1),
        None if first_operand(arguments).is_some() => {
            let writes_a_file = has(&["-o", "-c", "-S", "-E", "--target"]);
            arguments.insert(0, if writes_a_file { "build" } else { "run" }.into());
        }
        None if has(&["-h", "--help", "-V", "--version", "-v"]) => {}
        None if has(&["-e"]) => {
            arguments.retain(|argument| argument != "-e");
            arguments.insert(0, "eval".into());
        }
        None => arguments.insert(0, "repl".into()),
    }
    let preprocesses = arguments.iter().position(|argument| argument == "-E");
    match (arguments[0].to_str().unwrap_or_default(), preprocesses) {
        ("version" | "-v", _) => arguments[0] = "--version".into(),
        ("build" | "compile", Some(at)) => {
            arguments.remove(at);
            arguments.splice(..1, ["show".into(), "preprocessed".into()]);
        }
        ("compile", None) => arguments[0] = "build".into(),
        _ => {}
    }
}

/// Code such as `-1 / 2` looks like a flag. If nothing else is the code, the last such flag is.
fn take_negated_code(arguments: &mut Vec<OsString>) -> Option<OsString> {
    let is_short_flag = |argument: &OsString| {
        let is_known = argument == "-h"
            || argument.as_encoded_bytes().starts_with(b"--")
            || argument.to_str().is_some_and(|flag| ["-O0", "-O1", "-O2"].contains(&flag));
        is_flag(argument) && !is_known
    };
    let at = arguments
        .iter()
        .rposition(is_short_flag)
        .filter(|_| first_operand(&arguments[1..]).is_none())?;
    Some(arguments.remove(at))
}

/// The position of the first argument that is neither a flag nor a flag's value.
fn first_operand(arguments: &[OsString]) -> Option<usize> {
    let is_value = |at: usize| at > 0 && WITH_VALUE.iter().any(|flag| arguments[at - 1] == *flag);
    let follows_bare_level =
        |at: usize| at > 0 && arguments[at - 1] == "-O" && !is_level(&arguments[at]);
    (0..arguments.len())
        .find(|&at| !is_flag(&arguments[at]) && (!is_value(at) || follows_bare_level(at)))
}

fn is_flag(argument: &OsString) -> bool {
    argument.len() > 1 && argument.as_encoded_bytes()[0] == b'-'
}

fn is_level(argument: &OsString) -> bool {
    ["0", "1", "2", "3"].iter().any(|level| argument == level)
}

/// A bare word is a subcommand or a misspelt one, unless only a file has that name.
fn names_a_program(argument: &OsString) -> bool {
    let path = Path::new(argument);
    let is_subcommand =
        argument.to_str().is_some_and(|word| word == "help" || Command::has_subcommand(word));
    let is_path = path.extension().is_some() || path.components().count() > 1;
    argument == "-" || is_path || !is_subcommand && path.is_file()
}

fn translate_flags(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut translated: Vec<OsString> = Vec::new();
    let mut arguments = arguments.into_iter().peekable();
    while let Some(argument) = arguments.next() {
        let flag = argument.to_str().unwrap_or_default();
        match flag {
            "-O" if arguments.peek().is_none_or(|next| !is_level(next)) => {
                translated.push("-O1".into());
            }
            _ if WITH_VALUE.contains(&flag) => {
                translated.extend([argument].into_iter().chain(arguments.next()))
            }
            "-W" => translated.push("-Wextra".into()),
            "-MD" | "-MMD" => translated.push("--dependencies".into()),
            "-MF" => translated.push("--dependency-file".into()),
            "-MT" => translated.push("--dependency-target".into()),
            _ if is_for_the_linker(flag) => translated.push(format!("--link-flag={flag}").into()),
            _ if changes_nothing(flag) => {}
            _ => translated.push(argument),
        }
    }
    translated
}

fn is_for_the_linker(flag: &str) -> bool {
    flag.starts_with("-Wl,")
        || ["-static", "-shared", "-pie", "-no-pie", "-rdynamic", "-pthread", "-s"].contains(&flag)
}

fn changes_nothing(flag: &str) -> bool {
    let is_word = flag.len() > 3
        && flag.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-=,".contains(&byte));
    ["-g", "-ansi", "-pipe", "-m64", "-MP"].contains(&flag)
        || ["-g0", "-g1", "-g2", "-g3"].contains(&flag)
        || is_word
            && !CHANGING_MEANING.contains(&flag)
            && ["-std=", "--std=", "-pedantic", "-ggdb", "-gdwarf", "-march=", "-mtune=", "-f"]
                .iter()
                .any(|prefix| flag.starts_with(prefix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_people_type_becomes_what_they_mean() {
        for (typed, meant) in [
            ("", "repl"),
            ("-O0 --engine reg", "repl -O0 --engine reg"),
            ("--help", "--help"),
            ("-I lib a.c -- -g", "run -I lib a.c -- -g"),
            ("-O0 check a.c", "check -O0 a.c"),
            ("a.c -o a", "build a.c -o a"),
            ("-E a.c", "show preprocessed a.c"),
            ("-e 1+2", "eval 1+2"),
            ("-v", "--version"),
            ("rnu a.c", "rnu a.c"),
            ("build -std=c99 -g -fPIC -O a.c -Wl,-z", "build -O1 a.c --link-flag=-Wl,-z"),
            ("show tac -e -g", "show tac -e -g"),
            ("eval -INT_MAX -O0", "eval -O0 -- -INT_MAX"),
            ("eval -Wall 1", "eval -Wall 1"),
            ("run -funsigned-char a.c", "run -funsigned-char a.c"),
        ] {
            let arguments = normalize(typed.split_whitespace().map(OsString::from).collect());
            assert_eq!(arguments.join(" ".as_ref()), meant);
        }
    }
}
