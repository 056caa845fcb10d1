/* An AVL tree: insertion, search, traversal and release, with a malloc for each node. */
#include <stdio.h>
#include <stdlib.h>

typedef struct Node {
    int key, height;
    struct Node *left, *right;
} Node;

static int height(const Node *node) {
    return node ? node->height : 0;
}

static Node *measure(Node *node) {
    int left = height(node->left), right = height(node->right);
    node->height = 1 + (left > right ? left : right);
    return node;
}

static Node *rotate_right(Node *node) {
    Node *top = node->left;
    node->left = top->right;
    top->right = measure(node);
    return measure(top);
}

static Node *rotate_left(Node *node) {
    Node *top = node->right;
    node->right = top->left;
    top->left = measure(node);
    return measure(top);
}

static Node *insert(Node *node, int key) {
    if (node == NULL) {
        node = malloc(sizeof(Node));
        node->key = key;
        node->left = node->right = NULL;
    } else if (key < node->key) {
        node->left = insert(node->left, key);
    } else if (key > node->key) {
        node->right = insert(node->right, key);
    }
    int lean = height(node->left) - height(node->right);
    if (lean > 1) {
        if (key > node->left->key)
            node->left = rotate_left(node->left);
        return rotate_right(node);
    }
    if (lean < -1) {
        if (key < node->right->key)
            node->right = rotate_right(node->right);
        return rotate_left(node);
    }
    return measure(node);
}

static int contains(const Node *node, int key) {
    while (node != NULL && node->key != key)
        node = key < node->key ? node->left : node->right;
    return node != NULL;
}

static unsigned digest(const Node *node, unsigned so_far) {
    if (node == NULL)
        return so_far;
    return digest(node->right, digest(node->left, so_far) * 33 + node->key);
}

static void release(Node *node) {
    if (node != NULL) {
        release(node->left);
        release(node->right);
        free(node);
    }
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    unsigned seed = 3, checksum = 0;
    int found = 0, heights = 0;

    for (int round = 0; round < percent; round++) {
        Node *root = NULL;
        for (int i = 0; i < 5000; i++) {
            seed = seed * 1664525 + 1013904223;
            root = insert(root, seed >> 18);
            found += contains(root, seed >> 4 & 0x3FFF);
        }
        heights += height(root);
        checksum = digest(root, checksum);
        release(root);
    }
    printf("found %d, heights %d, checksum %u\n", found, heights, checksum);
    return 0;
}
