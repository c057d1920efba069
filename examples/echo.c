/* Sends every byte of console input back, until a line says "quit". */
#include "runtime.h"

static const char QUIT[] = "quit";

int main(void) {
  /* How much of QUIT this line has spelled, or -1 once it differs. */
  int matched = 0;

  printf("Type a line, or quit.\n");
  for (;;) {
    int byte = putchar(getchar());
    if (byte == '\n' || byte == '\r') {
      if (matched == sizeof QUIT - 1) return 0;
      matched = 0;
    } else {
      matched = matched >= 0 && byte != '\0' && byte == QUIT[matched] ? matched + 1 : -1;
    }
  }
}
