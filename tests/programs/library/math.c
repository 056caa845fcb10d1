#include <errno.h>
#include <stdio.h>
#include <tgmath.h>

#define ENTRY(name) {#name, name, name##f}

int main(void) {
    struct { const char *name; double (*wide)(double); float (*narrow)(float); } unary[] = {
        ENTRY(sqrt), ENTRY(cbrt), ENTRY(exp), ENTRY(exp2), ENTRY(expm1), ENTRY(log), ENTRY(log2),
        ENTRY(log10), ENTRY(log1p), ENTRY(logb), ENTRY(sin), ENTRY(cos), ENTRY(tan), ENTRY(asin),
        ENTRY(acos), ENTRY(atan), ENTRY(sinh), ENTRY(cosh), ENTRY(tanh), ENTRY(asinh), ENTRY(acosh),
        ENTRY(atanh), ENTRY(erf), ENTRY(erfc), ENTRY(tgamma), ENTRY(lgamma), ENTRY(floor),
        ENTRY(ceil), ENTRY(round), ENTRY(trunc), ENTRY(rint), ENTRY(fabs),
    };
    struct { const char *name; double (*wide)(double, double); float (*narrow)(float, float); } binary[] = {
        ENTRY(pow), ENTRY(fmod), ENTRY(remainder), ENTRY(atan2), ENTRY(hypot), ENTRY(fdim),
        ENTRY(fmin), ENTRY(fmax), ENTRY(copysign), ENTRY(nextafter),
    };
    double values[] = {0, 0.3, -2.5, 4.5, 1000};

    for (size_t f = 0; f < sizeof unary / sizeof *unary; f++) {
        printf("%-9s %.5g", unary[f].name, unary[f].narrow(1.5f) > 0 ? unary[f].narrow(1.5f) : -1);
        for (int v = 0; v < 5; v++) {
            errno = 0;
            double result = unary[f].wide(values[v]);
            printf(" | %.12g %d", result, errno);
        }
        putchar('\n');
    }
    for (size_t f = 0; f < sizeof binary / sizeof *binary; f++) {
        printf("%-9s %.8g", binary[f].name, binary[f].narrow(7.5f, 2));
        for (int v = 1; v < 5; v++) {
            errno = 0;
            double result = binary[f].wide(values[v], values[v - 1]);
            printf(" | %.12g %d", result, errno);
        }
        putchar('\n');
    }

    int exponent, quotient;
    double whole, fraction = modf(values[2], &whole), scaled = frexp(values[4], &exponent);
    double left = remquo(values[4], 7.0, &quotient);
    printf("%g %g %g %d %g %d\n", whole, fraction, scaled, exponent, left, quotient & 7);
    printf("%g %ld %ld %d %g\n", ldexp(values[3], 3), lround(values[2]), lrint(values[2]),
           ilogb(values[4]), fma(values[3], 2, 1));
    printf("%zu %zu %zu %.3Lf\n", sizeof sqrt(2.0f), sizeof sqrt(2), sizeof pow(2.0f, 2), sqrt(2.0L));
    printf("%d %d %d %.15f\n", !!isnan(nan("")), isinf(-HUGE_VAL), fpclassify(1e-310) == FP_SUBNORMAL, M_PI);
}
