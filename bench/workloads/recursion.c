/* Recursion hundreds of frames deep, so that nearly every call and every return takes a window trap. */
#include "workload.h"

#define CALLED __attribute__((noipa))
#define NODES 512
#define WALKS 12

struct node {
  uint32_t value;
  struct node *next;
};

static struct node nodes[NODES];

static CALLED uint32_t fold_backwards(const struct node *node) {
  return node ? mix(fold_backwards(node->next), node->value) : 0;
}

static CALLED struct node *merge(struct node *left, struct node *right) {
  if (!left || !right) return left ? left : right;
  struct node *first = left->value <= right->value ? left : right;
  first->next = first == left ? merge(left->next, right) : merge(left, right->next);
  return first;
}

static CALLED struct node *sort(struct node *first, uint32_t count) {
  if (count > 1) return merge(sort(first, count / 2), sort(first + count / 2, count - count / 2));
  first->next = NULL;
  return first;
}

uint32_t run_round(void) {
  for (int i = 0; i < NODES; i++) nodes[i].value = random_word();
  const struct node *list = sort(nodes, NODES);
  uint32_t checksum = 0;
  for (int walk = 0; walk < WALKS; walk++, list = list->next) checksum += fold_backwards(list);
  return checksum;
}
