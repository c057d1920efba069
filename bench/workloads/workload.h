/* A workload does one round of work on fresh input. No result may depend on word size or byte order. */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include <stddef.h>
#include <stdint.h>

/* Returns a checksum of the round's results. */
uint32_t run_round(void);

extern uint32_t random_state;

/* Marsaglia's xorshift. */
static inline uint32_t random_word(void) {
  random_state ^= random_state << 13;
  random_state ^= random_state >> 17;
  random_state ^= random_state << 5;
  return random_state;
}

static inline uint32_t random_below(uint32_t limit) {
  return (random_word() >> 16) * limit >> 16;
}

static inline uint32_t rotate_left(uint32_t value, unsigned count) {
  return value << count | value >> (32 - count);
}

static inline uint32_t mix(uint32_t checksum, uint32_t value) {
  return rotate_left(checksum, 5) * 9 + value;
}

#endif
