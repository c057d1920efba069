/* Deep calls. The recursions swing through more than eight register windows, so they take window traps. */
#include "workload.h"

#define CALLED __attribute__((noipa))
#define BOARD_SIZE 7

static CALLED uint32_t fibonacci(uint32_t n) {
  return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

static CALLED uint32_t ackermann(uint32_t m, uint32_t n) {
  if (m == 0) return n + 1;
  return ackermann(m - 1, n == 0 ? 1 : ackermann(m, n - 1));
}

static CALLED int32_t takeuchi(int32_t x, int32_t y, int32_t z) {
  if (y >= x) return z;
  return takeuchi(takeuchi(x - 1, y, z), takeuchi(y - 1, z, x), takeuchi(z - 1, x, y));
}

static CALLED uint32_t queens(uint32_t columns, uint32_t left, uint32_t right) {
  const uint32_t all = (1u << BOARD_SIZE) - 1;
  uint32_t solutions = columns == all;
  for (uint32_t open = all & ~(columns | left | right); open != 0; open &= open - 1) {
    uint32_t square = open & -open;
    solutions += queens(columns | square, (left | square) << 1, (right | square) >> 1);
  }
  return solutions;
}

uint32_t run_round(void) {
  uint32_t checksum = fibonacci(19 + random_below(3));
  checksum = mix(checksum, ackermann(2, 30 + random_below(20)));
  checksum = mix(checksum, takeuchi(14 + random_below(2), 9, 4));
  return mix(checksum, queens(0, 0, 0));
}
