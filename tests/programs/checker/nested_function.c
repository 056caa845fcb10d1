// A function inside another works as long as it uses no local of the outer one.
#include <stdio.h>

int twice(int n) { return n; }

int main(void) {
    static int calls;
    enum { factor = 2 };
    int twice(int n) {
        calls++;
        return n == 0 ? 0 : factor + twice(n - 1);
    }
    int (*square)(int) = ({
        int unnamed(int n) { return n * n; }
        unnamed;
    });
    int result = square(twice(3));
    printf("%d %d\n", result, calls);
}
