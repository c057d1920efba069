/* Figures of the heap, and snapshots with which a test finds leaks. */
#pragma once

#include <rtems.h>

/* The size of the largest free block. */
size_t malloc_free_space(void);
int malloc_info(Heap_Information_block *information);

typedef struct {
  Heap_Information_block workspace_info;
  Heap_Information_block heap_info;
  /* By class of the Classic API. */
  uint32_t active_objects[OBJECTS_RTEMS_BARRIERS + 1];
  int open_files;
} rtems_resource_snapshot;

/* It first frees the tasks that have ended. */
void rtems_resource_snapshot_take(rtems_resource_snapshot *snapshot);
bool rtems_resource_snapshot_equal(const rtems_resource_snapshot *left, const rtems_resource_snapshot *right);
bool rtems_resource_snapshot_check(const rtems_resource_snapshot *snapshot);
