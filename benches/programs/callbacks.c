/* Function pointers: map and fold, methods in a table, and qsort with bsearch. */
#include <stdio.h>
#include <stdlib.h>

#define COUNT 2000

struct shape {
    const struct kind *kind;
    int width, height;
};

struct kind {
    int (*area)(const struct shape *);
    void (*grow)(struct shape *);
};

static int box_area(const struct shape *s) { return s->width * s->height; }
static int wedge_area(const struct shape *s) { return s->width * s->height / 2; }
static int oval_area(const struct shape *s) { return s->width * s->height * 11 / 14; }
static void widen(struct shape *s) { s->width = s->width % 97 + 1; }
static void heighten(struct shape *s) { s->height = s->height % 89 + 1; }

static const struct kind kinds[] = {{box_area, widen}, {wedge_area, heighten}, {oval_area, widen}};

static int triple(int x) { return 3 * x % 10007; }
static int square(int x) { return x * x % 10007; }
static int successor(int x) { return x + 1; }
static int sum(int a, int b) { return a + b; }
static int larger(int a, int b) { return a > b ? a : b; }

static void map(int *values, int n, int (*function)(int)) {
    for (int i = 0; i < n; i++)
        values[i] = function(values[i]);
}

static int fold(const int *values, int n, int (*combine)(int, int)) {
    int result = values[0];
    for (int i = 1; i < n; i++)
        result = combine(result, values[i]);
    return result;
}

static int ascending(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    int (*maps[])(int) = {triple, square, successor};
    int (*folds[])(int, int) = {sum, larger};
    struct shape *shapes = malloc(COUNT * sizeof *shapes);
    int values[COUNT], found = 0;
    unsigned checksum = 0;

    for (int i = 0; i < COUNT; i++)
        shapes[i] = (struct shape){&kinds[i * i % 7 % 3], i % 50 + 1, i % 37 + 1};
    for (int round = 0; round < percent; round++) {
        for (int pass = 0; pass < 40; pass++) {
            for (int i = 0; i < COUNT; i++) {
                shapes[i].kind->grow(&shapes[i]);
                values[i] = shapes[i].kind->area(&shapes[i]);
            }
            map(values, COUNT, maps[(round + pass) % 3]);
            checksum = checksum * 31 + fold(values, COUNT, folds[pass % 2]);
        }
        qsort(values, COUNT, sizeof values[0], ascending);
        for (int key = 0; key < 1000; key++)
            found += bsearch(&key, values, COUNT, sizeof key, ascending) != NULL;
    }
    printf("checksum %u, found %d\n", checksum, found);
    free(shapes);
    return 0;
}
