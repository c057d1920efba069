/* Floating point to text, exactly: every binary fraction has a finite decimal expansion, which is worked out.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "format.h"

#define DEFAULT_PRECISION 6
/* Leaves room to add exponents and widths in an int. */
#define MAX_PRECISION (INT_MAX / 2)
/* %g turns to exponents below this one. */
#define LEAST_PLAIN_EXPONENT (-4)
#define EXPONENT_TEXT_BYTES sizeof "p-16494"

#define LIMB_DIGITS 4
#define LIMB_BASE 10000u
/* The largest factor for which a limb's product and carry fit into 32 bits. */
#define MAX_FACTOR (UINT32_MAX / LIMB_BASE)

/* An integer in base 10,000, lowest limb first, divided by 10^scale. */
typedef struct {
  uint16_t *limbs;
  int count;
  int scale;
} Decimal;

static const uint16_t powers_of_ten[LIMB_DIGITS] = {1, 10, 100, 1000};

/* Leaves the limbs below `first` alone. */
static void multiply_add(Decimal *number, int first, uint32_t factor, uint32_t carry) {
  while (number->count < first) number->limbs[number->count++] = 0;
  for (int i = first; i < number->count || carry != 0; i++) {
    if (i == number->count) number->limbs[number->count++] = 0;
    carry += number->limbs[i] * factor;
    number->limbs[i] = carry % LIMB_BASE;
    carry /= LIMB_BASE;
  }
}

/* Makes the number significand x 2^exponent. A division by two is a factor of five and a step of the point.
 */
static void expand(Decimal *number, Float_bits significand, int exponent) {
  for (int shift = sizeof significand * CHAR_BIT - 16; shift >= 0; shift -= 16) {
    multiply_add(number, 0, 1 << 16, (uint16_t)(significand >> shift));
  }
  number->scale = exponent < 0 ? -exponent : 0;
  uint32_t base = exponent < 0 ? 5 : 2;
  for (int left = abs(exponent); left > 0;) {
    uint32_t factor = 1;
    for (; left > 0 && factor * base <= MAX_FACTOR; left--) factor *= base;
    multiply_add(number, 0, factor, 0);
  }
}

/* The digit that counts 10^place. */
static int digit_at(const Decimal *number, int place) {
  int index = place + number->scale;
  if (index < 0 || index / LIMB_DIGITS >= number->count) return 0;
  return number->limbs[index / LIMB_DIGITS] / powers_of_ten[index % LIMB_DIGITS] % 10;
}

/* The place of the first digit that is not zero, or 0 for zero. */
static int leading_place(const Decimal *number) {
  for (int place = number->count * LIMB_DIGITS - number->scale; place >= -number->scale; place--) {
    if (digit_at(number, place) != 0) return place;
  }
  return 0;
}

/* Rounds to nearest, ties to even. The digits below `place` are then stale, and not to be printed. */
static void round_at(Decimal *number, int place) {
  int next = digit_at(number, place - 1);
  bool up = next > 5 || (next == 5 && digit_at(number, place) % 2 == 1);
  for (int lower = place - 2; next == 5 && !up && lower >= -number->scale; lower--) {
    up = digit_at(number, lower) != 0;
  }
  int index = place + number->scale;
  if (up) multiply_add(number, index / LIMB_DIGITS, 1, powers_of_ten[index % LIMB_DIGITS]);
}

static void write_exponent(char *text, char letter, int exponent, int least_digits) {
  *text++ = letter;
  *text++ = exponent < 0 ? '-' : '+';
  int digits = 0;
  for (int rest = exponent; rest != 0 || digits < least_digits; rest /= 10) digits++;
  text[digits] = '\0';
  for (int rest = abs(exponent); digits > 0; rest /= 10) text[--digits] = '0' + rest % 10;
}

