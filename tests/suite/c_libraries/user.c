/* It is compiled as C and as C++. */
#include "shapes.h"
#include "shapes.h"
#include <pthread.h>
#include <stdio.h>

static int32_t twice(int32_t x) { return 2 * x; }

static void *take_notes(void *notes) {
    char text[] = "threaded";
    notes_add((Notes *)notes, text, 8);
    notes_print((Notes *)notes);
    return NULL;
}

int main(void) {
    Shape shape = {Kind_line, {{0, 2}, {4, 8}}, NULL, NULL, {1}};
    Pair_s32 pair = {1, 2};
    Header header = {1, 5};
    Point point = middle(shape);
    pair = shapes_apply(twice, pair);
    printf("%d %g %g %d %d %d %d\n", start_value(), point.x, point.y, pair.first, pair.second, shape.class_, shape.id);
    printf("%lld %s\n", (long long)size_in(&header, Wide_far), ending("pear", 3));
    pthread_t thread;
    pthread_create(&thread, NULL, take_notes, notes_new());
    return pthread_join(thread, NULL);
}
