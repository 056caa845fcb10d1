#include <string.h>
#include "pair.h"

int atoi(const char *);

void copy_too_long(void) {
    char name[EITHER(6, 5)];
    strcpy(name, "hello"); // fault: `strcpy` writes bytes 0 to 5 of `name`, which has 5 bytes
}

void append_too_long(void) {
    char name[5] = "ab";
    strncat(name, "cdef", EITHER(2, 3)); // fault: `strncat` writes bytes 2 to 5 of `name`
}

void length_without_terminator(void) {
    char word[EITHER(4, 3)] = "abc";
    used = strlen(word); // fault: `strlen` reads past the end of `word`, which has 3 bytes: the string has no terminating
}

void comparison_without_terminator(void) {
    char word[3] = "abc";
    used = strncmp(word, "abcd", EITHER(3, 4)); // fault: `strncmp` reads past the end of `word`
}

void number_without_terminator(void) {
    char digits[2] = {'4', EITHER(0, '2')};
    used = atoi(digits); // fault: `atoi` reads past the end of `digits`
}

void overlapping_blocks(void) {
    char text[] = "abcdef";
    memcpy(text + 3, text, EITHER(3, 4)); // fault: `memcpy` copies between parts of `text` that overlap
}

void overlapping_strings(void) {
    char text[] = "abcdef";
    strcpy(text, text + EITHER(4, 3)); // fault: `strcpy` copies between parts of `text` that overlap
}

void fill_too_long(void) {
    int v[3];
    memset(v, 0, EITHER(3, 4) * sizeof *v); // fault: `memset` writes bytes 0 to 15 of `v`
}

void tokens_of_a_literal(void) {
    char EITHER(line[], *line) = "a b";
    strtok(line, " "); // fault: `strtok` writes to a string literal
}

MAIN
