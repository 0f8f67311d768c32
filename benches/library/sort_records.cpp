// Sorts records by a field, with a lambda.
#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <vector>

static uint64_t state = 1;

static uint64_t random_number() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state >> 24;
}

struct Record {
    uint64_t key, id, extra;
};

int main() {
    std::vector<Record> items(2000000);
    for (uint64_t i = 0; i < items.size(); i++) items[i] = {random_number(), i, 0};
    std::sort(items.begin(), items.end(), [](const Record &a, const Record &b) { return a.key > b.key; });
    uint64_t sum = 0;
    for (uint64_t i = 0; i < items.size(); i++) sum += items[i].key * i + items[i].id;
    printf("%" PRIu64 "\n", sum);
}
