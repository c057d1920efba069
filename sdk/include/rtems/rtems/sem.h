/* The semaphore manager. */
#pragma once

#include <rtems/rtems/types.h>

rtems_status_code rtems_semaphore_create(rtems_name name, uint32_t count, rtems_attribute attributes,
                                         rtems_task_priority ceiling, rtems_id *id);
rtems_status_code rtems_semaphore_ident(rtems_name name, uint32_t node, rtems_id *id);
rtems_status_code rtems_semaphore_delete(rtems_id id);
rtems_status_code rtems_semaphore_obtain(rtems_id id, rtems_option options, rtems_interval timeout);
rtems_status_code rtems_semaphore_release(rtems_id id);
rtems_status_code rtems_semaphore_flush(rtems_id id);
rtems_status_code rtems_semaphore_set_priority(rtems_id id, rtems_id scheduler, rtems_task_priority ceiling,
                                               rtems_task_priority *old);
