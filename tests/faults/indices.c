#include "pair.h"

int global[4];

void past_the_end(void) {
    int v[5];
    for (int i = 0; i < EITHER(5, 6); i++)
        v[i] = i; // fault: index 5 is outside `v`, which has 5 elements
    used = v[0];
}

void before_the_start(void) {
    for (int i = 3; i >= EITHER(0, -1); i--)
        used = global[i]; // fault: index -1 is outside `global`
}

void row_before_the_first(void) {
    int grid[3][3] = {0}, row = EITHER(0, -1);
    used = grid[row][2]; // fault: index -1 is outside `grid`
}

void column_in_the_next_row(void) {
    int grid[3][4] = {0}, column = EITHER(3, 4);
    used = grid[0][column]; // fault: index 4 is outside
}

void member_array(void) {
    struct { char name[4]; int age; } person = {0};
    int i = EITHER(3, 4);
    person.name[i] = 'x'; // fault: index 4 is outside
    used = person.age;
}

void address_past_the_end(void) {
    int i = EITHER(4, 5);
    used = &global[i] - global; // fault: index 5 is outside `global`
}

void variable_length(void) {
    int n = 3, v[n];
    v[EITHER(n - 1, n)] = 1; // fault: index 3 is outside `v`, which has 3 elements
}

MAIN
