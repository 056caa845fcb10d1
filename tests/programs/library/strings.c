#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void show(const char *bytes, int length) {
    for (int i = 0; i < length; i++)
        putchar(bytes[i] ? bytes[i] : '~');
    putchar('\n');
}

static int sign(int n) {
    return (n > 0) - (n < 0);
}

int main(void) {
    char buffer[12], text[] = "one, two;;three", open[2] = {'o', 'n'}, *saved;
    memset(buffer, '.', sizeof buffer);
    show(strncpy(buffer, "abc", 5), 12);
    show(strncat(buffer, "defgh", 2), 12);
    show(strcat(buffer, "XYZ"), 12);
    show(memmove(buffer + 1, buffer, 6), 11);
    printf("%td ", stpcpy(buffer, "hi") - buffer);
    printf("%td\n", (char *)memccpy(buffer, "a:b", ':', 3) - buffer);

    printf("%d %d %d %d\n", sign(strcmp(text, "one")), sign(strcmp("", text)), sign(strcmp(text, "\xe9")),
           sign(memcmp(text, "onf", 3)));
    printf("%d %d %d %zu\n", strncmp(open, text, 2), strncasecmp(text, "ONE!", 3),
           sign(strcasecmp("a", "B")), strnlen(open, 2));
    printf("%s|%s|%s|%s|%s\n", strchr(text, 't'), strrchr(text, 't'), strstr(text, "o;"),
           strpbrk(text, "; "), strcasestr(text, "THR"));
    printf("%d %d %td %td\n", !strchr(text, 'z'), !strstr(text, "threes"), strchr(text, 0) - text,
           (char *)memchr(text, ';', sizeof text) - text);
    printf("%zu %zu %d\n", strspn(text, "eno"), strcspn(text, ";"), strstr(text, "") == text);

    char *first = strdup(text), *second = strndup(text, 11), *rest = second;
    for (char *token = strtok(text, " ,;"); token; token = strtok(NULL, " ,;"))
        printf("<%s>", token);
    for (char *token = strtok_r(first, ";", &saved); token; token = strtok_r(NULL, ";", &saved))
        printf("(%s)", token);
    for (char *token; (token = strsep(&rest, ";"));)
        printf("[%s]", token);
    printf(" %d\n", strtok(NULL, ",") == NULL);
    free(first);
    free(second);

    char *haystack = calloc(2000, 1);
    memset(haystack, 'a', 1500);
    haystack[1025] = 'b';
    printf("%td\n", strstr(haystack, "aaab") - haystack);
    free(haystack);

    int (*tests[])(int) = {isalnum, isalpha, isblank, iscntrl, isdigit, isgraph, islower, isprint,
                           ispunct, isspace, isupper, isxdigit, tolower, toupper};
    for (int t = 0; t < 14; t++) {
        unsigned digest = 0;
        for (int c = -128; c < 256; c++)
            digest = digest * 31 + tests[t](c);
        printf("%x ", digest);
    }
    printf("\n%s; %s\n", strerror(ERANGE), strerror(999));
}
