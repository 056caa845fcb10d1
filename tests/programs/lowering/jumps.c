// Switches, gotos, statement expressions, and code that stands after a jump.
#include <assert.h>
#include <setjmp.h>

static int classify(long value) {
    int result = 0;
    switch (value) {
        result = 1000;
    case -5 ... -1: result += 1;
    case 0: result += 2; break; result = 99;
    default: result = 4; break;
    case 1000 ... 5000000000: return 8; return 9;
    }
    return result;
}

static int count_down(int count) {
    int steps = 0, rounds = (count + 2) / 3;
    switch (count % 3) {
    case 0: do { steps++;
    case 2:      steps++;
    case 1:      steps++;
            } while (--rounds > 0);
    }
    return steps;
}

static int no_value(int x) { if (x) return 5; }

static jmp_buf recovery;
static void fail(int code) { longjmp(recovery, code); }
static int attempts(void) {
    volatile int count = 0;
    if (setjmp(recovery) < 3) fail(++count);
    return count;
}

int main(void) {
    assert(classify(-5) == 3 && classify(0) == 2 && classify(-6) == 4 && classify(999) == 4);
    assert(classify(1000) == 8 && classify(5000000000) == 8 && classify(5000000001) == 4);
    assert(count_down(7) == 7 && count_down(9) == 9 && attempts() == 3);
    no_value(0);

    int sum = 0;
    for (int i = 0; i < 10; i++) {
        switch (i) { case 1: continue; case 2: break; default: sum += 10; }
        sum += ({ if (i == 3) break; int twice = 2 * i; twice; });
    }
    assert(sum == 24);

    goto inside;
    while (sum < 30) {
        int bypassed = 100;
    inside:
        bypassed = 3;
        sum += bypassed;
    }
    do { if (sum) continue; sum = 0; } while (0);
    assert(sum == 30);
    return 0;
}
