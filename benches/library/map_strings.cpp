// Counts random words.
#include <cinttypes>
#include <cstdio>
#include <string>
#include <string_view>
#include <unordered_map>

static uint64_t state = 1;

static uint64_t random_number() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state >> 24;
}

int main() {
    std::string text(20000, ' ');
    for (char &letter : text) letter = 'a' + random_number() % 26;
    std::unordered_map<std::string_view, uint64_t> counts;
    for (int step = 0; step < 4000000; step++) {
        uint64_t start = random_number() % 19000;
        counts[std::string_view(text.data() + start, 2 + start % 16)] += 1;
    }
    uint64_t sum = 0;
    for (auto &entry : counts) sum += entry.second * entry.second;
    printf("%zu %" PRIu64 "\n", counts.size(), sum);
}
