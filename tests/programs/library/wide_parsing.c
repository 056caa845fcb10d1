#include <stdio.h>
#include <wchar.h>

int main(void) {
    wchar_t text[] = L"  -42, 0x1f;;2.5e1é", *end, *saved;
    printf("%ld", wcstol(text, &end, 10));
    printf(" %lu", wcstoul(end + 1, &end, 0));
    printf(" %g", wcstod(end + 2, &end));
    printf(" %d\n", (int)(end - text));
    printf("%zu %zu %d %d\n", wcsspn(text, L" -"), wcscspn(text, L";"),
           (int)(wcspbrk(text, L"x,") - text), wcspbrk(text, L"?") == NULL);
    for (wchar_t *word = wcstok(text, L" ,;", &saved); word; word = wcstok(NULL, L" ,;", &saved))
        printf("%zu ", wcslen(word));
    puts("");
}
