/* Semaphores, message queues, events, barriers, the clock, timers and periods. */
#define CONFIGURE_INIT
#include <unistd.h>

#include "check.h"

#define MUTEX (RTEMS_BINARY_SEMAPHORE | RTEMS_PRIORITY)

static rtems_id first, second;

static rtems_task obtain_first(rtems_task_argument letter) {
  rtems_status_code status = rtems_semaphore_obtain(first, RTEMS_WAIT, 5);
  note(status == RTEMS_SUCCESSFUL ? letter : status == RTEMS_TIMEOUT ? 'T' : status == RTEMS_UNSATISFIED ? 'F' : 'D');
  if (status == RTEMS_SUCCESSFUL) OK(rtems_semaphore_release(first));
  rtems_task_exit();
}

static void queue_up(rtems_attribute attributes) {
  OK(rtems_semaphore_create(NAME, 0, attributes, 0, &first));
  spawn(7, 0, obtain_first, 'a');
  spawn(5, 0, obtain_first, 'b');
  spawn(7, 0, obtain_first, 'c');
}

static void disciplines(void) {
  queue_up(RTEMS_FIFO);
  OK(rtems_semaphore_release(first));
  NOTED("abc");
  OK(rtems_semaphore_delete(first));
  queue_up(RTEMS_PRIORITY | RTEMS_SIMPLE_BINARY_SEMAPHORE);
  OK(rtems_semaphore_release(first));
  NOTED("bac");
  OK(rtems_semaphore_release(first));
  OK(rtems_semaphore_obtain(first, RTEMS_NO_WAIT, 0));
  GIVES(UNSATISFIED, rtems_semaphore_obtain(first, RTEMS_NO_WAIT, 0));
  spawn(5, 0, obtain_first, 'a');
  OK(rtems_semaphore_flush(first));
  spawn(5, 0, obtain_first, 'a');
  OK(rtems_task_wake_after(5));
  spawn(5, 0, obtain_first, 'a');
  OK(rtems_semaphore_delete(first));
  NOTED("FTD");
}

