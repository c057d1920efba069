/* There is no file system: open() finds the devices that rtems_io_register_name() has named. */
#pragma once

#include <sys/types.h>

#define O_RDONLY 0
#define O_WRONLY 1
#define O_RDWR 2
#define O_ACCMODE 3
#define O_NONBLOCK 0x4000
#define O_NDELAY O_NONBLOCK
#define O_NOCTTY 0x8000

#define F_GETFL 3
#define F_SETFL 4

int open(const char *path, int flags, ...);
int fcntl(int descriptor, int command, ...);
