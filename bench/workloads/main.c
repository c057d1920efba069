/* The benchmark times the span between this program's two lines. It sets ROUNDS. */
#include "workload.h"

int putchar(int character);

uint32_t random_state = 2463534242u;

static void print(const char *text) {
  while (*text) putchar(*text++);
}

int main(void) {
  print("start\n");
  uint32_t checksum = 0;
  for (unsigned round = 0; round < ROUNDS; round++) checksum = mix(checksum, run_round());
  print("checksum ");
  for (int shift = 28; shift >= 0; shift -= 4) putchar("0123456789abcdef"[checksum >> shift & 0xf]);
  print("\n");
  return 0;
}
