/* A polled driver's main loop: it reads device registers between small pieces of work, so no lap can be skipped. */
#include "leon3.h"
#include "workload.h"

#define POLLS 4000
/* SIS raises the timer's line even when its interrupt is disabled. */
#define UNUSED_LINE 5

uint32_t run_round(void) {
  uint32_t checksum = 0;
  for (int poll = 0; poll < POLLS; poll++) {
    while (!(UART_STATUS & UART_TRANSMITTER_EMPTY)) continue;
    TIMER_RELOAD = random_word();
    if (!(INTERRUPT_PENDING & 1 << UNUSED_LINE)) checksum = mix(checksum, TIMER_RELOAD);
  }
  return checksum;
}
