/* Ends in the way that `ending` selects. */
#define CONFIGURE_INIT
#include <assert.h>
#include <rtems/error.h>

#include "check.h"

#define WILD ((void *)0xa0000000)

volatile uint32_t ending = -1;
static volatile double real = 1;

static void first(rtems_fatal_source source, bool always_false, rtems_fatal_code code) {
  printk("first %s\n", rtems_fatal_source_text(source));
  if (source == RTEMS_FATAL_SOURCE_EXCEPTION) rtems_exception_frame_print((const rtems_exception_frame *)code);
  if (source == RTEMS_FATAL_SOURCE_BSP) rtems_fatal(source, code);
}

static void second(rtems_fatal_source source, bool always_false, rtems_fatal_code code) { printk("second\n"); }

static int __attribute__((noipa)) read_sensor(volatile int *sensor) { return *sensor; }

static rtems_task return_at_once(rtems_task_argument unused) {}

static rtems_task use_floats(rtems_task_argument unused) {
  real *= 2;
  exit(0);
}

static int __attribute__((noipa)) recurse(int depth) {
  volatile char bytes[100] = {0};
  return depth == 0 ? (int)rtems_task_wake_after(1) : recurse(depth - 1) + bytes[1];
}

static rtems_task overflow(rtems_task_argument unused) { recurse(RTEMS_MINIMUM_STACK_SIZE / 150); }

static void block(rtems_id timer, void *unused) { rtems_task_wake_after(1); }

static void run_plain_task(rtems_task_entry entry) {
  rtems_id id;
  rtems_task_create(NAME, 1, 2 * RTEMS_MINIMUM_STACK_SIZE, 0, 0, &id);
  rtems_task_create(rtems_build_name('P', 'L', 'A', 'N'), 1, 0, 0, RTEMS_NO_FLOATING_POINT, &id);
  rtems_task_start(id, entry, 0);
  rtems_task_wake_after(5);
}

static void wild_pointers(void) {
  rtems_id id;
  size_t size;
  char bytes[8];
  GIVES(INVALID_ADDRESS, rtems_semaphore_create(NAME, 0, 0, 0, WILD));
  GIVES(INVALID_ADDRESS, rtems_task_ident(0, 0, (rtems_id *)((uintptr_t)&id + 1)));
  GIVES(INVALID_ADDRESS, rtems_clock_set(WILD));
  GIVES(INVALID_ADDRESS, rtems_region_create(NAME, WILD, 4096, 8, 0, &id));
  GIVES(INVALID_ADDRESS, rtems_partition_create(NAME, bytes, -64, 64, 0, &id));
  GIVES(INVALID_ADDRESS, rtems_extension_create(NAME, WILD, &id));
  OK(rtems_message_queue_create(NAME, 1, 8, 0, &id));
  GIVES(INVALID_ADDRESS, rtems_message_queue_send(id, WILD, 8));
  GIVES(INVALID_ADDRESS, rtems_message_queue_receive(id, (void *)-1, &size, RTEMS_WAIT, 0));
  finish();
}

static void damage_heap(void) {
  uintptr_t *volatile block = malloc(64);
  void *volatile neighbour = malloc(64);
  free(block);
  block[0] = 0x12345678;
  neighbour = malloc(1000);
  (void)neighbour;
}

rtems_task Init(rtems_task_argument argument) {
  rtems_id id;
  switch (ending) {
    case 0: exit(3);
    case 1: rtems_fatal(RTEMS_FATAL_SOURCE_APPLICATION, 0xbad);
    case 2: rtems_fatal_error_occurred(RTEMS_TIMEOUT);
    case 3: rtems_panic("wheel %d of %s\n", 3, "four");
    case 4: assert(ending == 0); break;
    case 5: printk("%d\n", read_sensor(WILD)); break;
    case 6: run_plain_task(return_at_once); break;
    case 7: run_plain_task(overflow); break;
    case 8: run_plain_task(use_floats); break;
    case 9: free((void *)(uintptr_t)ending); break;
    case 10:
      rtems_timer_create(NAME, &id);
      rtems_timer_fire_after(id, 1, block, NULL);
      rtems_task_wake_after(5);
      break;
    case 11:
      rtems_semaphore_create(NAME, 0, RTEMS_BINARY_SEMAPHORE, 0, &id);
      rtems_task_exit();
    case 12: rtems_error(RTEMS_NO_MEMORY | RTEMS_ERROR_ABORT, "no %s", "room"); break;
    case 13: rtems_fatal(RTEMS_FATAL_SOURCE_BSP, 0x7777);
    case 14: wild_pointers(); break;
    case 15: damage_heap(); break;
    case 16:
      rtems_interrupt_vector_enable(LOW_LINE);
      rtems_interrupt_raise(LOW_LINE);
      rtems_task_wake_after(1);
      break;
  }
  exit(0);
}

#define CONFIGURE_INITIAL_EXTENSIONS {.fatal = first}, {.fatal = second}
#define CONFIGURE_UNLIMITED_OBJECTS
#define CONFIGURE_MAXIMUM_USER_EXTENSIONS 1
#define CONFIGURE_MESSAGE_BUFFER_MEMORY 100
#define CONFIGURE_STACK_CHECKER_ENABLED
#include <rtems/confdefs.h>
