/* POSIX clocks and sleeps, on the executive's clock. */
#include <errno.h>
#include <rtems.h>
#include <sched.h>
#include <sys/time.h>
#include <unistd.h>

#include "../executive/executive.h"

#define NANOSECONDS_PER_SECOND 1000000000
#define NANOSECONDS_PER_MICROSECOND 1000
#define MICROSECONDS_PER_SECOND 1000000
#define TM_FIRST_YEAR 1900

static int invalid(void) {
  errno = EINVAL;
  return -1;
}

static bool is_valid(const struct timespec *time) {
  return time && time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < NANOSECONDS_PER_SECOND;
}

int clock_gettime(clockid_t clock, struct timespec *now) {
  if (now && clock == CLOCK_REALTIME) rtems_clock_get_realtime(now);
  else if (now && clock == CLOCK_MONOTONIC) rtems_clock_get_monotonic(now);
  else return invalid();
  return 0;
}

int clock_getres(clockid_t clock, struct timespec *resolution) {
  if (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC) return invalid();
  uint32_t tick = rtems_configuration_get_microseconds_per_tick();
  if (resolution) {
    resolution->tv_sec = tick / MICROSECONDS_PER_SECOND;
    resolution->tv_nsec = tick % MICROSECONDS_PER_SECOND * NANOSECONDS_PER_MICROSECOND;
  }
  return 0;
}

/* The time is cut to whole ticks. */
int clock_settime(clockid_t clock, const struct timespec *time) {
  struct tm date;
  if (clock != CLOCK_REALTIME || !is_valid(time) || !gmtime_r(&time->tv_sec, &date)) return invalid();
  rtems_time_of_day now = {
    .year = date.tm_year + TM_FIRST_YEAR,
    .month = date.tm_mon + 1,
    .day = date.tm_mday,
    .hour = date.tm_hour,
    .minute = date.tm_min,
    .second = date.tm_sec,
    .ticks = time->tv_nsec / NANOSECONDS_PER_MICROSECOND / rtems_configuration_get_microseconds_per_tick(),
  };
  return rtems_clock_set(&now) == RTEMS_SUCCESSFUL ? 0 : invalid();
}

int timespec_get(struct timespec *now, int base) {
  return base == TIME_UTC && clock_gettime(CLOCK_REALTIME, now) == 0 ? base : 0;
}

int gettimeofday(struct timeval *result, void *zone RTEMS_UNUSED) {
  struct timespec now;
  rtems_clock_get_realtime(&now);
  if (result) *result = (struct timeval){now.tv_sec, now.tv_nsec / NANOSECONDS_PER_MICROSECOND};
  return 0;
}

time_t time(time_t *result) {
  struct timespec now;
  rtems_clock_get_realtime(&now);
  if (result) *result = now.tv_sec;
  return now.tv_sec;
}

/* The program is all that the processor has run since boot. */
clock_t clock(void) {
  return rtems_clock_get_uptime_nanoseconds() / (NANOSECONDS_PER_SECOND / CLOCKS_PER_SEC);
}

/* There are no POSIX signals to cut a sleep short. */
int nanosleep(const struct timespec *duration, struct timespec *remaining) {
  if (!is_valid(duration)) return invalid();
  _Thread_Sleep(duration);
  if (remaining) *remaining = (struct timespec){0};
  return 0;
}

unsigned sleep(unsigned seconds) { return nanosleep(&(struct timespec){.tv_sec = seconds}, NULL); }

int usleep(useconds_t microseconds) {
  long rest = microseconds % MICROSECONDS_PER_SECOND * NANOSECONDS_PER_MICROSECOND;
  return nanosleep(&(struct timespec){microseconds / MICROSECONDS_PER_SECOND, rest}, NULL);
}

int sched_yield(void) { return rtems_task_wake_after(RTEMS_YIELD_PROCESSOR) == RTEMS_SUCCESSFUL ? 0 : -1; }
