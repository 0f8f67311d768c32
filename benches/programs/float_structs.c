#include <math.h>
#include <stdio.h>

typedef struct { double x, y, z, vx, vy, vz, mass; } Body;

static void advance(Body *bodies, long len, double step) {
    for (long i = 0; i < len; i++) {
        Body *a = &bodies[i];
        for (long j = i + 1; j < len; j++) {
            Body *b = &bodies[j];
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            double squared = dx * dx + dy * dy + dz * dz + 0.01;
            double pull = step / (squared * sqrt(squared));
            a->vx -= dx * b->mass * pull;
            a->vy -= dy * b->mass * pull;
            a->vz -= dz * b->mass * pull;
            b->vx += dx * a->mass * pull;
            b->vy += dy * a->mass * pull;
            b->vz += dz * a->mass * pull;
        }
    }
    for (long i = 0; i < len; i++) {
        bodies[i].x += step * bodies[i].vx;
        bodies[i].y += step * bodies[i].vy;
        bodies[i].z += step * bodies[i].vz;
    }
}

int main(void) {
    Body bodies[5];
    for (long i = 0; i < 5; i++) {
        double n = i;
        bodies[i] = (Body){ .x = n, .y = n * n / 4, .z = -n / 2, .vy = n / 8, .mass = 1 + n };
    }
    for (long i = 0; i < 5000000; i++) advance(bodies, 5, 0.0001);
    printf("%f\n", bodies[0].x + bodies[4].vy);
}
