/* Backtracking: queens on boards with a hole, and colourings of a map. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define SIZE 8
#define REGIONS 12

static int queens[SIZE];
static bool borders[REGIONS][REGIONS];

static bool is_safe(int row, int column) {
    for (int other = 0; other < row; other++)
        if (queens[other] == column || abs(queens[other] - column) == row - other)
            return false;
    return true;
}

static int place_queens(int row, int hole) {
    if (row == SIZE)
        return 1;
    int solutions = 0;
    for (int column = 0; column < SIZE; column++)
        if (row * SIZE + column != hole && is_safe(row, column)) {
            queens[row] = column;
            solutions += place_queens(row + 1, hole);
        }
    return solutions;
}

static void colour_map(int colours[], int region, int *count) {
    if (region == REGIONS) {
        ++*count;
        return;
    }
    for (int colour = 0; colour < 4; colour++) {
        int other = 0;
        while (other < region && !(borders[region][other] && colours[other] == colour))
            other++;
        if (other == region) {
            colours[region] = colour;
            colour_map(colours, region + 1, count);
        }
    }
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    int placements = 0, colourings = 0, colours[REGIONS];
    unsigned seed = 4;

    for (int round = 0; round < percent; round++) {
        placements += place_queens(0, round % (SIZE * SIZE));
        for (int a = 0; a < REGIONS; a++)
            for (int b = 0; b < a; b++) {
                seed = seed * 1664525 + 1013904223;
                borders[a][b] = b == a - 1 || (seed >> 16) % 100 < 27;
            }
        colour_map(colours, 0, &colourings);
    }
    printf("%d placements, %d colourings\n", placements, colourings);
    return 0;
}
