/* Boards with no BOOTP. The one built with NODE=1 broadcasts more than the pool of the one with NODE=2 holds. */
#include <syslog.h>
#include <time.h>

#include "support.h"

#define PORT 4000
#define POOL_DATAGRAMS 8

static struct rtems_bsdnet_ifconfig ethernet = {
  .name = RTEMS_BSP_NETWORK_DRIVER_NAME,
  .attach = RTEMS_BSP_NETWORK_DRIVER_ATTACH,
  .ip_address = NODE == 1 ? "192.168.7.21" : "192.168.7.22",
  .ip_netmask = "255.255.255.128",
};

struct rtems_bsdnet_config rtems_bsdnet_config = {
  .ifconfig = &ethernet,
  .network_task_priority = 50,
  .mbuf_bytecount = POOL_DATAGRAMS * 128,
  .domainname = "rig.test",
  .gateway = "192.168.7.1",
  .log_host = "192.168.7.1",
  .name_server = {"192.168.7.1"},
  .ntp_server = {"192.168.7.1"},
};

static void announce(int s) {
  sleep(1);
  SAME_TEXT(inet_ntoa(*(struct in_addr *)gethostbyname("node2")->h_addr), "192.168.7.22");
  FAILS(sendto(s, "x", 1, 0, AT("192.168.7.127", PORT + 2)), EACCES);
  OK(SET(s, SOL_SOCKET, SO_BROADCAST, int, 1));
  for (char number = 0; number < 2 * POOL_DATAGRAMS; number++) {
    EQUAL(sendto(s, &number, 1, 0, AT("192.168.7.127", PORT + 2)), 1);
  }
  syslog(LOG_INFO, "sent at %lld", (long long)time(NULL));
}

/* It does not read until all have come, and it keeps the CPU from every task but the network's. */
static void overhear(int s) {
  rtems_task_priority old;
  rtems_task_wake_after(90);
  rtems_task_set_priority(RTEMS_SELF, 51, &old);
  while (rtems_clock_get_ticks_since_boot() < 110) {}
  char number, expected = 0;
  while (recv(s, &number, 1, MSG_DONTWAIT) == 1) EQUAL(number, expected++);
  EQUAL(expected, POOL_DATAGRAMS);
}

static void run(void) {
  OK(rtems_bsdnet_initialize_network());
  OK(rtems_bsdnet_synchronize_ntp(0, 0));
  openlog("fixed", 0, LOG_USER);
  (NODE == 1 ? announce : overhear)(bound(SOCK_DGRAM, PORT + NODE));
}
