/* Dynamic programming: edit distance, a longest common subsequence, a knapsack and change. */
#include <stdio.h>
#include <stdlib.h>

#define LENGTH 300
#define CAPACITY 2000
#define MAX(a, b) ((a) > (b) ? (a) : (b))

static int table[LENGTH + 1][LENGTH + 1];

static int min(int a, int b) {
    return a < b ? a : b;
}

static int edit_distance(const char *s, const char *t, int n) {
    for (int i = 0; i <= n; i++)
        table[i][0] = table[0][i] = i;
    for (int i = 1; i <= n; i++)
        for (int j = 1; j <= n; j++) {
            int replace = table[i - 1][j - 1] + (s[i - 1] != t[j - 1]);
            table[i][j] = min(replace, 1 + min(table[i - 1][j], table[i][j - 1]));
        }
    return table[n][n];
}

static int common_subsequence(const char *s, const char *t, int n) {
    int *above = calloc(n + 1, sizeof(int)), *row = calloc(n + 1, sizeof(int));
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            row[j + 1] = s[i] == t[j] ? above[j] + 1 : MAX(above[j + 1], row[j]);
        int *finished = row;
        row = above;
        above = finished;
    }
    int length = above[n];
    free(above);
    free(row);
    return length;
}

static int knapsack(const char *items, int count) {
    int best[CAPACITY + 1] = {0};
    for (int i = 0; i < count; i++) {
        int weight = items[i] - 60 + i % 23, value = items[i] * (i % 7 + 1);
        for (int room = CAPACITY; room >= weight; room--)
            best[room] = MAX(best[room], best[room - weight] + value);
    }
    return best[CAPACITY];
}

static int ways_to_pay(int amount) {
    static const int coins[] = {1, 2, 5, 10, 20, 50, 100, 200};
    int ways[amount + 1];
    for (int sum = 0; sum <= amount; sum++)
        ways[sum] = sum == 0;
    for (int c = 0; c < 8; c++)
        for (int sum = coins[c]; sum <= amount; sum++)
            ways[sum] = (ways[sum] + ways[sum - coins[c]]) % 1000003;
    return ways[amount];
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    char s[LENGTH], t[LENGTH];
    unsigned seed = 2;
    int edits = 0, common = 0, packed = 0, ways = 0;

    for (int round = 0; round < percent; round++) {
        for (int i = 0; i < LENGTH; i++) {
            seed = seed * 1664525 + 1013904223;
            s[i] = "ACGT"[seed >> 30];
            t[i] = "ACGT"[seed >> 24 & 3];
        }
        edits += edit_distance(s, t, LENGTH - round % 5);
        common += common_subsequence(s, t, LENGTH - round % 5);
        packed += knapsack(s, 150);
        ways += ways_to_pay(4000 + round);
    }
    printf("edits %d, common %d, knapsack %d, ways %d\n", edits, common, packed, ways);
    return 0;
}
