/* For rtems_bsdnet_rtrequest(). */
#pragma once

#include <sys/socket.h>

#define RTM_ADD 1
#define RTM_DELETE 2

#define RTF_UP 0x1
#define RTF_GATEWAY 0x2
#define RTF_HOST 0x4
#define RTF_STATIC 0x800

struct rtentry;
