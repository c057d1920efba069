/* Counts five seconds of timer interrupts, powered down between them. */
#include "runtime.h"

#define TICKS_PER_SECOND 100
#define SECONDS 5

static volatile unsigned ticks;

static void count_tick(void) {
  ticks++;
}

int main(void) {
  start_timer(1000000 / TICKS_PER_SECOND, count_tick);
  for (unsigned second = 1; second <= SECONDS; second++) {
    while (ticks < second * TICKS_PER_SECOND) wait_for_interrupt();
    printf("tick %u\n", second);
  }
  printf("done\n");
  return 0;
}
