/* Each comment says which of the inputs "a" and "b" get to its line. */
#include "runtime.h"

static void unused(void) {
  putchar('!'); /* reached by */
}

static void only_b(void) {
  putchar('B'); /* reached by b */
}

int main(void) {
  int key = getchar(); /* reached by a b */
  if (key == 'a')      /* each way once */
    putchar('A');      /* reached by a */
  else
    only_b();   /* reached by b */
  if (key == 0) /* one way twice */
    if (getchar()) /* no way */
      unused();    /* reached by */
  return 0;        /* reached by a b */
}
