#pragma once

#include <rtems/printer.h>

/* Where the banners and a test's own output go: at first, to printk(). */
extern rtems_printer rtems_test_printer;

int rtems_test_printf(const char *format, ...) RTEMS_PRINTFLIKE(1, 2);
