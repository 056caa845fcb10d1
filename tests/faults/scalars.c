#include <limits.h>
#include "pair.h"

static int divide(int a, int b) {
    return a / b; // fault in division_by_zero: division by zero
}

void division_by_zero(void) {
    used = divide(7, EITHER(1, 0));
}

void unused_remainder_by_zero(void) {
    unsigned long divisor = EITHER(1, 0), unused = 7 % divisor; // fault: by zero
}

void least_by_minus_one(void) {
    int least = EITHER(INT_MIN + 1, INT_MIN), divisor = -1;
    used = least / divisor; // fault: overflow
}

void unset_sum(void) {
    int sum EITHER(= 0, );
    for (int i = 0; i < 3; i++)
        sum += i; // fault: `sum`
    used = sum;
}

void unset_on_the_path_taken(void) {
    int x;
    used = EITHER(1, 0);
    if (used)
        x = 1;
    used = x; // fault: `x`
}

MAIN
