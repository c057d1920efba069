/* File descriptors. 0 to 2 start as the console; the others are devices and sockets. */
#pragma once

#include <sys/ioctl.h>
#include <sys/types.h>

typedef struct Descriptor Descriptor;

/* Each fails as the POSIX function does, with -1 and errno. One that is NULL fails with a fitting errno. */
typedef struct {
  ssize_t (*read)(Descriptor *, void *bytes, size_t size);
  ssize_t (*write)(Descriptor *, const void *bytes, size_t size);
  int (*ioctl)(Descriptor *, ioctl_command_t command, void *argument);
  /* The descriptor is free afterwards, whatever this returns. */
  int (*close)(Descriptor *);
} Descriptor_operations;

struct Descriptor {
  /* NULL while it is free. */
  const Descriptor_operations *operations;
  /* The O_ flags. A change by fcntl() of O_NONBLOCK is also passed to `ioctl`, as FIONBIO. */
  int flags;
  /* These two are for the operations. */
  uint32_t data0;
  void *data1;
};

extern const Descriptor_operations _Console_Operations;

/* Returns the lowest free number, or -1 with ENFILE. */
int _Descriptor_Allocate(const Descriptor_operations *operations, int flags, uint32_t data0, void *data1);
/* Frees it without calling `close`. */
void _Descriptor_Free(int number);
/* Returns NULL, with EBADF, if it is not open. */
Descriptor *_Descriptor_Get(int number);
