/* The region manager. */
#pragma once

#include <rtems/rtems/types.h>
#include <rtems/score/heapinfo.h>

rtems_status_code rtems_region_create(rtems_name name, void *start, uintptr_t length, uintptr_t page_size,
                                      rtems_attribute attributes, rtems_id *id);
rtems_status_code rtems_region_ident(rtems_name name, rtems_id *id);
rtems_status_code rtems_region_delete(rtems_id id);
rtems_status_code rtems_region_extend(rtems_id id, void *start, uintptr_t length);
rtems_status_code rtems_region_get_segment(rtems_id id, uintptr_t size, rtems_option options,
                                           rtems_interval timeout, void **segment);
rtems_status_code rtems_region_return_segment(rtems_id id, void *segment);
rtems_status_code rtems_region_resize_segment(rtems_id id, void *segment, uintptr_t size, uintptr_t *old_size);
rtems_status_code rtems_region_get_segment_size(rtems_id id, void *segment, uintptr_t *size);
rtems_status_code rtems_region_get_information(rtems_id id, Heap_Information_block *information);
rtems_status_code rtems_region_get_free_information(rtems_id id, Heap_Information_block *information);
