/* Two tasks on the built-in executive: one samples a sensor at a fixed rate, and the other reports what it gets. */
#include <rtems.h>
#include <stdio.h>
#include <stdlib.h>

#define SAMPLES 5

static rtems_id queue;

static rtems_task sample(rtems_task_argument argument) {
  rtems_id period;
  rtems_rate_monotonic_create(rtems_build_name('R', 'A', 'T', 'E'), &period);
  for (int millivolts = argument;; millivolts += 25) {
    rtems_rate_monotonic_period(period, RTEMS_MILLISECONDS_TO_TICKS(500));
    rtems_message_queue_send(queue, &millivolts, sizeof millivolts);
  }
}

rtems_task Init(rtems_task_argument argument) {
  rtems_id sampler;
  rtems_message_queue_create(rtems_build_name('D', 'A', 'T', 'A'), 4, sizeof(int), RTEMS_FIFO, &queue);
  rtems_task_create(rtems_build_name('S', 'A', 'M', 'P'), 10, RTEMS_MINIMUM_STACK_SIZE, RTEMS_DEFAULT_MODES,
                    RTEMS_DEFAULT_ATTRIBUTES, &sampler);
  rtems_task_start(sampler, sample, 3300);

  for (int i = 0; i < SAMPLES; i++) {
    int millivolts;
    size_t size;
    rtems_message_queue_receive(queue, &millivolts, &size, RTEMS_WAIT, RTEMS_NO_TIMEOUT);
    printf("tick %3u: %d mV\n", (unsigned)rtems_clock_get_ticks_since_boot(), millivolts);
  }
  exit(0);
}

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_APPLICATION_NEEDS_CONSOLE_DRIVER
#define CONFIGURE_MAXIMUM_TASKS 2
#define CONFIGURE_MAXIMUM_PERIODS 1
#define CONFIGURE_MAXIMUM_MESSAGE_QUEUES 1
#define CONFIGURE_MESSAGE_BUFFER_MEMORY CONFIGURE_MESSAGE_BUFFERS_FOR_QUEUE(4, sizeof(int))
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT
#include <rtems/confdefs.h>
