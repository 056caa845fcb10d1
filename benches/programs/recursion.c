/* Calls and returns: Fibonacci, Takeuchi's function, the towers of Hanoi and partitions. */
#include <stdio.h>
#include <stdlib.h>

static int moves[3][3];

static int fibonacci(int n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

static int takeuchi(int x, int y, int z) {
    if (y >= x)
        return z;
    return takeuchi(takeuchi(x - 1, y, z), takeuchi(y - 1, z, x), takeuchi(z - 1, x, y));
}

static void hanoi(int discs, int from, int to, int spare) {
    if (discs == 0)
        return;
    hanoi(discs - 1, from, spare, to);
    moves[from][to]++;
    hanoi(discs - 1, spare, to, from);
}

static int partitions(int n, int largest) {
    if (n == 0)
        return 1;
    if (n < 0 || largest == 0)
        return 0;
    return partitions(n - largest, largest) + partitions(n, largest - 1);
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    int fibonaccis = 0, takeuchis = 0, ways = 0;

    for (int round = 0; round < percent; round++) {
        fibonaccis += fibonacci(25 + round % 4);
        takeuchis += takeuchi(18 + round % 3, 12, 6);
        hanoi(16 + round % 2, 0, 2, 1);
        ways += partitions(33 + round % 5, 20);
    }
    printf("fibonacci %d\ntakeuchi %d\npartitions %d\n", fibonaccis, takeuchis, ways);
    printf("moves %d %d %d\n", moves[0][1], moves[0][2], moves[1][2]);
    return 0;
}
