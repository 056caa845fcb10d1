/* Linked into native code by `compare`, so that it reads the same clock as the VM does there:
   one that starts at noon on 1 January 2025 and moves a millisecond at each reading. */

#define REPLACES __attribute__((weak))

static long microseconds_awake, microseconds_asleep;

static long awake(void) { return microseconds_awake += 1000; }
static long since_start(void) { return awake() + microseconds_asleep; }
static long since_1970(void) { return 1735732800000000 + since_start(); }

static int split(long microseconds, long pair[2], long units_per_microsecond) {
    pair[0] = microseconds / 1000000;
    pair[1] = microseconds % 1000000 * units_per_microsecond;
    return 0;
}

REPLACES long time(long *result) {
    long now = since_1970() / 1000000;
    return result ? *result = now : now;
}

REPLACES int clock_gettime(int clock, long result[2]) {
    return split(clock == 0 ? since_1970() : clock == 1 ? since_start() : awake(), result, 1000);
}

REPLACES long clock(void) { return awake(); }
REPLACES int timespec_get(long result[2], int base) { return split(since_1970(), result, 1000) + base; }
REPLACES int gettimeofday(long result[2], void *zone) { return split(since_1970(), result, 1); }
REPLACES int getpid(void) { return 1000; }

REPLACES int usleep(unsigned length) { return microseconds_asleep += length, 0; }
REPLACES unsigned sleep(unsigned length) { return microseconds_asleep += length * 1000000L, 0; }
REPLACES int nanosleep(const long length[2], long *left) {
    return microseconds_asleep += length[0] * 1000000 + length[1] / 1000, 0;
}
