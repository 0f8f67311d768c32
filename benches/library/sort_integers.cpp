// Sorts random integers: nearly all different, then with few values.
#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <vector>

static uint64_t state = 1;

static uint64_t random_number() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state >> 24;
}

int main() {
    std::vector<uint64_t> items(2000000);
    for (uint64_t range : {uint64_t{1} << 40, uint64_t{100}}) {
        for (uint64_t &item : items) item = random_number() % range;
        std::sort(items.begin(), items.end());
        uint64_t sum = 0;
        for (uint64_t item : items) sum = sum * 31 + item;
        printf("%" PRIu64 "\n", sum);
    }
}
