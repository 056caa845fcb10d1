// The loop runs once too often.
#include <stdio.h>

int main(void) {
    int squares[5];
    for (int i = 0; i <= 5; i++)
        squares[i] = i * i;
    printf("%d\n", squares[4]);
}
