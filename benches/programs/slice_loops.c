#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t total(uint32_t *values, long len) {
    uint64_t sum = 0;
    for (long i = 0; i < len; i++) sum += values[i];
    return sum;
}

static void stir(uint32_t *target, uint32_t *source, long len, uint32_t salt) {
    for (long i = 0; i < len; i++) target[i] = (source[i] ^ salt) * 31 + (target[i] >> 3);
}

static void tally(uint32_t *counts, uint32_t *values, long len) {
    for (long i = 0; i < len; i++) counts[values[i] & 255] += 1;
}

int main(void) {
    uint32_t *a = calloc(8192, 4), *b = calloc(8192, 4), *counts = calloc(256, 4);
    for (long i = 0; i < 8192; i++) a[i] = i * 2654435761;
    uint64_t check = 0;
    for (long round = 0; round < 20000; round++) {
        stir(b, a, 8192, round);
        stir(a, b, 8192, 7);
        tally(counts, a, 8192);
        check += total(b, 8192);
    }
    printf("%lu %u\n", check, counts[17]);
}
