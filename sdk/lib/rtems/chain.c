#include <rtems/chain.h>

typedef rtems_chain_control Chain;
typedef rtems_chain_node Node;

void rtems_chain_initialize_empty(Chain *chain) { *chain = (Chain)RTEMS_CHAIN_INITIALIZER_EMPTY(*chain); }

void rtems_chain_initialize(Chain *chain, void *array, size_t count, size_t element_size) {
  rtems_chain_initialize_empty(chain);
  for (size_t i = 0; i < count; i++)
    rtems_chain_append_unprotected(chain, (Node *)((char *)array + i * element_size));
}

void rtems_chain_initialize_node(Node *node) { rtems_chain_set_off_chain(node); }
void rtems_chain_set_off_chain(Node *node) { *node = (Node){NULL, NULL}; }

/* Walking */

Node *rtems_chain_head(Chain *chain) { return &chain->head; }
Node *rtems_chain_tail(Chain *chain) { return &chain->tail; }
Node *rtems_chain_first(const Chain *chain) { return chain->head.next; }
Node *rtems_chain_last(const Chain *chain) { return chain->tail.previous; }
Node *rtems_chain_next(const Node *node) { return node->next; }
Node *rtems_chain_previous(const Node *node) { return node->previous; }

const Node *rtems_chain_immutable_head(const Chain *chain) { return &chain->head; }
const Node *rtems_chain_immutable_tail(const Chain *chain) { return &chain->tail; }
const Node *rtems_chain_immutable_first(const Chain *chain) { return chain->head.next; }
const Node *rtems_chain_immutable_last(const Chain *chain) { return chain->tail.previous; }
const Node *rtems_chain_immutable_next(const Node *node) { return node->next; }
const Node *rtems_chain_immutable_previous(const Node *node) { return node->previous; }

bool rtems_chain_is_empty(const Chain *chain) { return chain->head.next == &chain->tail; }
bool rtems_chain_has_only_one_node(const Chain *chain) { return chain->head.next == chain->tail.previous; }
bool rtems_chain_is_head(const Chain *chain, const Node *node) { return node == &chain->head; }
bool rtems_chain_is_tail(const Chain *chain, const Node *node) { return node == &chain->tail; }
bool rtems_chain_is_first(const Node *node) { return node->previous->previous == NULL; }
bool rtems_chain_is_last(const Node *node) { return node->next->next == NULL; }
bool rtems_chain_is_node_off_chain(const Node *node) { return node->next == NULL; }
bool rtems_chain_is_null_node(const Node *node) { return node == NULL; }
bool rtems_chain_are_nodes_equal(const Node *left, const Node *right) { return left == right; }

size_t rtems_chain_node_count_unprotected(const Chain *chain) {
  size_t count = 0;
  for (const Node *node = chain->head.next; node != &chain->tail; node = node->next) count++;
  return count;
}

/* Changing */

void rtems_chain_insert_unprotected(Node *after, Node *node) {
  *node = (Node){.next = after->next, .previous = after};
  after->next->previous = node;
  after->next = node;
}

void rtems_chain_extract_unprotected(Node *node) {
  node->previous->next = node->next;
  node->next->previous = node->previous;
}

void rtems_chain_append_unprotected(Chain *chain, Node *node) {
  rtems_chain_insert_unprotected(chain->tail.previous, node);
}

void rtems_chain_prepend_unprotected(Chain *chain, Node *node) {
  rtems_chain_insert_unprotected(&chain->head, node);
}

Node *rtems_chain_get_first_unprotected(Chain *chain) {
  Node *first = chain->head.next;
  rtems_chain_extract_unprotected(first);
  return first;
}

Node *rtems_chain_get_unprotected(Chain *chain) {
  return rtems_chain_is_empty(chain) ? NULL : rtems_chain_get_first_unprotected(chain);
}

/* Changing with interrupts held off */

static rtems_interrupt_level protect(void) {
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  return level;
}

void rtems_chain_insert(Node *after, Node *node) {
  rtems_interrupt_level level = protect();
  rtems_chain_insert_unprotected(after, node);
  rtems_interrupt_local_enable(level);
}

void rtems_chain_extract(Node *node) {
  rtems_interrupt_level level = protect();
  rtems_chain_extract_unprotected(node);
  rtems_interrupt_local_enable(level);
}

static bool add_with_empty_check(void add(Chain *, Node *), Chain *chain, Node *node) {
  rtems_interrupt_level level = protect();
  bool was_empty = rtems_chain_is_empty(chain);
  add(chain, node);
  rtems_interrupt_local_enable(level);
  return was_empty;
}

bool rtems_chain_append_with_empty_check(Chain *chain, Node *node) {
  return add_with_empty_check(rtems_chain_append_unprotected, chain, node);
}

bool rtems_chain_prepend_with_empty_check(Chain *chain, Node *node) {
  return add_with_empty_check(rtems_chain_prepend_unprotected, chain, node);
}

bool rtems_chain_get_with_empty_check(Chain *chain, Node **node) {
  rtems_interrupt_level level = protect();
  *node = rtems_chain_get_unprotected(chain);
  bool is_empty = rtems_chain_is_empty(chain);
  rtems_interrupt_local_enable(level);
  return is_empty;
}

void rtems_chain_append(Chain *chain, Node *node) { rtems_chain_append_with_empty_check(chain, node); }
void rtems_chain_prepend(Chain *chain, Node *node) { rtems_chain_prepend_with_empty_check(chain, node); }

Node *rtems_chain_get(Chain *chain) {
  Node *node;
  rtems_chain_get_with_empty_check(chain, &node);
  return node;
}

/* With events */

static rtems_status_code notify_if(bool condition, rtems_id task, rtems_event_set events) {
  return condition ? rtems_event_send(task, events) : RTEMS_SUCCESSFUL;
}

rtems_status_code rtems_chain_append_with_notification(Chain *chain, Node *node, rtems_id task,
                                                       rtems_event_set events) {
  return notify_if(rtems_chain_append_with_empty_check(chain, node), task, events);
}

rtems_status_code rtems_chain_prepend_with_notification(Chain *chain, Node *node, rtems_id task,
                                                        rtems_event_set events) {
  return notify_if(rtems_chain_prepend_with_empty_check(chain, node), task, events);
}

rtems_status_code rtems_chain_get_with_notification(Chain *chain, rtems_id task, rtems_event_set events,
                                                    Node **node) {
  return notify_if(rtems_chain_get_with_empty_check(chain, node), task, events);
}

rtems_status_code rtems_chain_get_with_wait(Chain *chain, rtems_event_set events, rtems_interval timeout,
                                            Node **node) {
  rtems_status_code status = RTEMS_SUCCESSFUL;
  while (status == RTEMS_SUCCESSFUL && !(*node = rtems_chain_get(chain))) {
    rtems_event_set received;
    status = rtems_event_receive(events, RTEMS_EVENT_ALL | RTEMS_WAIT, timeout, &received);
  }
  return status;
}
