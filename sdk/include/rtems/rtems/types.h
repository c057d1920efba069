/* The types, status codes, attributes, modes and options that all managers share. */
#pragma once

#include <flatsat/abi.h>
#include <rtems/score/cpu.h>
#include <sys/time.h>

#define _RTEMS_ENUMERATOR(name, value) name = value,

typedef enum { RTEMS_STATUS_CODES(_RTEMS_ENUMERATOR) } rtems_status_code;
#define RTEMS_STATUS_CODES_FIRST RTEMS_SUCCESSFUL
#define RTEMS_STATUS_CODES_LAST RTEMS_PROXY_BLOCKING

const char *rtems_status_text(rtems_status_code code);
int rtems_status_code_to_errno(rtems_status_code code);

static __inline__ bool rtems_is_status_successful(rtems_status_code code) { return code == RTEMS_SUCCESSFUL; }
static __inline__ bool rtems_are_statuses_equal(rtems_status_code left, rtems_status_code right) {
  return left == right;
}

typedef uint32_t rtems_id;
typedef uint32_t rtems_name;
typedef uint32_t rtems_interval;
typedef uint32_t rtems_attribute;
typedef uint32_t rtems_mode;
typedef uint32_t rtems_option;
typedef uint32_t rtems_task_priority;
typedef uint32_t Watchdog_Interval;

typedef struct {
  uint32_t year;
  uint32_t month;
  uint32_t day;
  uint32_t hour;
  uint32_t minute;
  uint32_t second;
  uint32_t ticks;
} rtems_time_of_day;

#define RTEMS_ID_NONE 0
#define RTEMS_NO_TIMEOUT ((rtems_interval)0)

/* The attributes, modes and options that are not 0 are in <flatsat/abi.h>. */
#define RTEMS_DEFAULT_ATTRIBUTES 0
#define RTEMS_LOCAL 0
#define RTEMS_FIFO 0
#define RTEMS_NO_FLOATING_POINT 0
#define RTEMS_APPLICATION_TASK 0
#define RTEMS_COUNTING_SEMAPHORE 0
#define RTEMS_NO_INHERIT_PRIORITY 0
#define RTEMS_NO_PRIORITY_CEILING 0
#define RTEMS_NO_MULTIPROCESSOR_RESOURCE_SHARING 0
#define RTEMS_BARRIER_MANUAL_RELEASE 0

#define RTEMS_DEFAULT_MODES 0
#define RTEMS_CURRENT_MODE 0
#define RTEMS_PREEMPT 0
#define RTEMS_NO_TIMESLICE 0
#define RTEMS_ASR 0
#define RTEMS_PREEMPT_MASK RTEMS_NO_PREEMPT
#define RTEMS_TIMESLICE_MASK RTEMS_TIMESLICE
#define RTEMS_ASR_MASK RTEMS_NO_ASR
#define RTEMS_ALL_MODE_MASKS 0xffff
#define RTEMS_INTERRUPT_LEVEL(level) ((level) & RTEMS_INTERRUPT_MASK)

#define RTEMS_DEFAULT_OPTIONS 0
#define RTEMS_WAIT 0
#define RTEMS_EVENT_ALL 0
