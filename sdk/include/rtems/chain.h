/* Doubly linked lists. A call that changes one holds off interrupts, unless its name ends in "unprotected".
 */
#pragma once

#include <rtems.h>

typedef struct rtems_chain_node {
  struct rtems_chain_node *next;
  struct rtems_chain_node *previous;
} rtems_chain_node;

/* The head and the tail are permanent nodes that hold no data. */
typedef struct {
  rtems_chain_node head;
  rtems_chain_node tail;
} rtems_chain_control;

#define RTEMS_CHAIN_INITIALIZER_EMPTY(name)      \
  {                                              \
    {&(name).tail, NULL}, { NULL, &(name).head } \
  }
#define RTEMS_CHAIN_INITIALIZER_ONE_NODE(node) \
  {                                            \
    {(node), NULL}, { NULL, (node) }           \
  }
#define RTEMS_CHAIN_NODE_INITIALIZER_ONE_NODE_CHAIN(chain) {&(chain)->tail, &(chain)->head}
#define RTEMS_CHAIN_DEFINE_EMPTY(name) rtems_chain_control name = RTEMS_CHAIN_INITIALIZER_EMPTY(name)

void rtems_chain_initialize_empty(rtems_chain_control *chain);
/* Links an array's elements, each of which starts with a node. */
void rtems_chain_initialize(rtems_chain_control *chain, void *array, size_t count, size_t element_size);
void rtems_chain_initialize_node(rtems_chain_node *node);
void rtems_chain_set_off_chain(rtems_chain_node *node);

/* The first node of an empty chain is its tail, and the last is its head. */
rtems_chain_node *rtems_chain_head(rtems_chain_control *chain);
rtems_chain_node *rtems_chain_tail(rtems_chain_control *chain);
rtems_chain_node *rtems_chain_first(const rtems_chain_control *chain);
rtems_chain_node *rtems_chain_last(const rtems_chain_control *chain);
rtems_chain_node *rtems_chain_next(const rtems_chain_node *node);
rtems_chain_node *rtems_chain_previous(const rtems_chain_node *node);
const rtems_chain_node *rtems_chain_immutable_head(const rtems_chain_control *chain);
const rtems_chain_node *rtems_chain_immutable_tail(const rtems_chain_control *chain);
const rtems_chain_node *rtems_chain_immutable_first(const rtems_chain_control *chain);
const rtems_chain_node *rtems_chain_immutable_last(const rtems_chain_control *chain);
const rtems_chain_node *rtems_chain_immutable_next(const rtems_chain_node *node);
const rtems_chain_node *rtems_chain_immutable_previous(const rtems_chain_node *node);

bool rtems_chain_is_empty(const rtems_chain_control *chain);
bool rtems_chain_has_only_one_node(const rtems_chain_control *chain);
bool rtems_chain_is_head(const rtems_chain_control *chain, const rtems_chain_node *node);
bool rtems_chain_is_tail(const rtems_chain_control *chain, const rtems_chain_node *node);
bool rtems_chain_is_first(const rtems_chain_node *node);
bool rtems_chain_is_last(const rtems_chain_node *node);
bool rtems_chain_is_node_off_chain(const rtems_chain_node *node);
bool rtems_chain_is_null_node(const rtems_chain_node *node);
bool rtems_chain_are_nodes_equal(const rtems_chain_node *left, const rtems_chain_node *right);
size_t rtems_chain_node_count_unprotected(const rtems_chain_control *chain);

void rtems_chain_insert(rtems_chain_node *after, rtems_chain_node *node);
void rtems_chain_append(rtems_chain_control *chain, rtems_chain_node *node);
void rtems_chain_prepend(rtems_chain_control *chain, rtems_chain_node *node);
void rtems_chain_extract(rtems_chain_node *node);
/* Takes the first node off, or returns NULL. */
rtems_chain_node *rtems_chain_get(rtems_chain_control *chain);

void rtems_chain_insert_unprotected(rtems_chain_node *after, rtems_chain_node *node);
void rtems_chain_append_unprotected(rtems_chain_control *chain, rtems_chain_node *node);
void rtems_chain_prepend_unprotected(rtems_chain_control *chain, rtems_chain_node *node);
void rtems_chain_extract_unprotected(rtems_chain_node *node);
rtems_chain_node *rtems_chain_get_unprotected(rtems_chain_control *chain);
/* The chain must not be empty. */
rtems_chain_node *rtems_chain_get_first_unprotected(rtems_chain_control *chain);

/* True if the chain was empty before the append or prepend, or is empty after the get. */
bool rtems_chain_append_with_empty_check(rtems_chain_control *chain, rtems_chain_node *node);
bool rtems_chain_prepend_with_empty_check(rtems_chain_control *chain, rtems_chain_node *node);
bool rtems_chain_get_with_empty_check(rtems_chain_control *chain, rtems_chain_node **node);

/* These send the events when their empty check is true. */
rtems_status_code rtems_chain_append_with_notification(rtems_chain_control *chain, rtems_chain_node *node,
                                                       rtems_id task, rtems_event_set events);
rtems_status_code rtems_chain_prepend_with_notification(rtems_chain_control *chain, rtems_chain_node *node,
                                                        rtems_id task, rtems_event_set events);
rtems_status_code rtems_chain_get_with_notification(rtems_chain_control *chain, rtems_id task,
                                                    rtems_event_set events, rtems_chain_node **node);
/* Waits for all the events while the chain is empty. */
rtems_status_code rtems_chain_get_with_wait(rtems_chain_control *chain, rtems_event_set events,
                                            rtems_interval timeout, rtems_chain_node **node);
