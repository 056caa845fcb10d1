/* Floating point on an array of structs: moons that pull on each other around a planet. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define BODIES 12

struct body {
    double x, y, z, vx, vy, vz, mass;
};

static double distance(const struct body *a, const struct body *b) {
    double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
    return sqrt(dx * dx + dy * dy + dz * dz);
}

static double energy(const struct body bodies[], int n) {
    double total = 0;
    for (int i = 0; i < n; i++) {
        const struct body *b = &bodies[i];
        total += b->mass * (b->vx * b->vx + b->vy * b->vy + b->vz * b->vz) / 2;
        for (int j = 0; j < i; j++)
            total -= b->mass * bodies[j].mass / distance(b, &bodies[j]);
    }
    return total;
}

static void step(struct body bodies[], int n, double dt) {
    for (int i = 0; i < n; i++) {
        double ax = 0, ay = 0, az = 0;
        for (int j = 0; j < n; j++) {
            if (j == i)
                continue;
            double r = distance(&bodies[i], &bodies[j]);
            double pull = bodies[j].mass / (r * r * r);
            ax += pull * (bodies[j].x - bodies[i].x);
            ay += pull * (bodies[j].y - bodies[i].y);
            az += pull * (bodies[j].z - bodies[i].z);
        }
        bodies[i].vx += ax * dt;
        bodies[i].vy += ay * dt;
        bodies[i].vz += az * dt;
    }
    for (struct body *b = bodies; b < bodies + n; b++) {
        b->x += b->vx * dt;
        b->y += b->vy * dt;
        b->z += b->vz * dt;
    }
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    struct body bodies[BODIES] = {{.mass = 1000}};

    for (int i = 1; i < BODIES; i++) {
        double radius = 5.0 * i;
        bodies[i] = (struct body){radius, 0, 0.1 * i, 0, sqrt(1000 / radius), 0, 0.001 * i};
    }
    printf("energy before %.6f\n", energy(bodies, BODIES));
    for (int i = 0; i < percent * 1600; i++)
        step(bodies, BODIES, 0.001);
    printf("energy after  %.6f\n", energy(bodies, BODIES));
    printf("outermost at %.4f, %.4f\n", bodies[BODIES - 1].x, bodies[BODIES - 1].y);
    return 0;
}
