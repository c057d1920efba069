/* Two tasks take two locks in opposite orders, and others wait in other ways. For the executive and for real RTEMS. */
#include <rtems.h>

static rtems_id bus, radio, table, commands;
volatile unsigned laps;

static void take(rtems_id lock) {
  rtems_semaphore_obtain(lock, RTEMS_WAIT, RTEMS_NO_TIMEOUT);
}

static rtems_task navigate(rtems_task_argument unused) {
  take(table);
  take(bus);
  rtems_task_wake_after(2);
  take(radio);
}

static rtems_task downlink(rtems_task_argument unused) {
  take(radio);
  rtems_task_wake_after(2);
  take(bus);
}

static rtems_task read_table(rtems_task_argument unused) {
  rtems_task_wake_after(1);
  take(table);
}

static rtems_task obey(rtems_task_argument unused) {
  char command[4];
  size_t size;
  rtems_message_queue_receive(commands, command, &size, RTEMS_WAIT, 1000);
}

static rtems_task count_laps(rtems_task_argument unused) {
  for (;;) laps++;
}

static void start(const char name[4], rtems_task_priority priority, rtems_task_entry entry) {
  rtems_id id;
  rtems_task_create(rtems_build_name(name[0], name[1], name[2], name[3]), priority, RTEMS_MINIMUM_STACK_SIZE,
                    RTEMS_DEFAULT_MODES, RTEMS_DEFAULT_ATTRIBUTES, &id);
  rtems_task_start(id, entry, 0);
}

void look(void) {
}

rtems_task Init(rtems_task_argument unused) {
  const rtems_attribute mutex = RTEMS_BINARY_SEMAPHORE | RTEMS_PRIORITY | RTEMS_INHERIT_PRIORITY;
  rtems_semaphore_create(rtems_build_name('B', 'U', 'S', ' '), 1, RTEMS_SIMPLE_BINARY_SEMAPHORE, 0, &bus);
  rtems_semaphore_create(rtems_build_name('R', 'A', 'D', 'I'), 1, RTEMS_SIMPLE_BINARY_SEMAPHORE, 0, &radio);
  rtems_semaphore_create(rtems_build_name('T', 'A', 'B', 'L'), 1, mutex, 0, &table);
  rtems_message_queue_create(rtems_build_name('C', 'M', 'D', 'S'), 3, 4, RTEMS_FIFO, &commands);
  start("NAV ", 20, navigate);
  start("DOWN", 21, downlink);
  start("RD1 ", 12, read_table);
  start("RD2 ", 11, read_table);
  start("OBEY", 30, obey);
  start("LAPS", 40, count_laps);
  rtems_task_wake_after(4);
  look();
  rtems_event_set events;
  rtems_event_receive(RTEMS_EVENT_3, RTEMS_WAIT | RTEMS_EVENT_ANY, RTEMS_NO_TIMEOUT, &events);
}

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_MICROSECONDS_PER_TICK 2000
#define CONFIGURE_MAXIMUM_TASKS 7
#define CONFIGURE_MAXIMUM_SEMAPHORES 3
#define CONFIGURE_MAXIMUM_MESSAGE_QUEUES 1
#define CONFIGURE_MESSAGE_BUFFER_MEMORY CONFIGURE_MESSAGE_BUFFERS_FOR_QUEUE(3, 4)
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT
#include <rtems/confdefs.h>
