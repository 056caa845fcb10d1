#include <stdio.h>

int main(void) {
    for (int divisor = 2;; divisor--)
        printf("%d ", 6 / divisor); // fault: division by zero
}
