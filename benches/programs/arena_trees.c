// C has no context, so the twin keeps an allocator of the same shape in a thread-local.
#include <stdio.h>
#include <stdlib.h>

typedef struct { void *self; void *(*alloc)(void *, long); } Allocator;
typedef struct { char *start, *next, *end; } Arena;
typedef struct Node { struct Node *left, *right; } Node;

static _Thread_local Allocator allocator;

static void *heap_alloc(void *self, long size) { return malloc(size); }

static void *arena_alloc(void *self, long size) {
    Arena *arena = self;
    size = (size + 15) & -16;
    if (size > arena->end - arena->next) abort();
    arena->next += size;
    return arena->next - size;
}

static Node *grow(long depth) {
    Node *node = allocator.alloc(allocator.self, sizeof(Node));
    node->left = depth > 0 ? grow(depth - 1) : NULL;
    node->right = depth > 0 ? grow(depth - 1) : NULL;
    return node;
}

static long count(Node *node) { return node->left ? 1 + count(node->left) + count(node->right) : 1; }

int main(void) {
    allocator = (Allocator){ NULL, heap_alloc };
    char *memory = allocator.alloc(allocator.self, 1 << 20);
    Arena arena = { memory, memory, memory + (1 << 20) };
    allocator = (Allocator){ &arena, arena_alloc };
    long total = 0;
    for (long i = 0; i < 2000; i++) {
        total += count(grow(14));
        arena.next = arena.start;
    }
    printf("%ld\n", total);
}
