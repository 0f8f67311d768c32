#include <stdio.h>
#include <stdlib.h>

typedef float Vec __attribute__((ext_vector_type(4)));
typedef struct { Vec position, velocity; } Particle;

static float dot(Vec a, Vec b) {
    Vec product = a * b;
    return product.x + product.y + product.z + product.w;
}

static void step(Particle *particles, long len, Vec centre) {
    for (long i = 0; i < len; i++) {
        Particle *particle = &particles[i];
        Vec towards = centre - particle->position;
        particle->velocity = particle->velocity * 0.999f + towards * (0.01f / (1 + dot(towards, towards)));
        particle->position += particle->velocity;
    }
}

int main(void) {
    Particle *particles = calloc(1000, sizeof(Particle));
    for (long i = 0; i < 1000; i++) {
        float n = i;
        particles[i].position = (Vec){ n / 100, 1 - n / 300, n / 700, 1 };
    }
    for (long round = 0; round < 100000; round++) {
        float n = round & 15;
        step(particles, 1000, (Vec){ n, 2, -n, 3 });
    }
    printf("%f\n", dot(particles[3].position, particles[900].position));
}
