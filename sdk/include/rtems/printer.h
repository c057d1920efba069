/* A printer is a place for formatted output to go. */
#pragma once

#include <rtems/print.h>
#include <stdio.h>

typedef int (*rtems_print_printer)(void *context, const char *format, va_list arguments);

struct rtems_printer {
  void *context;
  rtems_print_printer printer;
};

static __inline__ bool rtems_print_printer_valid(const rtems_printer *printer) {
  return printer && printer->printer;
}

/* Makes it print nothing. */
void rtems_print_printer_empty(rtems_printer *printer);
void rtems_print_printer_printk(rtems_printer *printer);
void rtems_print_printer_printf(rtems_printer *printer);
void rtems_print_printer_fprintf(rtems_printer *printer, FILE *stream);
/* Prints through rtems_putc(). */
void rtems_print_printer_fprintf_putc(rtems_printer *printer);
