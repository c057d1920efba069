/* Is 10.0.0.(10 + node). It answers ARP, echoes UDP on any port, and after echoing "quit" logs a line and exits. */
#include "nic.h"

static uint8_t address[4] = {10, 0, 0, 10};
static volatile int done;

static void swap(uint8_t *a, uint8_t *b, unsigned length) {
  for (unsigned i = 0; i < length; i++) {
    uint8_t byte = a[i];
    a[i] = b[i];
    b[i] = byte;
  }
}

static void log_farewell(uint8_t *frame) {
  uint8_t *udp = frame + 34;
  udp[2] = 514 >> 8;
  udp[3] = 514 & 0xff;
  udp[6] = udp[7] = 0;
  memcpy(udp + 8, "<5>!", 4);
  send(frame, 60);
  done = 1;
}

static void received(uint8_t *frame, unsigned length) {
  memcpy(frame, frame + 6, 6);
  if (frame[13] == 0x06 && frame[21] == 1 && frame[41] == address[3]) {
    frame[21] = 2;
    swap(frame + 22, frame + 32, 10);
    memcpy(frame + 22, mac, 6);
    send(frame, length);
  } else if (frame[13] == 0x00 && frame[23] == 17) {
    swap(frame + 26, frame + 30, 4);
    swap(frame + 34, frame + 36, 2);
    send(frame, length);
    if (frame[42] == 'q' && frame[45] == 't') log_farewell(frame);
  }
}

static void tick(void) {}

int main(void) {
  address[3] += start_nic();
  start_timer(10000, tick);
  printf("ready\n");
  while (!done) wait_for_interrupt();
  return 0;
}
