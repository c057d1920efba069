/* A GRETH driver that is just enough for tests. */
#include "runtime.h"

#define DESCRIPTORS 16
#define ENABLE 0x800
#define WRAP 0x1000
#define INTERRUPT 0x2000

struct descriptor {
  uint32_t control;
  uint8_t *buffer;
};

#define NIC ((volatile uint32_t *)0x80000b00)
enum { CONTROL, STATUS, MAC_HIGH, MAC_LOW, MDIO, TRANSMIT, RECEIVE };

static volatile struct descriptor transmit[1] __attribute__((aligned(1024)));
static volatile struct descriptor receive[DESCRIPTORS] __attribute__((aligned(1024)));
static uint8_t buffers[DESCRIPTORS][1536];
static unsigned next;
static uint8_t mac[6];

static void received(uint8_t *frame, unsigned length);

static void offer(unsigned index) {
  receive[index].buffer = buffers[index];
  receive[index].control = ENABLE | INTERRUPT | (index == DESCRIPTORS - 1 ? WRAP : 0);
  NIC[CONTROL] |= 0xa;
}

static void on_frame(void) {
  for (; !(receive[next].control & ENABLE); next = (next + 1) % DESCRIPTORS) {
    __asm__ volatile("" : : : "memory");
    received(buffers[next], receive[next].control & 0x7ff);
    offer(next);
  }
}

static void send(uint8_t *frame, unsigned length) {
  memcpy(frame + 6, mac, 6);
  __asm__ volatile("" : : : "memory");
  transmit->buffer = frame;
  transmit->control = ENABLE | WRAP | length;
  NIC[CONTROL] |= 1;
  while (transmit->control & ENABLE) continue;
}

/* Returns the board's node number. */
static unsigned start_nic(void) {
  for (unsigned i = 0; i < 6; i++) mac[i] = i < 2 ? NIC[MAC_HIGH] >> (8 - 8 * i) : NIC[MAC_LOW] >> (40 - 8 * i);
  NIC[TRANSMIT] = (uintptr_t)transmit;
  NIC[RECEIVE] = (uintptr_t)receive;
  for (unsigned i = 0; i < DESCRIPTORS; i++) offer(i);
  on_interrupt(6, on_frame);
  return mac[5];
}
