// The builtins that the checker expands into ordinary operators.
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>

static int calls;

static double counted(double x) {
    calls++;
    return x;
}

int main(void) {
    double samples[] = {0.0, -0.0, 1.5, -DBL_MIN / 2, INFINITY, -INFINITY, NAN};
    for (int i = 0; i < 7; i++) {
        double x = samples[i];
        printf("%d %d %d %d %d %d %d %d\n", !!isnan(counted(x)), isinf(x), !!isfinite(x),
               !!isnormal(x), !!signbit(x), fpclassify(counted(x)) == FP_SUBNORMAL,
               islessgreater(x, 1.5), isunordered(x, 1.0));
    }
    printf("%d calls\n", calls);

    unsigned bits = 0x00f0u;
    printf("%d %d %d %d %d %d\n", __builtin_popcount(bits), __builtin_clz(bits),
           __builtin_ctzll(bits), __builtin_ffs(bits), __builtin_ffs(bits & 1),
           __builtin_parity(bits + 1));
    printf("%x %x\n", __builtin_bswap32(bits), __builtin_bswap16(bits));

    int small;
    long wide;
    unsigned long unsigned_wide;
    int overflows = __builtin_add_overflow(INT_MAX, 1, &small);
    printf("%d %d\n", overflows, small);
    printf("%d ", __builtin_add_overflow(LONG_MAX, -1, &wide));
    printf("%d ", __builtin_add_overflow(LONG_MAX, 1, &wide));
    printf("%d ", __builtin_add_overflow(LONG_MAX, 1, &unsigned_wide));
    printf("%d ", __builtin_sub_overflow(0ul, 1, &unsigned_wide));
    printf("%d ", __builtin_sub_overflow(0ul, 1, &wide));
    printf("%d ", __builtin_mul_overflow(1l << 32, 1l << 32, &small));
    printf("%d\n", __builtin_mul_overflow(-(1l << 32), 1l << 31, &wide));
    printf("%zu %ld\n", __builtin_strlen("four"), __builtin_expect(small + 3, 0));
}
