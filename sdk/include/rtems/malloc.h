/* The C library's heap, beyond <stdlib.h>. */
#pragma once

#include <rtems.h>

/* The block does not cross a multiple of `boundary`. Either may be 0. */
void *rtems_heap_allocate_aligned_with_boundary(size_t size, uintptr_t alignment, uintptr_t boundary);

/* For tests: these leave only blocks of the given sizes, or only the largest one, until the result is freed. */
void *rtems_heap_greedy_allocate(const uintptr_t *sizes, size_t count);
void *rtems_heap_greedy_allocate_all_except_largest(uintptr_t *allocatable_size);
void rtems_heap_greedy_free(void *taken);
