/* Echoes one TCP connection after another on port 7, and exits in the middle of one that starts with "!". */
#include "../../net/guests/support.h"

static struct rtems_bsdnet_ifconfig ethernet = {RTEMS_BSP_NETWORK_DRIVER_NAME, RTEMS_BSP_NETWORK_DRIVER_ATTACH};
struct rtems_bsdnet_config rtems_bsdnet_config = {&ethernet, rtems_bsdnet_do_dhcp};

static void run(void) {
  static char bytes[8192];
  OK(rtems_bsdnet_initialize_network());
  for (int listener = bound(SOCK_STREAM, 7);;) {
    int s = accept(listener, NULL, NULL);
    ssize_t count, total = 0;
    for (; (count = read(s, bytes, sizeof bytes)) > 0; total += count) {
      write(s, bytes, count);
      if (total == 0 && bytes[0] == '!') return;
    }
    printf("%zd %s\n", total, count < 0 ? "reset" : "closed");
    close(s);
  }
}
