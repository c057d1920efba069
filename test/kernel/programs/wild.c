/* Tasks call directives with arguments that `seed` picks: ids, small numbers, buffers and wild pointers. */
#define CONFIGURE_INIT
#include "check.h"

#define WORKERS 3
#define TICKS 30
#define ARGUMENTS 7
#define DIRECTIVE(name) (Directive) rtems_##name

typedef rtems_status_code (*Directive)(uintptr_t, ...);

static const Directive directives[] = {
  DIRECTIVE(task_ident), DIRECTIVE(task_resume), DIRECTIVE(task_is_suspended), DIRECTIVE(task_wake_when),
  DIRECTIVE(clock_set), DIRECTIVE(clock_get_tod), DIRECTIVE(event_send), DIRECTIVE(event_receive),
  DIRECTIVE(object_get_classic_name), DIRECTIVE(object_get_class_information), DIRECTIVE(signal_send),
  DIRECTIVE(semaphore_create), DIRECTIVE(semaphore_ident), DIRECTIVE(semaphore_delete), DIRECTIVE(semaphore_obtain),
  DIRECTIVE(semaphore_release), DIRECTIVE(semaphore_flush), DIRECTIVE(semaphore_set_priority),
  DIRECTIVE(message_queue_create), DIRECTIVE(message_queue_construct), DIRECTIVE(message_queue_send),
  DIRECTIVE(message_queue_urgent), DIRECTIVE(message_queue_broadcast), DIRECTIVE(message_queue_receive),
  DIRECTIVE(message_queue_flush), DIRECTIVE(message_queue_get_number_pending),
  DIRECTIVE(barrier_create), DIRECTIVE(barrier_wait), DIRECTIVE(barrier_release),
  DIRECTIVE(barrier_get_number_waiting), DIRECTIVE(timer_create), DIRECTIVE(timer_get_information),
  DIRECTIVE(rate_monotonic_create), DIRECTIVE(rate_monotonic_period), DIRECTIVE(rate_monotonic_get_status),
  DIRECTIVE(rate_monotonic_get_statistics), DIRECTIVE(partition_create), DIRECTIVE(partition_get_buffer),
  DIRECTIVE(partition_return_buffer), DIRECTIVE(region_create), DIRECTIVE(region_extend),
  DIRECTIVE(region_get_segment), DIRECTIVE(region_return_segment), DIRECTIVE(region_resize_segment),
  DIRECTIVE(region_get_segment_size), DIRECTIVE(region_get_information), DIRECTIVE(port_create),
  DIRECTIVE(port_external_to_internal), DIRECTIVE(port_internal_to_external),
};

volatile uint32_t seed = 1;
static uint32_t refused, accepted;
/* What the directives may overwrite, with room for their largest size after the last pointer. */
static RTEMS_ALIGNED(64) char area[8192];
static rtems_id workers[WORKERS];

static uint32_t below(uint32_t limit) { return ((seed = seed * 1664525 + 1013904223) >> 8) % limit; }

static uintptr_t any_id(void) {
  return rtems_build_id(OBJECTS_CLASSIC_API, 1 + below(10), 1, 1 + below(2));
}

static uintptr_t any_argument(void) {
  static const uintptr_t wild[] = {0xa0000000, 0x7fffffff, 0x80000100, 0xfffffffc, -1, -8, UINTPTR_MAX / 2 + 1};
  switch (below(8)) {
    case 0: return wild[below(RTEMS_ARRAY_SIZE(wild))];
    case 1: return (uintptr_t)area + below(4096);
    case 2: case 3: case 4: return (uintptr_t)area + 64 * below(64);
    case 5: return 1u << below(11);
    default: return below(3);
  }
}

static rtems_task work(rtems_task_argument unused) {
  for (;;) {
    uintptr_t a[ARGUMENTS] = {below(4) ? any_id() : any_argument()};
    for (int i = 1; i < ARGUMENTS; i++) a[i] = any_argument();
    Directive directive = directives[below(RTEMS_ARRAY_SIZE(directives))];
    rtems_status_code status = directive(a[0], a[1], a[2], a[3], a[4], a[5], a[6]);
    if (status > RTEMS_STATUS_CODES_LAST) printk("FAIL status %u\n", (unsigned)status);
    refused += status == RTEMS_INVALID_ADDRESS;
    accepted += status == RTEMS_SUCCESSFUL;
  }
}

rtems_task Init(rtems_task_argument argument) {
  for (int i = 0; i < WORKERS; i++) workers[i] = spawn(20 + i, 0, work, 0);
  /* A restart ends a wait that nothing else would. */
  for (int tick = 0; tick < TICKS; tick++) {
    rtems_task_wake_after(1);
    rtems_task_restart(workers[tick % WORKERS], 0);
  }
  printk("%u accepted, %u addresses refused\n", (unsigned)accepted, (unsigned)refused);
  exit(0);
}

#define CONFIGURE_UNIFIED_WORK_AREAS
#define CONFIGURE_UNLIMITED_OBJECTS
#include <rtems/confdefs.h>
