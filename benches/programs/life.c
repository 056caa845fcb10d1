/* A grid of bytes and its neighbourhoods: Conway's Life on a torus. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROWS 60
#define COLUMNS 80

static int neighbours(char grid[ROWS][COLUMNS], int row, int column) {
    int count = 0;
    for (int down = -1; down <= 1; down++)
        for (int across = -1; across <= 1; across++)
            if (down != 0 || across != 0)
                count += grid[(row + down + ROWS) % ROWS][(column + across + COLUMNS) % COLUMNS];
    return count;
}

static int advance(char grid[ROWS][COLUMNS]) {
    char next[ROWS][COLUMNS];
    int alive = 0;
    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS; column++) {
            int count = neighbours(grid, row, column);
            next[row][column] = count == 3 || (count == 2 && grid[row][column]);
            alive += next[row][column];
        }
    memcpy(grid, next, sizeof next);
    return alive;
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    char grid[ROWS][COLUMNS];
    unsigned seed = 6;

    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS; column++) {
            seed = seed * 1664525 + 1013904223;
            grid[row][column] = (seed >> 20) % 3 == 0;
        }
    for (int generation = 0; generation < percent * 10; generation++) {
        int alive = advance(grid);
        if (generation % 100 == 9)
            printf("generation %d: %d alive\n", generation, alive);
    }
    return 0;
}
