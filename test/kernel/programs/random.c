/*
 * Tasks that call random directives, as `seed` decides. The trace tells each call's outcome and tick, in the order in
 * which they returned. A tick is long and calls take little of it, so the trace does not depend on their speed.
 */
#include <rtems.h>
#include <rtems/bspIo.h>
#include <rtems/score/thread.h>
#include <stdlib.h>

#define TASKS 5
#define SEMAPHORES 7
#define FIRST_MUTEX 3
#define STEPS 80
#define MAX_TICKS 400
#define MAX_RECORDS 4000
#define NAME rtems_build_name('R', 'A', 'N', 'D')

volatile uint32_t seed = 1;

static struct {
  rtems_id id;
  uint32_t random;
  int steps;
  int held[SEMAPHORES];
  bool is_signalled;
  rtems_id period;
  void *segment, *buffer;
} tasks[TASKS];

static rtems_id semaphores[SEMAPHORES], queues[2], timers[2], barrier, region, partition;
static RTEMS_ALIGNED(64) char region_area[1024], partition_area[96];
static rtems_interval start;
static struct {
  const char *what;
  uint32_t value;
  uint16_t tick;
  int8_t who, status;
} records[MAX_RECORDS];
static int record_count, finished;

static void record(int who, const char *what, rtems_status_code status, uint32_t value) {
  if (record_count == MAX_RECORDS) return;
  records[record_count++] = (__typeof__(records[0])){what, value, rtems_clock_get_ticks_since_boot() - start, who, status};
}

static uint32_t below(uint32_t *state, uint32_t limit) {
  *state = *state * 1664525 + 1013904223;
  return (*state >> 8 ^ *state >> 20) % limit;
}

static int index_of(rtems_id id) {
  for (int i = 0; i < TASKS; i++) if (tasks[i].id == id) return i;
  return -1;
}

void on_signals(rtems_signal_set signals) {
  int me = index_of(rtems_task_self());
  tasks[me].is_signalled = false;
  record(me, "handler", 0, signals);
}

void on_timer(rtems_id timer, void *argument) {
  uint32_t choice = (uintptr_t)argument, task = choice % TASKS;
  rtems_status_code status;
  switch (choice / TASKS % 5) {
    case 0: status = rtems_semaphore_release(semaphores[choice % FIRST_MUTEX]); break;
    case 1: status = rtems_event_send(tasks[task].id, choice & 7); break;
    case 2: status = rtems_message_queue_send(queues[choice & 1], &choice, sizeof choice); break;
    case 3:
      tasks[task].is_signalled = true;
      status = rtems_signal_send(tasks[task].id, 8);
      break;
    default: status = rtems_task_resume(tasks[task].id); break;
  }
  record(-2, "timer", status, choice);
}

void on_switch(rtems_tcb *previous, rtems_tcb *heir) { record(index_of(heir->Object.id), "runs", 0, 0); }

static rtems_task work(rtems_task_argument me);

static void start_task(int index, rtems_task_priority priority, rtems_mode modes) {
  tasks[index].period = 0;
  rtems_task_create(NAME, priority, 2 * RTEMS_MINIMUM_STACK_SIZE, modes, 0, &tasks[index].id);
  rtems_task_start(tasks[index].id, work, index);
}

/* Whether a task may be ended: it holds no mutex, is not being given one, and has no signal on its way. */
static bool is_free(int index) {
  for (int i = FIRST_MUTEX; i < SEMAPHORES; i++) if (tasks[index].held[i] > 0) return false;
  return !tasks[index].is_signalled;
}

#define DO(call, ...) (what = #call, status = rtems_##call(__VA_ARGS__))

