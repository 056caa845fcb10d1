#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>
#include <wctype.h>

int main(void) {
    wchar_t text[32], letter;
    char bytes[32];
    printf("%s %s %d\n", setlocale(LC_ALL, NULL), localeconv()->decimal_point, wctomb(bytes, 0xe9));
    printf("%d\n", setlocale(LC_ALL, "no such locale") == NULL);
    setlocale(LC_ALL, "C.UTF-8");

    wcscat(wcscpy(text, L"caf\u00e9"), L" \u20ac5");
    printf("%zu [%ls] [%.4ls] [%12ls] [%lc]\n", wcslen(text), text, text, text, towupper(text[3]));
    printf("%td %td %td %d\n", wcschr(text, 0xe9) - text, wcsrchr(text, 0) - text,
           wcsstr(text, L"f\u00e9") - text, wcscmp(text, L"cafe") > 0);
    printf("%zu %zu\n", wcstombs(NULL, text, 0), wcstombs(bytes, text, sizeof bytes));
    printf("%zu %d %d\n", mbstowcs(text, bytes, 32), mblen(bytes + 3, 9), mblen(bytes + 4, 9));
    printf("%d %d %d\n", !!iswalpha(0xe9), !!iswdigit('7'), !!iswspace('x'));

    wcsncat(text, L"0123", 2);
    printf("%ls %d %d\n", text, wmemcmp(text, L"cab", 2), wmemcmp(text, L"cab", 3) > 0);

    mbstate_t state = {0};
    printf("%ld ", (long)mbrtowc(&letter, "\xe2\x82", 2, &state));
    printf("%ld ", (long)mbrtowc(&letter, "\xac!", 2, &state));
    printf("%x\n", letter);
    int length = swprintf(text, 32, L"%3lc|%-4ls|%s|%d", 0xe9, L"\u20ac", "narrow", 12);
    printf("%d %ls %d\n", length, text, swprintf(text + 20, 3, L"%d", 1234));
}
