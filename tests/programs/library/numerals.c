#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    const char *integers[] = {"", " \t-42x", "+0x1f", "0x", "0xg", "0755", "z", "- 1", "-1",
        "9223372036854775807", "9223372036854775808", "-9223372036854775809", "18446744073709551616"};
    const char *floats[] = {"", "1e", "1e 5", "-.5e-1", "1.e2", ".", "0x", "0x.8p+2", "-0", "1e400",
        "1e-400", "4.9e-324", "0x1p-1074", "0x1p-1075", "0x1.8p-1075", "0x1.fffffffffffff8p1023",
        "0x1.00000000000008p0", "0x1.000000000000080001p0", "0x1.000001p0", "16777217.0000001",
        "9007199254740993", "infinit", "-nan(abc)x", "nan(", "0e99999999999999999999"};
    int bases[] = {0, 10, 16, 36};
    char *end;

    for (size_t i = 0; i < sizeof integers / sizeof *integers; i++) {
        printf("\"%s\" %d", integers[i], atoi(integers[i]));
        for (int b = 0; b < 4; b++) {
            errno = 0;
            long value = strtol(integers[i], &end, bases[b]);
            printf(" | %ld %td %d", value, end - integers[i], errno);
        }
        errno = 0;
        unsigned long value = strtoul(integers[i], NULL, 10);
        printf(" | %lu %d\n", value, errno);
    }
    for (size_t i = 0; i < sizeof floats / sizeof *floats; i++) {
        errno = 0;
        double value = strtod(floats[i], &end);
        printf("\"%s\" %a %td %d", floats[i], value, end - floats[i], errno);
        printf(" %a\n", strtof(floats[i], NULL));
    }
    div_t small = div(-7, 2);
    lldiv_t large = lldiv(10000000001LL, -3);
    printf("%d %d %lld %lld %d %ld\n", small.quot, small.rem, large.quot, large.rem, abs(-3), labs(-4));
}
