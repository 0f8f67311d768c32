// Adds, looks up and removes random integers.
#include <cinttypes>
#include <cstdio>
#include <unordered_set>

static uint64_t state = 1;

static uint64_t random_number() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state >> 24;
}

int main() {
    std::unordered_set<uint64_t> set;
    int64_t hits = 0;
    for (int step = 0; step < 2000000; step++) {
        hits += set.insert(random_number() % 500000).second;
        hits += set.count(random_number() % 500000);
        if (step % 4 == 0) set.erase(random_number() % 500000);
    }
    printf("%zu %" PRId64 "\n", set.size(), hits);
}
