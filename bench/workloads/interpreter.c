/* An interpreter: a stack machine whose bytecode measures Collatz sequences. */
#include "workload.h"

enum opcode { PUSH, LOAD, STORE, DUP, ADD, MULTIPLY, AND, SHIFT_RIGHT, LESS, JUMP, JUMP_IF_ZERO, CALL, RETURN, HALT };
enum variable { NUMBER, LIMIT, VALUE, STEPS, VARIABLES };
enum label { NEXT_NUMBER = 0, DONE = 22, MEASURE = 25, MEASURED = 61, HALVE = 62 };

static const uint8_t program[] = {
  [NEXT_NUMBER] = LOAD, NUMBER, LOAD, LIMIT, LESS, JUMP_IF_ZERO, DONE,
  LOAD, NUMBER, DUP, STORE, VALUE, PUSH, 1, ADD, STORE, NUMBER,
  CALL, MEASURE, JUMP, NEXT_NUMBER,

  [DONE] = LOAD, STEPS, HALT,

  [MEASURE] = PUSH, 1, LOAD, VALUE, LESS, JUMP_IF_ZERO, MEASURED,
  LOAD, STEPS, PUSH, 1, ADD, STORE, STEPS,
  LOAD, VALUE, DUP, PUSH, 1, AND, JUMP_IF_ZERO, HALVE,
  PUSH, 3, MULTIPLY, PUSH, 1, ADD, STORE, VALUE, JUMP, MEASURE,

  [MEASURED] = RETURN,

  [HALVE] = PUSH, 1, SHIFT_RIGHT, STORE, VALUE, JUMP, MEASURE,
};

static __attribute__((noipa)) uint32_t interpret(const uint8_t *code, uint32_t *variables) {
  uint32_t stack[16] = {0}, *top = stack;
  for (const uint8_t *pc = code;;) {
    switch (*pc++) {
    case PUSH: *++top = *pc++; break;
    case LOAD: *++top = variables[*pc++]; break;
    case STORE: variables[*pc++] = *top--; break;
    case DUP: top++, top[0] = top[-1]; break;
    case ADD: top--, top[0] += top[1]; break;
    case MULTIPLY: top--, top[0] *= top[1]; break;
    case AND: top--, top[0] &= top[1]; break;
    case SHIFT_RIGHT: top--, top[0] >>= top[1]; break;
    case LESS: top--, top[0] = top[0] < top[1]; break;
    case JUMP: pc = code + *pc; break;
    case JUMP_IF_ZERO: pc = *top-- ? pc + 1 : code + *pc; break;
    case CALL: *++top = pc + 1 - code, pc = code + *pc; break;
    case RETURN: pc = code + *top--; break;
    default: return *top;
    }
  }
}

uint32_t run_round(void) {
  uint32_t first = 1 + random_below(50000);
  uint32_t variables[VARIABLES] = {[NUMBER] = first, [LIMIT] = first + 100};
  return interpret(program, variables);
}
