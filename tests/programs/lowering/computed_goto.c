// GNU C's labels as values, as a threaded interpreter uses them.
#include <assert.h>

int main(void) {
    static void *const handlers[] = {&&increment, &&twice, &&stop};
    const char program[] = {0, 0, 1, 0, 1, 2}, *next = program;
    int total = 0;
    goto *handlers[*next++];
increment:
    total++;
    goto *handlers[*next++];
twice: {
    int halves[total];
    halves[0] = total;
    total += halves[0];
    goto *handlers[*next++];
}
stop:
    assert(total == 10 && handlers[2] == &&stop);
    return 0;
}
