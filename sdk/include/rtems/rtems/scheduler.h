/* The one scheduler, which has the one processor. */
#pragma once

#include <rtems/rtems/types.h>
#include <sys/cpuset.h>

#define rtems_scheduler_get_processor() 0u
#define rtems_scheduler_get_processor_maximum() 1u

rtems_status_code rtems_scheduler_ident(rtems_name name, rtems_id *id);
rtems_status_code rtems_scheduler_ident_by_processor(uint32_t processor, rtems_id *id);
rtems_status_code rtems_scheduler_ident_by_processor_set(size_t size, const cpu_set_t *set, rtems_id *id);
rtems_status_code rtems_scheduler_get_maximum_priority(rtems_id id, rtems_task_priority *priority);
rtems_status_code rtems_scheduler_get_processor_set(rtems_id id, size_t size, cpu_set_t *set);
