/* Error reports, and the texts of status codes and fatal errors. */
#include <errno.h>
#include <rtems/bspIo.h>
#include <rtems/error.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A panic during a panic still prints. One more gives up. */
#define MAX_NESTED_PANICS 2

#define NAME_AT_VALUE(name, value) [value] = #name,
#define RETURN_NAME(list, value)                                \
  static const char *const names[] = {list(NAME_AT_VALUE)}; \
  return (size_t)(value) < RTEMS_ARRAY_SIZE(names) && names[value] ? names[value] : unknown

static const char unknown[] = "?";

const char *rtems_status_text(rtems_status_code code) { RETURN_NAME(RTEMS_STATUS_CODES, code); }
const char *rtems_fatal_source_text(rtems_fatal_source source) { RETURN_NAME(RTEMS_FATAL_SOURCES, source); }
const char *rtems_internal_error_text(rtems_fatal_code error) { RETURN_NAME(INTERNAL_ERRORS, error); }

void rtems_panic(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vprintk(format, arguments);
  va_end(arguments);
  rtems_fatal(RTEMS_FATAL_SOURCE_PANIC, (rtems_fatal_code)format);
}

int rtems_panic_in_progress;

int rtems_verror(rtems_error_code_t code, const char *format, va_list arguments) {
  if ((code & RTEMS_ERROR_PANIC) && ++rtems_panic_in_progress > MAX_NESTED_PANICS) return 0;
  rtems_status_code status = code & ~RTEMS_ERROR_MASK;
  int number = code & RTEMS_ERROR_ERRNO ? errno : 0;

  flockfile(stderr);
  int length = vfprintf(stderr, format, arguments);
  if (status != RTEMS_SUCCESSFUL) length += fprintf(stderr, " (status: %s)", rtems_status_text(status));
  if (!*strerror(number)) length += fprintf(stderr, " (unknown errno=%d)", number);
  else if (number != 0) length += fprintf(stderr, " (errno: %s)", strerror(number));
  length += fprintf(stderr, "\n");
  funlockfile(stderr);
  return length;
}

int rtems_error(rtems_error_code_t code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int length = rtems_verror(code, format, arguments);
  va_end(arguments);
  if (code & RTEMS_ERROR_PANIC) {
    fputs("fatal error, exiting\n", stderr);
    _exit(errno);
  }
  if (code & RTEMS_ERROR_ABORT) {
    fputs("fatal error, aborting\n", stderr);
    abort();
  }
  return length;
}
