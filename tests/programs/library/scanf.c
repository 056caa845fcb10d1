// engines: vm reg
// Natively, some of this depends on the version of glibc.
#include <stdio.h>
#include <stdlib.h>

static void show_integer(const char *format, const char *text) {
    int value = -99, used = -1, count = sscanf(text, format, &value, &used);
    printf("%-8s \"%s\": %d %d %d\n", format, text, count, value, used);
}

static void show_float(const char *text) {
    double value = -99;
    int used = -1, count = sscanf(text, "%lf%n", &value, &used);
    printf("\"%s\": %d %g %d\n", text, count, value, used);
}

int main(void) {
    const char *integers[] = {"", " ", "12ab", " -7", "+", "x", "0x1F", "0x", "017", "08", "4294967298"};
    const char *formats[] = {"%d%n", "%i%n", "%x%n", "%2u%n", "%*d%d%n", "x%d%n"};
    const char *floats[] = {"1.5e3x", "-.5", "5.", ".", "1e", "1e+", "100ergs", "inf", "INFINITY",
                            "infi", "nan", "0x1.8p1", "0x", "0", "-", "1e999"};
    for (int f = 0; f < 6; f++)
        for (int t = 0; t < 11; t++)
            show_integer(formats[f], integers[t]);
    for (int t = 0; t < 16; t++)
        show_float(floats[t]);

    char a[16], b[16], c[4] = "...", *made;
    int count = sscanf("key-1]=some value;xyz", "%[]a-z0-9-]=%[^;];%2c", a, b, c);
    printf("%d [%s] [%s] [%s]\n", count, a, b, c);
    count = sscanf("abcdef  50 %", "%3s%ms %*d %%", a, &made);
    printf("%d %s %s\n", count, a, made);
    free(made);

    signed char tiny;
    short half;
    long long wide;
    float single;
    long double extended;
    sscanf("200 70000 -9000000000 0.1 2.5", "%hhd%hd%lld%f%Lf", &tiny, &half, &wide, &single, &extended);
    printf("%d %d %lld %.10f %Lf\n", tiny, half, wide, single, extended);

    int x, y;
    count = sscanf("0x8", "%2f%n", &single, &x);
    printf("%d %g %d\n", count, single, x);
    count = scanf("%d,%d", &x, &y);
    printf("%d: %d %d, then %d\n", count, x, y, getchar());
    count = scanf("%d", &x);
    scanf(" %15[^\n]", a);
    printf("%d, then [%s]\n", count, a);
    while ((count = scanf("%d", &x)) == 1)
        printf("%d ", x);
    printf("%d %d\n", count, feof(stdin));
}
