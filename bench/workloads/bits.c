/* Bit twiddling: a bitwise CRC, population counts, bit reversal and integer square roots. */
#include "workload.h"

#define WORDS 1024
#define CRC32_POLYNOMIAL 0xedb88320u

static uint32_t crc_word(uint32_t crc, uint32_t word) {
  crc ^= word;
  for (int bit = 0; bit < 32; bit++) crc = crc >> 1 ^ (CRC32_POLYNOMIAL & -(crc & 1));
  return crc;
}

static uint32_t count_ones(uint32_t word) {
  word -= word >> 1 & 0x55555555;
  word = (word & 0x33333333) + (word >> 2 & 0x33333333);
  return ((word + (word >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
}

static uint32_t reverse(uint32_t word) {
  uint32_t mask = 0xffffffff;
  for (unsigned width = 16; width > 0; width /= 2) {
    mask ^= mask << width;
    word = (word >> width & mask) | (word << width & ~mask);
  }
  return word;
}

static uint32_t square_root(uint32_t square) {
  uint32_t root = 0;
  for (uint32_t bit = 1u << 30; bit != 0; bit >>= 2) {
    uint32_t trial = root + bit;
    root >>= 1;
    if (square >= trial) {
      square -= trial;
      root += bit;
    }
  }
  return root;
}

uint32_t run_round(void) {
  uint32_t crc = 0xffffffff;
  for (int i = 0; i < WORDS; i++) {
    uint32_t word = random_word();
    crc = crc_word(crc, reverse(word) + count_ones(word) + square_root(word));
  }
  return crc;
}