static void step(int me) {
  __typeof__(&tasks[0]) self = &tasks[me];
  uint32_t *random = &self->random, choice = below(random, 33), number = below(random, 1000), value = 0;
  int other = below(random, TASKS), s = below(random, SEMAPHORES), two = below(random, 2);
  rtems_interval ticks = 1 + below(random, 4);
  rtems_option options = below(random, 4) == 0 ? RTEMS_NO_WAIT : RTEMS_WAIT;
  rtems_id target = tasks[other].id;
  rtems_status_code status = 0;
  const char *what = "spin";
  size_t size;
  switch (choice) {
    case 0 ... 5:
      self->held[s]++;
      if (DO(semaphore_obtain, semaphores[s], options, ticks)) self->held[s]--;
      value = s;
      break;
    case 6 ... 10:
      for (int i = FIRST_MUTEX; i < SEMAPHORES; i++) if (self->held[i] > 0 && number % 3 > 0) s = i;
      if (!DO(semaphore_release, semaphores[s])) self->held[s]--;
      value = s;
      break;
    case 11: DO(semaphore_flush, semaphores[value = s]); break;
    case 12: DO(message_queue_send, queues[two], &number, sizeof number); break;
    case 13: DO(message_queue_urgent, queues[two], &number, sizeof number); break;
    case 14: DO(message_queue_broadcast, queues[two], &number, sizeof number, &value); break;
    case 15 ... 16: DO(message_queue_receive, queues[two], &value, &size, options, ticks); break;
    case 17: DO(event_send, target, number & 7); break;
    case 18: DO(event_receive, number & 7, options | (two ? RTEMS_EVENT_ANY : 0), ticks, &value); break;
    case 19:
      tasks[other].is_signalled = true;
      DO(signal_send, target, number & 7);
      break;
    case 20: DO(task_set_priority, target, 2 + number % 5, &value); break;
    case 21: DO(task_wake_after, two ? ticks : RTEMS_YIELD_PROCESSOR); break;
    case 22: two ? DO(task_suspend, target) : DO(task_resume, target); break;
    case 23:
      DO(task_mode, number << 8, RTEMS_PREEMPT_MASK | RTEMS_TIMESLICE_MASK | RTEMS_ASR_MASK, &value);
      break;
    case 24:
      if (number & 1) DO(timer_server_fire_after, timers[two], ticks, on_timer, (void *)(uintptr_t)number);
      else DO(timer_fire_after, timers[two], ticks, on_timer, (void *)(uintptr_t)number);
      break;
    case 25: number % 3 ? DO(timer_reset, timers[two]) : DO(timer_cancel, timers[two]); break;
    case 26: number % 4 ? DO(barrier_wait, barrier, ticks) : DO(barrier_release, barrier, &value); break;
    case 27:
      if (!self->period) rtems_rate_monotonic_create(NAME, &self->period);
      number % 5 ? DO(rate_monotonic_period, self->period, ticks + 3) : DO(rate_monotonic_cancel, self->period);
      break;
    case 28:
      if (self->segment) DO(region_return_segment, region, self->segment), self->segment = NULL;
      else DO(region_get_segment, region, 64 * (1 + number % 8) - 32, options, ticks, &self->segment);
      value = self->segment ? (char *)self->segment - region_area : 0;
      break;
    case 29:
      if (self->buffer) DO(partition_return_buffer, partition, self->buffer), self->buffer = NULL;
      else DO(partition_get_buffer, partition, &self->buffer);
      value = self->buffer ? (char *)self->buffer - partition_area : 0;
      break;
    case 30:
      if (number % 3 || !is_free(other)) return;
      if (two || other == me) {
        DO(task_restart, target, other);
      } else if (!DO(task_delete, target) && tasks[other].id == target) {
        start_task(other, 2 + number % 5, RTEMS_TIMESLICE);
      }
      break;
    default:
      ticks += rtems_clock_get_ticks_since_boot();
      while (rtems_clock_tick_before(ticks)) continue;
  }
  /* A failed call may have left any value. */
  record(me, what, status, status ? 0 : value);
  rtems_task_set_priority(RTEMS_SELF, RTEMS_CURRENT_PRIORITY, &value);
  record(me, "priority", 0, value);
}

