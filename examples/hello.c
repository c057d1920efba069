/* Prints a line and exits with status 0. */
#include "runtime.h"

int main(void) {
  printf("Hello from flatsat!\n");
  return 0;
}
