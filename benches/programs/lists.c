/* Linked lists: building, reversing, sorting by merging, filtering and freeing. */
#include <stdio.h>
#include <stdlib.h>

struct cell {
    int value;
    struct cell *next;
};

static struct cell *push(struct cell *list, int value) {
    struct cell *cell = malloc(sizeof *cell);
    cell->value = value;
    cell->next = list;
    return cell;
}

static struct cell *reverse(struct cell *list) {
    struct cell *reversed = NULL;
    while (list) {
        struct cell *next = list->next;
        list->next = reversed;
        reversed = list;
        list = next;
    }
    return reversed;
}

static struct cell *merge(struct cell *a, struct cell *b) {
    struct cell head, *tail = &head;
    while (a && b) {
        if (a->value <= b->value) {
            tail->next = a;
            a = a->next;
        } else {
            tail->next = b;
            b = b->next;
        }
        tail = tail->next;
    }
    tail->next = a ? a : b;
    return head.next;
}

static struct cell *sort(struct cell *list) {
    if (!list || !list->next)
        return list;
    struct cell *slow = list;
    for (struct cell *fast = list->next; fast && fast->next; fast = fast->next->next)
        slow = slow->next;
    struct cell *second = slow->next;
    slow->next = NULL;
    return merge(sort(list), sort(second));
}

static void remove_multiples(struct cell **link, int divisor) {
    while (*link) {
        struct cell *cell = *link;
        if (cell->value % divisor == 0) {
            *link = cell->next;
            free(cell);
        } else {
            link = &cell->next;
        }
    }
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    unsigned seed = 11, checksum = 0;
    int survivors = 0;

    for (int round = 0; round < percent * 6; round++) {
        struct cell *list = NULL;
        for (int i = 0; i < 1200; i++) {
            seed = seed * 1664525 + 1013904223;
            list = push(list, seed >> 16);
        }
        list = reverse(sort(list));
        for (int divisor = 2; divisor < 8; divisor++)
            remove_multiples(&list, divisor);
        for (struct cell *cell = list; cell; cell = cell->next) {
            checksum = checksum * 31 + cell->value;
            survivors++;
        }
        remove_multiples(&list, 1);
    }
    printf("%d survivors, checksum %u\n", survivors, checksum);
    return 0;
}
