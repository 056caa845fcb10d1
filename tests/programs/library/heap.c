#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    volatile size_t huge = SIZE_MAX / 2;
    char *text = realloc(NULL, 4);
    text = realloc(strcpy(text, "abc"), 1000);
    printf("%s %d\n", text, realloc(text, huge) == NULL);
    printf("%s %d\n", text, errno == ENOMEM);
    printf("%d %d %d\n", realloc(text, 0) == NULL, malloc(huge) == NULL, calloc(huge, 4) == NULL);

    int *zeros = calloc(3, sizeof *zeros);
    void *empty = malloc(0), *page, *line = aligned_alloc(64, 128);
    printf("%d %d %d\n", zeros[2], empty != NULL, posix_memalign(&page, 3, 8) == EINVAL);
    posix_memalign(&page, 4096, 8);
    printf("%d\n", (int)((uintptr_t)page % 4096 + (uintptr_t)line % 64 + (uintptr_t)zeros % 16));
    free(zeros);
    free(empty);
    free(page);
    free(line);
    free(NULL);
}
