/* Jump tables: a protocol state machine, and dispatch through a table of functions, on unpredictable input. */
#include "workload.h"

#define EVENTS 8192

enum state { IDLE, SYNC, HEADER, LENGTH, BODY, ESCAPE, TRAILER, RECOVER };

struct link {
  enum state state;
  uint32_t remaining, sum, frames, errors;
};

static enum state receive(struct link *link, uint8_t byte) {
  switch (link->state) {
  case IDLE:
    return byte & 1 ? SYNC : IDLE;
  case SYNC:
    link->sum ^= byte;
    return byte < 200 ? HEADER : RECOVER;
  case HEADER:
    link->sum += byte << 8;
    return LENGTH;
  case LENGTH:
    link->remaining = 1 + (byte & 7);
    return BODY;
  case BODY:
    if (byte >= 224) return ESCAPE;
    link->sum += byte;
    return --link->remaining ? BODY : TRAILER;
  case ESCAPE:
    link->sum -= byte ^ 0x20;
    return BODY;
  case TRAILER:
    link->frames++;
    return byte & 3 ? IDLE : RECOVER;
  case RECOVER:
    link->errors++;
    return byte & 2 ? IDLE : RECOVER;
  }
  return IDLE;
}

static uint32_t transform(uint32_t value, uint8_t byte) {
  switch (byte % 12) {
  case 0: return value + byte;
  case 1: return value ^ value >> 7;
  case 2: return value * 5;
  case 3: return ~value;
  case 4: return rotate_left(value, 11);
  case 5: return value - (byte << 4);
  case 6: return value ^ value << 9;
  case 7: return -value;
  case 8: return value + (value >> 16);
  case 9: return value ^ 0x5bd1e995;
  case 10: return rotate_left(value, 24) + 1;
  default: return value | 1;
  }
}

static void on_tick(struct link *link) { link->sum++; }
static void on_poll(struct link *link) { link->sum += link->frames; }
static void on_audit(struct link *link) { link->sum ^= link->errors; }
static void on_rekey(struct link *link) { link->sum = rotate_left(link->sum, 3); }

static void (*const handlers[])(struct link *) = {on_tick, on_poll, on_audit, on_rekey};

uint32_t run_round(void) {
  struct link link = {IDLE, 0, 0, 0, 0};
  for (int i = 0; i < EVENTS; i++) {
    uint32_t event = random_word();
    link.state = receive(&link, event);
    link.sum = transform(link.sum, event >> 8);
    if (event >> 30 == 0) handlers[event >> 16 & 3](&link);
  }
  return mix(mix(link.sum, link.frames), link.errors);
}
