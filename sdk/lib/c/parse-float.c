/* Text to floating point, correctly rounded: the number becomes a fraction of two long integers, which is
 * divided. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "numbers.h"

#define LIMB_BITS 32
/* Far beyond the range of any format, and far from overflowing an int. */
#define MAX_EXPONENT 100000000
#define FIVE_TO_THE_13 1220703125

/* The value is 0.DIGITS x base^point x 2^binary_exponent. */
typedef struct {
  int base;
  /* The first digit that is not zero. A '.' may be among the later ones. */
  const char *digits;
  int count;
  int point;
  int binary_exponent;
} Literal;

/* An unsigned integer, lowest limb first. The two of a fraction have the same fixed size. */
typedef struct {
  uint32_t *limbs;
  int size;
} Big;

static void multiply_add(Big number, uint32_t factor, uint32_t carry) {
  for (int i = 0; i < number.size; i++) {
    uint64_t product = (uint64_t)number.limbs[i] * factor + carry;
    number.limbs[i] = product;
    carry = product >> LIMB_BITS;
  }
}

static void multiply_by_power_of_5(Big number, int power) {
  for (; power >= 13; power -= 13) multiply_add(number, FIVE_TO_THE_13, 0);
  for (; power > 0; power--) multiply_add(number, 5, 0);
}

static void shift_left(Big number, int bits) {
  for (; bits >= LIMB_BITS - 1; bits -= LIMB_BITS - 1) multiply_add(number, 1u << (LIMB_BITS - 1), 0);
  multiply_add(number, 1u << bits, 0);
}

static int bit_length(Big number) {
  for (int i = number.size - 1; i >= 0; i--) {
    if (number.limbs[i]) return (i + 1) * LIMB_BITS - __builtin_clz(number.limbs[i]);
  }
  return 0;
}

static bool is_less(Big a, Big b) {
  for (int i = a.size - 1; i >= 0; i--) {
    if (a.limbs[i] != b.limbs[i]) return a.limbs[i] < b.limbs[i];
  }
  return false;
}

/* One step of long division in base 2. */
static bool next_bit(Big remainder, Big divisor) {
  bool fits = !is_less(remainder, divisor);
  uint32_t borrow = 0;
  for (int i = 0; fits && i < remainder.size; i++) {
    uint64_t difference = (uint64_t)remainder.limbs[i] - divisor.limbs[i] - borrow;
    remainder.limbs[i] = difference;
    borrow = difference >> LIMB_BITS & 1;
  }
  shift_left(remainder, 1);
  return fits;
}

static Float_bits out_of_range(Float_bits result) {
  errno = ERANGE;
  return result;
}

/* Rounds numerator / denominator x 2^exponent to the nearest value, ties to even. */
static Float_bits divide(Big numerator, Big denominator, int exponent, Float_format format) {
  int excess = bit_length(numerator) - bit_length(denominator);
  shift_left(excess < 0 ? numerator : denominator, abs(excess));
  exponent += excess;
  if (is_less(numerator, denominator)) {
    shift_left(numerator, 1);
    exponent--;
  }

  /* The quotient is now at least 1 and below 2. A subnormal number has room for fewer of its bits. */
  if (exponent > format.exponent_bias) return out_of_range(infinity_bits(format));
  int biased = exponent + format.exponent_bias;
  bool subnormal = biased < 1;
  int precision = format.fraction_bits + (subnormal ? biased : 1);
  if (precision < 0) return out_of_range(0);

  Float_bits bits = 0;
  for (int i = 0; i < precision; i++) bits = bits << 1 | next_bit(numerator, denominator);
  bool half = next_bit(numerator, denominator);
  bool more = bit_length(numerator) > 0;
  if (half && (more || bits & 1)) bits++;

  /* The leading one adds to the exponent field, and so does a carry from rounding. */
  if (!subnormal) bits += (Float_bits)(biased - 1) << format.fraction_bits;
  return bits == infinity_bits(format) || (subnormal && (half || more)) ? out_of_range(bits) : bits;
}

