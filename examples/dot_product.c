// The dot product of two vectors: a loop with much for an optimizer to do.
#include <stdio.h>

int a[4] = {1, 2, 3, 4}, b[4] = {5, 6, 7, 8};

int dot(int n) {
    int sum = 0;
    for (int i = 0; i <= n - 1; i++)
        sum = sum + a[i] * b[i];
    return sum;
}

int main(void) {
    printf("%d\n", dot(4));
}
