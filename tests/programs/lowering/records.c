// Structs are values: assigned, passed and returned as copies.
#include <assert.h>
#include <stdarg.h>

struct pair { int a, b; };
struct mixed { double weight; char tag; };
struct large { long items[5]; };
struct none {};

static struct pair swapped(struct pair p) { return (struct pair){p.b, p.a}; }
static struct large shifted(struct large l) {
    l.items[0] += l.items[4];
    return l;
}
static struct pair twice_swapped(struct pair p) { return swapped(swapped(p)); }
static struct none nothing(struct none n) { return n; }
static long crowded(int a, int b, int c, int d, int e, struct pair p, struct pair q, struct mixed m) {
    return a + b + c + d + e + p.a * 10 + q.b * 100 + m.tag * 1000 + (long)m.weight;
}

static double total(int count, ...) {
    va_list list, again;
    va_start(list, count);
    va_copy(again, list);
    double sum = 0;
    while (count--) sum += va_arg(list, struct mixed).weight + va_arg(list, struct large).items[4];
    sum += va_arg(again, struct mixed).tag;
    va_end(again);
    va_end(list);
    return sum;
}

static struct pair shared = {1, 2};
static struct pair read_while_written(void) {
    struct pair result = {shared.b, 0};
    result.b = shared.a;
    return result;
}

int main(void) {
    struct pair p = {1, 2}, q, r;
    p = swapped(p);
    assert(p.a == 2 && p.b == 1 && twice_swapped(p).a == 2);
    r = q = p;
    p = (struct pair){p.b, p.a};
    assert(r.a == 2 && q.b == 1 && p.a == 1 && p.b == 2);
    assert((p.a ? p : q).b == 2 && (q = p, q).a == 1 && (q = r).a == 2);
    shared = read_while_written();
    assert(shared.a == 2 && shared.b == 1);

    struct large l = {{1, 2, 3, 4, 5}};
    assert(shifted(shifted(l)).items[0] == 11 && l.items[0] == 1);
    nothing(nothing((struct none){}));

    struct mixed m = {20000, 3};
    assert(crowded(1, 1, 1, 1, 1, p, q, m) == 23115);
    assert(total(2, m, l, m, shifted(l)) == 40013);
    return 0;
}
