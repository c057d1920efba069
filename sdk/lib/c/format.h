/* The formatter behind printf, printk and their relatives. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

#include "numbers.h"

/* Where formatted text goes. */
typedef struct Sink {
  void (*write)(struct Sink *, const char *text, size_t length);
  void *target;
  /* What has been formatted so far. */
  size_t length;
} Sink;

/* The size that a length modifier names. */
typedef enum { SIZE_CHAR, SIZE_SHORT, SIZE_INT, SIZE_LONG, SIZE_LONG_LONG, SIZE_LONG_DOUBLE } Argument_size;

#define NO_PRECISION (-1)

typedef struct {
  bool left_justify;
  bool zero_pad;
  bool alternate;
  /* What stands before a number that is not negative. */
  const char *plus_sign;
  int width;
  int precision;
  Argument_size size;
  char letter;
} Conversion;

int __format(Sink *sink, const char *format, va_list arguments);
void __format_float(Sink *sink, const Conversion *conversion, Float_bits bits, Float_format format);

void __emit(Sink *sink, const char *text, size_t length);
void __emit_repeated(Sink *sink, char c, size_t count);
/* Writes what goes before a body of this length: padding and the prefix. Returns the padding that must
 * follow. */
size_t __open_field(Sink *sink, const Conversion *conversion, const char *prefix, size_t length);

/* These two also serve scanf. */
Argument_size __read_size(const char **format);
void __store_integer(void *target, Argument_size size, uintmax_t value);

/* The whole body of a variadic function that hands its `arguments` to a v… function. */
#define RETURN_WITH_ARGUMENTS(last_named, call) \
  va_list arguments;                            \
  va_start(arguments, last_named);              \
  int result = call;                            \
  va_end(arguments);                            \
  return result
