/* The board's Ethernet interface, for a struct rtems_bsdnet_ifconfig. */
#pragma once

#define RTEMS_BSP_NETWORK_DRIVER_NAME "eth0"
#define RTEMS_BSP_NETWORK_DRIVER_ATTACH flatsat_ethernet_attach

struct rtems_bsdnet_ifconfig;
int flatsat_ethernet_attach(struct rtems_bsdnet_ifconfig *, int attaching);
