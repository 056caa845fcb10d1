#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include "pair.h"

void unset_element(void) {
    int v[2];
    v[0] = 1;
    if (v[EITHER(0, 1)] > 0) // fault: nothing has set
        used = 1;
}

void unset_member_of_a_copy(void) {
    struct { char set; int unset; } original, copy;
    original.set = 1;
    copy = original;
    if (EITHER(copy.set, copy.unset)) // fault: nothing has set
        used = 1;
}

void unset_after_memcpy_and_realloc(void) {
    char half[2], *block = malloc(2);
    half[0] = 1;
    block = realloc(memcpy(block, half, 2), 4);
    if (block[EITHER(0, 1)]) // fault: nothing has set
        used = 1;
    free(block);
}

void unset_string(void) {
    char text[8];
    text[EITHER(0, 1)] = '\0';
    strcat(text, "x"); // fault: `strcat` uses byte 0 of `text`, which nothing has set
}

void signed_overflow(void) {
    EITHER(unsigned, int) big = INT_MAX;
    used = big + 1; // fault: overflow
}

void wide_shift(void) {
    int places = EITHER(31, 32);
    used = 1u << places; // fault: 32
}

void leak(void) {
    char *block = malloc(10); // fault: a block of 10 bytes allocated here is never freed
    EITHER(free(block), block[0] = 0);
}

MAIN
