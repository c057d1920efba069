/* Hashing: add-rotate-xor rounds over blocks, 64-bit multiplication, and a hash table of strings. */
#include "workload.h"

#define BLOCKS 256
#define KEYS 4096
#define KEY_BYTES 12
#define SLOTS 8191

static char keys[KEYS][KEY_BYTES];
static struct slot {
  const char *key;
  uint32_t count;
} table[SLOTS];

static inline void quarter_round(uint32_t *block, int a, int b, int c, int d) {
  block[d] = rotate_left(block[d] ^ (block[a] += block[b]), 16);
  block[b] = rotate_left(block[b] ^ (block[c] += block[d]), 12);
  block[d] = rotate_left(block[d] ^ (block[a] += block[b]), 8);
  block[b] = rotate_left(block[b] ^ (block[c] += block[d]), 7);
}

static void permute(uint32_t block[16]) {
  for (int round = 0; round < 10; round++) {
    for (int i = 0; i < 4; i++) quarter_round(block, i, 4 + i, 8 + i, 12 + i);
    for (int i = 0; i < 4; i++) quarter_round(block, i, 4 + (i + 1) % 4, 8 + (i + 2) % 4, 12 + (i + 3) % 4);
  }
}

static uint32_t fnv1a(const char *text) {
  uint64_t hash = 0xcbf29ce484222325u;
  while (*text) hash = (hash ^ (uint8_t)*text++) * 0x100000001b3u;
  return hash ^ hash >> 32;
}

static int same_text(const char *a, const char *b) {
  while (*a && *a == *b) a++, b++;
  return *a == *b;
}

static uint32_t count_key(const char *key) {
  uint32_t index = fnv1a(key) % SLOTS;
  while (table[index].key && !same_text(table[index].key, key)) index = (index + 1) % SLOTS;
  table[index].key = key;
  return index + ++table[index].count;
}

uint32_t run_round(void) {
  uint32_t block[16];
  for (int i = 0; i < 16; i++) block[i] = random_word();
  for (int i = 0; i < BLOCKS; i++) {
    block[0] += i;
    permute(block);
  }

  for (int i = 0; i < SLOTS; i++) table[i] = (struct slot){NULL, 0};
  uint32_t checksum = block[0];
  for (int i = 0; i < KEYS; i++) {
    char *end = keys[i];
    for (uint32_t length = 2 + random_below(KEY_BYTES - 2); length > 0; length--) *end++ = 'a' + random_below(6);
    *end = '\0';
    checksum = mix(checksum, count_key(keys[i]));
  }
  return checksum;
}
