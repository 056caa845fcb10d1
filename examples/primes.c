// Counts the primes below a limit with the sieve of Eratosthenes.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int limit = argc > 1 ? atoi(argv[1]) : 20000;
    char *is_composite = calloc(limit, 1);
    int count = 0;
    for (int n = 2; n < limit; n++) {
        if (is_composite[n])
            continue;
        count++;
        for (long multiple = (long)n * n; multiple < limit; multiple += n)
            is_composite[multiple] = 1;
    }
    printf("%d primes\n", count);
    free(is_composite);
}
