/* The statistics. The executive words them. */
#include <stdio.h>
#include <stdlib.h>

#include "network.h"

static void show(unsigned report) {
  char *text = NULL;
  int size = 0;
  /* It may grow between the call that measures it and the one that fetches it. */
  for (int length; (length = _Network_Report(report, text, size)) >= size;) {
    free(text);
    text = malloc(size = length + 1);
    if (!text) return perror("Can't show the statistics");
  }
  if (text) fputs(text, stdout);
  free(text);
}

void rtems_bsdnet_show_if_stats(void) { show(NETWORK_REPORT_INTERFACES); }
void rtems_bsdnet_show_ip_stats(void) { show(NETWORK_REPORT_IP); }
void rtems_bsdnet_show_icmp_stats(void) { show(NETWORK_REPORT_ICMP); }
void rtems_bsdnet_show_udp_stats(void) { show(NETWORK_REPORT_UDP); }
void rtems_bsdnet_show_tcp_stats(void) { show(NETWORK_REPORT_TCP); }
void rtems_bsdnet_show_mbuf_stats(void) { show(NETWORK_REPORT_POOL); }
void rtems_bsdnet_show_inet_routes(void) { show(NETWORK_REPORT_ROUTES); }
