// Conversions that the checker inserts, where compilers have been known to slip.
#include <stdio.h>

struct fields {
    unsigned low : 3;
    int sign : 4;
    unsigned full : 32;
    _Bool flag : 1;
};

double mean(count, first, second)
    char count;
    float first, second;
{
    return (first + second) / count;
}

static int next(void) {
    static int calls;
    return ++calls;
}

int main(void) {
    _Bool truth = 0;
    int before = truth++;
    int again = truth++;
    printf("%d %d %d ", before, again, truth);
    truth--;
    truth--;
    printf("%d\n", truth);

    struct fields f = {9, 9, 1, 2};
    printf("%d %d %d %d\n", f.low, f.sign, f.flag, f.low - 2 < 0);
    printf("%d %d ", f.full - 2 < 0, (f.low = 15) + 0);
    printf("%d ", f.sign += 16);
    printf("%d\n", (f.low /= -1));

    signed char negative = -3;
    unsigned char large = 250;
    unsigned short wide = 65535;
    printf("%g %g %g\n", (double)negative, (float)large, wide * 1.0f);
    large += 10;
    negative /= 2u;
    int scaled = 7;
    scaled *= 0.5;
    printf("%d %d %d\n", large, negative, scaled);

    printf("%g\n", mean(258, 1.5f, 2.0));
    int chosen = next() ?: next();
    int same[4] = {[0 ... 3] = next()};
    printf("%d %d %d %d\n", chosen, same[0], same[3], next());
}
