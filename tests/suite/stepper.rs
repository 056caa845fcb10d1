//! The stepper through a pipe.

use crate::harness::{Finished, Scratch, finish, tercet_with_input};

const PROGRAM: &str = "\
struct point { int x, y; } origin = {1, 2};
int depth(int n) {
    static int calls;
    calls++;
    return n ? 1 + depth(n - 1) : 0;
}
int main(void) {
    struct point points[2] = {{3, 4}, {5, 6}}, *p = points;
    int i = 1;
    {
        double i = 0.5;
        p->x = i;
    }
    i += depth(2);
    for (int k = 0; k < 2; k++) p->y++;
    return points[i].x;
}
";

fn debug(commands: &str) -> Finished {
    finish(
        &mut Scratch::with(&[("a.c", PROGRAM)]).command("debug a.c"),
        commands.replace(';', "\n"),
    )
}

/// The numbers of the lines at which the stepper stopped.
fn stops(commands: &str) -> Vec<u32> {
    debug(commands)
        .stdout
        .lines()
        .filter_map(|line| line.split_once(" | ")?.0.trim().parse().ok())
        .collect()
}

#[track_caller]
fn ends_with(commands: &str, expected: &str) {
    let run = debug(commands);
    assert!(run.stdout.ends_with(expected), "{}{}", run.stdout, run.stderr);
}

#[test]
fn next_goes_over_calls_and_step_goes_into_them() {
    assert_eq!(stops("next;;;;;;;;"), [8, 9, 11, 12, 14, 15, 15, 15, 16]);
    assert_eq!(stops("break 14;continue;step 3;finish;finish"), [8, 14, 4, 5, 4, 5, 14]);
}

#[test]
fn breakpoints_stop_once_for_each_arrival() {
    assert_eq!(stops("break depth;c;c;delete 1;break a.c:15;c"), [8, 4, 4, 15]);
    assert_eq!(stops("break 13;c"), [8, 14]);
    assert_eq!(stops("break 5;c;c;c;break 16;c"), [8, 5, 5, 5, 16]);
    debug("break dpeth").assert_says(0, "did you mean `depth`?");
}

#[test]
fn a_function_is_entered_once_for_each_call() {
    let program = "#include <stdlib.h>
        int spin(int n) { while (n) n--; return 0; }
        int order(const void *a, const void *b) { return *(int *)a - *(int *)b; }
        int main(void) { int a[] = {1, 2, 3, 4}; qsort(a, 4, sizeof *a, order); return spin(3); }";
    let hits = |name: &str| {
        let commands = format!("break {name}\n{}", "continue\n".repeat(9));
        let run = finish(&mut Scratch::with(&[("a.c", program)]).command("debug a.c"), commands);
        run.stdout.matches("Breakpoint 1,").count()
    };
    assert!(hits("spin") == 1 && hits("order") >= 3);
}

#[test]
fn variables_follow_their_scopes() {
    ends_with("b 12;c;p i", "double i = 0.5\n");
    ends_with(
        "b 14;c;vars",
        "struct point points[2] = {{.x = 0, .y = 4}, {.x = 5, .y = 6}}\nstruct point *p = &points[0] -> {.x = 0, .y = 4}\nint i = 1\n",
    );
    ends_with("b 14;c;p p[i].y;p (*p).y;p origin.x", "p[i].y = 6\n(*p).y = 4\norigin.x = 1\n");
    ends_with(
        "b 5;c;c;p calls;up;p n",
        "int calls = 2\nin depth, at a.c:5\n   5 |     return n ? 1 + depth(n - 1) : 0;\nint n = 2\n",
    );
    debug("p k").assert_says(0, "no variable `k` is in scope");
}

#[test]
fn an_instruction_shows_the_operand_stack() {
    let run = debug("b 14;c;stepi 2");
    assert!(run.stdout.contains("stack: [") && run.stdout.contains("2]"), "{}", run.stdout);
}

#[test]
fn a_fault_leaves_the_program_open_to_view() {
    let run = debug("continue;print i;backtrace;step");
    run.assert_says(70, "index 3 is outside `points`");
    assert!(
        run.stdout.contains("int i = 3\nin main, at a.c:16:")
            && run.stderr.contains("cannot go on"),
        "{run:#?}"
    );
}

#[test]
fn the_repl_steps_through_a_copy() {
    let entries = "int calls;\nint f(int n) {\n  calls++;\n  return n + 1;\n}\n:debug f(41)\nstep 2\nvars\nprint calls\ncontinue\ncalls\n";
    let run = tercet_with_input(&[], entries);
    assert!(run.stdout.ends_with("int n = 41\nint calls = 1\n(int) 42\n(int) 0\n"), "{run:#?}");
}