static rtems_task work(rtems_task_argument me) {
  record(me, "begins", 0, rtems_task_self());
  rtems_signal_catch(on_signals, me & 1 ? RTEMS_NO_ASR : RTEMS_NO_PREEMPT);
  /* RTEMS 6.2 jumps to address 0 if a task's first signal comes while its handler is disabled. */
  tasks[me].is_signalled = true;
  rtems_signal_send(RTEMS_SELF, RTEMS_SIGNAL_4);
  while (tasks[me].steps++ < STEPS) step(me);
  finished |= 1 << me;
  for (;;) rtems_task_wake_after(MAX_TICKS);
}

static void create_objects(void) {
  const rtems_attribute mutex = RTEMS_BINARY_SEMAPHORE | RTEMS_PRIORITY;
  const rtems_attribute kinds[SEMAPHORES] = {
    RTEMS_FIFO, RTEMS_PRIORITY, RTEMS_SIMPLE_BINARY_SEMAPHORE | RTEMS_PRIORITY, RTEMS_BINARY_SEMAPHORE,
    mutex | RTEMS_INHERIT_PRIORITY, mutex | RTEMS_INHERIT_PRIORITY, mutex | RTEMS_PRIORITY_CEILING,
  };
  rtems_id id;
  for (int i = 0; i < SEMAPHORES; i++) rtems_semaphore_create(NAME, i >= FIRST_MUTEX, kinds[i], 3, &semaphores[i]);
  for (int i = 0; i < 2; i++) {
    rtems_message_queue_create(NAME, 2, sizeof(uint32_t), i ? RTEMS_PRIORITY : RTEMS_FIFO, &queues[i]);
    rtems_timer_create(NAME, &timers[i]);
  }
  rtems_barrier_create(NAME, RTEMS_BARRIER_AUTOMATIC_RELEASE, 2, &barrier);
  rtems_region_create(NAME, region_area, sizeof region_area, 64, RTEMS_PRIORITY, &region);
  rtems_partition_create(NAME, partition_area, sizeof partition_area, 32, 0, &partition);
  rtems_timer_initiate_server(seed & 1 ? 1 : 4, RTEMS_MINIMUM_STACK_SIZE, 0);
  rtems_task_wake_after(1);
  rtems_extension_create(NAME, &(rtems_extensions_table){.thread_switch = on_switch}, &id);
}

rtems_task Init(rtems_task_argument argument) {
  uint32_t random = seed * 2654435761u;
  create_objects();
  start = rtems_clock_get_ticks_since_boot();
  for (int i = 0; i < TASKS; i++) {
    tasks[i].random = random * (2 * i + 3) + i;
    start_task(i, 2 + below(&random, 5), below(&random, 2) ? RTEMS_TIMESLICE : RTEMS_DEFAULT_MODES);
  }
  while (finished != (1 << TASKS) - 1 && rtems_clock_get_ticks_since_boot() - start < MAX_TICKS) {
    rtems_task_wake_after(10);
    for (int i = 0; i < TASKS; i++) rtems_task_resume(tasks[i].id);
  }
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  (void)level;
  for (int i = 0, count = record_count; i < count; i++) {
    __typeof__(records[0]) r = records[i];
    printk("%d %d %s %d %x\n", r.tick, r.who, r.what, r.status, (unsigned)r.value);
  }
  printk("end\n");
  exit(0);
}

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_APPLICATION_NEEDS_SIMPLE_CONSOLE_DRIVER
#define CONFIGURE_MICROSECONDS_PER_TICK 50000
#define CONFIGURE_TICKS_PER_TIMESLICE 2
#define CONFIGURE_UNIFIED_WORK_AREAS
#define CONFIGURE_UNLIMITED_OBJECTS
#define CONFIGURE_MAXIMUM_USER_EXTENSIONS 1
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT
#include <rtems/confdefs.h>
