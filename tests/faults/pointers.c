#include <stddef.h>
#include "pair.h"

int first[2], second[2];

void far_past_a_global(void) {
    int *p = first;
    p[EITHER(1, 100000)] = 1; // fault: writes bytes 400000 to 400003 of `first`, which has 8 bytes
}

void before_a_local(void) {
    char text[4] = "abc", *p = text + 1;
    used = p[EITHER(-1, -2)]; // fault: reads byte -1 of `text`
}

void null_member(void) {
    struct node { int value; struct node *next; } last = {1, NULL}, head = {0, &last};
    used = head.next->EITHER(value, next->value); // fault: reads through a null pointer
}

static int *counter(void) {
    EITHER(static, auto) int count = 1;
    int *address = &count;
    return address;
}

void after_return(void) {
    used = *counter(); // fault: reads `count` after its function has returned
}

void string_literal(void) {
    char EITHER(text[], *text) = "abc";
    text[0] = 'x'; // fault: writes to a string literal
}

static int one(void) {
    return 1;
}

void null_function(void) {
    int (*function)(void) = EITHER(one, NULL);
    used = function(); // fault: calls a null pointer
}

void data_as_function(void) {
    int (*function)(void) = EITHER(one, (int (*)(void))(void *)second);
    used = function(); // fault: calls a pointer into `second`
}

static int descend(int depth) {
    char frame[4000];
    frame[used = 0] = 1;
    return depth == 0 ? 0 : descend(depth - 1) + frame[used]; // fault in endless_recursion: stack overflow
}

void endless_recursion(void) {
    used = descend(EITHER(1000, -1));
}

MAIN
