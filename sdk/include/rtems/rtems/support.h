/* Conversions, and the workspace. */
#pragma once

#include <rtems/config.h>
#include <rtems/score/heapinfo.h>

#define RTEMS_MILLISECONDS_TO_MICROSECONDS(milliseconds) ((milliseconds) * 1000UL)
#define RTEMS_MICROSECONDS_TO_TICKS(microseconds) \
  ((microseconds) / rtems_configuration_get_microseconds_per_tick())
#define RTEMS_MILLISECONDS_TO_TICKS(milliseconds) \
  RTEMS_MICROSECONDS_TO_TICKS(RTEMS_MILLISECONDS_TO_MICROSECONDS(milliseconds))

static __inline__ bool rtems_is_name_valid(rtems_name name) { return name != 0; }

void rtems_name_to_characters(rtems_name name, char *c1, char *c2, char *c3, char *c4);

bool rtems_workspace_get_information(Heap_Information_block *information);
bool rtems_workspace_allocate(size_t size, void **block);
bool rtems_workspace_free(void *block);

/* For tests: these leave only blocks of the given sizes, or only the largest one, until the result is freed. */
void *rtems_workspace_greedy_allocate(const uintptr_t *sizes, size_t count);
void *rtems_workspace_greedy_allocate_all_except_largest(uintptr_t *allocatable_size);
void rtems_workspace_greedy_free(void *taken);
