/* For programs that include this header of RTEMS's implementation, but use only the public API. */
#pragma once

#include <rtems/rtems/tasks.h>
