/* An SNTP client (RFC 4330). */
#include <rtems/bsdnet/servers.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "network.h"

#define NTP_PORT 123
#define SECONDS_FROM_1900_TO_1970 2208988800u
#define NANOSECONDS_PER_SECOND 1000000000ull
#define VERSION_3 (3 << 3)
#define MODE_MASK 7

enum { MODE_CLIENT = 3, MODE_SERVER = 4, MODE_BROADCAST = 5 };
enum { BEFORE_BROADCAST = -1, ANSWERED = 0, BEFORE_REQUEST = 1 };

int rtems_bsdnet_ntp_retry_count = 5;
int rtems_bsdnet_ntp_timeout_secs = 5;
int rtems_bsdnet_ntp_bcast_timeout_secs = 80;

static int store_time(struct ntpPacketSmall *packet, int state, void *argument) {
  if (state != ANSWERED) return 0;
  struct timespec *time = argument;
  /* The subtraction wraps, which carries it past 2036. */
  uint32_t seconds = packet->transmit_timestamp.integer - SECONDS_FROM_1900_TO_1970;
  time->tv_sec = (time_t)seconds - rtems_bsdnet_timeoffset;
  time->tv_nsec = packet->transmit_timestamp.fraction * NANOSECONDS_PER_SECOND >> 32;
  return 0;
}

/* With no server it listens for a broadcast. */
static bool ask(int client, const struct in_addr *server, rtems_bsdnet_ntp_callback_t callback, void *argument) {
  struct timeval timeout = {.tv_sec = server ? rtems_bsdnet_ntp_timeout_secs : rtems_bsdnet_ntp_bcast_timeout_secs};
  struct ntpPacketSmall packet = {.li_vn_mode = VERSION_3 | MODE_CLIENT};
  if (setsockopt(client, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) < 0) return false;
  if (callback(&packet, server ? BEFORE_REQUEST : BEFORE_BROADCAST, argument) != 0) return false;
  if (server) {
    struct sockaddr_in address = socket_address(server->s_addr, NTP_PORT);
    if (sendto(client, &packet, sizeof packet, 0, (struct sockaddr *)&address, sizeof address) < 0) return false;
  }
  if (recv(client, &packet, sizeof packet, 0) != sizeof packet) return false;
  int mode = packet.li_vn_mode & MODE_MASK;
  bool has_time = packet.transmit_timestamp.integer != 0 || packet.transmit_timestamp.fraction != 0;
  return (mode == MODE_SERVER || mode == MODE_BROADCAST) && has_time && callback(&packet, ANSWERED, argument) == 0;
}

int rtems_bsdnet_get_ntp(int given, rtems_bsdnet_ntp_callback_t callback, void *argument) {
  int servers = rtems_bsdnet_ntpserver_count;
  int client = given >= 0 ? given : _Socket_Open_client(servers > 0 ? 0 : NTP_PORT, 0);
  if (client < 0) return -1;
  bool is_answered = false;
  for (int tries = 0; !is_answered && tries < rtems_bsdnet_ntp_retry_count * (servers > 0 ? servers : 1); tries++) {
    const struct in_addr *server = servers > 0 ? &rtems_bsdnet_ntpserver[tries % servers] : NULL;
    is_answered = ask(client, server, callback ? callback : store_time, argument);
  }
  if (given < 0) close(client);
  return is_answered ? 0 : or_errno(-ETIMEDOUT);
}

int rtems_bsdnet_synchronize_ntp(int interval, rtems_task_priority priority __attribute__((unused))) {
  struct timespec time;
  if (interval != 0) errno = EINVAL;
  else if (rtems_bsdnet_get_ntp(-1, NULL, &time) == 0 && clock_settime(CLOCK_REALTIME, &time) == 0) return 0;
  int error = errno;
  fprintf(stderr, "Can't set the time by NTP: %s\n", interval != 0 ? "the interval must be 0" : strerror(error));
  return or_errno(-error);
}
