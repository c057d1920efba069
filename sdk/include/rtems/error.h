/* Error reports on standard error. */
#pragma once

#include <rtems.h>
#include <stdarg.h>

/* A status code, or 0, and any of the flags below. */
typedef uintptr_t rtems_error_code_t;

/* Adds errno's text. */
#define RTEMS_ERROR_ERRNO 0x40000000
/* Then ends with _exit(errno). */
#define RTEMS_ERROR_PANIC 0x20000000
/* Then ends with abort(). */
#define RTEMS_ERROR_ABORT 0x10000000
#define RTEMS_ERROR_MASK (RTEMS_ERROR_ERRNO | RTEMS_ERROR_PANIC | RTEMS_ERROR_ABORT)

extern int rtems_panic_in_progress;

int rtems_error(rtems_error_code_t code, const char *format, ...);
/* Only prints, whatever the flags. */
int rtems_verror(rtems_error_code_t code, const char *format, va_list arguments);
