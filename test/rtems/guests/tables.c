/*
 * A kernel's tables at rest, with the names of RTEMS 5 in an order and with gaps that no RTEMS has: only debug
 * information can tell the layout. LOW and MID each wait for the other's mutex, and HIGH queues behind MID.
 */
#include "runtime.h"

#define NAME(a, b, c, d) ((a) << 24 | (b) << 16 | (c) << 8 | (d))
#define PRIORITY(value) ((uint64_t)(value) << 1)
#define WAITING_FOR_MUTEX 1

typedef struct Thread Thread_Control;

typedef struct {
  uint32_t gap[3];
  union {
    uint32_t name_u32;
  } name;
  uint32_t id;
} Objects_Control;

typedef struct Tree {
  struct {
    int rbe_color;
    struct Tree *rbe_right, *rbe_left;
  } Node;
} Tree;

typedef struct {
  struct {
    struct {
      struct {
        Tree Node;
        uint64_t priority;
      } Node;
    } Priority;
  } Wait;
} Scheduler_Node;

typedef struct {
  char gap[12];
  struct {
    struct {
      struct {
        struct {
          Tree *rbh_root;
        } Contributors;
      } Queue;
    } Priority;
  } Heads;
} Heads;

typedef struct {
  const char *name;
  Thread_Control *owner;
  Heads *heads;
} Queue;

typedef struct {
  Queue Queue;
} Queue_control;

struct Thread {
  Objects_Control Object;
  Queue_control Join_queue;
  struct {
    Queue *queue;
    const void *operations;
  } Wait;
  struct {
    Scheduler_Node *nodes;
  } Scheduler;
  struct {
    uint64_t priority;
  } Real_priority;
  uint32_t current_state;
};

typedef struct {
  Objects_Control Object;
  struct {
    Queue_control Wait_queue;
  } Core_control;
  unsigned gap : 7, discipline : 1, variant : 3;
} Semaphore_Control;

typedef struct {
  void **local_table;
  uint32_t maximum_id;
} Objects_Information;

const char _Thread_queue_Object_name[] = "";
const int _Thread_queue_Operations_priority;
extern Thread_Control init, low, mid, high;

Scheduler_Node low_node = {.Wait.Priority.Node.priority = PRIORITY(5) | 1};
Scheduler_Node high_node = {.Wait.Priority.Node.priority = PRIORITY(5)};
Scheduler_Node mid_node = {.Wait.Priority.Node = {.Node.Node.rbe_left = &high_node.Wait.Priority.Node.Node, PRIORITY(10)}};
Heads heads = {.Heads.Priority.Queue.Contributors.rbh_root = &mid_node.Wait.Priority.Node.Node};

/* A Classic mutex with a ceiling, and one of the C library, which has no id. */
Semaphore_Control bus = {
    .Object = {.id = 0x1a010002, .name = {NAME('B', 'U', 'S', 0)}},
    .Core_control.Wait_queue.Queue = {_Thread_queue_Object_name, &low, &heads},
    .gap = 0x7f,
    .variant = 1,
};
Queue heap_lock = {"heap", &mid};

#define WAITER(index, letter, real, node, lock)                                                         \
  {                                                                                                     \
    .Object = {.id = 0x0a010000 + index, .name = {NAME(letter, 0, 0, 0)}}, .Scheduler.nodes = &node,    \
    .Wait = {lock, &_Thread_queue_Operations_priority}, .Real_priority.priority = PRIORITY(real),       \
    .current_state = WAITING_FOR_MUTEX                                                                  \
  }

Thread_Control init = {.Object = {.id = 0x0a010001, .name = {NAME('I', 'N', 'I', 'T')}}};
Thread_Control low = WAITER(2, 'L', 20, low_node, &heap_lock);
Thread_Control mid = WAITER(3, 'M', 10, mid_node, &bus.Core_control.Wait_queue.Queue);
Thread_Control high = WAITER(5, 'H', 5, high_node, &bus.Core_control.Wait_queue.Queue);

Objects_Information _RTEMS_tasks_Information = {(void *[]){&init, &low, &mid, 0, &high}, 0x0a010005};
Objects_Information _Semaphore_Information = {(void *[]){0, &bus}, 0x1a010002};

struct {
  struct {
    char gap[20];
    Thread_Control *executing;
  } per_cpu;
} _Per_CPU_Information[1] = {{.per_cpu.executing = &init}};

int main(void) {
  terminate(4, 0);
}