static rtems_task obtain_both(rtems_task_argument unused) {
  OK(rtems_semaphore_obtain(first, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  OK(rtems_semaphore_obtain(second, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  note('m');
  OK(rtems_semaphore_release(second));
  OK(rtems_semaphore_release(first));
  rtems_task_exit();
}

static void protocols(void) {
  OK(rtems_semaphore_create(NAME, 1, MUTEX | RTEMS_INHERIT_PRIORITY, 0, &first));
  OK(rtems_semaphore_create(NAME, 0, MUTEX | RTEMS_INHERIT_PRIORITY, 0, &second));
  spawn(8, 0, obtain_both, 0);
  CHECK(priority_of(RTEMS_SELF) == 8);
  GIVES(INCORRECT_STATE, rtems_semaphore_obtain(first, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  GIVES(NOT_OWNER_OF_RESOURCE, rtems_semaphore_release(first));
  spawn(3, 0, obtain_first, 'h');
  CHECK(priority_of(RTEMS_SELF) == 3);
  OK(rtems_task_wake_after(6));
  CHECK(priority_of(RTEMS_SELF) == 8);
  OK(rtems_semaphore_obtain(second, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  OK(rtems_semaphore_release(second));
  GIVES(RESOURCE_IN_USE, rtems_semaphore_delete(second));
  OK(rtems_semaphore_release(second));
  NOTED("Tm");
  CHECK(priority_of(RTEMS_SELF) == INIT_PRIORITY);
  OK(rtems_semaphore_delete(first));
  OK(rtems_semaphore_delete(second));

  rtems_id scheduler;
  rtems_task_priority old;
  OK(rtems_semaphore_create(NAME, 0, MUTEX | RTEMS_PRIORITY_CEILING, 4, &first));
  spawn(5, 0, obtain_first, 'c');
  CHECK(priority_of(RTEMS_SELF) == 4);
  NOTED("");
  OK(rtems_semaphore_release(first));
  NOTED("c");
  OK(rtems_task_get_scheduler(RTEMS_SELF, &scheduler));
  OK(rtems_semaphore_set_priority(first, scheduler, 11, &old));
  CHECK(old == 4);
  GIVES(INVALID_PRIORITY, rtems_semaphore_obtain(first, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  OK(rtems_semaphore_delete(first));
}

static void receive(rtems_option options) {
  char message[8];
  size_t size;
  if (rtems_message_queue_receive(first, message, &size, options, RTEMS_NO_TIMEOUT) != RTEMS_SUCCESSFUL) note('!');
  else for (size_t i = 0; i < size; i++) note(message[i]);
}

static rtems_task receiver(rtems_task_argument unused) {
  receive(RTEMS_WAIT);
  rtems_task_exit();
}

static void messages(void) {
  static RTEMS_MESSAGE_QUEUE_BUFFER(5) buffers[3];
  rtems_message_queue_config config = {NAME, 3, 5, buffers, sizeof buffers};
  uint32_t count;
  OK(rtems_message_queue_construct(&config, &first));
  for (int lap = 0; lap < 2; lap++) {
    OK(rtems_message_queue_send(first, "ab", 2));
    OK(rtems_message_queue_send(first, "cdefg", 5));
    OK(rtems_message_queue_urgent(first, "U", 1));
    GIVES(TOO_MANY, rtems_message_queue_urgent(first, "x", 1));
    GIVES(INVALID_SIZE, rtems_message_queue_send(first, "123456", 6));
    for (int i = 0; i < 4; i++) receive(RTEMS_NO_WAIT);
    NOTED("Uabcdefg!");
  }
  OK(rtems_message_queue_send(first, "", 0));
  OK(rtems_message_queue_get_number_pending(first, &count));
  CHECK(count == 1);
  OK(rtems_message_queue_flush(first, &count));
  spawn(5, 0, receiver, 0);
  spawn(5, 0, receiver, 0);
  OK(rtems_message_queue_broadcast(first, "all", 3, &count));
  CHECK(count == 2);
  spawn(5, 0, receiver, 0);
  OK(rtems_message_queue_delete(first));
  NOTED("allall!");
  config.storage_size--;
  GIVES(UNSATISFIED, rtems_message_queue_construct(&config, &first));
}

static rtems_task await_events(rtems_task_argument options) {
  rtems_event_set events;
  OK(rtems_event_receive(RTEMS_EVENT_0 | RTEMS_EVENT_31, options, RTEMS_NO_TIMEOUT, &events));
  note(events == RTEMS_EVENT_31 ? '1' : '2');
  OK(rtems_event_receive(RTEMS_PENDING_EVENTS, 0, 0, &events));
  CHECK(events == RTEMS_EVENT_5);
  rtems_task_exit();
}

static rtems_task await_barrier(rtems_task_argument letter) {
  note(rtems_barrier_wait(first, RTEMS_NO_TIMEOUT) == RTEMS_SUCCESSFUL ? letter : '!');
  rtems_task_exit();
}

static void events_and_barriers(void) {
  rtems_id all = spawn(5, 0, await_events, RTEMS_EVENT_ALL), any = spawn(5, 0, await_events, RTEMS_EVENT_ANY);
  OK(rtems_event_send(all, RTEMS_EVENT_31 | RTEMS_EVENT_5));
  OK(rtems_event_send(any, RTEMS_EVENT_31 | RTEMS_EVENT_5));
  OK(rtems_event_system_send(all, RTEMS_EVENT_0));
  NOTED("1");
  OK(rtems_event_send(all, RTEMS_EVENT_0));
  NOTED("2");

  uint32_t released;
  OK(rtems_barrier_create(NAME, RTEMS_BARRIER_AUTOMATIC_RELEASE, 3, &first));
  GIVES(TIMEOUT, rtems_barrier_wait(first, 1));
  spawn(5, 0, await_barrier, 'a');
  spawn(5, 0, await_barrier, 'b');
  OK(rtems_barrier_wait(first, RTEMS_NO_TIMEOUT));
  spawn(5, 0, await_barrier, 'c');
  OK(rtems_barrier_release(first, &released));
  spawn(5, 0, await_barrier, 'd');
  OK(rtems_barrier_delete(first));
  CHECK(released == 1);
  NOTED("abc!");
}

void on_timer(rtems_id timer, void *letter) {
  note((uintptr_t)letter);
  note(rtems_interrupt_is_in_progress() ? 'i' : 't');
}

static void clock_and_timers(void) {
  rtems_time_of_day time = {2024, 2, 28, 23, 59, 59, 0}, later = {2024, 2, 29, 0, 0, 1, 0};
  rtems_interval seconds;
  GIVES(NOT_DEFINED, rtems_task_wake_when(&later));
  GIVES(INVALID_CLOCK, rtems_clock_set(&(rtems_time_of_day){2023, 2, 29}));
  OK(rtems_clock_set(&time));
  OK(rtems_task_wake_when(&later));
  OK(rtems_clock_get_tod(&time));
  CHECK(memcmp(&time, &later, sizeof time) == 0);
  OK(rtems_clock_get_seconds_since_epoch(&seconds));
  CHECK(seconds == 1709164801);

  OK(rtems_timer_create(NAME, &first));
  OK(rtems_timer_create(NAME, &second));
  OK(rtems_timer_initiate_server(1, RTEMS_MINIMUM_STACK_SIZE, 0));
  OK(rtems_timer_server_fire_after(first, 3, on_timer, (void *)'a'));
  OK(rtems_timer_fire_after(second, 3, on_timer, (void *)'b'));
  OK(rtems_task_wake_after(3));
  NOTED("biat");
  OK(rtems_timer_reset(second));
  OK(rtems_task_wake_after(2));
  OK(rtems_timer_reset(second));
  OK(rtems_task_wake_after(2));
  OK(rtems_timer_cancel(second));
  OK(rtems_task_wake_after(2));
  NOTED("");
  later.year++, later.day--;
  OK(rtems_timer_fire_when(second, &later, on_timer, (void *)'y'));
  GIVES(NOT_DEFINED, rtems_timer_reset(second));
  OK(rtems_clock_set(&later));
  NOTED("yt");

  OK(rtems_task_wake_after(1));
  rtems_interval start = now();
  usleep(25000);
  CHECK(now() - start == 3);
}

static void periods(void) {
  rtems_rate_monotonic_period_statistics statistics;
  rtems_rate_monotonic_period_status status;
  OK(rtems_rate_monotonic_create(NAME, &first));
  OK(rtems_task_wake_after(1));
  rtems_interval start = now();
  for (int i = 0; i < 4; i++) {
    OK(rtems_rate_monotonic_period(first, 5));
    CHECK(now() - start == 5u * i);
    OK(rtems_task_wake_after(i));
  }
  OK(rtems_task_wake_after(8));
  OK(rtems_rate_monotonic_get_status(first, &status));
  CHECK(status.state == RATE_MONOTONIC_EXPIRED && status.postponed_jobs_count == 2 && status.owner == rtems_task_self());
  GIVES(TIMEOUT, rtems_rate_monotonic_period(first, 5));
  GIVES(TIMEOUT, rtems_rate_monotonic_period(first, 5));
  OK(rtems_rate_monotonic_period(first, 5));
  CHECK(now() - start == 30);
  OK(rtems_rate_monotonic_get_statistics(first, &statistics));
  CHECK(statistics.count == 6 && statistics.missed_count == 2);
  CHECK((statistics.max_wall_time.tv_nsec + 500000) / 1000000 == 110 && statistics.max_cpu_time.tv_nsec < 1000000);
  OK(rtems_rate_monotonic_cancel(first));
  GIVES(NOT_DEFINED, rtems_rate_monotonic_period(first, RTEMS_PERIOD_STATUS));
}

rtems_task Init(rtems_task_argument argument) {
  disciplines();
  protocols();
  messages();
  events_and_barriers();
  clock_and_timers();
  periods();
  finish();
}

#define CONFIGURE_UNIFIED_WORK_AREAS
#define CONFIGURE_UNLIMITED_OBJECTS
#include <rtems/confdefs.h>
