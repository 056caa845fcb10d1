/* Switch dispatch: a small stack machine that counts the steps of Collatz sequences. */
#include <stdio.h>
#include <stdlib.h>

enum opcode { PUSH, LOAD, STORE, ADD, MULTIPLY, HALVE, AND, LESS, JUMP, JUMP_UNLESS, HALT };
enum variable { NUMBER, STEPS };

struct instruction {
    enum opcode opcode;
    int operand;
};

static struct instruction collatz[] = {
    /*  0 */ {PUSH, 1}, {LOAD, NUMBER}, {LESS, 0}, {JUMP_UNLESS, 23},
    /*  4 */ {LOAD, STEPS}, {PUSH, 1}, {ADD, 0}, {STORE, STEPS},
    /*  8 */ {LOAD, NUMBER}, {PUSH, 1}, {AND, 0}, {JUMP_UNLESS, 19},
    /* 12 */ {LOAD, NUMBER}, {PUSH, 3}, {MULTIPLY, 0}, {PUSH, 1}, {ADD, 0}, {STORE, NUMBER},
    /* 18 */ {JUMP, 0},
    /* 19 */ {LOAD, NUMBER}, {HALVE, 0}, {STORE, NUMBER}, {JUMP, 0},
    /* 23 */ {HALT, 0},
};

static int run(const struct instruction *code, long long variables[]) {
    long long stack[16];
    int top = 0, next = 0;
    for (int executed = 1;; executed++) {
        const struct instruction *now = &code[next++];
        switch (now->opcode) {
        case PUSH:
            stack[top++] = now->operand;
            break;
        case LOAD:
            stack[top++] = variables[now->operand];
            break;
        case STORE:
            variables[now->operand] = stack[--top];
            break;
        case ADD:
            top--;
            stack[top - 1] += stack[top];
            break;
        case MULTIPLY:
            top--;
            stack[top - 1] *= stack[top];
            break;
        case HALVE:
            stack[top - 1] /= 2;
            break;
        case AND:
            top--;
            stack[top - 1] &= stack[top];
            break;
        case LESS:
            top--;
            stack[top - 1] = stack[top - 1] < stack[top];
            break;
        case JUMP:
            next = now->operand;
            break;
        case JUMP_UNLESS:
            if (!stack[--top])
                next = now->operand;
            break;
        case HALT:
            return executed;
        }
    }
}

int main(int argc, char **argv) {
    int percent = argc > 1 ? atoi(argv[1]) : 100;
    long long executed = 0, longest = 0;
    int champion = 0;

    for (int start = 1; start <= percent * 300; start++) {
        long long variables[] = {[NUMBER] = start, [STEPS] = 0};
        executed += run(collatz, variables);
        if (variables[STEPS] > longest) {
            longest = variables[STEPS];
            champion = start;
        }
    }
    printf("%d takes %lld steps; %lld instructions in all\n", champion, longest, executed);
    return 0;
}
