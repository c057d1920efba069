/* An interrupt storm: the program forces one interrupt after another, and waits for each handler. */
#include "leon3.h"
#include "workload.h"

#define INTERRUPTS 2000
#define LINE 5

static volatile uint32_t handled, checksum;

static void handle(void) {
  checksum = mix(checksum, random_word());
  handled++;
}

uint32_t run_round(void) {
  on_interrupt(LINE, handle);
  for (handled = 0; handled < INTERRUPTS;) {
    uint32_t before = handled;
    INTERRUPT_FORCE = 1 << LINE;
    while (handled == before) continue;
  }
  return checksum;
}
