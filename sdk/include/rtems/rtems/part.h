/* The partition manager. */
#pragma once

#include <rtems/rtems/types.h>

#define RTEMS_PARTITION_ALIGNMENT CPU_SIZEOF_POINTER

rtems_status_code rtems_partition_create(rtems_name name, void *start, uintptr_t length, size_t buffer_size,
                                         rtems_attribute attributes, rtems_id *id);
rtems_status_code rtems_partition_ident(rtems_name name, uint32_t node, rtems_id *id);
rtems_status_code rtems_partition_delete(rtems_id id);
rtems_status_code rtems_partition_get_buffer(rtems_id id, void **buffer);
rtems_status_code rtems_partition_return_buffer(rtems_id id, void *buffer);
