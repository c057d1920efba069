/* The servers that the configuration or BOOTP has named. */
#pragma once

#include <netinet/in.h>

extern struct in_addr *rtems_bsdnet_nameserver;
extern int rtems_bsdnet_nameserver_count;
extern struct in_addr *rtems_bsdnet_ntpserver;
extern int rtems_bsdnet_ntpserver_count;
