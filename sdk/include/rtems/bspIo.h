/* Polled console output and input. These take no lock and never block, so they work in any context. */
#pragma once

#include <rtems/score/basedefs.h>
#include <stdarg.h>

typedef void (*BSP_output_char_function_type)(char);
typedef int (*BSP_polling_getchar_function_type)(void);

/* The board's console. An application may point these elsewhere. */
extern BSP_output_char_function_type BSP_output_char;
extern BSP_polling_getchar_function_type BSP_poll_char;

/* These send a carriage return before each newline. */
void rtems_putc(char c);
void rtems_put_char(int c, void *unused);
int putk(const char *line);
int printk(const char *format, ...) RTEMS_PRINTFLIKE(1, 2);
int vprintk(const char *format, va_list arguments);
int rtems_printk_printer(void *unused, const char *format, va_list arguments);

/* The next character, or -1 if none has arrived. */
int getchark(void);
