#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void show(const char *path) {
    FILE *file = fopen(path, "r");
    if (file == NULL) {
        printf("%s: %s\n", path, strerror(errno));
        return;
    }
    for (int c; (c = fgetc(file)) != EOF;)
        putchar(c == '\n' ? '/' : c == 0 ? '~' : c);
    printf(" (end %d, error %d)\n", feof(file), ferror(file));
    fclose(file);
}

int main(void) {
    char text[8], *line = NULL;
    size_t size = 0;
    show("a.txt");
    show("missing/a.txt");

    FILE *file = fopen("a.txt", "w");
    fprintf(file, "first line\n%d\n", 22);
    fputs("end", file);
    printf("%ld ", ftell(file));
    printf("%d ", fgetc(file));
    printf("%d\n", ferror(file));
    fclose(file);
    printf("%d %d\n", fopen("a.txt", "wx") == NULL, fopen("a.txt", "q") == NULL);

    file = fopen("./a.txt", "r+");
    printf("[%s] ", fgets(text, sizeof text, file));
    ungetc('L', file);
    printf("%ld ", ftell(file));
    printf("%zd ", getline(&line, &size, file));
    printf("%zu %s", size, line);
    fseek(file, 0, SEEK_CUR);
    fputc('3', file);
    fseek(file, 2, SEEK_END);
    fputc('!', file);
    rewind(file);
    printf("%zu ", fread(text, 2, 3, file));
    printf("%d\n", fseek(file, -100, SEEK_CUR));
    fclose(file);
    free(line);

    file = fopen("a.txt", "a+");
    putchar(fgetc(file));
    fseek(file, 0, SEEK_SET);
    fputs("more", file);
    printf(" %ld\n", ftell(file));
    fclose(file);
    rename("a.txt", "b.txt");
    show("a.txt");
    show("b.txt");

    int descriptor = open("b.txt", O_RDWR | O_TRUNC);
    printf("%zd ", write(descriptor, "12 34 56", 8));
    printf("%ld ", lseek(descriptor, 1, SEEK_SET));
    printf("%zd ", read(descriptor, text, 3));
    file = fdopen(descriptor, "r");
    int a, b;
    printf("%d ", fscanf(file, "%d%d", &a, &b));
    printf("%d %d ", a, b);
    fclose(file);
    printf("%d\n", close(descriptor));
    printf("%d ", access("b.txt", F_OK));
    printf("%d ", remove("b.txt"));
    printf("%d\n", remove("b.txt"));

    static int written[9000], back[9001];
    fpos_t start;
    written[8999] = 77;
    file = tmpfile();
    fgetpos(file, &start);
    fwrite(written, sizeof(int), 9000, file);
    fsetpos(file, &start);
    printf("%zu ", fread(back, sizeof(int), 9001, file));
    printf("%d %d\n", back[8999], feof(file));
    fclose(file);

    file = fopen("c.txt", "w");
    fputs("5 6", file);
    fclose(file);
    freopen("c.txt", "r", stdin);
    scanf("%d%d", &a, &b);
    printf("%d\n", a * b);
    unlink("c.txt");
}
