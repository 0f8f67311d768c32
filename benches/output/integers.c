#include <stdio.h>

int main(void) {
    for (long i = 0; i < 1000000; i++) printf("item %ld costs %ld\n", i, i * 7);
}
