/* For a 64-bit board: dies in a leaf, below more calls than there are windows. */
volatile long sink;

__attribute__((noipa)) long leaf(const volatile long *pointer) {
  return *pointer;
}

__attribute__((noipa)) void recurse(int depth) {
  if (depth == 0) sink = leaf((const volatile long *)1);
  else recurse(depth - 1);
  sink++;
}

void _start(void) {
  recurse(20);
  sink++;
}
