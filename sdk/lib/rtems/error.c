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

static const char *const status_names[] = {RTEMS_STATUS_CODES(NAME_AT_VALUE)};
static const char *const source_names[] = {RTEMS_FATAL_SOURCES(NAME_AT_VALUE)};

/* The codes that RTEMS no longer raises keep their texts. */
static const char *const internal_error_names[] = {
  [17] = "INTERNAL_ERROR_IMPLEMENTATION_BLOCKING_OPERATION_CANCEL",
  [20] = "INTERNAL_ERROR_SHUTDOWN_WHEN_NOT_UP",
  [27] = "INTERNAL_ERROR_POSIX_INIT_THREAD_ENTRY_IS_NULL",
  [34] = "INTERNAL_ERROR_LIBIO_USER_ENV_KEY_CREATE_FAILED",
  [35] = "INTERNAL_ERROR_LIBIO_SEM_CREATE_FAILED",
  INTERNAL_ERRORS(NAME_AT_VALUE)};

#define LOOK_UP(names, value) ((size_t)(value) < RTEMS_ARRAY_SIZE(names) ? names[value] : "?")

const char *rtems_status_text(rtems_status_code code) { return LOOK_UP(status_names, code); }
const char *rtems_fatal_source_text(rtems_fatal_source source) { return LOOK_UP(source_names, source); }
const char *rtems_internal_error_text(rtems_fatal_code code) { return LOOK_UP(internal_error_names, code); }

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
