/* Of RTEMS's header, only _Watchdog_Ticks_since_boot. */
#pragma once

#include <rtems/rtems/clock.h>
