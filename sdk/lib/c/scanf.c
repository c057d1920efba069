#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "format.h"

/* A number's characters are gathered before they are converted. A longer one ends here, as with a width. */
#define MAX_NUMBER_LENGTH 349

typedef struct {
  /* One of these two is null. */
  FILE *stream;
  const char *text;
  int consumed;
} Source;

/* The characters of one conversion, and where they are kept, if at all. */
typedef struct {
  Source *source;
  char *kept;
  int length;
  int width;
} Field;

typedef enum { MATCHED, MISMATCH, INPUT_ENDED } Result;

static int peek(Source *source) {
  if (source->stream) return ungetc(fgetc(source->stream), source->stream);
  unsigned char c = source->text[source->consumed];
  return c == '\0' ? EOF : c;
}

static void advance(Source *source) {
  if (source->stream) fgetc(source->stream);
  source->consumed++;
}

static void skip_space(Source *source) {
  while (isspace(peek(source))) advance(source);
}

/* A full field does not look at the input, where it might have to wait. */
static int peek_field(Field *field) { return field->length < field->width ? peek(field->source) : EOF; }

static void keep(Field *field, int c) {
  if (field->kept) field->kept[field->length] = c;
  field->length++;
  advance(field->source);
}

/* Takes the next character if it is one of these lower-case ones, in either case. */
static bool accept(Field *field, const char *choices) {
  int c = peek_field(field);
  if (c == EOF || c == '\0' || !strchr(choices, tolower(c))) return false;
  keep(field, c);
  return true;
}

static bool accept_word(Field *field, const char *word) {
  for (; *word; word++) {
    if (!accept(field, (char[]){*word, '\0'})) return false;
  }
  return true;
}

static bool accept_digits(Field *field, int base) {
  int start = field->length;
  for (int c; digit_value(c = peek_field(field)) < base;) keep(field, c);
  return field->length > start;
}

static bool gather_integer(Field *field, int base) {
  accept(field, "+-");
  bool has_zero = accept(field, "0");
  if (has_zero && (base == 0 || base == 16) && accept(field, "x")) base = 16;
  if (base == 0) base = has_zero ? 8 : 10;
  return accept_digits(field, base) || has_zero;
}

static bool gather_float(Field *field) {
  accept(field, "+-");
  if (accept(field, "n")) return accept_word(field, "an");
  if (accept(field, "i"))
    return accept_word(field, "nf") && (!accept(field, "i") || accept_word(field, "nity"));

  bool has_zero = accept(field, "0");
  int base = has_zero && accept(field, "x") ? 16 : 10;
  bool has_digits = accept_digits(field, base) || (has_zero && base == 10);
  if (accept(field, ".")) has_digits |= accept_digits(field, base);
  if (has_digits && accept(field, base == 16 ? "p" : "e")) {
    accept(field, "+-");
    accept_digits(field, 10);
  }
  return has_digits;
}

static void store_float(void *target, Argument_size size, const char *text) {
  if (size == SIZE_LONG_DOUBLE) {
    memcpy(target, &(Float_bits){__parse_float(text, NULL, LONG_DOUBLE_FORMAT)}, sizeof(long double));
  } else if (size == SIZE_LONG) {
    memcpy(target, &(uint64_t){__parse_float(text, NULL, DOUBLE_FORMAT)}, sizeof(double));
  } else {
    memcpy(target, &(uint32_t){__parse_float(text, NULL, FLOAT_FORMAT)}, sizeof(float));
  }
}

static int base_of(char letter) {
  switch (letter) {
  case 'i': return 0;
  case 'o': return 8;
  case 'd':
  case 'u': return 10;
  default: return 16;
  }
}

static bool scan_number(Source *source, char letter, int width, Argument_size size, void *target) {
  char text[MAX_NUMBER_LENGTH + 1];
  Field field = {
    .source = source, .kept = text, .width = width < MAX_NUMBER_LENGTH ? width : MAX_NUMBER_LENGTH};
  bool is_float = strchr("aefg", letter);
  if (!(is_float ? gather_float(&field) : gather_integer(&field, base_of(letter)))) return false;
  text[field.length] = '\0';

  if (!target) return true;
  if (is_float) store_float(target, size, text);
  else if (strchr("di", letter)) __store_integer(target, size, strtoimax(text, NULL, base_of(letter)));
  else __store_integer(target, letter == 'p' ? SIZE_LONG : size, strtoumax(text, NULL, base_of(letter)));
  return true;
}

