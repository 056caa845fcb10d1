// The length of a variable-length array type is computed once, where the type is written.
#include <stdio.h>
#include <stdlib.h>

static int sum(int rows, int columns, int grid[*][*]);

static int sum(int rows, int columns, int grid[rows][columns]) {
    int total = 0;
    for (int (*row)[columns] = grid; row < grid + rows; row++)
        for (size_t i = 0; i < sizeof *row / sizeof **row; i++)
            total += (*row)[i];
    return total;
}

int main(void) {
    int n = 3;
    typedef int row[n++];
    row grid[2];
    n = 10;
    for (int i = 0; i < 6; i++)
        grid[i / 3][i % 3] = i;
    printf("%zu %zu %d\n", sizeof(row), sizeof grid, sum(2, 3, grid));

    size_t bytes = sizeof(char[n++][2]);
    int i = 0;
    size_t row_bytes = sizeof grid[i++];
    printf("%zu %d %zu %d\n", bytes, n, row_bytes, i);

    void *block = calloc(2, sizeof(double[n]));
    ((double (*)[n])block)[1][0] = 2.5;
    __typeof__(grid) copy;
    printf("%g %zu %td\n", ((double *)block)[n], sizeof copy, &grid[2] - grid);
    free(block);
}
