/* Setting up the network, as in the RTEMS Legacy Network User Manual. */
#pragma once

#include <net/if.h>
#include <netinet/in.h>
#include <rtems.h>
#include <sys/sockio.h>

/* A field that is 0 has its default. */
struct rtems_bsdnet_ifconfig {
  char *name;
  int (*attach)(struct rtems_bsdnet_ifconfig *, int attaching);
  struct rtems_bsdnet_ifconfig *next;
  char *ip_address;
  char *ip_netmask;
  void *hardware_address;
  int ignore_broadcast;
  int mtu;
  int rbuf_count;
  /* The board's driver needs none of the rest. */
  int xbuf_count;
  unsigned port;
  unsigned irno;
  unsigned bpar;
  void *drv_ctrl;
};

struct rtems_bsdnet_config {
  struct rtems_bsdnet_ifconfig *ifconfig;
  void (*bootp)(void);
  rtems_task_priority network_task_priority;
  unsigned long mbuf_bytecount;
  unsigned long mbuf_cluster_bytecount;
  char *hostname;
  char *domainname;
  char *gateway;
  char *log_host;
  char *name_server[3];
  char *ntp_server[3];
  unsigned long sb_efficiency;
  unsigned long udp_tx_buf_size;
  unsigned long udp_rx_buf_size;
  unsigned long tcp_tx_buf_size;
  unsigned long tcp_rx_buf_size;
};

/* The application defines this. */
extern struct rtems_bsdnet_config rtems_bsdnet_config;

int rtems_bsdnet_initialize_network(void);
void rtems_bsdnet_attach(struct rtems_bsdnet_ifconfig *);
void rtems_bsdnet_detach(struct rtems_bsdnet_ifconfig *);

/* For the `bootp` field. It asks until it gets an address. */
void rtems_bsdnet_do_bootp(void);

extern struct in_addr rtems_bsdnet_bootp_server_address;
extern char *rtems_bsdnet_bootp_server_name;
extern char *rtems_bsdnet_bootp_boot_file_name;
extern char *rtems_bsdnet_bootp_cmdline;
extern char *rtems_bsdnet_domain_name;
extern struct in_addr rtems_bsdnet_log_host_address;
extern int32_t rtems_bsdnet_timeoffset;

/* A request of <sys/sockio.h>. `value` points to the address, flags or number alone, or to a whole ifaliasreq. */
int rtems_bsdnet_ifconfig(const char *name, uint32_t request, void *value);

struct rtems_tap_ifreq {
  char ifr_name[IFNAMSIZ];
  int (*ifr_tap)(struct ifnet *, struct ether_header *, struct mbuf *);
};

/* There are no route entries to hand out, so `entry` is set to null. */
struct rtentry;
int rtems_bsdnet_rtrequest(int request, struct sockaddr *destination, struct sockaddr *gateway,
                           struct sockaddr *mask, int flags, struct rtentry **entry);

void rtems_bsdnet_show_if_stats(void);
void rtems_bsdnet_show_ip_stats(void);
void rtems_bsdnet_show_icmp_stats(void);
void rtems_bsdnet_show_udp_stats(void);
void rtems_bsdnet_show_tcp_stats(void);
void rtems_bsdnet_show_mbuf_stats(void);
void rtems_bsdnet_show_inet_routes(void);

/* Sets the time of day once. `interval` must be 0. */
int rtems_bsdnet_synchronize_ntp(int interval, rtems_task_priority priority);

extern int rtems_bsdnet_ntp_retry_count;
extern int rtems_bsdnet_ntp_timeout_secs;
extern int rtems_bsdnet_ntp_bcast_timeout_secs;

struct timestamp {
  uint32_t integer;
  uint32_t fraction;
};

struct ntpPacketSmall {
  uint8_t li_vn_mode;
  uint8_t stratum;
  int8_t poll_interval;
  int8_t precision;
  int32_t root_delay;
  int32_t root_dispersion;
  char reference_identifier[4];
  struct timestamp reference_timestamp;
  struct timestamp originate_timestamp;
  struct timestamp receive_timestamp;
  struct timestamp transmit_timestamp;
};

/* `state` is 1 before a request is sent, -1 before a wait for a broadcast, and 0 for the answer. It returns 0 to go on. */
typedef int (*rtems_bsdnet_ntp_callback_t)(struct ntpPacketSmall *, int state, void *argument);

/* With a socket of -1 it opens its own. With no callback, `argument` is a timespec that gets the time. */
int rtems_bsdnet_get_ntp(int socket, rtems_bsdnet_ntp_callback_t, void *argument);
