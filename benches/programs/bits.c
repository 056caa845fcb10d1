/* Shifts and masks: a CRC, a generator, bit counts, bit reversal and packing. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint32_t crc_table[256];
static uint8_t packed[8192];

static uint32_t crc32(const uint8_t *bytes, size_t length, uint32_t crc) {
    crc = ~crc;
    while (length--)
        crc = crc_table[(crc ^ *bytes++) & 0xFF] ^ crc >> 8;
    return ~crc;
}

static uint64_t xorshift(uint64_t x) {
    x ^= x << 13;
    x ^= x >> 7;
    return x ^ x << 17;
}

static int count_ones(uint32_t x) {
    int count = 0;
    for (; x != 0; x >>= 1)
        count += x & 1;
    return count;
}

static uint32_t reverse(uint32_t x) {
    x = (x & 0x55555555) << 1 | (x >> 1 & 0x55555555);
    x = (x & 0x33333333) << 2 | (x >> 2 & 0x33333333);
    x = (x & 0x0F0F0F0F) << 4 | (x >> 4 & 0x0F0F0F0F);
    return x << 24 | (x & 0xFF00) << 8 | (x >> 8 & 0xFF00) | x >> 24;
}

static size_t pack(size_t position, uint32_t value, int width) {
    for (int bit = 0; bit < width; bit++, position++) {
        uint8_t mask = 1u << position % 8;
        packed[position / 8] = (packed[position / 8] & ~mask) | (value >> bit & 1 ? mask : 0);
    }
    return position;
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    uint64_t state = 0x9E3779B97F4A7C15u;
    uint32_t crc = 0, ones = 0;

    for (uint32_t i = 0; i < 256; i++) {
        crc_table[i] = i;
        for (int bit = 0; bit < 8; bit++)
            crc_table[i] = crc_table[i] >> 1 ^ (crc_table[i] & 1 ? 0xEDB88320 : 0);
    }
    for (int round = 0; round < percent * 3; round++) {
        size_t position = 0;
        while (position + 16 <= 8 * sizeof packed) {
            state = xorshift(state);
            uint32_t gray = state ^ state >> 1;
            ones += count_ones(gray >> 12);
            position = pack(position, reverse(gray), 5 + (state >> 61));
        }
        crc = crc32(packed, position / 8, crc);
    }
    printf("crc %08x, %u ones\n", (unsigned)crc, (unsigned)ones);
    return 0;
}
