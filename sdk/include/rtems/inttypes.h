/* printf conversions for RTEMS's types. */
#pragma once

#include <inttypes.h>

#define PRIdoff_t PRId64
#define PRIdtime_t PRId64
#define PRIomode_t PRIo32
#define PRIdPriority_Control PRIu64
#define PRIdWatchdog_Interval PRIu32
#define PRIdrtems_interval PRIu32
#define PRIdrtems_task_argument PRIuPTR
#define PRIdrtems_task_priority PRIu32
#define PRIdrtems_vector_number PRId32
#define PRIxrtems_event_set PRIx32
#define PRIxrtems_id PRIx32
#define PRIxrtems_signal_set PRIx32
#define PRIxrtems_task_priority PRIx32
