int printf(const char *, ...);
void *calloc(unsigned long, unsigned long);
void free(void *);
void *memmove(void *, const void *, unsigned long);
void *memset(void *, int, unsigned long);

static unsigned long hash;

static void mix(unsigned long value) { hash = (hash ^ hash >> 29) * 1000003 + value; }

// The sign and the payload of a NaN are not defined.
static void mix_real(double value) {
    union { double real; unsigned long bits; } both = {value};
    mix(value == value ? both.bits : 1);
}

static long to_long(double value) { return value > -9e18 && value < 9e18 ? (long)value : 7; }

// Ways to lose sight of where a pointer points.
struct box { long before; void *inside; };
static void *unbox(struct box box) { return box.inside; }
static void *second(void **pair) { return pair[1]; }
__attribute__((noinline)) static void *same(void *pointer) { return pointer; }

// A way to change an object that the caller does not mention.
static unsigned char *parked;
static void poke(void) { if (parked) mix(*parked ^= 1); }
static void (*poke_indirectly)(void) = poke;
