/* The driver of the board's pulse sources, as /dev/pps0 to /dev/pps3. It is for the calls of <sys/timepps.h>. */
#pragma once

#include <rtems.h>

rtems_device_driver_routine pps_driver_initialize, pps_driver_control;

#define PPS_DRIVER_TABLE_ENTRY {.initialization_entry = pps_driver_initialize, .control_entry = pps_driver_control}
