/* Compression: LZ77 with hash chains packs generated prose, which is then unpacked. */
#include "workload.h"

#define TEXT_BYTES 32768
#define HASH_SLOTS 4096
#define MIN_MATCH 4
#define MAX_MATCH (MIN_MATCH + 127)
#define MAX_PROBES 8
#define MATCH_FLAG 0x80 /* The text is ASCII, so a literal never has it. */

static uint8_t text[TEXT_BYTES], packed[TEXT_BYTES], unpacked[TEXT_BYTES];
/* Positions. Zero ends a chain. */
static uint16_t newest[HASH_SLOTS], older[TEXT_BYTES];

static void write_prose(void) {
  static const char *const words[] = {"the ",   "orbit ",  "of ",    "a ",    "probe ", "decays ",
                                      "while ", "thrust ", "is ",    "low, ", "and ",   "telemetry ",
                                      "shows ", "nominal", "power.", "\n"};
  for (size_t at = 0; at < TEXT_BYTES;) {
    if (random_below(8) == 0) text[at++] = '0' + random_below(10);
    for (const char *word = words[random_below(16)]; *word && at < TEXT_BYTES;) text[at++] = *word++;
  }
}

static size_t match_length(size_t earlier, size_t at) {
  size_t length = 0;
  while (length < MAX_MATCH && at + length < TEXT_BYTES && text[earlier + length] == text[at + length]) length++;
  return length;
}

static void remember(size_t at) {
  older[at] = 0;
  if (at + 2 >= TEXT_BYTES) return;
  uint32_t slot = (text[at] << 7 ^ text[at + 1] << 4 ^ text[at + 2]) % HASH_SLOTS;
  older[at] = newest[slot];
  newest[slot] = at;
}

static size_t pack(void) {
  size_t size = 0;
  for (int slot = 0; slot < HASH_SLOTS; slot++) newest[slot] = 0;
  for (size_t at = 0; at < TEXT_BYTES;) {
    size_t best = 0, best_length = 0;
    remember(at);
    for (size_t probes = 0, earlier = older[at]; earlier && probes < MAX_PROBES; probes++) {
      size_t length = match_length(earlier, at);
      if (length > best_length) best = earlier, best_length = length;
      earlier = older[earlier];
    }
    if (best_length < MIN_MATCH) {
      packed[size++] = text[at++];
      continue;
    }
    packed[size++] = MATCH_FLAG | (best_length - MIN_MATCH);
    packed[size++] = best >> 8;
    packed[size++] = best;
    for (at++; --best_length > 0;) remember(at++);
  }
  return size;
}

static void unpack(size_t size) {
  uint8_t *out = unpacked;
  for (const uint8_t *in = packed; in < packed + size;) {
    uint8_t code = *in++;
    if (code < MATCH_FLAG) {
      *out++ = code;
      continue;
    }
    const uint8_t *from = unpacked + (in[0] << 8 | in[1]);
    in += 2;
    for (int length = code - MATCH_FLAG + MIN_MATCH; length > 0; length--) *out++ = *from++;
  }
}

uint32_t run_round(void) {
  write_prose();
  size_t size = pack();
  unpack(size);
  uint32_t checksum = size;
  for (size_t at = 0; at < TEXT_BYTES; at++) checksum = mix(checksum, unpacked[at]);
  return checksum;
}
