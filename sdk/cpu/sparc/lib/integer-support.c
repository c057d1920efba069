/* The integer routines that GCC calls. None may use the operator that it stands for. */
#include <stdlib.h>

#include "double-word.h"

/* Counting bits */

int SINGLE(clz, 2)(Word value) {
  int count = value == 0;
  for (int step = WORD_BITS / 2; step > 0; step /= 2) {
    if (value >> (WORD_BITS - step) != 0) continue;
    value <<= step;
    count += step;
  }
  return count;
}

int SINGLE(popcount, 2)(Word value) {
  int count = 0;
  for (; value != 0; value &= value - 1) count++;
  return count;
}

int SINGLE(ctz, 2)(Word value) { return WORD_BITS - SINGLE(clz, 2)(~value & (value - 1)); }
int SINGLE(ffs, 2)(Word value) { return value == 0 ? 0 : SINGLE(ctz, 2)(value) + 1; }
int SINGLE(parity, 2)(Word value) { return SINGLE(popcount, 2)(value) & 1; }
int SINGLE(clrsb, 2)(long value) { return SINGLE(clz, 2)(value < 0 ? ~value : value) - 1; }

int DOUBLE(clz, 2)(Unsigned value) {
  return high(value) ? SINGLE(clz, 2)(high(value)) : WORD_BITS + SINGLE(clz, 2)(low(value));
}

int DOUBLE(popcount, 2)(Unsigned value) {
  return SINGLE(popcount, 2)(high(value)) + SINGLE(popcount, 2)(low(value));
}
int DOUBLE(ctz, 2)(Unsigned value) { return 2 * WORD_BITS - DOUBLE(clz, 2)(~value & (value - 1)); }
int DOUBLE(ffs, 2)(Unsigned value) { return value == 0 ? 0 : DOUBLE(ctz, 2)(value) + 1; }
int DOUBLE(parity, 2)(Unsigned value) { return DOUBLE(popcount, 2)(value) & 1; }
int DOUBLE(clrsb, 2)(Signed value) { return DOUBLE(clz, 2)(value < 0 ? ~value : value) - 1; }

uint32_t __bswapsi2(uint32_t value) {
  return value << 24 | (value & 0xff00) << 8 | (value >> 8 & 0xff00) | value >> 24;
}

uint64_t __bswapdi2(uint64_t value) { return (uint64_t)__bswapsi2(value) << 32 | __bswapsi2(value >> 32); }

/* Shifts and comparisons, which GCC calls only when it optimises for size. */

Unsigned DOUBLE(ashl, 3)(Unsigned value, int count) {
  if (count >= WORD_BITS) return join(low(value) << (count - WORD_BITS), 0);
  return count == 0 ? value
                    : join(high(value) << count | low(value) >> (WORD_BITS - count), low(value) << count);
}

Unsigned DOUBLE(lshr, 3)(Unsigned value, int count) {
  if (count >= WORD_BITS) return high(value) >> (count - WORD_BITS);
  return count == 0 ? value
                    : join(high(value) >> count, low(value) >> count | high(value) << (WORD_BITS - count));
}

Signed DOUBLE(ashr, 3)(Signed value, int count) {
  return value < 0 ? ~DOUBLE(lshr, 3)(~value, count) : DOUBLE(lshr, 3)(value, count);
}

/* 0, 1 or 2 for less, equal or greater. */
long DOUBLE(cmp, 2)(Signed a, Signed b) { return (a >= b) + (a > b); }
long DOUBLE(ucmp, 2)(Unsigned a, Unsigned b) { return (a >= b) + (a > b); }

/* Multiplication and division */

Unsigned DOUBLE(mul, 3)(Unsigned a, Unsigned b) {
  const int half = WORD_BITS / 2;
  const Word mask = ((Word)1 << half) - 1;
  Word a0 = low(a) & mask, a1 = low(a) >> half, b0 = low(b) & mask, b1 = low(b) >> half;
  Unsigned middle = (Unsigned)(a0 * b1) + a1 * b0;
  return join(a1 * b1 + high(a) * low(b) + low(a) * high(b), a0 * b0) + (middle << half);
}

