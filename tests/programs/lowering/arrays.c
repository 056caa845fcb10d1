// Indexing and pointer arithmetic, with the idioms that an index check must let through.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct triple { char bytes[3]; };
struct old_style { int length; char text[1]; };
struct gnu_style { int length; char text[0]; };
static int matrix[2][3] = {{1, 2, 3}, {4, 5, 6}};

static int corner(int rows, int m[][3]) { return m[rows - 1][2]; }

int main(void) {
    char row = 1;
    unsigned column = 2;
    unsigned long wide = 1;
    long back = -1;
    assert(matrix[row][column] == 6 && matrix[wide][row] == 5 && row[matrix][wide] == 5);
    assert(corner(2, matrix) == 6 && (&matrix[1])[back][column] == 3 && **matrix == 1);

    int rows = 2, sum = 0;
    for (int *p = &matrix[0][0]; p != &matrix[rows][0]; p++) sum += *p;
    assert(sum == 21 && &matrix[0][rows + 1] == matrix[1] && matrix[rows] - matrix[0] == 6);

    int *end = matrix[1] + 3;
    assert(end[-1] == 6 && *(end - column) == 5 && *(back + end) == 6 && end[-wide] == 6);
    end -= column;
    assert(*end-- == 5 && *end == 4 && matrix[1] + 2 - end == 2 && end - (matrix[1] + 2) == -2);

    struct triple triples[4];
    assert(&triples[0] - &triples[3] == -3 && (char *)&triples[column].bytes[1] - (char *)triples == 7);

    int five = 5;
    struct old_style *old = malloc(sizeof *old + 8);
    struct gnu_style *gnu = malloc(sizeof *gnu + 8);
    old->text[five] = gnu->text[five] = "abcdef"[five];
    assert(old->text[5] == 'f' && gnu->text[5] == 'f');
    free(old);
    free(gnu);
    return 0;
}
