// Shifts, narrowing, and updates that compute in one type and store in another.
#include <assert.h>
#include <limits.h>

int main(void) {
    unsigned top = 0x80000000u;
    int minus_eight = -8;
    assert(top >> 31 == 1 && minus_eight >> 1 == -4);
    assert((unsigned long)-1 >> 63 == 1 && 1 << 3L == 8);
    assert(-7 / 2 == -3 && -7 % 2 == -1 && (unsigned)minus_eight / 2 == 2147483644u);
    assert(top / -1 == 0 && (minus_eight < top) == 0 && minus_eight < (long)top);

    unsigned char byte = 250;
    assert((byte += 10) == 4);
    byte = 255;
    assert(byte++ == 255 && byte == 0 && --byte == 255);
    signed char small = 127;
    assert(++small == -128 && (small >>= 1) == -64);
    short word = -1;
    assert((word /= 2u) == -1);
    assert((unsigned char)minus_eight == 248 && (long)(unsigned)minus_eight == 4294967288);

    int whole = 7;
    assert((whole *= 1.5) == 10 && (whole /= 3L) == 3 && (whole <<= 2L) == 12);

    _Bool flag = 0;
    assert(flag++ == 0 && flag++ == 1 && flag == 1);
    assert(flag-- == 1 && flag-- == 0 && flag == 1);
    assert((flag = 256) == 1 && (flag = 0.25) == 1 && (flag *= 0) == 0 && (flag += 2) == 1);
    assert((_Bool)&flag == 1);

    // The compiler must get past these, though no run could.
    if (whole < 0) return 1 / 0 + (int)(LLONG_MIN / -1);
    return 0;
}
