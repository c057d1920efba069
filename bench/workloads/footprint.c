/* A large, flat program: 1,024 different functions, none of them hotter than the others. */
#include "workload.h"

#define CELLS 256

static uint32_t cells[CELLS];

/* The number changes the constants and the shape, so no two functions have the same code. */
#define DEFINE(n)                                                         \
  static __attribute__((noipa)) uint32_t step_##n(uint32_t x) {           \
    uint32_t *cell = &cells[(x >> (0##n % 23)) % CELLS];                  \
    if (x & 1u << (0##n % 29)) x += *cell * (2 * 0##n + 1);               \
    else x = rotate_left(x, 1 + 0##n % 31) ^ cells[0##n % CELLS];         \
    if (0##n % 3 == 0 && x % 8 <= 0##n % 7) x -= cells[(x + 0##n) % CELLS]; \
    if (0##n % 5 < 2) *cell ^= x >> (0##n % 13);                          \
    if (0##n % 7 < 3) x = mix(x, cells[0##n * 7 % CELLS]);                \
    return x + 0##n;                                                      \
  }
#define CALL(n) x = step_##n(x);

/* These append octal digits. */
#define EIGHT(f, n) f(n##0) f(n##1) f(n##2) f(n##3) f(n##4) f(n##5) f(n##6) f(n##7)
#define GROUP(f, n) \
  EIGHT(f, n##0) EIGHT(f, n##1) EIGHT(f, n##2) EIGHT(f, n##3) EIGHT(f, n##4) EIGHT(f, n##5) EIGHT(f, n##6) EIGHT(f, n##7)
#define DEFINE_GROUP(n)                                          \
  GROUP(DEFINE, n)                                               \
  static __attribute__((noipa)) uint32_t group_##n(uint32_t x) { \
    GROUP(CALL, n) return x;                                     \
  }
#define CALL_GROUP(n) x = group_##n(x);
#define GROUPS(f) f(00) f(01) f(02) f(03) f(04) f(05) f(06) f(07) f(10) f(11) f(12) f(13) f(14) f(15) f(16) f(17)

GROUPS(DEFINE_GROUP)

uint32_t run_round(void) {
  uint32_t x = random_word();
  cells[random_below(CELLS)] = x;
  GROUPS(CALL_GROUP)
  return x;
}
