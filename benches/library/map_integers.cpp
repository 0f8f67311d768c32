// Puts, looks up and removes random integer keys, then walks what is left.
#include <cinttypes>
#include <cstdio>
#include <unordered_map>

static uint64_t state = 1;

static uint64_t random_number() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state >> 24;
}

int main() {
    std::unordered_map<uint64_t, uint64_t> map;
    uint64_t sum = 0;
    for (uint64_t step = 0; step < 2000000; step++) {
        map[random_number() % 500000] = step;
        auto found = map.find(random_number() % 500000);
        sum += found == map.end() ? 1 : found->second;
        if (step % 4 == 0) map.erase(random_number() % 500000);
    }
    for (auto &entry : map) sum += entry.first ^ entry.second;
    printf("%zu %" PRIu64 "\n", map.size(), sum);
}
