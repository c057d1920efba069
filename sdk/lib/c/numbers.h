/* What the conversions between numbers and text share. None of them uses the FPU, which a task may lack. */
#pragma once

#include <ctype.h>
#include <float.h>
#include <stdbool.h>
#include <stdint.h>

#define MAX_BASE 36

/* Wide enough for the bits of a long double. */
#if LDBL_MANT_DIG > DBL_MANT_DIG
typedef unsigned __int128 Float_bits;
#else
typedef uint64_t Float_bits;
#endif

/* An IEEE 754 binary format. */
typedef struct {
  int fraction_bits;
  int exponent_bias;
} Float_format;

#define FLOAT_FORMAT ((Float_format){FLT_MANT_DIG - 1, FLT_MAX_EXP - 1})
#define DOUBLE_FORMAT ((Float_format){DBL_MANT_DIG - 1, DBL_MAX_EXP - 1})
#define LONG_DOUBLE_FORMAT ((Float_format){LDBL_MANT_DIG - 1, LDBL_MAX_EXP - 1})

static inline Float_bits infinity_bits(Float_format format) {
  return (Float_bits)(2 * format.exponent_bias + 1) << format.fraction_bits;
}

static inline Float_bits sign_bit(Float_format format) {
  return (Float_bits)(2 * format.exponent_bias + 2) << format.fraction_bits;
}

/* MAX_BASE for what is a digit in no base. */
static inline int digit_value(int c) {
  if (isdigit(c)) return c - '0';
  return isalpha(c) ? tolower(c) - 'a' + 10 : MAX_BASE;
}

/* Skips white space and a sign. */
static inline const char *skip_sign(const char *text, bool *negative) {
  while (isspace(*text)) text++;
  *negative = *text == '-';
  return *text == '-' || *text == '+' ? text + 1 : text;
}

/* strtod for any format. */
Float_bits __parse_float(const char *text, char **end, Float_format format);
