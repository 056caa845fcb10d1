/* Multiplies global matrices, and solves a linear system whose rows come from malloc. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define N 100

static double a[N][N], b[N][N], product[N][N];

static void multiply(int n) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            double sum = 0;
            for (int k = 0; k < n; k++)
                sum += a[i][k] * b[k][j];
            product[i][j] = sum;
        }
}

/* Gaussian elimination with partial pivoting. Column n is the right-hand side. */
static void solve(double **rows, int n, double *x) {
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(rows[i][k]) > fabs(rows[best][k]))
                best = i;
        double *pivot = rows[best];
        rows[best] = rows[k];
        rows[k] = pivot;
        for (int i = k + 1; i < n; i++) {
            double factor = rows[i][k] / pivot[k];
            for (int j = k; j <= n; j++)
                rows[i][j] -= factor * pivot[j];
        }
    }
    for (int i = n - 1; i >= 0; i--) {
        x[i] = rows[i][n];
        for (int j = i + 1; j < n; j++)
            x[i] -= rows[i][j] * x[j];
        x[i] /= rows[i][i];
    }
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    double *rows[N], x[N], trace = 0, total = 0;

    for (int i = 0; i < N; i++)
        rows[i] = malloc((N + 1) * sizeof(double));
    for (int round = 0; round < percent; round++) {
        int n = N - round % 3;
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++) {
                a[i][j] = (i * j + round) % 17 / 8.0 - 1;
                b[i][j] = (i + 3 * j) % 13 / 6.0 - 1;
            }
        multiply(n);
        for (int i = 0; i < n; i++) {
            trace += product[i][i];
            for (int j = 0; j < n; j++)
                rows[i][j] = product[i][j] + (i == j ? 500 : 0);
            rows[i][n] = i;
        }
        solve(rows, n, x);
        for (int i = 0; i < n; i++)
            total += x[i];
    }
    printf("trace %.4f\nsolutions %.6f\n", trace, total);
    for (int i = 0; i < N; i++)
        free(rows[i]);
    return 0;
}
