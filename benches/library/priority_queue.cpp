// Runs a calendar of a hundred thousand events, each of which plans a later one.
#include <cinttypes>
#include <cstdio>
#include <functional>
#include <queue>
#include <vector>

static uint64_t state = 1;

static uint64_t random_number() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return state >> 24;
}

int main() {
    std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>> queue;
    for (int step = 0; step < 100000; step++) queue.push(random_number() % 1000000);
    uint64_t sum = 0;
    for (int step = 0; step < 2000000; step++) {
        uint64_t time = queue.top();
        queue.pop();
        sum += time;
        queue.push(time + random_number() % 1000000);
    }
    printf("%" PRIu64 "\n", sum);
}
