#include <stdio.h>
#include <stdlib.h>

int main(void) {
    unsigned seeds[] = {0, 42, 2147483647, 4000000000u};
    printf("%d %d\n", rand(), RAND_MAX);
    printf("%.15f\n", drand48());
    for (int s = 0; s < 4; s++) {
        srand(seeds[s]);
        srand48(seeds[s]);
        printf("%d", rand());
        for (int i = 0; i < 100; i++)
            rand();
        printf(" %ld", random());
        printf(" %.15f", drand48());
        printf(" %ld", lrand48());
        printf(" %ld", mrand48());
        printf(" %d\n", rand_r(&seeds[s]));
    }
}
