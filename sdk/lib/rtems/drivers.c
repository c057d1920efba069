/* The console, null and zero drivers. */
#include <flatsat/descriptor.h>
#include <rtems/console.h>
#include <rtems/devnull.h>
#include <rtems/devzero.h>
#include <rtems/libio.h>
#include <string.h>

#define ENTRY(name)                                                      \
  rtems_device_driver name(rtems_device_major_number major RTEMS_UNUSED, \
                           rtems_device_minor_number minor RTEMS_UNUSED, void *argument RTEMS_UNUSED)

/* These devices have no state to set up or to release. */
#define ALWAYS(status, name) \
  ENTRY(name) { return status; }

ENTRY(console_initialize) { return rtems_io_register_name("/dev/console", major, 0); }
ALWAYS(RTEMS_SUCCESSFUL, console_open)
ALWAYS(RTEMS_SUCCESSFUL, console_close)
ALWAYS(RTEMS_INVALID_NUMBER, console_control)

ENTRY(console_read) {
  rtems_libio_rw_args_t *transfer = argument;
  if (!transfer) return RTEMS_INVALID_ADDRESS;
  transfer->bytes_moved = _Console_Operations.read(transfer->iop, transfer->buffer, transfer->count);
  return RTEMS_SUCCESSFUL;
}

ENTRY(console_write) {
  rtems_libio_rw_args_t *transfer = argument;
  if (!transfer) return RTEMS_INVALID_ADDRESS;
  transfer->bytes_moved = _Console_Operations.write(transfer->iop, transfer->buffer, transfer->count);
  return RTEMS_SUCCESSFUL;
}

/* It may be initialized again. */
ENTRY(null_initialize) {
  rtems_io_register_name("/dev/null", major, 0);
  return RTEMS_SUCCESSFUL;
}

ALWAYS(RTEMS_SUCCESSFUL, null_open)
ALWAYS(RTEMS_SUCCESSFUL, null_close)
ALWAYS(RTEMS_SUCCESSFUL, null_control)

ENTRY(null_read) {
  rtems_libio_rw_args_t *transfer = argument;
  if (transfer) transfer->bytes_moved = 0;
  return RTEMS_SUCCESSFUL;
}

ENTRY(null_write) {
  rtems_libio_rw_args_t *transfer = argument;
  if (transfer) transfer->bytes_moved = transfer->count;
  return RTEMS_SUCCESSFUL;
}

ENTRY(dev_zero_initialize) { return rtems_io_register_name("/dev/zero", major, 0); }
ALWAYS(RTEMS_SUCCESSFUL, dev_zero_open)
ALWAYS(RTEMS_SUCCESSFUL, dev_zero_close)
ALWAYS(RTEMS_IO_ERROR, dev_zero_control)

ENTRY(dev_zero_read) {
  rtems_libio_rw_args_t *transfer = argument;
  if (!transfer) return RTEMS_INVALID_ADDRESS;
  memset(transfer->buffer, 0, transfer->count);
  transfer->bytes_moved = transfer->count;
  return RTEMS_SUCCESSFUL;
}

ENTRY(dev_zero_write) { return null_write(major, minor, argument); }
