/* What rtems_io_read() and rtems_io_write() pass to the SDK's drivers. */
#pragma once

#include <rtems.h>
#include <sys/types.h>

typedef struct {
  void *iop;
  off_t offset;
  char *buffer;
  uint32_t count;
  uint32_t flags;
  uint32_t bytes_moved;
} rtems_libio_rw_args_t;
