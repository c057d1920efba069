#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>

#include "numbers.h"

typedef struct {
  uintmax_t magnitude;
  bool negative;
  bool overflow;
} Integer;

static Integer parse(const char *text, char **end, int base) {
  Integer number = {0};
  if (end) *end = (char *)text;
  if (base < 0 || base == 1 || base > MAX_BASE) {
    errno = EINVAL;
    return number;
  }

  const char *at = skip_sign(text, &number.negative);
  if ((base == 0 || base == 16) && at[0] == '0' && tolower(at[1]) == 'x' && isxdigit(at[2])) {
    at += 2;
    base = 16;
  } else if (base == 0) {
    base = *at == '0' ? 8 : 10;
  }

  for (; digit_value(*at) < base; at++) {
    number.overflow |= __builtin_mul_overflow(number.magnitude, (unsigned)base, &number.magnitude);
    number.overflow |= __builtin_add_overflow(number.magnitude, digit_value(*at), &number.magnitude);
    if (end) *end = (char *)at + 1;
  }
  return number;
}

static uintmax_t to_unsigned(Integer number, uintmax_t max) {
  if (!number.overflow && number.magnitude <= max)
    return number.negative ? -number.magnitude : number.magnitude;
  errno = ERANGE;
  return max;
}

/* The most negative value is also the bit pattern of its own magnitude. */
static intmax_t to_signed(Integer number, uintmax_t max) {
  return to_unsigned(number, max + number.negative);
}

long strtol(const char *text, char **end, int base) { return to_signed(parse(text, end, base), LONG_MAX); }

long long strtoll(const char *text, char **end, int base) {
  return to_signed(parse(text, end, base), LLONG_MAX);
}

unsigned long strtoul(const char *text, char **end, int base) {
  return to_unsigned(parse(text, end, base), ULONG_MAX);
}

unsigned long long strtoull(const char *text, char **end, int base) {
  return to_unsigned(parse(text, end, base), ULLONG_MAX);
}

intmax_t strtoimax(const char *text, char **end, int base) { return strtoll(text, end, base); }
uintmax_t strtoumax(const char *text, char **end, int base) { return strtoull(text, end, base); }

int atoi(const char *text) { return strtol(text, NULL, 10); }
long atol(const char *text) { return strtol(text, NULL, 10); }
long long atoll(const char *text) { return strtoll(text, NULL, 10); }
