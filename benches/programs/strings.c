/* Text handling, by the library and by hand: words, palindromes, a cipher, run lengths. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *syllables[] = {"an", "na", "to", "ot", "lee", "el", "mis", "sim", "a", "ra"};
static unsigned seed = 7;

static int pick(int n) {
    seed = seed * 1103515245 + 12345;
    return (seed >> 16) % n;
}

static void make_sentence(char *line) {
    line[0] = '\0';
    for (int words = 5 + pick(8); words > 0; words--) {
        for (int parts = 1 + pick(3); parts > 0; parts--)
            strcat(line, syllables[pick(10)]);
        strcat(line, words > 1 ? " " : ".");
    }
    line[0] = toupper(line[0]);
}

static int is_palindrome(const char *word) {
    for (int i = 0, j = strlen(word) - 1; i < j; i++, j--)
        if (tolower(word[i]) != tolower(word[j]))
            return 0;
    return 1;
}

static void rotate(char *text, int shift) {
    for (; *text; text++)
        if (isalpha(*text)) {
            char base = isupper(*text) ? 'A' : 'a';
            *text = base + (*text - base + shift) % 26;
        }
}

static int count_matches(const char *text, const char *pattern) {
    int count = 0;
    for (int i = 0; text[i] != '\0'; i++) {
        int j = 0;
        while (pattern[j] != '\0' && text[i + j] == pattern[j])
            j++;
        count += pattern[j] == '\0';
    }
    return count;
}

static int encode_runs(const char *text, char *out) {
    char *start = out;
    while (*text) {
        int run = 1;
        while (text[run] == *text)
            run++;
        if (run > 1)
            out += sprintf(out, "%d", run);
        *out++ = *text;
        text += run;
    }
    *out = '\0';
    return out - start;
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    char line[160], copy[160], last[16] = "";
    int palindromes = 0, matches = 0, encoded = 0, restored = 0;

    for (int i = 0; i < percent * 600; i++) {
        make_sentence(line);
        matches += count_matches(line, "anna") + (strstr(line, "toot") != NULL);
        encoded += encode_runs(line, copy);
        strcpy(copy, line);
        rotate(copy, 13);
        rotate(copy, 13);
        restored += strcmp(copy, line) == 0;
        for (char *word = strtok(line, " ."); word; word = strtok(NULL, " .")) {
            palindromes += is_palindrome(word);
            if (strcmp(word, last) > 0)
                strcpy(last, word);
        }
    }
    printf("%d palindromes, %d matches, last word %s\n", palindromes, matches, last);
    printf("%d bytes encoded, %d lines restored\n", encoded, restored);
    return 0;
}
