/* The few queries of a thread that RTEMS's tests make. */
#pragma once

#include <rtems/score/threaddispatch.h>
#include <rtems/score/thread.h>

typedef uint64_t Priority_Control;

Priority_Control _Thread_Get_priority(const Thread_Control *thread);
