/* On random graphs: Dijkstra's shortest paths, breadth-first search and union-find. */
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define VERTICES 3000
#define EDGES 15000

struct edge {
    int from, to, weight, next;
};

struct item {
    int vertex, distance;
};

static struct edge edges[EDGES];
static int first_edge[VERTICES], distance[VERTICES], parent[VERTICES];
static struct item heap[EDGES + 1];
static int heap_size;

static void heap_push(int vertex, int key) {
    int i = heap_size++;
    for (; i > 0 && heap[(i - 1) / 2].distance > key; i = (i - 1) / 2)
        heap[i] = heap[(i - 1) / 2];
    heap[i].vertex = vertex;
    heap[i].distance = key;
}

static struct item heap_pop(void) {
    struct item least = heap[0], last = heap[--heap_size];
    int i = 0;
    for (int child = 1; child < heap_size; child = 2 * i + 1) {
        if (child + 1 < heap_size && heap[child + 1].distance < heap[child].distance)
            child++;
        if (heap[child].distance >= last.distance)
            break;
        heap[i] = heap[child];
        i = child;
    }
    heap[i] = last;
    return least;
}

static long long sum_of_distances(int source) {
    long long sum = 0;
    for (int v = 0; v < VERTICES; v++)
        distance[v] = INT_MAX;
    heap_push(source, distance[source] = 0);
    while (heap_size > 0) {
        struct item nearest = heap_pop();
        if (nearest.distance > distance[nearest.vertex])
            continue;
        sum += nearest.distance;
        for (int e = first_edge[nearest.vertex]; e != -1; e = edges[e].next) {
            int through = nearest.distance + edges[e].weight;
            if (through < distance[edges[e].to])
                heap_push(edges[e].to, distance[edges[e].to] = through);
        }
    }
    return sum;
}

static int count_reachable(int source) {
    bool seen[VERTICES] = {false};
    int queue[VERTICES], front = 0, back = 0;
    seen[queue[back++] = source] = true;
    while (front < back)
        for (int e = first_edge[queue[front++]]; e != -1; e = edges[e].next)
            if (!seen[edges[e].to]) {
                seen[edges[e].to] = true;
                queue[back++] = edges[e].to;
            }
    return back;
}

static int find(int v) {
    return parent[v] == v ? v : (parent[v] = find(parent[v]));
}

static int count_components(int heaviest) {
    int components = VERTICES;
    for (int v = 0; v < VERTICES; v++)
        parent[v] = v;
    for (int e = 0; e < EDGES; e++)
        if (edges[e].weight <= heaviest) {
            int a = find(edges[e].from), b = find(edges[e].to);
            components -= a != b;
            parent[a] = b;
        }
    return components;
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    unsigned long long seed = 9;
    long long distances = 0;
    int reachable = 0, components = 0;

    for (int round = 0; round < percent; round++) {
        for (int v = 0; v < VERTICES; v++)
            first_edge[v] = -1;
        for (int e = 0; e < EDGES; e++) {
            seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
            int from = (seed >> 48) % VERTICES, to = (seed >> 32 & 0xFFFF) % VERTICES;
            edges[e] = (struct edge){from, to, 1 + (seed >> 24 & 127), first_edge[from]};
            first_edge[from] = e;
        }
        distances += sum_of_distances(round % VERTICES);
        reachable += count_reachable(round % VERTICES);
        components += count_components(30);
    }
    printf("distances %lld, reachable %d, components %d\n", distances, reachable, components);
    return 0;
}
