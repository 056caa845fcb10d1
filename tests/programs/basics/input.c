// status: 3
#include <stdio.h>

int main(void) {
    int count = 0;
    for (int number; scanf("%d", &number) == 1; count++)
        printf("%d\n", 2 * number);
    return count;
}
