// Initializers of locals, which run as code each time that their declaration is passed.
#include <assert.h>
#include <string.h>

struct point { int x, y; };
struct shape { char name[6]; struct point corners[2]; int sides; };
struct text { int length; char bytes[]; };

static struct text greeting = {5, "hello"};
static struct point origin(void) { return (struct point){.y = 2, .x = 1}; }

int main(void) {
    int n = 4;
    int sparse[6] = {[4] = n, 5, [1] = 1, 2};
    assert(memcmp(sparse, (int[]){0, 1, 2, 0, 4, 5}, sizeof sparse) == 0);

    struct shape s = {.corners[0].y = n, 5, 6, 7, .name = "box"};
    assert(s.corners[0].x == 0 && s.corners[0].y == 4 && s.corners[1].x == 5 && s.sides == 7);
    assert(memcmp(s.name, "box\0\0", 6) == 0);

    struct shape t = {"square", {origin(), s.corners[1]}};
    assert(t.name[5] == 'e' && t.corners[0].y == 2 && t.corners[1].y == 6 && t.sides == 0);
    assert(greeting.length == 5 && strcmp(greeting.bytes, "hello") == 0);

    union { char first; long second; } u = {.second = -1};
    int braced = {n};
    assert(u.second == -1 && braced == 4);

    for (int round = 0; round < 2; round++) {
        int zeroed[40] = {0};
        int table[] = {1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15, 16, 17,
                       18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, n};
        char word[8] = "abc";
        int *literal = &(int){round};
        assert(zeroed[39] == 0 && table[32] == 33 && table[33] == 4 && *literal == round);
        assert(word[0] == 'a' && word[7] == 0);
        zeroed[39] = table[32] = word[0] = word[7] = *literal = 9;
    }
    return 0;
}
