/* The I/O manager, and devices as files. */
#include <errno.h>
#include <fcntl.h>
#include <flatsat/descriptor.h>
#include <rtems/libio.h>
#include <stdlib.h>
#include <string.h>

#include "executive.h"

static bool drivers_are_initialized;

#define DISPATCH(name, entry)                                                                                   \
  rtems_status_code rtems_io_##name(rtems_device_major_number major, rtems_device_minor_number minor, void *argument) { \
    if (major >= _Configuration.number_of_drivers) return RTEMS_INVALID_NUMBER;                                 \
    rtems_device_driver_entry routine = _Configuration.drivers[major].entry;                                    \
    return routine ? routine(major, minor, argument) : RTEMS_SUCCESSFUL;                                        \
  }

DISPATCH(initialize, initialization_entry)
DISPATCH(open, open_entry)
DISPATCH(close, close_entry)
DISPATCH(read, read_entry)
DISPATCH(write, write_entry)
DISPATCH(control, control_entry)

void _IO_Initialize_all_drivers(void) {
  for (size_t major = 0; major < _Configuration.number_of_initial_drivers; major++) {
    _Configuration.drivers[major] = _Configuration.initial_drivers[major];
  }
  drivers_are_initialized = true;
  for (size_t major = 0; major < _Configuration.number_of_drivers; major++) rtems_io_initialize(major, 0, NULL);
}

static bool is_empty(const rtems_driver_address_table *table) {
  return !table->initialization_entry && !table->open_entry;
}

static rtems_status_code take_major(rtems_device_major_number *major, const rtems_driver_address_table *table) {
  if (*major == 0) {
    while (*major < _Configuration.number_of_drivers && !is_empty(&_Configuration.drivers[*major])) ++*major;
    if (*major == _Configuration.number_of_drivers) return RTEMS_TOO_MANY;
  }
  if (!is_empty(&_Configuration.drivers[*major])) return RTEMS_RESOURCE_IN_USE;
  _Configuration.drivers[*major] = *table;
  return RTEMS_SUCCESSFUL;
}

rtems_status_code rtems_io_register_driver(rtems_device_major_number major, const rtems_driver_address_table *table,
                                           rtems_device_major_number *registered) {
  if (rtems_interrupt_is_in_progress()) return RTEMS_CALLED_FROM_ISR;
  if (!registered) return RTEMS_INVALID_ADDRESS;
  *registered = _Configuration.number_of_drivers;
  if (!table || is_empty(table)) return RTEMS_INVALID_ADDRESS;
  if (major >= _Configuration.number_of_drivers) return RTEMS_INVALID_NUMBER;
  _RTEMS_Lock_allocator();
  rtems_status_code status = take_major(&major, table);
  _RTEMS_Unlock_allocator();
  if (status != RTEMS_SUCCESSFUL) return status;
  *registered = major;
  return drivers_are_initialized ? rtems_io_initialize(major, 0, NULL) : RTEMS_SUCCESSFUL;
}

rtems_status_code rtems_io_unregister_driver(rtems_device_major_number major) {
  if (rtems_interrupt_is_in_progress()) return RTEMS_CALLED_FROM_ISR;
  if (major >= _Configuration.number_of_drivers) return RTEMS_UNSATISFIED;
  _Configuration.drivers[major] = (rtems_driver_address_table){0};
  return RTEMS_SUCCESSFUL;
}

/* Names */

typedef struct Device {
  struct Device *next;
  rtems_device_major_number major;
  rtems_device_minor_number minor;
  char name[];
} Device;

static Device *devices;

static Device *find_device(const char *name) {
  Device *device = devices;
  while (device && strcmp(device->name, name) != 0) device = device->next;
  return device;
}

rtems_status_code rtems_io_register_name(const char *name, rtems_device_major_number major,
                                         rtems_device_minor_number minor) {
  _RTEMS_Lock_allocator();
  Device *device = find_device(name) ? NULL : malloc(sizeof *device + strlen(name) + 1);
  if (device) {
    *device = (Device){devices, major, minor};
    strcpy(device->name, name);
    devices = device;
  }
  _RTEMS_Unlock_allocator();
  return device ? RTEMS_SUCCESSFUL : RTEMS_TOO_MANY;
}

rtems_status_code rtems_io_lookup_name(const char *name, rtems_driver_name_t *result) {
  if (!name || !result) return RTEMS_INVALID_ADDRESS;
  const Device *device = find_device(name);
  if (!device) return RTEMS_UNSATISFIED;
  *result = (rtems_driver_name_t){device->name, strlen(device->name), device->major, device->minor};
  return RTEMS_SUCCESSFUL;
}

/* Files */

static int call_driver(rtems_device_driver_entry entry, Descriptor *file, void *argument) {
  const Device *device = file->data1;
  rtems_status_code status = entry(device->major, device->minor, argument);
  if (status == RTEMS_SUCCESSFUL) return 0;
  errno = rtems_status_code_to_errno(status);
  return -1;
}

static ssize_t transfer(rtems_device_driver_entry entry, Descriptor *file, const void *bytes, size_t size) {
  rtems_libio_rw_args_t arguments = {.iop = file, .buffer = (char *)bytes, .count = size, .flags = file->flags};
  return call_driver(entry, file, &arguments) < 0 ? -1 : (ssize_t)arguments.bytes_moved;
}

static ssize_t read_device(Descriptor *file, void *bytes, size_t size) {
  return transfer(rtems_io_read, file, bytes, size);
}

static ssize_t write_device(Descriptor *file, const void *bytes, size_t size) {
  return transfer(rtems_io_write, file, bytes, size);
}

static int control_device(Descriptor *file, ioctl_command_t command, void *buffer) {
  rtems_libio_ioctl_args_t arguments = {file, command, buffer, 0};
  return call_driver(rtems_io_control, file, &arguments) < 0 ? -1 : arguments.ioctl_return;
}

static int close_device(Descriptor *file) {
  return call_driver(rtems_io_close, file, &(rtems_libio_open_close_args_t){.iop = file});
}

int open(const char *path, int flags, ...) {
  static const Descriptor_operations operations = {read_device, write_device, control_device, close_device};
  Device *device = find_device(path);
  if (!device) {
    errno = ENOENT;
    return -1;
  }
  int number = _Descriptor_Allocate(&operations, flags, 0, device);
  if (number < 0) return -1;
  Descriptor *file = _Descriptor_Get(number);
  if (call_driver(rtems_io_open, file, &(rtems_libio_open_close_args_t){file, flags, 0}) == 0) return number;
  _Descriptor_Free(number);
  return -1;
}
