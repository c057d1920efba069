/* The fatal error manager. */
#pragma once

#include <rtems/rtems/types.h>

/* The last enumerator makes any 32-bit source valid. */
typedef enum { RTEMS_FATAL_SOURCES(_RTEMS_ENUMERATOR) RTEMS_FATAL_SOURCE_LAST = 0x7fffffff } rtems_fatal_source;
typedef enum { INTERNAL_ERRORS(_RTEMS_ENUMERATOR) } Internal_errors_Core_list;
typedef uintptr_t rtems_fatal_code;
typedef rtems_fatal_source Internal_errors_Source;
typedef rtems_fatal_code Internal_errors_t;
typedef CPU_Exception_frame rtems_exception_frame;

typedef struct {
  const char *file;
  int line;
  const char *function;
  const char *failed_expression;
} rtems_assert_context;

typedef struct {
  Internal_errors_Source the_source;
  Internal_errors_t the_error;
} Internal_errors_Information;

/* Set after the fatal extensions have run. */
extern Internal_errors_Information _Internal_errors_What_happened;

RTEMS_NO_RETURN void _Terminate(rtems_fatal_source source, rtems_fatal_code code);
RTEMS_NO_RETURN void _Internal_error(Internal_errors_Core_list error);

static __inline__ RTEMS_NO_RETURN void rtems_fatal(rtems_fatal_source source, rtems_fatal_code code) {
  _Terminate(source, code);
}

RTEMS_NO_RETURN void rtems_fatal_error_occurred(uint32_t code);
RTEMS_NO_RETURN void rtems_shutdown_executive(uint32_t status);
RTEMS_NO_RETURN void rtems_panic(const char *format, ...) RTEMS_PRINTFLIKE(1, 2);

void rtems_exception_frame_print(const rtems_exception_frame *frame);
const char *rtems_fatal_source_text(rtems_fatal_source source);
const char *rtems_internal_error_text(rtems_fatal_code error);
