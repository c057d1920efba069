/* A task that an interrupt wakes, and a less important one that holds it up in two ways. */
#include <rtems.h>
#include <stdlib.h>

#define LINE 6

static rtems_id urgent;

static __attribute__((noipa)) void spin(unsigned rounds) {
  for (volatile unsigned left = rounds; left > 0;) left--;
}

static void on_interrupt(void *argument) {
  rtems_event_send(urgent, RTEMS_EVENT_0);
}

static rtems_task serve(rtems_task_argument argument) {
  for (rtems_event_set events;;) rtems_event_receive(RTEMS_EVENT_0, RTEMS_WAIT, RTEMS_NO_TIMEOUT, &events);
}

__attribute__((noipa)) void masked(void) {
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  spin(200);
  rtems_interrupt_local_enable(level);
  spin(100);
}

__attribute__((noipa)) void unpreemptible(void) {
  rtems_mode mode;
  rtems_task_mode(RTEMS_NO_PREEMPT, RTEMS_PREEMPT_MASK, &mode);
  rtems_event_send(urgent, RTEMS_EVENT_0);
  spin(5000);
  rtems_task_mode(RTEMS_PREEMPT, RTEMS_PREEMPT_MASK, &mode);
}

rtems_task Init(rtems_task_argument argument) {
  rtems_task_create(rtems_build_name('U', 'R', 'G', 'T'), 5, RTEMS_MINIMUM_STACK_SIZE, RTEMS_DEFAULT_MODES,
                    RTEMS_DEFAULT_ATTRIBUTES, &urgent);
  rtems_task_start(urgent, serve, 0);
  rtems_interrupt_handler_install(LINE, "line", RTEMS_INTERRUPT_UNIQUE, on_interrupt, NULL);
  for (int round = 0; round < 9; round++) rtems_event_send(urgent, RTEMS_EVENT_0);
  masked();
  unpreemptible();
  exit(0);
}

#define CONFIGURE_APPLICATION_DOES_NOT_NEED_CLOCK_DRIVER
#define CONFIGURE_APPLICATION_NEEDS_SIMPLE_CONSOLE_DRIVER
#define CONFIGURE_MAXIMUM_TASKS 2
#define CONFIGURE_INIT_TASK_PRIORITY 50
#define CONFIGURE_INIT_TASK_INITIAL_MODES RTEMS_PREEMPT
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT
#include <rtems/confdefs.h>