/* `set` is just after the '['. A ']' that comes first is a member. */
static const char *end_of_set(const char *set) {
  if (*set == '^') set++;
  return *set ? strchr(set + 1, ']') : NULL;
}

static bool is_in_set(const char *set, int c) {
  const unsigned char *end = (const unsigned char *)end_of_set(set);
  bool negated = *set == '^';
  for (const unsigned char *at = (const unsigned char *)set + negated; at < end; at++) {
    int first = *at;
    if (at + 2 < end && at[1] == '-' && at[2] >= first) at += 2;
    if (c >= first && c <= *at) return !negated;
  }
  return negated;
}

/* `conversion` points at the 'c', 's' or '['. */
static bool scan_text(Source *source, const char *conversion, int width, char *target) {
  Field field = {.source = source, .kept = target, .width = width};
  for (int c; (c = peek_field(&field)) != EOF; keep(&field, c)) {
    if (*conversion == 's' && isspace(c)) break;
    if (*conversion == '[' && !is_in_set(conversion + 1, c)) break;
  }
  if (field.length == 0) return false;
  if (target && *conversion != 'c') target[field.length] = '\0';
  return true;
}

static Result scan_literal(Source *source, unsigned char expected) {
  int c = peek(source);
  if (c != expected) return c == EOF ? INPUT_ENDED : MISMATCH;
  advance(source);
  return MATCHED;
}

/* `*format` is just after the '%', and moves past the conversion. */
static Result scan_conversion(Source *source, const char **format, va_list *arguments, int *assigned) {
  const char *at = *format;
  bool suppressed = *at == '*';
  char *after_width = (char *)at + suppressed;
  intmax_t width = isdigit(*after_width) ? strtoimax(after_width, &after_width, 10) : 0;
  at = after_width;
  Argument_size size = __read_size(&at);
  char letter = strchr("AEFGX", *at) ? tolower(*at) : *at;
  const char *last = letter == '[' ? end_of_set(at + 1) : at;
  if (!last || !letter || !strchr("%[acdefginopsux", letter)) return MISMATCH;
  *format = last + 1;

  if (!strchr("[cn", letter)) skip_space(source);
  if (letter == '%') return scan_literal(source, '%');
  void *target = suppressed ? NULL : va_arg(*arguments, void *);
  if (letter == 'n') {
    if (target) __store_integer(target, size, source->consumed);
    return MATCHED;
  }

  if (peek(source) == EOF) return INPUT_ENDED;
  if (width == 0 || width > INT_MAX) width = letter == 'c' ? 1 : INT_MAX;
  bool matched = strchr("[cs", letter) ? scan_text(source, at, width, target)
                                       : scan_number(source, letter, width, size, target);
  *assigned += matched && !suppressed;
  return matched ? MATCHED : MISMATCH;
}

static int scan(Source *source, const char *format, va_list list) {
  va_list arguments;
  va_copy(arguments, list);
  int assigned = 0;
  Result result = MATCHED;
  while (*format && result == MATCHED) {
    char c = *format++;
    if (isspace(c)) skip_space(source);
    else if (c == '%') result = scan_conversion(source, &format, &arguments, &assigned);
    else result = scan_literal(source, c);
  }
  va_end(arguments);
  return result == INPUT_ENDED && assigned == 0 ? EOF : assigned;
}

int vfscanf(FILE *stream, const char *format, va_list arguments) {
  flockfile(stream);
  int result = scan(&(Source){.stream = stream}, format, arguments);
  funlockfile(stream);
  return result;
}

int vsscanf(const char *text, const char *format, va_list arguments) {
  return scan(&(Source){.text = text}, format, arguments);
}

int vscanf(const char *format, va_list arguments) { return vfscanf(stdin, format, arguments); }

int scanf(const char *format, ...) { RETURN_WITH_ARGUMENTS(format, vscanf(format, arguments)); }

int fscanf(FILE *stream, const char *format, ...) {
  RETURN_WITH_ARGUMENTS(format, vfscanf(stream, format, arguments));
}

int sscanf(const char *text, const char *format, ...) {
  RETURN_WITH_ARGUMENTS(format, vsscanf(text, format, arguments));
}
