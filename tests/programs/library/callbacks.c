#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct record {
    int key;
    char name[40];
};

static jmp_buf escape;

static int by_key(const void *a, const void *b) {
    const struct record *x = a, *y = b;
    printf("%s%s ", x->name, y->name);
    return x->key - y->key;
}

static int by_letter(const void *a, const void *b) {
    return *(const char *)a - *(const char *)b;
}

/* Sorts inside a comparison. */
static int by_sorted_letters(const void *a, const void *b) {
    char x[8], y[8];
    qsort(strcpy(x, a), strlen(a), 1, by_letter);
    qsort(strcpy(y, b), strlen(b), 1, by_letter);
    return strcmp(x, y);
}

static int give_up(const void *a, const void *b) {
    longjmp(escape, a != b ? 0 : 2);
}

static void last(void) { puts("last"); }
static void late(void) { puts("registered while exiting"); }
static void first(void) { puts("first"); atexit(late); }
static void on_signal(int number) { printf("signal %d\n", number); }

int main(void) {
    struct record records[11];
    for (int i = 0; i < 11; i++) {
        records[i].key = i * 7 % 4;
        sprintf(records[i].name, "%c", 'a' + i);
    }
    qsort(records, 11, sizeof *records, by_key);
    putchar('\n');
    for (int i = 0; i < 11; i++)
        printf("%d%s ", records[i].key, records[i].name);
    for (int key = 2; key < 5; key++) {
        struct record wanted = {key, "?"}, *found = bsearch(&wanted, records, 11, sizeof wanted, by_key);
        printf("-> %s\n", found ? found->name : "none");
    }

    char words[][8] = {"tea", "on", "ate", "bee", "no"};
    if (setjmp(escape) == 0)
        qsort(words, 5, 8, give_up);
    qsort(words, 0, 8, give_up);
    qsort(words, 5, 8, by_sorted_letters);
    printf("%s %s %s %s %s\n", words[0], words[1], words[2], words[3], words[4]);
    qsort(words, 5, 8, (int (*)(const void *, const void *))strcmp);
    printf("%s %s %s %s %s\n", words[0], words[1], words[2], words[3], words[4]);

    printf("%d\n", signal(SIGUSR1, on_signal) == SIG_DFL);
    printf("%d\n", raise(SIGUSR1));
    printf("%d\n", signal(SIGUSR1, SIG_IGN) == on_signal);
    printf("%d\n", raise(SIGUSR1));
    atexit(last);
    atexit(first);
}
