// None of these reads an unset variable, though no analysis of the text could tell.
#include <assert.h>

static void fill(int *out) { *out = 7; }

int main(int argc, char **argv) {
    int correlated, through_pointer, previous, never;
    if (argc > 0) correlated = 1;
    if (argc > 0) assert(correlated == 1);
    fill(&through_pointer);
    assert(through_pointer == 7);
    for (int i = 0; i < 3; i++) {
        if (i > 0) assert(previous == i - 1);
        previous = i;
    }
    (void)never;
    assert(sizeof never == 4);
    return 0;
}
