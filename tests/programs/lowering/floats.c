// Conversions from narrow integers, NaN, and the sign of zero.
#include <assert.h>

static long double halve(long double x) { return x / 2; }

int main(void) {
    signed char small = -3;
    unsigned char byte = 200;
    unsigned short word = 65535;
    unsigned big = 4000000000u;
    unsigned long huge = 18446744073709551615ul;
    assert((float)small == -3 && (double)byte == 200 && (float)word == 65535);
    assert((double)big == 4e9 && (double)huge == 18446744073709551616.0);
    assert((unsigned char)200.9 == 200 && (int)-2.9 == -2 && (unsigned long)1e19 == 10000000000000000000ul);

    double zero = 0, nan = zero / zero;
    assert(!(nan == nan) && nan != nan && nan != 1 && !(nan < 1) && !(nan >= 1) && nan);
    int taken = 0;
    if (nan < 1) taken = 1;
    if (!(nan > 1)) taken += 2;
    while (nan <= 1) taken = 9;
    assert(taken == 2 && !nan == 0 && (_Bool)nan);

    assert(1 / -zero < 0 && 1 / -0.0 < 0 && 1 / (zero - zero) > 0 && 1 / (float)-zero < 0);

    float tenth = 0.1f, counter = 0.5f;
    assert(tenth != 0.1 && tenth == (float)0.1 && counter++ == 0.5f && counter == 1.5f);

    long double values[2] = {3, 0.5};
    values[0] += values[1];
    halve(1);
    assert(halve(values[0]) == 1.75 && (int)values[0] == 3);
    return 0;
}
