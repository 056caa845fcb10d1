//! The C library, where a test needs more than a program in `tests/programs/library`.

use std::fs;

use tercet_frontend::headers;

use crate::harness::{ENGINES, Scratch, root};

#[test]
fn files_behave_as_with_glibc() {
    let read = |name| fs::read_to_string(root().join("tests/library").join(name)).unwrap();
    let scratch = Scratch::with(&[("files.c", &read("files.c"))]);
    for engine in *ENGINES {
        let run = scratch.tercet(&format!("run -w --engine {engine} files.c"));
        run.assert_prints(&read("files.expected"));
    }
}

#[test]
fn every_declared_function_exists_on_every_engine() {
    let mut includes = String::new();
    let mut functions = Vec::new();
    for header in headers::all() {
        includes += &format!("#include <{header}>\n");
        functions.extend(declared_functions(headers::text(header).unwrap()));
    }
    functions.retain(|name| !headers::is_for_threads(name));
    assert!(functions.len() > 400);
    let table = format!("void *all[] = {{{}}};\n", functions.join(", "));
    let scratch =
        Scratch::with(&[("all.c", &(includes + &table + "int main() { return !all[0]; }"))]);
    for engine in *ENGINES {
        scratch.tercet(&format!("run -w -O0 --engine {engine} all.c")).assert_prints("");
    }
}

#[test]
fn system_runs_no_command() {
    let program = "#include <stdlib.h>\nint main() { return system(\"touch made\") != -1; }";
    let scratch = Scratch::with(&[("a.c", program)]);
    scratch.tercet("run a.c").assert_says(0, "`touch made` was not run");
    assert!(!scratch.path("made").exists());
}

#[test]
fn errno_and_output_work_at_the_memory_limit() {
    let program = "#include <errno.h>\n#include <stdio.h>\n#include <stdlib.h>\n\
        void *volatile kept;\n\
        int main() { while ((kept = malloc(1))); printf(\"%d\", errno == ENOMEM); }";
    Scratch::with(&[("a.c", program)]).tercet("run --max-memory 100000 a.c").assert_prints("1");
}

#[test]
fn what_was_written_to_a_file_survives_a_fault() {
    let program = "#include <stdio.h>\n#include <stdlib.h>\n\
        int main() { fputs(\"kept\", fopen(\"log\", \"w\")); abort(); }";
    let scratch = Scratch::with(&[("a.c", program)]);
    scratch.tercet("run a.c").assert_says(70, "`abort`");
    assert_eq!(fs::read_to_string(scratch.path("log")).unwrap(), "kept");
}

#[test]
fn a_field_past_the_limit_is_refused() {
    let program = "#include <stdio.h>\nint main() { printf(\"%2000000000d\", 1); }";
    let run = Scratch::with(&[("a.c", program)]).tercet("run a.c");
    run.assert_says(70, "wider than the limit of 67108864 characters");
}

#[test]
fn a_program_with_threads_can_be_checked_but_not_run() {
    let program = "#include <pthread.h>\nvoid *work(void *it) { return it; }\n\
        int main() { pthread_t t; pthread_create(&t, NULL, work, NULL); pthread_join(t, NULL); }";
    let scratch =
        Scratch::with(&[("a.c", program), ("b.c", "#include <pthread.h>\nint main() {}")]);
    for (command, status) in [("check a.c", 0), ("run a.c", 65), ("build -c a.c", 65)] {
        let run = scratch.tercet(command);
        run.assert_says(status, "`pthread_create` cannot run");
        assert_eq!(run.stderr.matches("does not support threads").count(), 1);
    }
    scratch.tercet("run b.c").assert_prints("");
}

#[test]
fn a_function_of_another_file_keeps_its_declared_type() {
    let scratch = Scratch::with(&[
        ("a.c", "int pow(int, int); int main() { return pow(2, 3) != 5; }"),
        ("b.c", "int pow(int a, int b) { return a + b; }"),
    ]);
    scratch.tercet("run -w a.c b.c").assert_prints("");
}

#[test]
fn the_memory_limit_covers_the_library() {
    let files = "#include <errno.h>\n#include <stdio.h>\nchar block[1 << 16];\n\
        int fill(void) { FILE *f = tmpfile(); int n = 0;\n\
            while (fwrite(block, sizeof block, 1, f)) n++;\n\
            fclose(f); return errno == ENOSPC ? n : -1; }\n\
        int main() { printf(\"%d\", fill()); printf(\" %d\", fill()); }";
    let text = "#include <stdio.h>\nint main() { return snprintf(NULL, 0, \"%2000000d\", 1); }";
    let scratch = Scratch::with(&[("files.c", files), ("text.c", text)]);
    scratch.tercet("run --max-memory 1048576 files.c").assert_prints("16 16");
    scratch.tercet("run --max-memory 1048576 text.c").assert_says(70, "memory limit");
}

#[test]
fn stat_tells_of_files_outside_a_sandbox() {
    let program = "#include <stdio.h>\n#include <sys/stat.h>\n\
        int main() { struct stat a, b, c;\n\
            if (stat(\"data\", &a) || stat(\".\", &b)) return puts(\"none\") < 0;\n\
            fstat(fileno(fopen(\"data\", \"r\")), &c);\n\
            printf(\"%ld %d %d %d %d\", a.st_size, S_ISREG(a.st_mode), S_ISDIR(b.st_mode),\n\
                c.st_ino == a.st_ino && c.st_mtime > 1e9, stat(\"other\", &a)); }";
    let scratch = Scratch::with(&[("a.c", program), ("data", "12345")]);
    for engine in *ENGINES {
        scratch.tercet(&format!("run --engine {engine} a.c")).assert_prints("5 1 1 1 -1");
    }
    scratch.tercet("run --sandbox a.c").assert_prints("none\n");
}

#[test]
fn a_failed_scanf_is_named_as_the_likely_cause() {
    let program = "#include <stdio.h>\nint main() { int n;\nscanf(\"%d\", &n);\nreturn n; }";
    Scratch::with(&[("a.c", program)]).tercet("run a.c").assert_says(70, "`scanf` stores nothing");
}

#[test]
fn a_guess_at_the_code_page_is_told() {
    let scratch = Scratch::with(&[]);
    let program =
        b"int puts(const char *);\nint main() { puts(\"\xc2\xe2\xe5\xe4\xe8\xf2\xe5\"); }";
    fs::write(scratch.path("a.c"), program).unwrap();
    let run = scratch.tercet("run a.c");
    run.assert_says(0, "a.c:2:19: warning: this file is not UTF-8, and seems to be windows-1251");
    assert_eq!(run.stdout, "Введите\n");
}

/// The words that stand right before a `(`, outside directives.
fn declared_functions(header: &str) -> impl Iterator<Item = &str> {
    let lines = header.lines().filter(|line| !line.starts_with('#') && !line.contains('?'));
    let before_parentheses = lines.flat_map(|line| line.split('(').rev().skip(1));
    let words = before_parentheses
        .filter_map(|text| text.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
    words.filter(|word| !word.is_empty())
}
