// C leaves the order of operands open. Tercet goes from left to right.
#include <assert.h>

struct box { int value; };
static struct box shared = {1};
static int total = 1;

static int digits(int a, int b, int c) { return a * 100 + b * 10 + c; }
static int bump(void) { return total += 10, ++shared.value; }
static int unbox(struct box box, int other) { return box.value * 10 + other; }

int main(void) {
    int i = 1, a[3] = {0};
    assert(digits(i, i++, i) == 112);
    assert(i + (i = 5) == 7 && (i = 1) + (i = 2) == 3);
    a[i] = i--;
    assert(a[2] == 2 && a[1] == 0);
    char text[] = "abc", *p = text;
    *p = *++p;
    text[i] = (i = 2, 'x');
    assert(text[0] == 'b' && text[1] == 'x' && text[2] == 'c');
    assert(i + (i > 0 && (i = 9)) == 3);
    assert(unbox(shared, bump()) == 12);

    // An update is one step, which comes after the call on its right.
    total += bump();
    assert(total == 24);
    return 0;
}
