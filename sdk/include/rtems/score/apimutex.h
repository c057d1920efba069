/* The locks of the SDK itself. They are recursive, lend priority, and do nothing where a thread cannot wait. */
#pragma once

#include <stdbool.h>

/* The address only names the lock. */
void _Mutex_recursive_Acquire(const void *lock);
void _Mutex_recursive_Release(const void *lock);

/* Its owner is not deleted or restarted until it gives the lock up. */
void _RTEMS_Lock_allocator(void);
void _RTEMS_Unlock_allocator(void);
bool _RTEMS_Allocator_is_owner(void);
