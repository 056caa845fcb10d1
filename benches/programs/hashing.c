/* Two hash tables: words in chained buckets, and numbers by linear probing with growth. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BUCKETS 4093

struct entry {
    char word[8];
    int count;
    struct entry *next;
};

struct set {
    uint32_t *slots;
    size_t capacity, used;
};

static struct entry *buckets[BUCKETS];

static uint32_t hash_word(const char *word) {
    uint32_t hash = 2166136261u;
    while (*word)
        hash = (hash ^ (unsigned char)*word++) * 16777619u;
    return hash;
}

static int count_word(const char *word) {
    struct entry **bucket = &buckets[hash_word(word) % BUCKETS], *entry;
    for (entry = *bucket; entry; entry = entry->next)
        if (strcmp(entry->word, word) == 0)
            return ++entry->count;
    entry = malloc(sizeof *entry);
    strcpy(entry->word, word);
    entry->next = *bucket;
    *bucket = entry;
    return entry->count = 1;
}

/* Keys are not zero: that marks an empty slot. */
static void add(struct set *set, uint32_t key) {
    if (2 * set->used >= set->capacity) {
        struct set larger = {calloc(2 * set->capacity, sizeof key), 2 * set->capacity, 0};
        for (size_t i = 0; i < set->capacity; i++)
            if (set->slots[i])
                add(&larger, set->slots[i]);
        free(set->slots);
        *set = larger;
    }
    size_t i = (key * 2654435761u >> 8) & (set->capacity - 1);
    while (set->slots[i] && set->slots[i] != key)
        i = (i + 1) & (set->capacity - 1);
    set->used += set->slots[i] == 0;
    set->slots[i] = key;
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    uint32_t seed = 5;
    int words = 0, most = 0, distinct = 0;

    for (int round = 0; round < percent; round++) {
        struct set set = {calloc(16, sizeof(uint32_t)), 16, 0};
        for (int i = 0; i < 14000; i++) {
            char word[8];
            seed = seed * 1664525 + 1013904223;
            int length = 3 + (seed >> 30);
            for (int j = 0; j < length; j++)
                word[j] = "etao"[seed >> (12 + 3 * j) & 3];
            word[length] = '\0';
            int count = count_word(word);
            words += count == 1;
            if (count > most)
                most = count;
            add(&set, 1 + (seed >> 17));
        }
        distinct += set.used;
        free(set.slots);
    }
    printf("%d words, the commonest %d times; %d distinct numbers\n", words, most, distinct);
    for (int i = 0; i < BUCKETS; i++)
        while (buckets[i]) {
            struct entry *next = buckets[i]->next;
            free(buckets[i]);
            buckets[i] = next;
        }
    return 0;
}
