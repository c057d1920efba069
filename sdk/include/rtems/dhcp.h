#pragma once

/* For the `bootp` field of rtems_bsdnet_config. It asks until it gets an address. */
void rtems_bsdnet_do_dhcp(void);
/* Gives up after about half a minute. Returns 0 or -1. */
int rtems_bsdnet_do_dhcp_timeout(void);
