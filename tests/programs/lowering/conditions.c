// Only the chosen arm of `?:` runs, and `&&` and `||` stop as soon as they can.
#include <assert.h>

static int trace;
static int step(int digit, int result) {
    trace = trace * 10 + digit;
    return result;
}
static int traced(void) {
    int steps = trace;
    trace = 0;
    return steps;
}

int main(void) {
    assert((step(1, 1) ? step(2, 7) : step(3, 8)) == 7 && traced() == 12);
    assert((step(1, 0) ? step(2, 7) : step(3, 8)) == 8 && traced() == 13);
    step(1, 0) ? (void)step(2, 0) : (void)step(3, 0);
    assert(traced() == 13);
    assert((step(1, 0) && step(2, 1)) == 0 && traced() == 1);
    assert((step(1, 5) || step(2, 1)) == 1 && traced() == 1);
    assert(!(step(1, 1) && (step(2, 0) || step(3, 0))) && traced() == 123);
    step(1, 1) && step(2, 0) || step(3, 0);
    assert(traced() == 123);
    assert((step(1, 4) ?: step(2, 9)) == 4 && traced() == 1);

    int x = 3;
    x = x > 2 && x < 4;
    assert(x == 1);
    x = x ? x + 10 : x - 10;
    assert(x == 11);

    double half = 0.5, negative_zero = -0.0;
    long high = 1L << 32;
    char *null = 0;
    assert(half && high && !negative_zero && !null);
    if (-0.0) assert(0);
    return 0;
}
