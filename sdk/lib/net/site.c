/* What the configuration and BOOTP have said of this host and its servers. */
#include <rtems/bsdnet/servers.h>
#include <string.h>
#include <unistd.h>

#include "network.h"

static char host_name[MAX_HOST_NAME + 1];
static struct in_addr name_servers[MAX_SERVERS];
static struct in_addr time_servers[MAX_SERVERS];

struct in_addr *rtems_bsdnet_nameserver = name_servers;
int rtems_bsdnet_nameserver_count;
struct in_addr *rtems_bsdnet_ntpserver = time_servers;
int rtems_bsdnet_ntpserver_count;
struct in_addr rtems_bsdnet_log_host_address;
char *rtems_bsdnet_domain_name;
int32_t rtems_bsdnet_timeoffset;

struct in_addr rtems_bsdnet_bootp_server_address;
char *rtems_bsdnet_bootp_server_name;
char *rtems_bsdnet_bootp_boot_file_name;
char *rtems_bsdnet_bootp_cmdline;

int gethostname(char *name, size_t size) {
  if (size == 0) return or_errno(-EINVAL);
  strlcpy(name, host_name, size);
  return 0;
}

int sethostname(const char *name, size_t length) {
  if (length > MAX_HOST_NAME) return or_errno(-EINVAL);
  *(char *)mempcpy(host_name, name, length) = '\0';
  return 0;
}
