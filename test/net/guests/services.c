/* A board that configures itself by BOOTP, and uses the gateway's services and its own interface. */
#include <net/ethernet.h>
#include <net/route.h>
#include <netinet/ip_icmp.h>
#include <sys/mbuf.h>
#include <syslog.h>

#include "support.h"

static struct rtems_bsdnet_ifconfig ethernet = {RTEMS_BSP_NETWORK_DRIVER_NAME, RTEMS_BSP_NETWORK_DRIVER_ATTACH};
struct rtems_bsdnet_config rtems_bsdnet_config = {&ethernet, rtems_bsdnet_do_bootp};

static uint32_t address_by(uint32_t request) {
  struct sockaddr_in address = {0};
  OK(rtems_bsdnet_ifconfig(ethernet.name, request, &address));
  return address.sin_addr.s_addr;
}

static void test_names(void) {
  char name[NI_MAXHOST];
  OK(gethostname(name, sizeof name));
  SAME_TEXT(name, "obc");
  EQUAL(address_by(SIOCGIFADDR), inet_addr("10.0.0.11"));
  EQUAL(address_by(SIOCGIFNETMASK), inet_addr("255.255.255.0"));
  EQUAL(address_by(SIOCGIFBRDADDR), inet_addr("10.0.0.255"));

  struct hostent *host = gethostbyname("gateway");
  SAME_TEXT(host->h_name, "gateway.cluster.test");
  SAME_TEXT(inet_ntoa(*(struct in_addr *)host->h_addr), "10.0.0.1");
  SAME_TEXT(gethostbyaddr(&(in_addr_t){inet_addr("10.0.0.11")}, 4, AF_INET)->h_name, "obc.cluster.test");
  CHECK(!gethostbyname("nobody") && h_errno == HOST_NOT_FOUND);
  CHECK(!gethostbyname("a..b") && h_errno == HOST_NOT_FOUND);

  struct addrinfo *list;
  OK(getaddrinfo("obc.cluster.test", "http", &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &list));
  CHECK(!list->ai_next && memcmp(list->ai_addr, AT("10.0.0.11", 80)) == 0);
  freeaddrinfo(list);
}

static void test_time(void) {
  rtems_time_of_day time;
  rtems_task_wake_after(61 * rtems_clock_get_ticks_per_second());
  OK(rtems_bsdnet_synchronize_ntp(0, 0));
  OK(rtems_clock_get_tod(&time));
  printf("%04u-%02u-%02u %02u:%02u:%02u\n", time.year, time.month, time.day, time.hour, time.minute, time.second);
}

static uint16_t checksum(const uint16_t *words, size_t count) {
  uint32_t sum = 0;
  while (count-- > 0) sum += *words++;
  sum = (sum & 0xffff) + (sum >> 16);
  return ~(sum + (sum >> 16));
}

/* Returns the type of the answer, or minus an error number. */
static int ping(const char *from, const char *to, size_t size) {
  static uint32_t packet[1500];
  struct icmp *request = memset(packet, 0, sizeof packet);
  *request = (struct icmp){.icmp_type = ICMP_ECHO, .icmp_id = 7, .icmp_seq = size};
  request->icmp_cksum = checksum((uint16_t *)packet, size / 2);
  int raw = socket(AF_INET, SOCK_RAW, IPPROTO_ICMP);
  OK(SET(raw, SOL_SOCKET, SO_RCVTIMEO, struct timeval, .tv_sec = 1));
  bool is_sent = bind(raw, AT(from, 0)) == 0 && sendto(raw, packet, size, 0, AT(to, 0)) > 0;
  ssize_t length = is_sent ? recv(raw, packet, sizeof packet, 0) : -1;
  struct icmp *answer = (struct icmp *)(packet + ((struct ip *)packet)->ip_hl);
  int result = length < 0 ? -errno : answer->icmp_type;
  if (result == ICMP_ECHOREPLY) CHECK(answer->icmp_seq == size && length == sizeof(struct ip) + size);
  OK(close(raw));
  return result;
}

static int tapped;
static bool swallows;

static int tap(struct ifnet *interface, struct ether_header *header, struct mbuf *packet) {
  if (header->ether_type != ETHERTYPE_IP) return 0;
  CHECK(mtod(packet, struct ip *)->ip_p == IPPROTO_ICMP && packet->m_len == 84 && interface->if_mtu == 1500);
  tapped++;
  return swallows;
}

