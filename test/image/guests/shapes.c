/* Never run: it gives the compiler reasons for inlining, split ranges and most kinds of type. */
#include "shapes.h"

typedef struct node {
  char tag;
  long long wide;
  union {
    short half;
    struct {
      char first;
      char second;
    };
  };
  const struct node *volatile next;
  struct hidden *hidden;
} node_t;

node_t nodes[3];
volatile int sink;

static inline __attribute__((always_inline)) int weigh(const node_t *node) {
  int total = 0;
  for (; node; node = node->next) {
    int part = clamp(node->half, sink);
    if (__builtin_expect(part == 7, 0)) sink = clamp(total, 3);
    total += part;
  }
  return total;
}

/* Long, so that once it is discarded its lines, moved to address 0, cover real code. */
#define TEN(statement) statement statement statement statement statement statement statement statement statement statement
void unused(void) {
  TEN(TEN(sink += sink;))
}

__attribute__((noinline)) int choose(int kind) {
  switch (kind) {
  case 0:
    return weigh(&nodes[0]);
  case 1:
    return weigh(&nodes[1]) + clamp(sink, 100);
  default:
    return sink;
  }
}

int reveal(struct hidden *hidden);

void _start(void) {
  for (;;) sink = choose(sink) + reveal(nodes[2].hidden);
}
