/* printf's format strings, and all conversions but those of floating point. */
#include "format.h"

#include <errno.h>
#include <limits.h>
#include <string.h>

#define MAX_INTEGER_DIGITS 22

void __emit(Sink *sink, const char *text, size_t length) {
  if (length == 0) return;
  sink->write(sink, text, length);
  sink->length += length;
}

void __emit_repeated(Sink *sink, char c, size_t count) {
  while (count-- > 0) __emit(sink, &c, 1);
}

size_t __open_field(Sink *sink, const Conversion *conversion, const char *prefix, size_t length) {
  size_t prefix_length = strlen(prefix);
  size_t used = prefix_length + length;
  size_t padding = (size_t)conversion->width > used ? conversion->width - used : 0;
  if (!conversion->left_justify && !conversion->zero_pad) __emit_repeated(sink, ' ', padding);
  __emit(sink, prefix, prefix_length);
  if (conversion->left_justify) return padding;
  if (conversion->zero_pad) __emit_repeated(sink, '0', padding);
  return 0;
}

static void format_text(Sink *sink, Conversion *conversion, const char *text, size_t length) {
  conversion->zero_pad = false;
  size_t padding = __open_field(sink, conversion, "", length);
  __emit(sink, text, length);
  __emit_repeated(sink, ' ', padding);
}

static void format_integer(Sink *sink, Conversion *conversion, const char *prefix, uintmax_t value) {
  char letter = conversion->letter;
  unsigned base = letter == 'o' ? 8 : letter == 'x' || letter == 'X' || letter == 'p' ? 16 : 10;
  const char *symbols = letter == 'X' ? "0123456789ABCDEF" : "0123456789abcdef";
  char digits[MAX_INTEGER_DIGITS];
  char *end = digits + sizeof digits, *first = end;
  /* Dividing more than a word is a slow library call. */
  for (; value > ULONG_MAX; value /= base) *--first = symbols[value % base];
  for (unsigned long word = value; word != 0; word /= base) *--first = symbols[word % base];

  int count = end - first;
  int least = conversion->precision == NO_PRECISION ? 1 : conversion->precision;
  int zeros = least > count ? least - count : letter == 'o' && conversion->alternate;
  if (conversion->precision != NO_PRECISION) conversion->zero_pad = false;
  size_t padding = __open_field(sink, conversion, prefix, (size_t)zeros + count);
  __emit_repeated(sink, '0', zeros);
  __emit(sink, first, count);
  __emit_repeated(sink, ' ', padding);
}

static intmax_t signed_argument(Argument_size size, va_list *arguments) {
  switch (size) {
  case SIZE_CHAR: return (signed char)va_arg(*arguments, int);
  case SIZE_SHORT: return (short)va_arg(*arguments, int);
  case SIZE_INT: return va_arg(*arguments, int);
  case SIZE_LONG: return va_arg(*arguments, long);
  default: return va_arg(*arguments, long long);
  }
}

static uintmax_t unsigned_argument(Argument_size size, va_list *arguments) {
  switch (size) {
  case SIZE_CHAR: return (unsigned char)va_arg(*arguments, unsigned);
  case SIZE_SHORT: return (unsigned short)va_arg(*arguments, unsigned);
  case SIZE_INT: return va_arg(*arguments, unsigned);
  case SIZE_LONG: return va_arg(*arguments, unsigned long);
  default: return va_arg(*arguments, unsigned long long);
  }
}

void __store_integer(void *target, Argument_size size, uintmax_t value) {
  switch (size) {
  case SIZE_CHAR: *(char *)target = value; break;
  case SIZE_SHORT: *(short *)target = value; break;
  case SIZE_INT: *(int *)target = value; break;
  case SIZE_LONG: *(long *)target = value; break;
  default: *(long long *)target = value;
  }
}

Argument_size __read_size(const char **format) {
  const char *at = (*format)++;
  switch (*at) {
  case 'h':
  case 'l':
    if (at[1] != at[0]) return *at == 'h' ? SIZE_SHORT : SIZE_LONG;
    ++*format;
    return *at == 'h' ? SIZE_CHAR : SIZE_LONG_LONG;
  case 'j': return SIZE_LONG_LONG;
  case 't':
  case 'z': return SIZE_LONG;
  case 'L': return SIZE_LONG_DOUBLE;
  default: --*format; return SIZE_INT;
  }
}

