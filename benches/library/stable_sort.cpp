// Sorts a million records by a key that many share, and keeps those in their order.
// libstdc++ 12 calls a function of its own that it has deprecated.
#pragma clang diagnostic ignored "-Wdeprecated-declarations"
#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <vector>

static uint64_t state = 1;

static uint64_t random_number() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state >> 24;
}

struct Record { uint64_t key, position; };

int main() {
    std::vector<Record> records(1000000);
    for (size_t i = 0; i < records.size(); i++) records[i] = {random_number() % 50000, i};
    std::stable_sort(records.begin(), records.end(), [](const Record &a, const Record &b) { return a.key < b.key; });
    uint64_t sum = 0;
    for (auto &record : records) sum = sum * 31 + record.position;
    printf("%" PRIu64 "\n", sum);
}
