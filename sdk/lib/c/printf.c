#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "format.h"

typedef struct {
  char *text;
  /* Without the terminator. */
  size_t capacity;
} Buffer;

static void write_to_buffer(Sink *sink, const char *text, size_t length) {
  Buffer *buffer = sink->target;
  if (sink->length >= buffer->capacity) return;
  size_t room = buffer->capacity - sink->length;
  memcpy(buffer->text + sink->length, text, length < room ? length : room);
}

int vsnprintf(char *text, size_t size, const char *format, va_list arguments) {
  Buffer buffer = {text, size > 0 ? size - 1 : 0};
  Sink sink = {.write = write_to_buffer, .target = &buffer};
  int length = __format(&sink, format, arguments);
  if (size > 0) text[sink.length < buffer.capacity ? sink.length : buffer.capacity] = '\0';
  return length;
}

int vsprintf(char *text, const char *format, va_list arguments) {
  return vsnprintf(text, SIZE_MAX, format, arguments);
}

/* __format works on a copy of the list, so the list can be used twice. */
int vasprintf(char **text, const char *format, va_list arguments) {
  int length = vsnprintf(NULL, 0, format, arguments);
  *text = length < 0 ? NULL : malloc((size_t)length + 1);
  return *text ? vsprintf(*text, format, arguments) : -1;
}

int vprintf(const char *format, va_list arguments) { return vfprintf(stdout, format, arguments); }

int printf(const char *format, ...) { RETURN_WITH_ARGUMENTS(format, vprintf(format, arguments)); }

int fprintf(FILE *stream, const char *format, ...) {
  RETURN_WITH_ARGUMENTS(format, vfprintf(stream, format, arguments));
}

int sprintf(char *text, const char *format, ...) {
  RETURN_WITH_ARGUMENTS(format, vsprintf(text, format, arguments));
}

int snprintf(char *text, size_t size, const char *format, ...) {
  RETURN_WITH_ARGUMENTS(format, vsnprintf(text, size, format, arguments));
}

int asprintf(char **text, const char *format, ...) {
  RETURN_WITH_ARGUMENTS(format, vasprintf(text, format, arguments));
}
