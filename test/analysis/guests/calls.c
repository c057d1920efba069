/* Calls whose counts follow from the source. On a LEON3, a fast timer interrupts them everywhere. */
#define NOINLINE __attribute__((noipa))

static volatile int sink;

NOINLINE int fibonacci(int n) {
  int sum = n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
  sink = sum;
  return sum;
}

NOINLINE void even(int n) { sink = n; }
NOINLINE void odd(int n) { sink = -n; }
NOINLINE void never(int n) { sink = n + 1; }
void (*const table[])(int) = {even, odd, never};

NOINLINE void relay(int n) { even(n + 1); }

struct pair { long first, second, third, fourth, fifth; };
NOINLINE struct pair make_pair(int n) { return (struct pair){n, n, n, n, n}; }

NOINLINE void on_tick(void) { sink++; }

NOINLINE void work(void) {
  fibonacci(DEPTH);
  for (volatile int n = 0; n < 301; n++) table[n & 1](n);
  for (volatile int n = 0; n < 70; n++) relay(n);
  for (volatile int n = 0; n < 50; n++) sink = make_pair(n).second;
  sink++;
}

#ifdef __arch64__
static char stack[1 << 16] __attribute__((aligned(16), used));
__asm__(".global _start; _start: set stack + 0xf000 - 2047, %sp; call work; nop; clr %o0; .word 0x81b81080");
#else
#include "runtime.h"

int main(void) {
  start_timer(3, on_tick);
  work();
  return 0;
}
#endif