static Unsigned long_division(Unsigned dividend, Unsigned divisor, Unsigned *remainder) {
  Unsigned quotient = 0;
  int places = DOUBLE(clz, 2)(divisor) - DOUBLE(clz, 2)(dividend);
  if (places > 0) divisor <<= places;
  for (; places >= 0; places--, divisor >>= 1) {
    quotient <<= 1;
    if (dividend < divisor) continue;
    dividend -= divisor;
    quotient++;
  }
  *remainder = dividend;
  return quotient;
}

/* The quotient must fit into a word. V8 has an instruction for this. */
static Word divide_by_word(Unsigned dividend, Word divisor) {
#ifdef __LP64__
  return high(dividend) == 0 ? low(dividend) / divisor : long_division(dividend, divisor, &(Unsigned){0});
#else
  Word quotient;
  __asm__("wr %1, %%y; nop; nop; nop; udiv %2, %3, %0"
          : "=r"(quotient)
          : "r"(high(dividend)), "r"(low(dividend)), "r"(divisor));
  return quotient;
#endif
}

/* A divisor of zero takes the hardware's trap. */
Unsigned DOUBLE(udivmod, 4)(Unsigned dividend, Unsigned divisor, Unsigned *remainder) {
  Unsigned unwanted;
  if (!remainder) remainder = &unwanted;
  if (high(divisor) != 0) return long_division(dividend, divisor, remainder);
  Word upper = high(dividend) / low(divisor);
  Word lower = divide_by_word(join(high(dividend) % low(divisor), low(dividend)), low(divisor));
  *remainder = low(dividend) - lower * low(divisor);
  return join(upper, lower);
}

Signed DOUBLE(divmod, 4)(Signed dividend, Signed divisor, Signed *remainder) {
  Unsigned rest;
  Unsigned quotient = DOUBLE(udivmod, 4)(magnitude(dividend), magnitude(divisor), &rest);
  *remainder = dividend < 0 ? -rest : rest;
  return (dividend < 0) != (divisor < 0) ? -quotient : quotient;
}

Unsigned DOUBLE(udiv, 3)(Unsigned a, Unsigned b) { return DOUBLE(udivmod, 4)(a, b, NULL); }
Signed DOUBLE(div, 3)(Signed a, Signed b) { return DOUBLE(divmod, 4)(a, b, &(Signed){0}); }

Unsigned DOUBLE(umod, 3)(Unsigned a, Unsigned b) {
  Unsigned remainder;
  DOUBLE(udivmod, 4)(a, b, &remainder);
  return remainder;
}

Signed DOUBLE(mod, 3)(Signed a, Signed b) {
  Signed remainder;
  DOUBLE(divmod, 4)(a, b, &remainder);
  return remainder;
}

/* For -ftrapv */

#define TRAPPING(type, name, operation)                           \
  type name(type a, type b) {                                     \
    type result;                                                  \
    if (__builtin_##operation##_overflow(a, b, &result)) abort(); \
    return result;                                                \
  }

#define TRAPPING_ARITHMETIC(type, mode)                          \
  TRAPPING(type, __addv##mode##3, add)                           \
  TRAPPING(type, __subv##mode##3, sub)                           \
  TRAPPING(type, __mulv##mode##3, mul)                           \
  type __negv##mode##2(type a) { return __subv##mode##3(0, a); } \
  type __absv##mode##2(type a) { return a < 0 ? __negv##mode##2(a) : a; }

TRAPPING_ARITHMETIC(int32_t, si)
TRAPPING_ARITHMETIC(int64_t, di)
#ifdef __LP64__
TRAPPING_ARITHMETIC(Signed, ti)
#endif
