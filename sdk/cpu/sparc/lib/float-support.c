/* The floating-point routines that GCC calls. */
#include "../../../lib/c/numbers.h"
#include "double-word.h"

#define DOUBLE_WORD_BITS (2 * WORD_BITS)

/* Rounds to nearest, ties to even. */
static Float_bits from_unsigned(Unsigned value, Float_format format) {
  if (value == 0) return 0;
  int leading_zeros = DOUBLE(clz, 2)(value);
  value <<= leading_zeros;
  Float_bits significand = value >> (DOUBLE_WORD_BITS - 1 - format.fraction_bits);
  Unsigned dropped = value << (format.fraction_bits + 1);
  Unsigned half = (Unsigned)1 << (DOUBLE_WORD_BITS - 1);
  if (dropped > half || (dropped == half && significand & 1)) significand++;
  /* The leading one adds to the exponent field, and so does a carry from rounding. */
  int exponent = DOUBLE_WORD_BITS - 1 - leading_zeros;
  return significand + ((Float_bits)(exponent + format.exponent_bias - 1) << format.fraction_bits);
}

static Float_bits from_signed(Signed value, Float_format format) {
  return from_unsigned(magnitude(value), format) | (value < 0 ? sign_bit(format) : 0);
}

/* Rounds towards zero. What does not fit is undefined in C, and gives the limit here. */
static Unsigned to_integer(Float_bits bits, Float_format format, Unsigned max) {
  bool negative = bits & sign_bit(format);
  int exponent = (int)((bits & ~sign_bit(format)) >> format.fraction_bits) - format.exponent_bias;
  if (exponent < 0) return 0;
  if (exponent >= DOUBLE_WORD_BITS) return max + negative;
  Float_bits hidden_bit = (Float_bits)1 << format.fraction_bits;
  Unsigned value = hidden_bit | (bits & (hidden_bit - 1));
  int shift = exponent - format.fraction_bits;
  value = shift < 0 ? value >> -shift : value << shift;
  return value > max ? max + negative : negative ? -value : value;
}

#define CONVERSIONS(type, mode, Bits, format)                                                             \
  typedef union {                                                                                         \
    Bits bits;                                                                                            \
    type value;                                                                                           \
  } Pun_##mode;                                                                                           \
  type DOUBLE(float, mode)(Signed value) { return (Pun_##mode){from_signed(value, format)}.value; }       \
  type DOUBLE(floatun, mode)(Unsigned value) { return (Pun_##mode){from_unsigned(value, format)}.value; } \
  Signed DOUBLE(fix##mode, )(type value) {                                                                \
    return to_integer((Pun_##mode){.value = value}.bits, format, (Unsigned) - 1 / 2);                     \
  }                                                                                                       \
  Unsigned DOUBLE(fixuns##mode, )(type value) {                                                           \
    return to_integer((Pun_##mode){.value = value}.bits, format, (Unsigned) - 1);                         \
  }

#define INTEGER_POWER(type, mode)                                \
  type __powi##mode##2(type base, int power) {                   \
    type result = 1;                                             \
    for (int rest = power; rest != 0; rest /= 2, base *= base) { \
      if (rest % 2 != 0) result *= base;                         \
    }                                                            \
    return power < 0 ? 1 / result : result;                      \
  }

CONVERSIONS(float, sf, uint32_t, FLOAT_FORMAT)
CONVERSIONS(double, df, uint64_t, DOUBLE_FORMAT)
INTEGER_POWER(float, sf)
INTEGER_POWER(double, df)
#ifdef __LP64__
CONVERSIONS(long double, tf, Float_bits, LONG_DOUBLE_FORMAT)
INTEGER_POWER(long double, tf)
#endif
