#include <stdlib.h>
#include "pair.h"

struct point { long x, y, z; };

void size_of_a_pointer(void) {
    struct point *p = malloc(EITHER(sizeof *p, sizeof p));
    p->z = 1; // fault: writes bytes 16 to 23 of an 8-byte block allocated at line 7
    free(p);
}

void after_free(void) {
    int *p = calloc(1, sizeof *p);
    EITHER(, free(p));
    used = *p; // fault: reads a 4-byte block allocated at line 13 and freed at line 14
    free(p);
}

void after_realloc(void) {
    int *old = malloc(4), *moved = realloc(old, 8);
    *EITHER(moved, old) = 1; // fault: freed at line 20
    free(moved);
}

void double_free(void) {
    char *p = malloc(1);
    free(p);
    free(EITHER(NULL, p)); // fault: already freed at line 27
}

void free_of_a_local(void) {
    int local, *p = EITHER(malloc(4), &local);
    free(p); // fault: frees `local`, which did not come from `malloc`
}

void free_inside_a_block(void) {
    char *p = malloc(8) + 1;
    free(EITHER(p - 1, p)); // fault: frees a pointer to byte 1 of an 8-byte block
}

void flexible_array(void) {
    struct { int length, items[]; } *list = malloc(sizeof *list + 2 * sizeof(int));
    list->items[EITHER(1, 2)] = 1; // fault: writes bytes 12 to 15 of a 12-byte block
    free(list);
}

MAIN
