#include <stdio.h>
#include "pair.h"

void missing_argument(void) {
    printf(EITHER("%d\n", "%d %d\n"), 1); // fault: `%d` in `printf` needs an integer, but its argument is missing
}

void double_for_integer(void) {
    printf("%d\n", EITHER(sizeof(int), 4.0)); // fault: `%d` in `printf` needs an integer, but its argument is a `double`
}

void integer_for_double(void) {
    printf("%.1f\n", EITHER(4.0f, 4)); // fault: `%.1f` in `printf` needs a `double`, but its argument is an integer
}

void character_for_string(void) {
    printf("%s\n", EITHER("x", 'x')); // fault: `%s` in `printf` needs a string, but its argument is an integer
}

void null_for_string(void) {
    char *name = EITHER("", NULL);
    printf("%s\n", name); // fault: its argument is a null pointer
}

void text_too_long(void) {
    char digits[3];
    sprintf(digits, "%d", EITHER(99, 100)); // fault: `sprintf` writes bytes 0 to 3 of `digits`
}

void no_ampersand(void) {
    int age = 0;
    sscanf("5", "%d", EITHER(&age, age)); // fault: `%d` in `sscanf` needs an address, such as `&x`, but its argument is an integer
}

void word_too_long(void) {
    char word[4];
    sscanf("hello", EITHER("%3s", "%s"), word); // fault: `sscanf` writes bytes 0 to 5 of `word`
}

void closed_file(void) {
    FILE *file = tmpfile();
    EITHER(, fclose(file));
    fputc('x', file); // fault: `fputc` is given a `FILE` that has been closed
    fclose(file);
}

void unopened_file(void) {
    FILE *file = fopen("no such file", "r");
    if (EITHER(file != NULL, 1))
        fclose(file); // fault: `fclose` is given a null pointer for its `FILE`
}

MAIN