static Float_bits convert(Literal literal, Float_format format) {
  if (literal.count == 0) return 0;
  bool decimal = literal.base == 10;
  /* Ten is more than 2^3, so these bounds leave out only what is sure to be out of range. */
  if (decimal && literal.point * 3 > format.exponent_bias + 4) return out_of_range(infinity_bits(format));
  if (decimal && literal.point * -3 > format.exponent_bias + format.fraction_bits) return out_of_range(0);

  /* No tie between two neighbouring values has more digits. A last 1 stands for all that are cut off. */
  int max_count = format.fraction_bits + (decimal ? format.exponent_bias * 7 / 10 : 0) + 4;
  int count = literal.count < max_count ? literal.count : max_count;
  int scale = literal.point - count;
  int power_of_5 = decimal ? scale : 0;

  /* A digit needs up to 4 bits, and a factor of five less than 7/3. */
  int numerator_bits = 4 * count + (power_of_5 > 0 ? power_of_5 * 7 / 3 : 0);
  int denominator_bits = -power_of_5 * 7 / 3;
  int size = (numerator_bits > denominator_bits ? numerator_bits : denominator_bits) / LIMB_BITS + 2;
  uint32_t limbs[2 * size];
  memset(limbs, 0, sizeof limbs);
  Big numerator = {limbs, size}, denominator = {limbs + size, size};
  denominator.limbs[0] = 1;

  const char *at = literal.digits;
  for (int i = 1; i <= count; i++, at++) {
    if (*at == '.') at++;
    multiply_add(numerator, literal.base, i == count && count < literal.count ? 1 : digit_value(*at));
  }
  multiply_by_power_of_5(power_of_5 > 0 ? numerator : denominator, abs(power_of_5));
  return divide(numerator, denominator, literal.binary_exponent + scale * (decimal ? 1 : 4), format);
}

static bool starts_with_digits(const char *text, int base) { return digit_value(text[*text == '.']) < base; }

static const char *read_digits(const char *at, Literal *literal) {
  bool after_point = false;
  int seen = 0;
  for (;; at++) {
    if (*at == '.' && !after_point) {
      after_point = true;
    } else if (digit_value(*at) >= literal->base) {
      return at;
    } else if (seen == 0 && *at == '0') {
      literal->point -= after_point;
    } else {
      if (seen++ == 0) literal->digits = at;
      if (*at != '0') literal->count = seen;
      literal->point += !after_point;
    }
  }
}

static const char *read_exponent(const char *start, char letter, int *exponent) {
  if (tolower(*start) != letter) return start;
  const char *at = start + 1 + (start[1] == '+' || start[1] == '-');
  if (!isdigit(*at)) return start;
  int value = 0;
  for (; isdigit(*at); at++) value = value < MAX_EXPONENT / 10 ? value * 10 + digit_value(*at) : MAX_EXPONENT;
  *exponent += start[1] == '-' ? -value : value;
  return at;
}

static bool skip_word(const char **at, const char *word) {
  bool found = strncasecmp(*at, word, strlen(word)) == 0;
  if (found) *at += strlen(word);
  return found;
}

static const char *skip_nan_payload(const char *start) {
  if (*start != '(') return start;
  const char *at = start + 1;
  while (isalnum(*at) || *at == '_') at++;
  return *at == ')' ? at + 1 : start;
}

Float_bits __parse_float(const char *text, char **end, Float_format format) {
  bool negative;
  const char *at = skip_sign(text, &negative);
  Float_bits bits = 0;
  if (skip_word(&at, "infinity") || skip_word(&at, "inf")) {
    bits = infinity_bits(format);
  } else if (skip_word(&at, "nan")) {
    at = skip_nan_payload(at);
    bits = infinity_bits(format) | (Float_bits)1 << (format.fraction_bits - 1);
  } else if (at[0] == '0' && tolower(at[1]) == 'x' && starts_with_digits(at + 2, 16)) {
    Literal literal = {.base = 16};
    at = read_exponent(read_digits(at + 2, &literal), 'p', &literal.binary_exponent);
    bits = convert(literal, format);
  } else if (starts_with_digits(at, 10)) {
    Literal literal = {.base = 10};
    at = read_exponent(read_digits(at, &literal), 'e', &literal.point);
    bits = convert(literal, format);
  } else {
    at = text;
    negative = false;
  }
  if (end) *end = (char *)at;
  return negative ? bits | sign_bit(format) : bits;
}

float strtof(const char *text, char **end) {
  return (union {
           uint32_t bits;
           float value;
         }){__parse_float(text, end, FLOAT_FORMAT)}
      .value;
}

double strtod(const char *text, char **end) {
  return (union {
           uint64_t bits;
           double value;
         }){__parse_float(text, end, DOUBLE_FORMAT)}
      .value;
}

long double strtold(const char *text, char **end) {
  return (union {
           Float_bits bits;
           long double value;
         }){__parse_float(text, end, LONG_DOUBLE_FORMAT)}
      .value;
}

double atof(const char *text) { return strtod(text, NULL); }
