// Keeps a queue of a hundred thousand numbers, which come and go at both ends.
#include <cinttypes>
#include <cstdio>
#include <deque>

static uint64_t state = 1;

static uint64_t random_number() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state >> 24;
}

int main() {
    std::deque<uint64_t> deque;
    uint64_t sum = 0;
    for (int64_t step = 0; step < 30000000; step++) {
        if (step % 8 == 0) deque.push_front(random_number()); else deque.push_back(random_number());
        if (deque.size() <= 100000) continue;
        sum += step % 8 == 4 ? deque.back() : deque.front();
        if (step % 8 == 4) deque.pop_back(); else deque.pop_front();
    }
    printf("%zu %" PRIu64 "\n", deque.size(), sum);
}
