// What a back end is apt to get wrong. Prints "done", and before that each claim that fails.
#include <errno.h>
#include <math.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CLAIM(condition) ((condition) || printf("line %d: %s\n", __LINE__, #condition))

volatile int one = 1;

// Names that an assembler has a use for.
int rax = 1, R1 = 2, L1 = 3, $cost = 4, größe = 5, text = 6;
static int LD(int R2) { return R2 + rax; }

static void names(void) {
    CLAIM(rax + R1 + L1 + $cost + größe + text + LD(one) == 23);
    CLAIM(strlen("\"; # \\ \n.end\377" "1") == 14);
}

static void alignment(void) {
    _Alignas(64) char wide[3] = {1, 2, 3};
    _Alignas(4096) static char page[1];
    CLAIM((uintptr_t)(wide + one) % 64 == 1 && wide[one] == 2);
    CLAIM((uintptr_t)(page + one) % 4096 == 1);
}

static long nine(long a, long b, long c, long d, long e, long f, long g, long h, long i) {
    return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i;
}

// The arguments on the stack must not land in the array, nor the array outlive its round.
static void variable_lengths(void) {
    long (*volatile call)(long, long, long, long, long, long, long, long, long) = nine;
    for (int round = 0; round < 100; round++) {
        long values[100000 * one];
        values[0] = values[1] = values[2] = round;
        CLAIM(call(1, 1, 1, 1, 1, 1, -1, -1, -1) == -3 && values[0] + values[2] == 2 * round);
    }
}

static jmp_buf escape;
static int give_up(const void *a, const void *b) { longjmp(escape, 2); }

static void jumps(void) {
    volatile int tries = 0;
    int kept = 41 + one, pair[] = {2, 1};
    if (setjmp(escape) < 2 || tries < 3) {
        tries++;
        qsort(pair, 2, sizeof *pair, give_up);
    }
    CLAIM(tries == 3 && kept == 42);
}

// Each result that nobody wants still has to come off the x87's stack of eight.
static void long_doubles(void) {
    long double (*volatile parse)(const char *, char **) = strtold;
    for (int i = 0; i < 10; i++) parse("1", NULL), strtold("2", NULL);
    CLAIM(parse("2.5", NULL) * 2 == 5);
}

static void square_roots(void) {
    errno = 0;
    CLAIM(sqrt(4.0 * one) == 2 && isnan(sqrt(NAN * one)) && errno == 0);
    double before = 0.5 * one, root = sqrt(-one);
    CLAIM(isnan(root) && errno == EDOM && before == 0.5);
}

#define COPIES(size) { \
    struct { char before; struct { char bytes[size]; } middle; char after; } a, b = {0}; \
    memset(&a, 7 * one, sizeof a); \
    a.middle = b.middle; \
    CLAIM(a.before == 7 && a.after == 7 && !memchr(&a.middle, 7, size)); \
}

static void copies(void) {
    COPIES(1) COPIES(7) COPIES(15) COPIES(16) COPIES(17) COPIES(255) COPIES(257)
}

static void negative_indices(void) {
    static int table[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    int *middle = table + 4, sum = 0;
    for (int i = -4 * one; i < 4; i++) sum += middle[i] + table[i + 4];
    CLAIM(sum == 56);
}

int main(void) {
    names(), alignment(), variable_lengths(), jumps(), long_doubles(), square_roots(), copies();
    negative_indices();
    puts("done");
}
