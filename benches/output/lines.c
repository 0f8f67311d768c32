#include <stdio.h>

int main(void) {
    for (long i = 0; i < 1000000; i++) printf("line %ld of %s: %f\n", i, "the report", (double)i / 8);
}
