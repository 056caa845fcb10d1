#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef int wide __attribute__((aligned(32)));
typedef wide still_wide;
typedef long loose __attribute__((aligned(1)));
typedef struct { char c; } padded __attribute__((aligned(8)));
struct mixed { char a; loose b; char c; still_wide d; wide *e; padded f, g; };
struct __attribute__((packed)) tight { char a; wide b; };

union number { int whole; double real; };
static double real_part(union number n) { return n.real; }

enum { SHADOWED = 1 };

int main(void) {
    static char before;
    static wide global;
    char gap = before;
    wide local = gap;
    printf("%zu %zu %zu %zu\n", _Alignof(still_wide), _Alignof(loose), _Alignof(wide *), sizeof(padded));
    printf("%zu %zu %zu %zu %zu\n", offsetof(struct mixed, b), offsetof(struct mixed, d),
           offsetof(struct mixed, g), sizeof(struct mixed), sizeof(struct tight));
    printf("%d %d\n", (int)((uintptr_t)&global % 32), (int)((uintptr_t)&local % 32));

    printf("%g %d\n", real_part((union number)2.5), ((union number)7).whole);

    if (sizeof(enum { SHADOWED = 2 }))
        printf("%d ", SHADOWED);
    while (sizeof(enum { SHADOWED = 3 }) == 0)
        ;
    printf("%d\n", SHADOWED);

    printf("%d %d %d\n", __has_builtin(__builtin_popcountll), __has_builtin(__builtin_memcpy),
           __has_builtin(__builtin_nothing));
}
