/* Formatted output through a printer, which <rtems/printer.h> sets up. */
#pragma once

#include <rtems/score/basedefs.h>
#include <stdarg.h>

typedef struct rtems_printer rtems_printer;

int rtems_printf(const rtems_printer *printer, const char *format, ...) RTEMS_PRINTFLIKE(2, 3);
int rtems_vprintf(const rtems_printer *printer, const char *format, va_list arguments);
