#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { uint64_t key; long value; bool used; } Slot;
typedef struct { Slot *slots; long len, count; } Table;

static Slot *find(Table *table, uint64_t key) {
    long mask = table->len - 1, at = (key * 11400714819323198485u) >> 32;
    while (table->slots[at & mask].used && table->slots[at & mask].key != key) at++;
    return &table->slots[at & mask];
}

static long get(Table *table, uint64_t key, long fallback) {
    Slot *slot = find(table, key);
    return slot->used ? slot->value : fallback;
}

static void grow(Table *table) {
    Table previous = *table;
    table->len = previous.len == 0 ? 16 : previous.len * 2;
    table->slots = calloc(table->len, sizeof(Slot));
    for (long i = 0; i < previous.len; i++)
        if (previous.slots[i].used) *find(table, previous.slots[i].key) = previous.slots[i];
    free(previous.slots);
}

static void put(Table *table, uint64_t key, long value) {
    if (table->count * 2 >= table->len) grow(table);
    Slot *slot = find(table, key);
    if (!slot->used) table->count++;
    *slot = (Slot){ key, value, true };
}

int main(void) {
    Table table = { 0 };
    grow(&table);
    uint64_t state = 1;
    for (long i = 0; i < 40000000; i++) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        uint64_t key = state >> 50;
        put(&table, key, get(&table, key, 0) + 1);
    }
    printf("%ld %ld\n", table.count, get(&table, 77, -1));
}
