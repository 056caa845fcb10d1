#include <limits.h>
#include <setjmp.h>
#include <stdio.h>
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

void unset_after_scanf(void) {
    int first, second, count;
    sscanf(EITHER("1 2", "1 x"), "%d %d", &first, &second);
    sscanf("", "%n", &count);
    sscanf("x", "%d", &first);
    used = first + count;
    used = second; // fault: `second`
}

void unset_across_a_jump(void) {
    static jmp_buf place;
    volatile int x;
    if (setjmp(place) == 0) {
        EITHER(x = 1, );
        longjmp(place, 1);
    }
    used = x; // fault: `x`
}

static int gcd(int a, int b) {
    if (b == 0)
        return a;
    gcd(b, a % b);
}

void missing_return(void) {
    gcd(12, 18);
    used = gcd(12, EITHER(0, 18)); // fault: `gcd.result`
}

MAIN
