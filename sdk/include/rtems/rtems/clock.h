/* The clock manager. */
#pragma once

#include <rtems/config.h>

/* A plain variable, so that the simulator can skip a loop that waits for it to change. */
extern volatile Watchdog_Interval _Watchdog_Ticks_since_boot;

#define rtems_clock_get_ticks_since_boot() ((rtems_interval)_Watchdog_Ticks_since_boot)
#define rtems_clock_get_ticks_per_second() (1000000 / rtems_configuration_get_microseconds_per_tick())

static __inline__ rtems_interval rtems_clock_tick_later(rtems_interval ticks) {
  return _Watchdog_Ticks_since_boot + ticks;
}

static __inline__ bool rtems_clock_tick_before(rtems_interval tick) {
  return (int32_t)(tick - _Watchdog_Ticks_since_boot) > 0;
}

/* A tick that is at least this far ahead. */
rtems_interval rtems_clock_tick_later_usec(rtems_interval microseconds);

/* For a clock driver. */
rtems_status_code rtems_clock_tick(void);

rtems_status_code rtems_clock_set(const rtems_time_of_day *time);
rtems_status_code rtems_clock_get_tod(rtems_time_of_day *time);
rtems_status_code rtems_clock_get_tod_timeval(struct timeval *time);
/* Since 1970, as on RTEMS 6, although its guide says 1988. */
rtems_status_code rtems_clock_get_seconds_since_epoch(rtems_interval *seconds);

rtems_status_code rtems_clock_get_uptime(struct timespec *uptime);
void rtems_clock_get_uptime_timeval(struct timeval *uptime);
time_t rtems_clock_get_uptime_seconds(void);
uint64_t rtems_clock_get_uptime_nanoseconds(void);

#define _RTEMS_CLOCK_GETTERS(clock)                        \
  void rtems_clock_get_##clock(struct timespec *);         \
  void rtems_clock_get_##clock##_bintime(struct bintime *); \
  void rtems_clock_get_##clock##_timeval(struct timeval *);

/* A coarse clock tells the time of the latest tick. The monotonic clock starts at one second. */
_RTEMS_CLOCK_GETTERS(realtime)
_RTEMS_CLOCK_GETTERS(realtime_coarse)
_RTEMS_CLOCK_GETTERS(monotonic)
_RTEMS_CLOCK_GETTERS(monotonic_coarse)
_RTEMS_CLOCK_GETTERS(boot_time)
int64_t rtems_clock_get_monotonic_sbintime(void);
