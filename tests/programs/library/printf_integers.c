// engines: vm reg
// Natively, some of this depends on the version of glibc.
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void twice(const char *format, ...) {
    va_list first, second;
    va_start(first, format);
    va_copy(second, first);
    printf("%d bytes: ", vsnprintf(NULL, 0, format, first));
    vprintf(format, second);
    va_end(first);
    va_end(second);
}

int main(void) {
    const char *formats[] = {"%d", "%5d", "%-5d", "%05d", "%+d", "% d", "%.3d", "%08.3d", "%.0d",
        "%-+06i", "%u", "%o", "%#o", "%#.0o", "%#.5o", "%x", "%#X", "%#010x", "%hhd", "%hu", "%#b"};
    int values[] = {0, 7, -7, 300, INT_MIN};
    for (size_t f = 0; f < sizeof formats / sizeof *formats; f++) {
        printf("%-8s", formats[f]);
        for (int v = 0; v < 5; v++) {
            putchar('|');
            printf(formats[f], values[v]);
        }
        puts("|");
    }
    printf("%ld %llu %zu %jd %td %" PRIx64 "\n", LONG_MIN, ULLONG_MAX, sizeof(long), INTMAX_MAX,
           values - &values[2], UINT64_C(1) << 63);
    printf("[%*d] [%*d] [%.*d] [%.*d]\n", 4, 1, -4, 2, 3, 3, -3, 4);
    printf("[%s] [%8s] [%-8s] [%.2s] [%8.0s] [%c] [%3c] [%-3c] [%%]\n", "abc", "abc", "abc", "abc",
           "abc", 'x', 'y', 256 + 'z');
    printf("%2$s %1$s %3$*4$d\n", "world", "hello", 5, 3);
    printf("%p [%8p] %p %+p\n", (void *)0, (void *)0, (void *)0xbeef, (void *)1);

    char letters[3] = {'a', 'b', 'c'}, small[5], *made;
    int count;
    printf("%.3s%n %.*s\n", letters, &count, 2, letters);
    printf("%d\n", count);
    count = snprintf(small, sizeof small, "%d-%d", 123, 456);
    printf("%d %s\n", count, small);
    count = asprintf(&made, "%s=%x", "mask", 255);
    printf("%d %s\n", count, made);
    free(made);
    twice("%s %d %.1f\n", "list", 2, 3.0);
    const char *unknown = "%y and %5y\n";
    printf(unknown, 0);
}
