/* Structs passed and returned by value: rays that bounce between shiny spheres. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { float x, y, z; } Vector;
typedef struct { Vector origin, direction; } Ray;
typedef struct { Vector centre, colour; float radius; } Sphere;

static const Sphere scene[] = {
    {{0, -101, 5}, {0.8f, 0.8f, 0.6f}, 100}, {{0, 0, 5}, {0.9f, 0.2f, 0.2f}, 1},
    {{2.1f, 0, 6}, {0.2f, 0.9f, 0.3f}, 1},   {{-2, -0.25f, 4}, {0.2f, 0.3f, 0.9f}, 0.75f},
    {{0.8f, -0.7f, 3}, {1, 1, 1}, 0.3f},     {{-1, 2, 8}, {0.9f, 0.7f, 0.1f}, 2},
};

static Vector add(Vector a, Vector b) {
    return (Vector){a.x + b.x, a.y + b.y, a.z + b.z};
}

static Vector subtract(Vector a, Vector b) {
    Vector difference = {a.x - b.x, a.y - b.y, a.z - b.z};
    return difference;
}

static Vector scale(Vector v, float factor) {
    v.x *= factor;
    v.y *= factor;
    v.z *= factor;
    return v;
}

static float dot(Vector a, Vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static Vector unit(Vector v) {
    return scale(v, 1 / sqrtf(dot(v, v)));
}

/* How far along the ray the sphere is met: negative if it is missed. */
static float meet(Ray ray, const Sphere *sphere) {
    Vector to_centre = subtract(sphere->centre, ray.origin);
    float along = dot(to_centre, ray.direction);
    float square = along * along - dot(to_centre, to_centre) + sphere->radius * sphere->radius;
    return square < 0 ? -1 : along - sqrtf(square);
}

static Vector trace(Ray ray, int bounces) {
    const Sphere *hit = NULL;
    float nearest = 1e9f;
    for (size_t i = 0; i < sizeof scene / sizeof scene[0]; i++) {
        float distance = meet(ray, &scene[i]);
        if (distance > 0.01f && distance < nearest) {
            nearest = distance;
            hit = &scene[i];
        }
    }
    if (!hit)
        return (Vector){0.3f, 0.4f, 0.6f};
    Vector point = add(ray.origin, scale(ray.direction, nearest));
    Vector normal = unit(subtract(point, hit->centre));
    float light = dot(normal, unit(subtract((Vector){5, 8, -2}, point)));
    Vector colour = scale(hit->colour, light > 0 ? 0.6f * light : 0);
    if (bounces == 0)
        return colour;
    Ray mirrored = {point, subtract(ray.direction, scale(normal, 2 * dot(ray.direction, normal)))};
    return add(colour, scale(trace(mirrored, bounces - 1), 0.4f));
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    int width = 1400, height = 10 * percent;
    long long red = 0, green = 0, blue = 0;

    for (int row = 0; row < height; row++)
        for (int column = 0; column < width; column++) {
            Vector towards = {1.4f * column / width - 0.7f, 0.5f - (float)row / height, 1};
            Vector colour = trace((Ray){{0, 0, 0}, unit(towards)}, 4);
            red += (int)(255 * colour.x);
            green += (int)(255 * colour.y);
            blue += (int)(255 * colour.z);
        }
    printf("red %lld, green %lld, blue %lld\n", red, green, blue);
    return 0;
}
