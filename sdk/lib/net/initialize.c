/* Starting the network, and the task in which it works. */
#include <arpa/inet.h>
#include <flatsat/ethernet.h>
#include <net/ethernet.h>
#include <rtems/bsdnet/servers.h>
#include <rtems/error.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "../executive/executive.h"
#include "network.h"

#define DEFAULT_PRIORITY 100
/* For taps and wake-up routines. */
#define EXTRA_STACK_BYTES 8192
/* Puts the IP header on a word boundary. */
#define FRAME_OFFSET 2

static void wake_up(struct socket *socket, const struct sockwakeup *wakeup) {
  /* Another task may change the routine at any time. */
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  struct sockwakeup copy = *wakeup;
  rtems_interrupt_local_enable(level);
  if (copy.sw_pfn) copy.sw_pfn(socket, copy.sw_arg);
}

static void network_task(rtems_task_argument unused __attribute__((unused))) {
  static uint8_t buffer[FRAME_OFFSET + ETHER_MAX_LEN] __attribute__((aligned(8)));
  for (;;) {
    Network_Job job = {NETWORK_JOB_NONE, 0};
    _Network_Work(&job, buffer + FRAME_OFFSET);
    if (job.kind == NETWORK_JOB_TAP) {
      _Interface_Tap(buffer + FRAME_OFFSET, job.value);
    } else if (job.kind != NETWORK_JOB_NONE) {
      struct socket *socket = &_Socket_Table[job.value];
      wake_up(socket, job.kind == NETWORK_JOB_SEND_WAKEUP ? &socket->send_wakeup : &socket->receive_wakeup);
    }
  }
}

static int complain(const char *what, const char *name, int result) {
  if (result < 0) printf("Can't %s %s: %s\n", what, name, strerror(-result));
  return or_errno(result);
}

int flatsat_ethernet_attach(struct rtems_bsdnet_ifconfig *config, int attaching) {
  if (!attaching) return _Interface_Set(NETWORK_INTERFACE_ETHERNET, false, ETHERMTU) == 0;
  const char *name = config->name ? config->name : RTEMS_BSP_NETWORK_DRIVER_NAME;
  int result = _Network_Attach(name, config->hardware_address, config->mtu, config->ignore_broadcast, config->rbuf_count);
  if (result == -EEXIST) printf("Can't attach %s: the board has one Ethernet interface\n", name);
  else complain("attach", name, result);
  return result == 0;
}

void rtems_bsdnet_attach(struct rtems_bsdnet_ifconfig *config) {
  if (config && config->attach) config->attach(config, true);
}

void rtems_bsdnet_detach(struct rtems_bsdnet_ifconfig *config) {
  if (config && config->attach) config->attach(config, false);
}

static int start_stack(const struct rtems_bsdnet_config *config) {
  Network_Settings settings = {
    .descriptors = MIN(_Configuration.number_of_descriptors, SOCKET_MAX_DESCRIPTORS),
    .mbuf_bytes = config->mbuf_bytecount,
    .cluster_bytes = config->mbuf_cluster_bytecount,
    .efficiency = config->sb_efficiency,
    .udp_send_bytes = config->udp_tx_buf_size,
    .udp_receive_bytes = config->udp_rx_buf_size,
    .tcp_send_bytes = config->tcp_tx_buf_size,
    .tcp_receive_bytes = config->tcp_rx_buf_size,
  };
  if (_Socket_Table) return -EALREADY;
  _Socket_Table = calloc(_Configuration.number_of_descriptors, sizeof *_Socket_Table);
  if (!_Socket_Table) return -ENOMEM;
  return _Network_Initialize(&settings);
}

static int start_task(rtems_task_priority priority) {
  /* From the heap, so that it takes none of the stack space that the application has configured for its own tasks. */
  size_t tls = _Linker_Value(_TLS_Size);
  size_t size = _Configuration.minimum_stack_size + EXTRA_STACK_BYTES + tls;
  rtems_task_config config = {.name = rtems_build_name('_', 'B', 'S', 'D'),
                              .initial_priority = priority,
                              .storage_area = malloc(size),
                              .storage_size = size,
                              .maximum_thread_local_storage_size = tls};
  rtems_id task;
  rtems_status_code status = config.storage_area ? rtems_task_construct(&config, &task) : RTEMS_NO_MEMORY;
  if (status == RTEMS_SUCCESSFUL) status = rtems_task_start(task, network_task, 0);
  if (status == RTEMS_SUCCESSFUL) return 0;
  printf("Can't create the network task: %s. Check CONFIGURE_MAXIMUM_TASKS and network_task_priority.\n",
         rtems_status_text(status));
  return or_errno(status == RTEMS_INVALID_PRIORITY ? -EINVAL : -ENOMEM);
}

/* A null text leaves the address as it is. */
static int parse(const char *text, struct in_addr *address) {
  return complain("read the address", text, !text || inet_aton(text, address) ? 0 : -EINVAL);
}

static int set_servers(char *const texts[], struct in_addr *servers, int *count) {
  for (*count = 0; *count < MAX_SERVERS && texts[*count]; ++*count) {
    if (parse(texts[*count], &servers[*count]) < 0) return -1;
  }
  return 0;
}

static int set_names(const struct rtems_bsdnet_config *config) {
  if (config->hostname) sethostname(config->hostname, strlen(config->hostname));
  if (config->domainname) rtems_bsdnet_domain_name = strdup(config->domainname);
  if (set_servers(config->name_server, rtems_bsdnet_nameserver, &rtems_bsdnet_nameserver_count) < 0) return -1;
  if (set_servers(config->ntp_server, rtems_bsdnet_ntpserver, &rtems_bsdnet_ntpserver_count) < 0) return -1;
  return parse(config->log_host, &rtems_bsdnet_log_host_address);
}

static int set_address(const struct rtems_bsdnet_ifconfig *config) {
  struct in_addr address = {0}, mask = {0};
  if (parse(config->ip_address, &address) < 0 || parse(config->ip_netmask, &mask) < 0) return -1;
  if (address.s_addr == INADDR_ANY) return 0;
  const char *name = config->name ? config->name : RTEMS_BSP_NETWORK_DRIVER_NAME;
  int index = _Interface_Find(name);
  return complain("set the address of", name, index < 0 ? index : _Interface_Configure(index, address.s_addr, mask.s_addr));
}

static int set_gateway(const struct rtems_bsdnet_config *config) {
  struct in_addr gateway = {0};
  if (parse(config->gateway, &gateway) < 0) return -1;
  if (gateway.s_addr == INADDR_ANY) return 0;
  int result = _Route_Add(INADDR_ANY, 0, gateway.s_addr, false);
  /* BOOTP adds it, once there is an address from which to reach it. */
  return result == -ENETUNREACH && config->bootp ? 0 : complain("set the default route to", config->gateway, result);
}

int rtems_bsdnet_initialize_network(void) {
  const struct rtems_bsdnet_config *config = &rtems_bsdnet_config;
  if (or_errno(start_stack(config)) < 0) return -1;
  if (start_task(config->network_task_priority ? config->network_task_priority : DEFAULT_PRIORITY) < 0) return -1;
  if (set_names(config) < 0) return -1;
  for (struct rtems_bsdnet_ifconfig *each = config->ifconfig; each; each = each->next) {
    rtems_bsdnet_attach(each);
    if (set_address(each) < 0) return -1;
  }
  if (set_gateway(config) < 0) return -1;
  if (config->bootp) config->bootp();
  return 0;
}