static const char *read_flags(const char *at, Conversion *conversion) {
  for (;; at++) {
    switch (*at) {
    case '-': conversion->left_justify = true; break;
    case '0': conversion->zero_pad = true; break;
    case '#': conversion->alternate = true; break;
    case '+': conversion->plus_sign = "+"; break;
    case ' ': conversion->plus_sign = *conversion->plus_sign ? conversion->plus_sign : " "; break;
    case '\'': break; /* The "C" locale does not group digits. */
    default: return at;
    }
  }
}

/* A width or a precision. */
static int read_count(const char **format, va_list *arguments) {
  if (**format == '*') {
    ++*format;
    int count = va_arg(*arguments, int);
    return count == INT_MIN ? -INT_MAX : count;
  }
  int count = 0;
  for (; isdigit(**format); ++*format) count = count < INT_MAX / 10 ? count * 10 + **format - '0' : INT_MAX;
  return count;
}

/* `at` is just after the '%'. Returns the position of the conversion's letter. */
static const char *read_conversion(const char *at, Conversion *conversion, va_list *arguments) {
  *conversion = (Conversion){.plus_sign = "", .precision = NO_PRECISION};
  at = read_flags(at, conversion);
  int width = read_count(&at, arguments);
  conversion->width = width < 0 ? -width : width;
  conversion->left_justify |= width < 0;
  if (*at == '.') {
    at++;
    int precision = read_count(&at, arguments);
    if (precision >= 0) conversion->precision = precision;
  }
  conversion->size = __read_size(&at);
  conversion->letter = *at;
  return at;
}

/* On SPARC a variable argument of floating point travels like an integer of its size. */
static void format_float_argument(Sink *sink, const Conversion *conversion, va_list *arguments) {
  if (conversion->size == SIZE_LONG_DOUBLE) {
    __format_float(sink, conversion, va_arg(*arguments, Float_bits), LONG_DOUBLE_FORMAT);
  } else {
    __format_float(sink, conversion, va_arg(*arguments, uint64_t), DOUBLE_FORMAT);
  }
}

/* False if the letter names no conversion. */
static bool convert(Sink *sink, Conversion *conversion, va_list *arguments) {
  switch (conversion->letter) {
  case 'd':
  case 'i': {
    intmax_t value = signed_argument(conversion->size, arguments);
    if (value < 0) format_integer(sink, conversion, "-", -(uintmax_t)value);
    else format_integer(sink, conversion, conversion->plus_sign, value);
    return true;
  }
  case 'o':
  case 'u': format_integer(sink, conversion, "", unsigned_argument(conversion->size, arguments)); return true;
  case 'x':
  case 'X': {
    uintmax_t value = unsigned_argument(conversion->size, arguments);
    const char *prefix = conversion->letter == 'x' ? "0x" : "0X";
    format_integer(sink, conversion, conversion->alternate && value != 0 ? prefix : "", value);
    return true;
  }
  case 'p': format_integer(sink, conversion, "0x", (uintptr_t)va_arg(*arguments, void *)); return true;
  case 'c': format_text(sink, conversion, &(char){va_arg(*arguments, int)}, 1); return true;
  case 's': {
    const char *text = va_arg(*arguments, const char *);
    if (!text) text = "(null)";
    size_t limit = conversion->precision == NO_PRECISION ? SIZE_MAX : (size_t)conversion->precision;
    format_text(sink, conversion, text, strnlen(text, limit));
    return true;
  }
  case 'a':
  case 'A':
  case 'e':
  case 'E':
  case 'f':
  case 'F':
  case 'g':
  case 'G': format_float_argument(sink, conversion, arguments); return true;
  case 'n': __store_integer(va_arg(*arguments, void *), conversion->size, sink->length); return true;
  case '%': __emit(sink, "%", 1); return true;
  default: return false;
  }
}

int __format(Sink *sink, const char *format, va_list list) {
  va_list arguments;
  va_copy(arguments, list);
  while (*format && sink->length <= INT_MAX) {
    const char *start = format;
    if (*format == '%') {
      Conversion conversion;
      format = read_conversion(format + 1, &conversion, &arguments);
      if (*format) format++;
      if (convert(sink, &conversion, &arguments)) continue;
    } else {
      while (*format && *format != '%') format++;
    }
    __emit(sink, start, format - start);
  }
  va_end(arguments);
  if (sink->length <= INT_MAX) return sink->length;
  errno = EOVERFLOW;
  return -1;
}
