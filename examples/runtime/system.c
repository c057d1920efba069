/* Interrupts (IRQMP), the timer (GPTIMER), exit, and the two functions that GCC calls by itself. */
#include "runtime.h"

struct gptimer {
  uint32_t scaler;
  uint32_t scaler_reload;
  uint32_t configuration;
  uint32_t unused;
  uint32_t counter;
  uint32_t reload;
  uint32_t control;
};

#define TIMER ((volatile struct gptimer *)0x80000300)
#define TIMER_ENABLE 0x1
#define TIMER_RESTART 0x2
#define TIMER_LOAD 0x4
#define TIMER_INTERRUPT 0x8
#define TIMER_LINE(configuration) (((configuration) >> 3) & 0x1f)

#define INTERRUPT_MASK (*(volatile uint32_t *)0x80000240)
#define RTEMS_FATAL_SOURCE_EXIT 5

static void (*volatile handlers[16])(void);

void dispatch_interrupt(unsigned line) {
  handlers[line]();
}

void on_interrupt(unsigned line, void (*handler)(void)) {
  handlers[line] = handler;
  INTERRUPT_MASK |= 1u << line;
}

void wait_for_interrupt(void) {
  __asm__ volatile("wr %%g0, %%asr19" : : : "memory");
}

/* The boot loader has set the scaler so that timers count microseconds. */
void start_timer(uint32_t microseconds, void (*handler)(void)) {
  on_interrupt(TIMER_LINE(TIMER->configuration), handler);
  TIMER->reload = microseconds - 1;
  TIMER->control = TIMER_ENABLE | TIMER_RESTART | TIMER_LOAD | TIMER_INTERRUPT;
}

void exit(int status) {
  terminate(RTEMS_FATAL_SOURCE_EXIT, status);
}

void *memcpy(void *to, const void *from, size_t size) {
  for (size_t i = 0; i < size; i++) ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
  return to;
}

void *memset(void *to, int value, size_t size) {
  for (size_t i = 0; i < size; i++) ((uint8_t *)to)[i] = value;
  return to;
}
