/* A small bare-metal runtime for a LEON3. A program supplies main(). */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stddef.h>
#include <stdint.h>

int main(void);

/* Ends the run with an RTEMS fatal source and code. */
_Noreturn void terminate(uint32_t source, uintptr_t code);
_Noreturn void exit(int status);

int putchar(int character);
/* Waits for a byte. */
int getchar(void);
/* Knows %c, %s, %d, %u, %x and %%, with a width such as %08x. */
int printf(const char *format, ...) __attribute__((format(printf, 1, 2)));

void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int value, size_t size);

/* Unmasks an interrupt line, 1 to 15. The handler must not use floating point. */
void on_interrupt(unsigned line, void (*handler)(void));
/* Powers the CPU down until the next interrupt. */
void wait_for_interrupt(void);
/* Calls the handler from the first timer's interrupt, once a period. */
void start_timer(uint32_t microseconds, void (*handler)(void));

#endif
