/* Pointer chasing: a search tree and a linked list whose nodes lie scattered over memory. */
#include "workload.h"

#define NODES 32768

struct node {
  struct node *child[2];
  struct node *next;
  uint32_t key;
};

static struct node nodes[NODES];

static struct node **find(struct node **link, uint32_t key) {
  while (*link && (*link)->key != key) link = &(*link)->child[key > (*link)->key];
  return link;
}

/* Links the tree's nodes in the order of their keys, in front of `rest`. */
static struct node *flatten(struct node *tree, struct node *rest) {
  for (; tree; tree = tree->child[0]) {
    tree->next = flatten(tree->child[1], rest);
    rest = tree;
  }
  return rest;
}

static struct node *reverse(struct node *list) {
  struct node *reversed = NULL;
  while (list) {
    struct node *next = list->next;
    list->next = reversed;
    reversed = list;
    list = next;
  }
  return reversed;
}

uint32_t run_round(void) {
  struct node *root = NULL;
  for (struct node *node = nodes; node < nodes + NODES; node++) {
    *node = (struct node){{NULL, NULL}, NULL, random_word() >> 14};
    struct node **link = find(&root, node->key);
    if (!*link) *link = node;
  }

  uint32_t checksum = 0;
  for (int i = 0; i < NODES; i++) checksum += *find(&root, random_word() >> 14) != NULL;

  struct node *list = flatten(root, NULL);
  for (int pass = 0; pass < 8; pass++) {
    list = reverse(list);
    for (struct node *node = list; node; node = node->next) checksum = mix(checksum, node->key);
  }
  return checksum;
}
