/* The I/O manager. */
#pragma once

#include <rtems/rtems/types.h>

typedef uint32_t rtems_device_major_number;
typedef uint32_t rtems_device_minor_number;
typedef rtems_status_code rtems_device_driver;
typedef rtems_device_driver rtems_device_driver_routine(rtems_device_major_number, rtems_device_minor_number, void *);
typedef rtems_device_driver_routine *rtems_device_driver_entry;

/* An entry that is NULL succeeds. */
typedef struct {
  rtems_device_driver_entry initialization_entry;
  rtems_device_driver_entry open_entry;
  rtems_device_driver_entry close_entry;
  rtems_device_driver_entry read_entry;
  rtems_device_driver_entry write_entry;
  rtems_device_driver_entry control_entry;
} rtems_driver_address_table;

typedef struct {
  const char *device_name;
  size_t device_name_length;
  rtems_device_major_number major;
  rtems_device_minor_number minor;
} rtems_driver_name_t;

/* A major number of 0 asks for any free one. */
rtems_status_code rtems_io_register_driver(rtems_device_major_number major, const rtems_driver_address_table *table,
                                           rtems_device_major_number *registered);
rtems_status_code rtems_io_unregister_driver(rtems_device_major_number major);

/* open() finds a device by this name. */
rtems_status_code rtems_io_register_name(const char *name, rtems_device_major_number major,
                                         rtems_device_minor_number minor);
rtems_status_code rtems_io_lookup_name(const char *name, rtems_driver_name_t *device);

rtems_device_driver_routine rtems_io_initialize, rtems_io_open, rtems_io_close;
rtems_device_driver_routine rtems_io_read, rtems_io_write, rtems_io_control;
