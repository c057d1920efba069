/*
 * A priority inversion, for the built-in executive or for RTEMS. HIGH wants the lock that LOW holds, and MID, which
 * needs no lock, keeps LOW from running. Compile with -DINHERIT to bound it. See docs/analysis.md.
 */
#include <rtems.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef INHERIT
#define PROTOCOL RTEMS_INHERIT_PRIORITY
#else
#define PROTOCOL RTEMS_NO_INHERIT_PRIORITY
#endif

#define LOOPS_PER_MILLISECOND 8300

static rtems_id bus;

static __attribute__((noipa)) void work(unsigned milliseconds) {
  for (volatile unsigned left = milliseconds * LOOPS_PER_MILLISECOND; left > 0;) left--;
}

static rtems_task low(rtems_task_argument argument) {
  rtems_semaphore_obtain(bus, RTEMS_WAIT, RTEMS_NO_TIMEOUT);
  work(3);
  rtems_semaphore_release(bus);
  rtems_task_exit();
}

static rtems_task middle(rtems_task_argument argument) {
  rtems_task_wake_after(2);
  work(10);
  rtems_task_exit();
}

static rtems_task high(rtems_task_argument argument) {
  rtems_task_wake_after(1);
  rtems_interval asked = rtems_clock_get_ticks_since_boot();
  rtems_semaphore_obtain(bus, RTEMS_WAIT, RTEMS_NO_TIMEOUT);
  rtems_interval waited = rtems_clock_get_ticks_since_boot() - asked;
  work(1);
  rtems_semaphore_release(bus);
  rtems_task_wake_after(2);
  printf("HIGH waited %u ticks\n", (unsigned)waited);
  exit(0);
}

static void start(rtems_name name, rtems_task_priority priority, rtems_task_entry entry) {
  rtems_id task;
  rtems_task_create(name, priority, 2 * RTEMS_MINIMUM_STACK_SIZE, RTEMS_DEFAULT_MODES, RTEMS_FLOATING_POINT, &task);
  rtems_task_start(task, entry, 0);
}

rtems_task Init(rtems_task_argument argument) {
  rtems_semaphore_create(rtems_build_name('B', 'U', 'S', ' '), 1, RTEMS_BINARY_SEMAPHORE | RTEMS_PRIORITY | PROTOCOL, 0,
                         &bus);
  start(rtems_build_name('L', 'O', 'W', ' '), 30, low);
  start(rtems_build_name('M', 'I', 'D', ' '), 20, middle);
  start(rtems_build_name('H', 'I', 'G', 'H'), 10, high);
  rtems_task_exit();
}

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_APPLICATION_NEEDS_CONSOLE_DRIVER
#define CONFIGURE_MICROSECONDS_PER_TICK 1000
#define CONFIGURE_MAXIMUM_TASKS 4
#define CONFIGURE_EXTRA_TASK_STACKS (3 * RTEMS_MINIMUM_STACK_SIZE)
#define CONFIGURE_MAXIMUM_SEMAPHORES 1
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT
#include <rtems/confdefs.h>
