/* The benchmark times the span between this program's two lines. It sets ROUNDS. */
#include "workload.h"

int printf(const char *format, ...);

uint32_t random_state = 2463534242u;

int main(void) {
  printf("start\n");
  uint32_t checksum = 0;
  for (unsigned round = 0; round < ROUNDS; round++) checksum = mix(checksum, run_round());
  printf("checksum %08x\n", (unsigned)checksum);
  return 0;
}
