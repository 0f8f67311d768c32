#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static void quicksort(long *items, long len, bool (*less)(void *, long, long), void *environment) {
    while (len > 1) {
        long pivot = items[len / 2], low = 0, high = len - 1;
        while (low <= high) {
            while (less(environment, items[low], pivot)) low++;
            while (less(environment, pivot, items[high])) high--;
            if (low <= high) {
                long held = items[low];
                items[low++] = items[high];
                items[high--] = held;
            }
        }
        quicksort(items, high + 1, less, environment);
        items += low;
        len -= low;
    }
}

static bool masked_less(void *environment, long a, long b) {
    long mask = *(long *)environment;
    return (a ^ mask) < (b ^ mask);
}

int main(void) {
    long len = 2500000, *items = calloc(len, 8);
    uint64_t state = 1;
    for (long i = 0; i < len; i++) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        items[i] = state >> 33;
    }
    long *mask = malloc(8);
    *mask = items[0];
    quicksort(items, len, masked_less, mask);
    printf("%ld %ld\n", items[1], items[len / 2]);
}
