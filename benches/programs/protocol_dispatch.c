#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { long (*area)(void *); void (*stretch)(void *, long); } Table;
typedef struct { void *self; const Table *table; } Shape;
typedef struct { long side; } Square;
typedef struct { long width, height; } Oblong;
typedef struct { long base, height; } Wedge;

static long square_area(void *self) { Square *s = self; return s->side * s->side; }
static void square_stretch(void *self, long by) { Square *s = self; s->side = (s->side + by) & 1023; }
static long oblong_area(void *self) { Oblong *s = self; return s->width * s->height; }
static void oblong_stretch(void *self, long by) { Oblong *s = self; s->width = (s->width + by) & 1023; }
static long wedge_area(void *self) { Wedge *s = self; return s->base * s->height / 2; }
static void wedge_stretch(void *self, long by) { Wedge *s = self; s->height = (s->height + by) & 1023; }

static const Table square = { square_area, square_stretch };
static const Table oblong = { oblong_area, oblong_stretch };
static const Table wedge = { wedge_area, wedge_stretch };

static Shape erase(void *value, size_t size, const Table *table) {
    return (Shape){ memcpy(malloc(size), value, size), table };
}

int main(void) {
    Shape *shapes = calloc(900, sizeof(Shape));
    for (long i = 0; i < 900; i++) {
        switch (i % 3) {
        case 0: shapes[i] = erase(&(Square){ i }, sizeof(Square), &square); break;
        case 1: shapes[i] = erase(&(Oblong){ i, 3 }, sizeof(Oblong), &oblong); break;
        default: shapes[i] = erase(&(Wedge){ 5, i }, sizeof(Wedge), &wedge);
        }
    }
    long total = 0;
    for (long round = 0; round < 80000; round++) {
        for (long i = 0; i < 900; i++) {
            shapes[i].table->stretch(shapes[i].self, round);
            total += shapes[i].table->area(shapes[i].self);
        }
    }
    printf("%ld\n", total);
}
