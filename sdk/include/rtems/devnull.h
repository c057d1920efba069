/* A driver that swallows what is written and has nothing to read. */
#pragma once

#include <rtems.h>

rtems_device_driver null_initialize(rtems_device_major_number, rtems_device_minor_number, void *);
rtems_device_driver null_open(rtems_device_major_number, rtems_device_minor_number, void *);
rtems_device_driver null_close(rtems_device_major_number, rtems_device_minor_number, void *);
rtems_device_driver null_read(rtems_device_major_number, rtems_device_minor_number, void *);
rtems_device_driver null_write(rtems_device_major_number, rtems_device_minor_number, void *);
rtems_device_driver null_control(rtems_device_major_number, rtems_device_minor_number, void *);

#define DEVNULL_DRIVER_TABLE_ENTRY \
  {null_initialize, null_open, null_close, null_read, null_write, null_control}
