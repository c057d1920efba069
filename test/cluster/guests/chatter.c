/* Broadcasts on each tick, races the other boards in shared memory, and prints a digest of all that it saw and when. */
#include "nic.h"

#define SHARED ((volatile uint32_t *)0xb0000000)
#define CYCLES (*(volatile uint32_t *)0x90000008)

static volatile uint32_t ticks, heard, digest;

static void note(uint32_t value) {
  digest = digest * 31 + value;
}

static void received(uint8_t *frame, unsigned length) {
  heard++;
  note(CYCLES + length + frame[11] + frame[14]);
}

static void tick(void) {
  static uint8_t frame[200] = {255, 255, 255, 255, 255, 255, [12] = 0x88, 0xb5};
  frame[14] = ticks++;
  send(frame, 60 + digest % 140);
}

int main(void) {
  unsigned node = start_nic();
  start_timer(1000 + 37 * node, tick);
  for (unsigned round = 1; round <= ROUNDS; round++) {
    /* Even nodes idle in a loop, and odd ones power down. */
    while (ticks < 10 * round) {
      if (node % 2) wait_for_interrupt();
    }
    for (unsigned i = 0; i < 3000; i++) note(SHARED[0]++);
    printf("node %u heard %u digest %08x\n", node, heard, digest);
  }
  return 0;
}
