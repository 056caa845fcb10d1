// A variable-length array has its size fixed at its declaration, and is released on every way out.
#include <assert.h>

static int trace(int n, int m[n][n]) {
    int sum = 0;
    for (int i = 0; i < n; i++) sum += m[i][i];
    return sum;
}

int main(void) {
    int n = 3;
    int m[n][n];
    typedef long row[n + 1];
    n = 100;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) m[i][j] = i * 3 + j;
    assert(sizeof m == 36 && sizeof m[0] == 12 && sizeof(row) == 32 && trace(3, m) == 12);
    __typeof__(m[0]) *p = m;
    p++;
    assert((*p)[1] == 4 && p + 1 - m == 2 && p[1][2] == 8);

    // Each way out reuses the same room; two hundred of these would not fit on the stack.
    int size = 1 << 19, rounds = 0;
    for (int i = 0; i < 200; i++) {
        char block[size];
        block[size - 1] = 1;
        rounds += block[size - 1];
        if (i % 4 == 0) continue;
        while (1) {
            char inner[size];
            inner[0] = 1;
            if (i % 4 == inner[0]) break;
            if (i % 4 == 2) goto next;
            goto out;
        }
    out:
        assert(block[size - 1] == 1);
    next:;
    }
again:;
    char repeated[size];
    repeated[0] = 1;
    if ((rounds += ({ char one[n]; one[99] = repeated[0]; one[99]; })) < 400) goto again;
    assert(rounds == 400 && m[2][2] == 8);
    return 0;
}
