/* Two tasks hand a turn back and forth ROUNDS times: by semaphores or, with MESSAGES, by message queues. */
#include <assert.h>
#include <rtems.h>
#include <rtems/bspIo.h>
#include <stdlib.h>

#define NAME rtems_build_name('P', 'I', 'N', 'G')
#define PRIORITY 10

typedef struct {
  uint32_t value;
  uint32_t filling[3];
} Message;

static void check(rtems_status_code status) { assert(status == RTEMS_SUCCESSFUL); }

#ifdef MESSAGES

static void create(rtems_id *id) { check(rtems_message_queue_create(NAME, 1, sizeof(Message), RTEMS_FIFO, id)); }

static void give(rtems_id id, uint32_t value) {
  Message message = {.value = value};
  check(rtems_message_queue_send(id, &message, sizeof message));
}

static uint32_t take(rtems_id id) {
  Message message;
  size_t size;
  check(rtems_message_queue_receive(id, &message, &size, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  return message.value;
}

#else

static uint32_t shared;

static void create(rtems_id *id) { check(rtems_semaphore_create(NAME, 0, RTEMS_COUNTING_SEMAPHORE, 0, id)); }

static void give(rtems_id id, uint32_t value) {
  shared = value;
  check(rtems_semaphore_release(id));
}

static uint32_t take(rtems_id id) {
  check(rtems_semaphore_obtain(id, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  return shared;
}

#endif

static rtems_id ping, pong;

static rtems_task answer(rtems_task_argument unused RTEMS_UNUSED) {
  for (;;) give(pong, take(ping) * 33 + 1);
}

rtems_task Init(rtems_task_argument unused RTEMS_UNUSED) {
  rtems_id partner;
  create(&ping);
  create(&pong);
  check(rtems_task_create(NAME, PRIORITY, RTEMS_MINIMUM_STACK_SIZE, RTEMS_DEFAULT_MODES, RTEMS_LOCAL, &partner));
  check(rtems_task_start(partner, answer, 0));

  /* The guest's time is taken from the first byte of output to the last. */
  printk("start\n");
  uint32_t checksum = 0;
  for (uint32_t round = 0; round < ROUNDS; round++) {
    give(ping, checksum + round);
    checksum = take(pong);
  }
  printk("checksum %08x\n", (unsigned)checksum);
  exit(0);
}

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_APPLICATION_NEEDS_SIMPLE_CONSOLE_DRIVER
#define CONFIGURE_MAXIMUM_TASKS 2
#define CONFIGURE_MAXIMUM_SEMAPHORES 2
#define CONFIGURE_MAXIMUM_MESSAGE_QUEUES 2
#define CONFIGURE_MESSAGE_BUFFER_MEMORY (2 * CONFIGURE_MESSAGE_BUFFERS_FOR_QUEUE(1, sizeof(Message)))
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT_TASK_PRIORITY PRIORITY
#define CONFIGURE_INIT_TASK_INITIAL_MODES RTEMS_DEFAULT_MODES
#define CONFIGURE_INIT
#include <rtems/confdefs.h>
