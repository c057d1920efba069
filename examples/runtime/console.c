/* The console: GRLIB's APBUART, polled. */
#include <stdarg.h>

#include "runtime.h"

struct apbuart {
  uint32_t data;
  uint32_t status;
  uint32_t control;
};

#define UART ((volatile struct apbuart *)0x80000100)
#define STATUS_DATA_READY 0x1
#define STATUS_TRANSMITTER_EMPTY 0x4
#define CONTROL_RECEIVE 0x1
#define CONTROL_TRANSMIT 0x2

void console_init(void) {
  UART->control = CONTROL_RECEIVE | CONTROL_TRANSMIT;
}

int putchar(int character) {
  while (!(UART->status & STATUS_TRANSMITTER_EMPTY)) {
  }
  UART->data = (uint8_t)character;
  return (uint8_t)character;
}

int getchar(void) {
  while (!(UART->status & STATUS_DATA_READY)) {
  }
  return (uint8_t)UART->data;
}

static int put_padded(const char *text, int width, char padding) {
  int length = 0;
  while (text[length]) length++;
  for (; length < width; length++) putchar(padding);
  while (*text) putchar(*text++);
  return length;
}

static int put_number(uint32_t value, uint32_t base, int width, char padding) {
  char digits[sizeof "4294967295"];
  char *first = &digits[sizeof digits - 1];
  *first = '\0';
  do {
    *--first = "0123456789abcdef"[value % base];
    value /= base;
  } while (value);
  return put_padded(first, width, padding);
}

static int put_argument(char conversion, va_list *arguments, int width, char padding) {
  switch (conversion) {
  case 's':
    return put_padded(va_arg(*arguments, const char *), width, ' ');
  case 'u':
    return put_number(va_arg(*arguments, unsigned), 10, width, padding);
  case 'x':
    return put_number(va_arg(*arguments, unsigned), 16, width, padding);
  case 'd': {
    int value = va_arg(*arguments, int);
    if (value >= 0) return put_number(value, 10, width, padding);
    putchar('-');
    return 1 + put_number(-(uint32_t)value, 10, width - 1, padding);
  }
  default:
    putchar(conversion == 'c' ? va_arg(*arguments, int) : conversion);
    return 1;
  }
}

int printf(const char *format, ...) {
  va_list arguments;
  int count = 0;
  va_start(arguments, format);
  for (; *format; format++) {
    if (*format != '%') {
      putchar(*format);
      count++;
      continue;
    }
    char padding = *++format == '0' ? '0' : ' ';
    int width = 0;
    while (*format >= '0' && *format <= '9') width = 10 * width + *format++ - '0';
    if (!*format) break;
    count += put_argument(*format, &arguments, width, padding);
  }
  va_end(arguments);
  return count;
}
