// Bit-fields promote to int, narrow what is assigned, and leave their neighbours alone.
#include <assert.h>
#include <string.h>

struct flags {
    unsigned low : 3;
    int middle : 5;
    _Bool bit : 1;
    unsigned high : 23;
    unsigned full : 32;
    long wide : 40;
    unsigned long widest : 64;
};

struct __attribute__((packed)) tight {
    unsigned char first : 3;
    unsigned long across : 63;
    int last : 22;
};

struct mixed {
    char before;
    int field : 17;
};

int main(void) {
    struct flags f = {15, -1, 2, 1};
    assert(f.low == 7 && f.middle == -1 && f.bit == 1 && f.high == 1 && f.full == 0);
    assert(f.low - 8 < 0 && f.full - 1 > 0);

    assert((f.low = 9) == 1 && (f.middle = 17) == -15 && (f.bit = 4) == 1);
    assert((f.low += 15) == 0 && f.low-- == 0 && f.low == 7 && ++f.low == 0);
    f.middle = 15;
    assert(f.middle++ == 15 && f.middle == -16 && (f.middle /= 2) == -8);
    f.low = 6;
    assert((f.low /= -2) == 5);
    assert((f.full = -1) == 4294967295u && (f.wide = 1L << 39) == -(1L << 39));
    assert((f.widest = -2) == -2ul && f.high == 1 && f.bit == 1);

    int noisy = -1;
    struct flags g = {.middle = noisy};
    assert(g.low == 0 && g.middle == -1 && g.bit == 0 && g.high == 0);

    struct tight t;
    memset(&t, 0xff, sizeof t);
    t.across = 0x4123456789abcdef;
    assert(sizeof t == 11 && t.first == 7 && t.across == 0x4123456789abcdef && t.last == -1);
    t.last = -1234567;
    assert(t.across == 0x4123456789abcdef && t.last == -1234567);

    struct mixed m;
    m.field = -65536;
    m.before = 'x';
    m.field++;
    assert(m.before == 'x' && m.field == -65535);
    return 0;
}
