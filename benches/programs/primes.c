/* Number theory: the sieve of Eratosthenes, trial division, greatest divisors and powers. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int sieve(char *is_prime, int limit) {
    int count = 0;
    memset(is_prime, 1, limit + 1);
    for (int p = 2; p * p <= limit; p++)
        if (is_prime[p])
            for (int multiple = p * p; multiple <= limit; multiple += p)
                is_prime[multiple] = 0;
    for (int n = 2; n <= limit; n++)
        count += is_prime[n];
    return count;
}

static int count_factors(int n) {
    int count = 0;
    for (int divisor = 2; divisor * divisor <= n; divisor++)
        while (n % divisor == 0) {
            n /= divisor;
            count++;
        }
    return count + (n > 1);
}

static int gcd(int a, int b) {
    while (b != 0) {
        int remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

static long long power(long long base, int exponent, int modulus) {
    long long result = 1;
    for (; exponent > 0; exponent /= 2) {
        if (exponent % 2 == 1)
            result = result * base % modulus;
        base = base * base % modulus;
    }
    return result;
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    int primes = 0, factors = 0, coprime = 0, liars = 0;

    for (int round = 0; round < percent; round++) {
        int limit = 200000 + 500 * round;
        char *is_prime = malloc(limit + 1);
        primes += sieve(is_prime, limit);
        for (int n = limit - 499; n <= limit; n++) {
            factors += count_factors(n);
            coprime += gcd(n, 30030 + round) == 1;
            liars += !is_prime[n] && power(2, n - 1, n) == 1;
        }
        free(is_prime);
    }
    printf("%d primes, %d factors, %d coprime, %d pseudoprimes\n", primes, factors, coprime, liars);
    return 0;
}
