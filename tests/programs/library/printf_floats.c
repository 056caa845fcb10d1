#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

int main(void) {
    const char *formats[] = {"%f", "%.0f", "%#.0f", "%.1f", "%+010.2f", "%-9.2F", "%e", "%.0e",
        "%#.0E", "% .2e", "%g", "%.0g", "%#g", "%#.1g", "%.17g", "%010G", "%a", "%.0a", "%#.2A", "%#a"};
    double values[] = {0, -0.0, 0.5, 1.5, 2.5, 0.25, 25, 9.9999995, 100000, 1e-5, 0.0001, 1234567,
                       5e-324, INFINITY, -NAN};
    for (size_t f = 0; f < sizeof formats / sizeof *formats; f++) {
        printf("%-9s", formats[f]);
        for (size_t v = 0; v < sizeof values / sizeof *values; v++) {
            putchar('|');
            printf(formats[f], values[v]);
        }
        puts("|");
    }
    printf("%f\n%.60f\n", DBL_MAX, 0.1);
    printf("%.2Lf %Lg %La %.1La %La\n", 2.5L, 1e10L, 1.5L, 1.99609375L, 0.0L);
    printf("%d\n", snprintf(NULL, 0, "%.70000f", 1.0));

    unsigned long long bits = 1;
    unsigned digest = 0;
    for (int i = 0; i < 100; i++) {
        char text[500];
        double value;
        bits = bits * 6364136223846793005ULL + 1442695040888963407ULL;
        memcpy(&value, &bits, sizeof value);
        sprintf(text, "%.*e %.*g %.*a", i % 20, value, i % 18, value, i % 15, value);
        for (char *next = text; *next; next++)
            digest = digest * 31 + *next;
    }
    printf("%u\n", digest);
}
