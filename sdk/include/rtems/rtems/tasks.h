/* The task manager. */
#pragma once

#include <rtems/rtems/types.h>
#include <rtems/score/thread.h>
#include <sys/cpuset.h>

typedef void rtems_task;
typedef uintptr_t rtems_task_argument;
typedef rtems_task (*rtems_task_entry)(rtems_task_argument);
typedef Thread_Control rtems_tcb;
typedef bool (*rtems_task_visitor)(rtems_tcb *, void *);

#define RTEMS_SELF 0
#define RTEMS_YIELD_PROCESSOR 0
#define RTEMS_CURRENT_PRIORITY 0
#define RTEMS_NO_PRIORITY RTEMS_CURRENT_PRIORITY
#define RTEMS_MINIMUM_PRIORITY 1
#define RTEMS_MAXIMUM_PRIORITY _RTEMS_Maximum_priority()
#define RTEMS_MINIMUM_STACK_SIZE CPU_STACK_MINIMUM_SIZE
#define RTEMS_CONFIGURED_MINIMUM_STACK_SIZE 0
#define RTEMS_TASK_STORAGE_ALIGNMENT CPU_STACK_ALIGNMENT
/* The executive keeps a task's floating-point registers itself. */
#define RTEMS_TASK_STORAGE_SIZE(size, attributes) (size)

typedef struct {
  rtems_name name;
  rtems_task_priority initial_priority;
  void *storage_area;
  size_t storage_size;
  size_t maximum_thread_local_storage_size;
  void (*storage_free)(void *);
  rtems_mode initial_modes;
  rtems_attribute attributes;
} rtems_task_config;

typedef struct {
  rtems_name name;
  size_t stack_size;
  rtems_task_priority initial_priority;
  rtems_attribute attribute_set;
  rtems_task_entry entry_point;
  rtems_mode mode_set;
  rtems_task_argument argument;
} rtems_initialization_tasks_table;

rtems_task_priority _RTEMS_Maximum_priority(void);

rtems_status_code rtems_task_create(rtems_name name, rtems_task_priority priority, size_t stack_size,
                                    rtems_mode modes, rtems_attribute attributes, rtems_id *id);
rtems_status_code rtems_task_construct(const rtems_task_config *config, rtems_id *id);
rtems_status_code rtems_task_ident(rtems_name name, uint32_t node, rtems_id *id);
rtems_id rtems_task_self(void);
rtems_status_code rtems_task_start(rtems_id id, rtems_task_entry entry, rtems_task_argument argument);
rtems_status_code rtems_task_restart(rtems_id id, rtems_task_argument argument);
rtems_status_code rtems_task_delete(rtems_id id);
RTEMS_NO_RETURN void rtems_task_exit(void);

rtems_status_code rtems_task_suspend(rtems_id id);
rtems_status_code rtems_task_resume(rtems_id id);
rtems_status_code rtems_task_is_suspended(rtems_id id);
rtems_status_code rtems_task_set_priority(rtems_id id, rtems_task_priority priority, rtems_task_priority *old);
rtems_status_code rtems_task_get_priority(rtems_id id, rtems_id scheduler, rtems_task_priority *priority);
rtems_status_code rtems_task_mode(rtems_mode modes, rtems_mode mask, rtems_mode *previous);
rtems_status_code rtems_task_wake_after(rtems_interval ticks);
rtems_status_code rtems_task_wake_when(const rtems_time_of_day *time);

rtems_status_code rtems_task_get_scheduler(rtems_id id, rtems_id *scheduler);
rtems_status_code rtems_task_set_scheduler(rtems_id id, rtems_id scheduler, rtems_task_priority priority);
rtems_status_code rtems_task_get_affinity(rtems_id id, size_t size, cpu_set_t *set);
rtems_status_code rtems_task_set_affinity(rtems_id id, size_t size, const cpu_set_t *set);

/* Visits every thread, the idle thread too, until the visitor returns true. */
void rtems_task_iterate(rtems_task_visitor visitor, void *argument);
