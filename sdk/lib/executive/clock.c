/* Ticks, timer routines, the timer server, and the forms in which the clocks can be read. */
#include "executive.h"

#define NANOSECONDS_PER_SECOND 1000000000
#define NANOSECONDS_PER_MICROSECOND 1000
/* 2^64 / 10^9. */
#define FRACTION_PER_NANOSECOND 18446744073u

volatile Watchdog_Interval _Watchdog_Ticks_since_boot;

static void call_routines(bool is_due, Timer_Call *call) {
  for (; is_due; is_due = _Watchdog_Next_routine(call)) call->routine(call->id, call->data);
}

rtems_status_code rtems_clock_tick(void) {
  Timer_Call call;
  _Watchdog_Ticks_since_boot++;
  call_routines(_Watchdog_Tick(&call), &call);
  return RTEMS_SUCCESSFUL;
}

/* What the new time has made due happens at once. */
rtems_status_code rtems_clock_set(const rtems_time_of_day *time) {
  Timer_Call call;
  rtems_status_code status = _TOD_Set(time);
  if (status == RTEMS_SUCCESSFUL) call_routines(_Watchdog_Next_routine(&call), &call);
  return status;
}

rtems_interval rtems_clock_tick_later_usec(rtems_interval microseconds) {
  uint32_t tick = rtems_configuration_get_microseconds_per_tick();
  /* The tick under way is partly over. */
  return rtems_clock_tick_later(1 + microseconds / tick + (microseconds % tick != 0));
}

/* The timer server */

static rtems_task serve_timers(rtems_task_argument argument RTEMS_UNUSED) {
  for (;;) {
    Timer_Call call;
    rtems_event_set events;
    while (_Timer_Server_next_routine(&call)) call.routine(call.id, call.data);
    rtems_event_system_receive(RTEMS_EVENT_SYSTEM_SERVER, RTEMS_WAIT, RTEMS_NO_TIMEOUT, &events);
  }
}

static rtems_status_code start_server(rtems_task_priority priority, size_t stack_size, rtems_attribute attributes) {
  static rtems_id server;
  if (server != RTEMS_ID_NONE) return RTEMS_INCORRECT_STATE;
  rtems_status_code status = rtems_task_create(rtems_build_name('T', 'I', 'M', 'E'), priority, stack_size,
                                               RTEMS_NO_PREEMPT, attributes | RTEMS_SYSTEM_TASK, &server);
  if (status != RTEMS_SUCCESSFUL) return status;
  _Timer_Server_set(server);
  return rtems_task_start(server, serve_timers, 0);
}

rtems_status_code rtems_timer_initiate_server(rtems_task_priority priority, size_t stack_size,
                                              rtems_attribute attributes) {
  _RTEMS_Lock_allocator();
  rtems_status_code status =
    start_server(priority == RTEMS_TIMER_SERVER_DEFAULT_PRIORITY ? 0 : priority, stack_size, attributes);
  _RTEMS_Unlock_allocator();
  return status;
}

/* Reading the clocks */

static struct timespec read_clock(uint32_t clock, time_t offset) {
  struct timespec time;
  _Timecounter_Get(clock, &time);
  time.tv_sec += offset;
  return time;
}

static struct timeval to_timeval(struct timespec time) {
  return (struct timeval){time.tv_sec, time.tv_nsec / NANOSECONDS_PER_MICROSECOND};
}

static struct bintime to_bintime(struct timespec time) {
  return (struct bintime){time.tv_sec, (uint64_t)time.tv_nsec * FRACTION_PER_NANOSECOND};
}

#define GETTERS(name, clock, offset)                                                                             \
  void rtems_clock_get_##name(struct timespec *time) { *time = read_clock(clock, offset); }                      \
  void rtems_clock_get_##name##_bintime(struct bintime *time) { *time = to_bintime(read_clock(clock, offset)); } \
  void rtems_clock_get_##name##_timeval(struct timeval *time) { *time = to_timeval(read_clock(clock, offset)); }

GETTERS(realtime, EXECUTIVE_CLOCK_REALTIME, 0)
GETTERS(realtime_coarse, EXECUTIVE_CLOCK_COARSE_REALTIME, 0)
GETTERS(monotonic, EXECUTIVE_CLOCK_UPTIME, 1)
GETTERS(monotonic_coarse, EXECUTIVE_CLOCK_COARSE_UPTIME, 1)
/* The time of day at which the monotonic clock was 0. */
GETTERS(boot_time, EXECUTIVE_CLOCK_BOOT_TIME, -1)

int64_t rtems_clock_get_monotonic_sbintime(void) {
  struct bintime time;
  rtems_clock_get_monotonic_bintime(&time);
  return time.sec << 32 | time.frac >> 32;
}

rtems_status_code rtems_clock_get_tod_timeval(struct timeval *time) {
  if (!time) return RTEMS_INVALID_ADDRESS;
  if (!_TOD_Is_set()) return RTEMS_NOT_DEFINED;
  rtems_clock_get_realtime_timeval(time);
  return RTEMS_SUCCESSFUL;
}

rtems_status_code rtems_clock_get_seconds_since_epoch(rtems_interval *seconds) {
  if (!seconds) return RTEMS_INVALID_ADDRESS;
  if (!_TOD_Is_set()) return RTEMS_NOT_DEFINED;
  *seconds = read_clock(EXECUTIVE_CLOCK_REALTIME, 0).tv_sec;
  return RTEMS_SUCCESSFUL;
}

rtems_status_code rtems_clock_get_uptime(struct timespec *uptime) {
  if (!uptime) return RTEMS_INVALID_ADDRESS;
  *uptime = read_clock(EXECUTIVE_CLOCK_UPTIME, 0);
  return RTEMS_SUCCESSFUL;
}

void rtems_clock_get_uptime_timeval(struct timeval *uptime) {
  *uptime = to_timeval(read_clock(EXECUTIVE_CLOCK_UPTIME, 0));
}

time_t rtems_clock_get_uptime_seconds(void) { return read_clock(EXECUTIVE_CLOCK_UPTIME, 0).tv_sec; }

uint64_t rtems_clock_get_uptime_nanoseconds(void) {
  struct timespec uptime = read_clock(EXECUTIVE_CLOCK_UPTIME, 0);
  return uptime.tv_sec * NANOSECONDS_PER_SECOND + uptime.tv_nsec;
}
