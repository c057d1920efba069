/* What open(), close(), read(), write() and ioctl() pass to a driver of the I/O manager. */
#pragma once

#include <rtems.h>
#include <sys/ioctl.h>
#include <sys/types.h>

typedef struct Descriptor rtems_libio_t;

typedef struct {
  rtems_libio_t *iop;
  uint32_t flags;
  uint32_t mode;
} rtems_libio_open_close_args_t;

typedef struct {
  rtems_libio_t *iop;
  off_t offset;
  char *buffer;
  uint32_t count;
  uint32_t flags;
  uint32_t bytes_moved;
} rtems_libio_rw_args_t;

typedef struct {
  rtems_libio_t *iop;
  ioctl_command_t command;
  void *buffer;
  int ioctl_return;
} rtems_libio_ioctl_args_t;
