/* Quicksort, heapsort, merge sort and insertion sort on arrays from malloc. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT 5000

static void swap(int *a, int *b) {
    int kept = *a;
    *a = *b;
    *b = kept;
}

static void quicksort(int a[], int low, int high) {
    if (low >= high)
        return;
    int pivot = a[low + (high - low) / 2], i = low, j = high;
    while (i <= j) {
        while (a[i] < pivot)
            i++;
        while (a[j] > pivot)
            j--;
        if (i <= j)
            swap(&a[i++], &a[j--]);
    }
    quicksort(a, low, j);
    quicksort(a, i, high);
}

static void sift_down(int a[], int root, int n) {
    while (2 * root + 1 < n) {
        int child = 2 * root + 1;
        if (child + 1 < n && a[child] < a[child + 1])
            child++;
        if (a[root] >= a[child])
            return;
        swap(&a[root], &a[child]);
        root = child;
    }
}

static void heap_sort(int a[], int n) {
    for (int i = n / 2 - 1; i >= 0; i--)
        sift_down(a, i, n);
    for (int end = n - 1; end > 0; end--) {
        swap(&a[0], &a[end]);
        sift_down(a, 0, end);
    }
}

static void insertion_sort(int a[], int n) {
    for (int i = 1; i < n; i++) {
        int key = a[i], j = i - 1;
        while (j >= 0 && a[j] > key) {
            a[j + 1] = a[j];
            j--;
        }
        a[j + 1] = key;
    }
}

static void merge_sort(int a[], int spare[], int n) {
    if (n <= 24) {
        insertion_sort(a, n);
        return;
    }
    int half = n / 2, i = 0, j = half, k = 0;
    merge_sort(a, spare, half);
    merge_sort(a + half, spare, n - half);
    while (i < half && j < n)
        spare[k++] = a[i] <= a[j] ? a[i++] : a[j++];
    while (i < half)
        spare[k++] = a[i++];
    for (i = 0; i < k; i++)
        a[i] = spare[i];
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    int *a = malloc(COUNT * sizeof *a), *b = malloc(COUNT * sizeof *b);
    int *c = malloc(COUNT * sizeof *c), *spare = malloc(COUNT * sizeof *spare);
    unsigned seed = 1, checksum = 0;
    int disagreements = 0;

    for (int round = 0; round < percent; round++) {
        for (int i = 0; i < COUNT; i++) {
            seed = seed * 1664525 + 1013904223;
            a[i] = seed >> 12;
        }
        memcpy(b, a, COUNT * sizeof *a);
        memcpy(c, a, COUNT * sizeof *a);
        quicksort(a, 0, COUNT - 1);
        heap_sort(b, COUNT);
        merge_sort(c, spare, COUNT);
        for (int i = 0; i < COUNT; i++) {
            disagreements += a[i] != b[i] || b[i] != c[i];
            checksum = checksum * 31 + a[i];
        }
    }
    printf("checksum %u, %d disagreements\n", checksum, disagreements);
    free(a);
    free(b);
    free(c);
    free(spare);
    return 0;
}
