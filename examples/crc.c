/*
 * Uses the two instructions that crc-plugin.mjs adds to the CPU.
 *
 *     flatsat run examples/crc.elf --plugin examples/crc-plugin.mjs
 */
#include "../sdk/include/flatsat/m5.h"
#include "runtime.h"

static void crc_add(const void *bytes, size_t length) {
  (void)FLATSAT_PSEUDO(0x180, bytes, length, 0, 0);
}

static unsigned crc_take(void) {
  return FLATSAT_PSEUDO(0x181, 0, 0, 0, 0);
}

int main(void) {
  crc_add("1234", 4);
  printf("The header is in.\n");
  crc_add("56789", 5);
  printf("CRC-16 of 123456789: %04x\n", crc_take());
  return 0;
}
