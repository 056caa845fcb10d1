// Two accesses reach the same bytes, by routes that look as if they could not.
#include <assert.h>
#include <stdio.h>

char bytes[8];
volatile unsigned long inverse_of_three = 0xAAAAAAAAAAAAAAAB;

static void product_that_wraps(void) {
    unsigned long x = inverse_of_three;
    bytes[1] = 1;
    bytes[x * 3] = 2;
    assert(bytes[1] == 2);
}

static void pointer_as_text(void) {
    int target;
    char text[40];
    void *pointer;
    sprintf(text, "%p", (void *)&target);
    sscanf(text, "%p", &pointer);
    target = 1;
    *(int *)pointer = 2;
    assert(target == 2);
}

int main(void) {
    product_that_wraps();
    pointer_as_text();
}
