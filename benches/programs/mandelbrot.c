/* Floating point in scalar variables: escape times near the edge of the Mandelbrot set. */
#include <stdio.h>
#include <stdlib.h>

static int escape_time(double re, double im, int limit) {
    double x = 0, y = 0;
    int steps = 0;
    while (x * x + y * y <= 4 && steps < limit) {
        double next = x * x - y * y + re;
        y = 2 * x * y + im;
        x = next;
        steps++;
    }
    return steps;
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    int rows = 6 * percent, columns = 800, inside = 0;
    long long steps = 0;

    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            double re = -2.1 + 2.8 * column / columns, im = -1.2 + 2.4 * row / rows;
            int time = escape_time(re, im, 250);
            steps += time;
            inside += time == 250;
            if (row % 30 == 0 && column % 12 == 0)
                putchar(time == 250 ? '#' : ".,:;-=+*"[time % 8]);
        }
        if (row % 30 == 0)
            putchar('\n');
    }
    printf("%d points inside, %lld steps\n", inside, steps);
    return 0;
}
