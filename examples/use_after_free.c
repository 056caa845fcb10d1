// The loop reads each node's link after it has freed the node.
#include <stdlib.h>

struct node {
    int value;
    struct node *next;
};

struct node *push(struct node *list, int value) {
    struct node *node = malloc(sizeof *node);
    *node = (struct node){value, list};
    return node;
}

void destroy(struct node *list) {
    for (; list; list = list->next)
        free(list);
}

int main(void) {
    destroy(push(push(NULL, 1), 2));
}
