/* Polled output, and printers. */
#include <rtems/bspIo.h>
#include <rtems/printer.h>

#include "../c/format.h"

int getchark(void) { return BSP_poll_char ? BSP_poll_char() : -1; }

void rtems_putc(char c) {
  if (c == '\n') BSP_output_char('\r');
  BSP_output_char(c);
}

void rtems_put_char(int c, void *unused RTEMS_UNUSED) { rtems_putc(c); }

static void write_polled(Sink *sink RTEMS_UNUSED, const char *text, size_t length) {
  for (size_t i = 0; i < length; i++) rtems_putc(text[i]);
}

int vprintk(const char *format, va_list arguments) {
  return __format(&(Sink){.write = write_polled}, format, arguments);
}

int printk(const char *format, ...) { RETURN_WITH_ARGUMENTS(format, vprintk(format, arguments)); }

int putk(const char *line) { return printk("%s\n", line); }

int rtems_vprintf(const rtems_printer *printer, const char *format, va_list arguments) {
  return rtems_print_printer_valid(printer) ? printer->printer(printer->context, format, arguments) : 0;
}

int rtems_printf(const rtems_printer *printer, const char *format, ...) {
  RETURN_WITH_ARGUMENTS(format, rtems_vprintf(printer, format, arguments));
}

int rtems_printk_printer(void *unused RTEMS_UNUSED, const char *format, va_list arguments) {
  return vprintk(format, arguments);
}

static int stream_printer(void *stream, const char *format, va_list arguments) {
  return vfprintf(stream, format, arguments);
}

void rtems_print_printer_empty(rtems_printer *printer) { *printer = (rtems_printer){NULL, NULL}; }
void rtems_print_printer_printk(rtems_printer *printer) {
  *printer = (rtems_printer){NULL, rtems_printk_printer};
}
void rtems_print_printer_fprintf_putc(rtems_printer *printer) { rtems_print_printer_printk(printer); }
void rtems_print_printer_printf(rtems_printer *printer) { rtems_print_printer_fprintf(printer, stdout); }

void rtems_print_printer_fprintf(rtems_printer *printer, FILE *stream) {
  *printer = (rtems_printer){stream, stream_printer};
}
