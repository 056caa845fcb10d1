#include <assert.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include "pair.h"

void assertion(void) {
    int count = EITHER(1, 0);
    assert(count > 0); // fault: assertion `count > 0` failed
}

static int compare(const void *a, const void *b) {
    return EITHER(*(int *)a, ((int *)a)[3]) - *(int *)b; // fault in inside_a_comparison: of `v`, which has 12 bytes
}

void inside_a_comparison(void) {
    int v[3] = {3, 1, 2};
    qsort(v, 3, sizeof *v, compare);
}

void sorting_too_many(void) {
    int v[3] = {3, 1, 2};
    qsort(v, EITHER(3, sizeof v), sizeof *v, compare); // fault: `qsort` reads bytes 0 to 47 of `v`
}

static void take(int count, ...) {
    va_list list;
    va_start(list, count);
    while (count-- > 0)
        used = va_arg(list, int); // fault in too_few_unnamed: more arguments than were passed
    va_end(list);
}

void too_few_unnamed(void) {
    take(EITHER(1, 2), 7);
}

static jmp_buf place;

static void jump(void) {
    longjmp(place, 1); // fault in stale_jump: whose function has returned
}

static void mark(void) {
    if (setjmp(place) == 0)
        EITHER(jump(), return);
}

void stale_jump(void) {
    mark();
    EITHER(, jump());
}

void huge_local(void) {
    EITHER(static, ) char image[9000][9000]; // fault: `image` takes 81000000 bytes
    image[used][used] = 1;
    used = image[used][0];
}

void negative_length(void) {
    int row[used + EITHER(1, -1)]; // fault: the length of this array is negative
    row[0] = 1;
}

MAIN
