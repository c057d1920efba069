/* Dies at the end of a call chain that the first byte of input chooses. */
#include "runtime.h"

#define FUNCTION __attribute__((noipa))
#define NOWHERE (*(volatile int *)0xa0000000)

/* Written after each call, so that none becomes a jump. */
volatile int sink;

FUNCTION int leaf(void) {
  return NOWHERE;
}

FUNCTION void recurse(int depth) {
  if (depth == 0) sink = leaf();
  else recurse(depth - 1);
  sink++;
}

FUNCTION void nothing(void) {
}

/* %o7 is stale here: it names the call of nothing(). */
FUNCTION void after_call(void) {
  nothing();
  sink = NOWHERE;
}

static inline __attribute__((always_inline)) void inlined(void) {
  sink = leaf();
}

FUNCTION void with_inlined(void) {
  inlined();
  sink++;
}

FUNCTION void call_through(void (*function)(void)) {
  function();
  sink++;
}

FUNCTION void on_tick(void) {
  sink = leaf();
}

FUNCTION void idle(void) {
  wait_for_interrupt();
  sink++;
}

FUNCTION void await_tick(void) {
  start_timer(100, on_tick);
  for (;;) idle();
}

FUNCTION int descend(int depth) {
  if (depth > 0) sink += descend(depth - 1);
  return sink;
}

/* Overwrites the return address in a caller's spilled window, and dies before it is refilled. */
FUNCTION void smash(uint32_t *spilled, int depth) {
  if (depth > 0) smash(spilled, depth - 1);
  else spilled[15] = 0xdeadbeef;
  sink = leaf();
}

FUNCTION void smashed(void) {
  uint32_t *stack;
  __asm__("mov %%sp, %0" : "=r"(stack));
  smash(stack, 9);
  sink++;
}

int main(void) {
  switch (getchar()) {
  case 'd':
    recurse(20);
    break;
  case 'e':
    recurse(1000);
    break;
  case 'a':
    after_call();
    break;
  case 'i':
    with_inlined();
    break;
  case 'n':
    call_through(NULL);
    break;
  case 'w':
    call_through((void (*)(void))0xb0000000);
    break;
  case 't':
    await_tick();
    break;
  case 's':
    smashed();
    break;
  case 'r':
    descend(12);
    break;
  }
  return 0;
}
