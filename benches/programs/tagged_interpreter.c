#include <stdio.h>

typedef enum { NUMBER, LOAD, STORE, ADD, MULTIPLY, REMAINDER, LESS, JUMP_IF, STOP } Tag;
typedef struct { long tag, payload; } Op;
typedef struct { long stack[16], depth, registers[4]; } Machine;

#define TRY(call) do { int error = (call); if (error) return error; } while (0)

static int give(Machine *machine, long value) {
    if (machine->depth == 16) return 1;
    machine->stack[machine->depth++] = value;
    return 0;
}

static int take(Machine *machine, long *value) {
    if (machine->depth == 0) return 2;
    *value = machine->stack[--machine->depth];
    return 0;
}

static int execute(Machine *machine, Op *code, long *result) {
    for (long at = 0, a, b;;) {
        Op *op = &code[at++];
        switch (op->tag) {
        case NUMBER: TRY(give(machine, op->payload)); break;
        case LOAD: TRY(give(machine, machine->registers[op->payload])); break;
        case STORE: TRY(take(machine, &a)); machine->registers[op->payload] = a; break;
        case ADD: TRY(take(machine, &a)); TRY(take(machine, &b)); TRY(give(machine, a + b)); break;
        case MULTIPLY: TRY(take(machine, &a)); TRY(take(machine, &b)); TRY(give(machine, a * b)); break;
        case REMAINDER:
            TRY(take(machine, &a));
            if (a <= 0) return 3;
            TRY(take(machine, &b));
            TRY(give(machine, b % a));
            break;
        case LESS: TRY(take(machine, &a)); TRY(take(machine, &b)); TRY(give(machine, a > b)); break;
        case JUMP_IF: TRY(take(machine, &a)); if (a != 0) at = op->payload; break;
        case STOP: return take(machine, result);
        }
    }
}

static Op code[18] = {
    { LOAD, 1 }, { NUMBER, 31 }, { MULTIPLY }, { LOAD, 0 }, { ADD }, { NUMBER, 1000003 }, { REMAINDER }, { STORE, 1 },
    { LOAD, 0 }, { NUMBER, 1 }, { ADD }, { STORE, 0 },
    { LOAD, 0 }, { NUMBER, 0 }, { LESS }, { JUMP_IF, 0 }, { LOAD, 1 }, { STOP },
};

int main(void) {
    Machine machine = { 0 };
    long result;
    code[13] = (Op){ NUMBER, 12000000 };
    printf("%ld\n", execute(&machine, code, &result) ? -1 : result);
}