static void test_tap(void) {
  int s = socket(AF_INET, SOCK_DGRAM, 0);
  struct rtems_tap_ifreq request = {RTEMS_BSP_NETWORK_DRIVER_NAME, tap};
  struct ifreq answer = {RTEMS_BSP_NETWORK_DRIVER_NAME};
  OK(ioctl(s, SIOCSIFTAP, &request));
  OK(ioctl(s, SIOCGIFTAP, &answer));
  CHECK(answer.ifr_tap == tap);
  EQUAL(ping("0.0.0.0", "10.0.0.1", 64), ICMP_ECHOREPLY);
  swallows = true;
  EQUAL(ping("0.0.0.0", "10.0.0.1", 64), -EWOULDBLOCK);
  request.ifr_tap = NULL;
  OK(ioctl(s, SIOCSIFTAP, &request));
  EQUAL(ping("0.0.0.0", "10.0.0.1", 5000), ICMP_ECHOREPLY);
  EQUAL(tapped, 2);
  FAILS(ioctl(s, SIOCGIFADDR, &(struct ifreq){"none0"}), ENXIO);
  OK(close(s));
}

static void test_alias(void) {
  struct ifaliasreq alias = {RTEMS_BSP_NETWORK_DRIVER_NAME, *ADDRESS("10.0.0.40", 0), {0}, *ADDRESS("255.255.255.255", 0)};
  EQUAL(ping("10.0.0.40", "10.0.0.1", 64), -EADDRNOTAVAIL);
  OK(rtems_bsdnet_ifconfig(ethernet.name, SIOCAIFADDR, &alias));
  EQUAL(ping("10.0.0.40", "10.0.0.1", 64), ICMP_ECHOREPLY);

  struct ifreq entries[8];
  struct ifconf list = {sizeof entries, {(caddr_t)entries}};
  int s = socket(AF_INET, SOCK_DGRAM, 0);
  OK(ioctl(s, SIOCGIFCONF, &list));
  EQUAL(list.ifc_len, 3 * sizeof *entries);
  CHECK(memcmp(&entries[1].ifr_addr, AT("10.0.0.40", 0)) == 0 && strcmp(entries[2].ifr_name, "lo0") == 0);
  OK(close(s));
  OK(rtems_bsdnet_ifconfig(ethernet.name, SIOCDIFADDR, &alias));
  EQUAL(ping("10.0.0.40", "10.0.0.1", 64), -EADDRNOTAVAIL);

  OK(rtems_bsdnet_ifconfig(ethernet.name, SIOCSIFFLAGS, &(short){0}));
  EQUAL(ping("0.0.0.0", "10.0.0.1", 64), -ENETDOWN);
  OK(rtems_bsdnet_ifconfig(ethernet.name, SIOCSIFFLAGS, &(short){IFF_UP}));
}

static void test_routes(void) {
  struct sockaddr *any = ADDRESS("0.0.0.0", 0), *gateway = ADDRESS("10.0.0.1", 0);
  EQUAL(ping("0.0.0.0", "192.0.2.1", 64), ICMP_UNREACH);
  FAILS(rtems_bsdnet_rtrequest(RTM_ADD, any, gateway, any, RTF_GATEWAY, NULL), EEXIST);
  OK(rtems_bsdnet_rtrequest(RTM_DELETE, any, gateway, any, RTF_GATEWAY, NULL));
  EQUAL(ping("0.0.0.0", "192.0.2.1", 64), -EHOSTUNREACH);
  OK(rtems_bsdnet_rtrequest(RTM_ADD, ADDRESS("192.0.2.1", 0), gateway, NULL, RTF_GATEWAY | RTF_HOST, NULL));
  EQUAL(ping("0.0.0.0", "192.0.2.1", 64), ICMP_UNREACH);
  EQUAL(ping("0.0.0.0", "192.0.2.2", 64), -EHOSTUNREACH);
}

static void run(void) {
  OK(rtems_bsdnet_initialize_network());
  test_names();
  test_time();
  test_tap();
  test_alias();
  test_routes();
  openlog("services", 0, LOG_LOCAL3);
  setlogmask(LOG_UPTO(LOG_INFO));
  syslog(LOG_DEBUG, "masked");
  syslog(LOG_WARNING, "battery at %d%%\n", 40);
  rtems_task_wake_after(2);
  rtems_bsdnet_show_if_stats();
  rtems_bsdnet_show_ip_stats();
  rtems_bsdnet_show_icmp_stats();
  rtems_bsdnet_show_udp_stats();
  rtems_bsdnet_show_tcp_stats();
  rtems_bsdnet_show_mbuf_stats();
  rtems_bsdnet_show_inet_routes();
}
