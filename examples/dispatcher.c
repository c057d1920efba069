/*
 * A preemptive scheduler for two tasks on one stack, with a fault that its own test does not find.
 *
 * The timer's interrupt readies control_task, which must start soon. telemetry_task fills the time
 * between, and disables dispatching while it copies what the two share. See docs/debugging.md.
 */
#include <stdbool.h>

#include "runtime.h"

#define PSR_PIL 0xf00
#define PERIOD_MICROSECONDS 1000
#define PERIODS 20
#define FRAME_WORDS 1500

static volatile bool control_ready;
static volatile bool dispatch_disabled;
static volatile unsigned dispatches;

static volatile unsigned periods, corrections;
static volatile uint32_t frame[FRAME_WORDS];

static inline void set_interrupt_level(uint32_t level) {
  uint32_t psr;
  __asm__ volatile("rd %%psr, %0" : "=r"(psr));
  __asm__ volatile("wr %0, %%psr; nop; nop; nop" : : "r"((psr & ~PSR_PIL) | level) : "memory", "cc");
}

#define disable_interrupts() set_interrupt_level(PSR_PIL)
#define enable_interrupts() set_interrupt_level(0)

__attribute__((noipa)) void control_task(void) {
  corrections++;
}

/* Runs the control task if it is ready, and enables dispatching again. */
__attribute__((noipa)) void dispatch(void) {
  disable_interrupts();
  while (control_ready) {
    control_ready = false;
    enable_interrupts();
    control_task();
    disable_interrupts();
  }
#ifdef MENDED
  dispatches++;
  dispatch_disabled = false;
  enable_interrupts();
#else
  enable_interrupts();
  dispatches++;
  dispatch_disabled = false;
#endif
}

static void on_timer(void) {
  periods++;
  control_ready = true;
  if (dispatch_disabled) return; /* Whoever disabled it is going to call dispatch(). */
  dispatch_disabled = true;
  dispatch();
}

__attribute__((noipa)) void telemetry_task(void) {
  dispatch_disabled = true;
  uint32_t sample = corrections;
  dispatch();
  for (unsigned word = 0; word < FRAME_WORDS; word++) frame[word] = sample + word;
}

int main(void) {
  start_timer(PERIOD_MICROSECONDS, on_timer);
  while (periods < PERIODS) telemetry_task();
  disable_interrupts();
  printf("%u corrections in %u periods\n", corrections, periods);
  return corrections == periods ? 0 : 1;
}