static void format_decimal(Sink *sink, const Conversion *conversion, const char *sign, Decimal *number) {
  char style = tolower(conversion->letter);
  int precision = conversion->precision == NO_PRECISION ? DEFAULT_PRECISION : conversion->precision;
  if (precision > MAX_PRECISION) precision = MAX_PRECISION;
  /* For %g the precision counts the leading digit too. */
  if (style == 'g' && precision > 0) precision--;
  round_at(number, (style == 'f' ? 0 : leading_place(number)) - precision);

  int leading = leading_place(number);
  bool scientific = style == 'e' || (style == 'g' && (leading < LEAST_PLAIN_EXPONENT || leading > precision));
  /* The digits from the place `first` down to `last` are printed, with the point after `unit`. */
  int unit = scientific ? leading : 0;
  int first = leading > unit ? leading : unit;
  int last = (style == 'f' ? 0 : leading) - precision;
  if (style == 'g' && !conversion->alternate) {
    while (last < unit && digit_at(number, last) == 0) last++;
  }

  bool has_point = last < unit || conversion->alternate;
  char exponent[EXPONENT_TEXT_BYTES] = "";
  if (scientific) write_exponent(exponent, isupper(conversion->letter) ? 'E' : 'e', leading, 2);
  size_t padding = __open_field(sink, conversion, sign, first - last + 1 + has_point + strlen(exponent));
  for (int place = first; place >= last; place--) {
    __emit_repeated(sink, '0' + digit_at(number, place), 1);
    if (place == unit) __emit(sink, ".", has_point);
  }
  __emit(sink, exponent, strlen(exponent));
  __emit_repeated(sink, ' ', padding);
}

/* Prints significand x 2^exponent. Both formats have a whole number of hexadecimal digits in their fraction.
 */
static void format_hexadecimal(Sink *sink, const Conversion *conversion, const char *sign,
                               Float_bits significand, int exponent, Float_format format) {
  bool upper = conversion->letter == 'A';
  char suffix[EXPONENT_TEXT_BYTES];
  write_exponent(suffix, upper ? 'P' : 'p', significand == 0 ? 0 : exponent + format.fraction_bits, 1);

  int digits = format.fraction_bits / 4;
  int zeros = 0;
  if (conversion->precision == NO_PRECISION) {
    for (; digits > 0 && significand % 16 == 0; digits--) significand /= 16;
  } else if (conversion->precision < digits) {
    int dropped = 4 * (digits - conversion->precision);
    Float_bits half = (Float_bits)1 << (dropped - 1);
    significand = (significand + half - 1 + (significand >> dropped & 1)) >> dropped;
    digits = conversion->precision;
  } else {
    zeros = conversion->precision - digits;
  }

  char prefix[sizeof "-0x"];
  strcpy(stpcpy(prefix, sign), upper ? "0X" : "0x");
  bool has_point = digits > 0 || conversion->alternate;
  size_t padding = __open_field(sink, conversion, prefix, strlen(suffix) + 1 + has_point + digits + zeros);
  const char *symbols = upper ? "0123456789ABCDEF" : "0123456789abcdef";
  for (int i = digits; i >= 0; i--) {
    __emit(sink, &symbols[(significand >> 4 * i) % 16], 1);
    if (i == digits) __emit(sink, ".", has_point);
  }
  __emit_repeated(sink, '0', zeros);
  __emit(sink, suffix, strlen(suffix));
  __emit_repeated(sink, ' ', padding);
}

static void format_special(Sink *sink, Conversion conversion, const char *sign, bool is_nan) {
  bool upper = isupper(conversion.letter);
  const char *name = is_nan ? (upper ? "NAN" : "nan") : (upper ? "INF" : "inf");
  conversion.zero_pad = false;
  size_t padding = __open_field(sink, &conversion, sign, strlen(name));
  __emit(sink, name, strlen(name));
  __emit_repeated(sink, ' ', padding);
}

void __format_float(Sink *sink, const Conversion *conversion, Float_bits bits, Float_format format) {
  const char *sign = bits & sign_bit(format) ? "-" : conversion->plus_sign;
  bits &= ~sign_bit(format);
  if (bits >= infinity_bits(format)) {
    format_special(sink, *conversion, sign, bits > infinity_bits(format));
    return;
  }

  Float_bits hidden_bit = (Float_bits)1 << format.fraction_bits;
  int biased = bits >> format.fraction_bits;
  Float_bits significand = biased == 0 ? bits : hidden_bit | (bits & (hidden_bit - 1));
  int exponent = (biased == 0 ? 1 : biased) - format.exponent_bias - format.fraction_bits;
  if (tolower(conversion->letter) == 'a') {
    format_hexadecimal(sink, conversion, sign, significand, exponent, format);
    return;
  }

  /* A factor of two adds less than 1/3 of a digit, and one of five less than 7/10. */
  if (significand == 0) exponent = 0;
  int digits = format.fraction_bits / 3 + (exponent < 0 ? -exponent * 7 / 10 : exponent / 3);
  uint16_t limbs[digits / LIMB_DIGITS + 3];
  Decimal number = {.limbs = limbs};
  expand(&number, significand, exponent);
  format_decimal(sink, conversion, sign, &number);
}
