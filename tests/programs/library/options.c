#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(void) {
    char *words[] = {"tool", "-ab", "in", "-o", "out", "-n5", "-x", "-", "-c", "--", "-a", NULL};
    opterr = 0;
    for (int option; (option = getopt(11, words, "abo:n:c::")) != -1;)
        printf("%c %s %d\n", option == '?' ? optopt : option, optarg ? optarg : "-", optind);
    while (optind < 11)
        puts(words[optind++]);

    setenv("TERCET_TEST", "one", 1);
    setenv("TERCET_TEST", "two", 0);
    puts(getenv("TERCET_TEST"));
    unsetenv("TERCET_TEST");
    printf("%d\n", getenv("TERCET_TEST") == NULL);
}
