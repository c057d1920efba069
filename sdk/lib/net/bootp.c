/* The BOOTP (RFC 951) and DHCP (RFC 2131) clients. What rtems_bsdnet_config gives is kept. */
#include <arpa/inet.h>
#include <net/ethernet.h>
#include <rtems/bsdnet/servers.h>
#include <rtems/dhcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "network.h"

#define SERVER_PORT 67
#define CLIENT_PORT 68
#define MAGIC_COOKIE 0x63825363
#define REQUEST_BYTES 300
#define MAX_OPTION_BYTES 1232
#define MAX_WAIT_SECONDS 8
/* These wait for 1, 2, 4, 8, 8 and 8 seconds. */
#define TRIES 6

enum { BOOTREQUEST = 1, BOOTREPLY = 2 };
enum { HARDWARE_ETHERNET = 1 };
enum { PLAIN_BOOTP = 0, DISCOVER = 1, OFFER = 2, REQUEST = 3, ACK = 5, NAK = 6 };
enum {
  OPTION_PAD = 0,
  OPTION_MASK = 1,
  OPTION_TIME_OFFSET = 2,
  OPTION_ROUTER = 3,
  OPTION_TIME_SERVER = 4,
  OPTION_NAME_SERVER = 6,
  OPTION_LOG_SERVER = 7,
  OPTION_HOST_NAME = 12,
  OPTION_DOMAIN = 15,
  OPTION_NTP_SERVER = 42,
  OPTION_REQUESTED_ADDRESS = 50,
  OPTION_TYPE = 53,
  OPTION_SERVER = 54,
  OPTION_PARAMETERS = 55,
  OPTION_COMMAND_LINE = 129,
  OPTION_END = 255,
};

typedef struct {
  uint8_t op, htype, hlen, hops;
  uint32_t xid;
  uint16_t secs, flags;
  struct in_addr ciaddr, yiaddr, siaddr, giaddr;
  uint8_t chaddr[16];
  char sname[64];
  char file[128];
  uint32_t cookie;
  uint8_t options[MAX_OPTION_BYTES];
} Message;

typedef struct {
  int socket;
  Message request;
  Message reply;
} Client;

typedef struct {
  const uint8_t *bytes;
  size_t length;
} Option;

/* What did not arrive of the message is zeros, which is padding. */
static Option find(const Message *message, int code) {
  const uint8_t *options = message->options;
  for (size_t at = 0; message->cookie == MAGIC_COOKIE && at + 2 <= MAX_OPTION_BYTES && options[at] != OPTION_END;) {
    size_t end = options[at] == OPTION_PAD ? at + 1 : at + 2 + options[at + 1];
    if (options[at] == code && end <= MAX_OPTION_BYTES) return (Option){&options[at + 2], options[at + 1]};
    at = end;
  }
  return (Option){NULL, 0};
}

static uint32_t find_number(const Message *message, int code, uint32_t otherwise) {
  Option option = find(message, code);
  return option.length >= sizeof(uint32_t) ? rtems_uint32_from_big_endian(option.bytes) : otherwise;
}

static char *copy_text(const void *bytes, size_t length) {
  return length > 0 && *(const char *)bytes ? strndup(bytes, length) : NULL;
}

static char *find_text(const Message *message, int code) {
  Option option = find(message, code);
  return copy_text(option.bytes, option.length);
}

static void find_servers(const Message *message, int code, struct in_addr *servers, int *count) {
  Option option = find(message, code);
  if (*count > 0 || option.length == 0) return;
  *count = MIN(option.length / sizeof *servers, MAX_SERVERS);
  memcpy(servers, option.bytes, *count * sizeof *servers);
}

static uint8_t *put(uint8_t *at, int code, const void *value, size_t length) {
  *at++ = code;
  *at++ = length;
  return mempcpy(at, value, length);
}

/* A REQUEST is for the offer in `client->reply`. */
static void prepare(Client *client, uint8_t type) {
  static const uint8_t wanted[] = {OPTION_MASK,       OPTION_ROUTER,    OPTION_TIME_SERVER, OPTION_NAME_SERVER,
                                   OPTION_LOG_SERVER, OPTION_HOST_NAME, OPTION_DOMAIN,      OPTION_NTP_SERVER};
  uint8_t *at = memset(client->request.options, 0, MAX_OPTION_BYTES);
  if (type != PLAIN_BOOTP) at = put(put(at, OPTION_TYPE, &type, 1), OPTION_PARAMETERS, wanted, sizeof wanted);
  if (type == REQUEST) {
    uint32_t server = find_number(&client->reply, OPTION_SERVER, client->reply.siaddr.s_addr);
    at = put(at, OPTION_REQUESTED_ADDRESS, &client->reply.yiaddr, sizeof client->reply.yiaddr);
    at = put(at, OPTION_SERVER, &server, sizeof server);
  }
  *at = OPTION_END;
}

static int type_of(const Message *message) {
  Option type = find(message, OPTION_TYPE);
  return type.length > 0 ? type.bytes[0] : PLAIN_BOOTP;
}

/* Other hosts' replies come too, so it keeps to the time by the clock. */
static bool await_reply(Client *client, int expected, unsigned seconds) {
  Message *reply = &client->reply;
  rtems_interval ticks = seconds * rtems_clock_get_ticks_per_second();
  rtems_interval start = rtems_clock_get_ticks_since_boot();
  for (rtems_interval spent = 0; spent < ticks; spent = rtems_clock_get_ticks_since_boot() - start) {
    _Socket_Table[client->socket].receive_timeout = ticks - spent;
    memset(reply, 0, sizeof *reply);
    if (recv(client->socket, reply, sizeof *reply, 0) < 0) return false;
    bool is_ours = reply->op == BOOTREPLY && reply->xid == client->request.xid &&
                   memcmp(reply->chaddr, client->request.chaddr, ETHER_ADDR_LEN) == 0;
    if (is_ours && (expected == PLAIN_BOOTP || type_of(reply) == expected || type_of(reply) == NAK)) return true;
  }
  return false;
}

static bool exchange(Client *client, int type, int expected) {
  struct sockaddr_in server = socket_address(INADDR_BROADCAST, SERVER_PORT);
  prepare(client, type);
  for (unsigned tries = 0; tries < TRIES; tries++) {
    sendto(client->socket, &client->request, REQUEST_BYTES, 0, (struct sockaddr *)&server, sizeof server);
    if (await_reply(client, expected, MIN(1u << tries, MAX_WAIT_SECONDS))) return type_of(&client->reply) != NAK;
  }
  printf("%s: no server answers\n", type == PLAIN_BOOTP ? "bootpc" : "dhcpc");
  return false;
}

static void adopt_names(const Message *reply) {
  char *host_name = find_text(reply, OPTION_HOST_NAME);
  if (host_name && !rtems_bsdnet_config.hostname) sethostname(host_name, strlen(host_name));
  free(host_name);
  if (!rtems_bsdnet_domain_name) rtems_bsdnet_domain_name = find_text(reply, OPTION_DOMAIN);
  rtems_bsdnet_bootp_server_name = copy_text(reply->sname, sizeof reply->sname);
  rtems_bsdnet_bootp_boot_file_name = copy_text(reply->file, sizeof reply->file);
  rtems_bsdnet_bootp_cmdline = find_text(reply, OPTION_COMMAND_LINE);
}

static void adopt_servers(const Message *reply) {
  uint32_t server = find_number(reply, OPTION_SERVER, reply->siaddr.s_addr);
  rtems_bsdnet_bootp_server_address.s_addr = server;
  if (!rtems_bsdnet_config.log_host) rtems_bsdnet_log_host_address.s_addr = find_number(reply, OPTION_LOG_SERVER, server);
  find_servers(reply, OPTION_NAME_SERVER, rtems_bsdnet_nameserver, &rtems_bsdnet_nameserver_count);
  find_servers(reply, OPTION_NTP_SERVER, rtems_bsdnet_ntpserver, &rtems_bsdnet_ntpserver_count);
  find_servers(reply, OPTION_TIME_SERVER, rtems_bsdnet_ntpserver, &rtems_bsdnet_ntpserver_count);
  rtems_bsdnet_timeoffset = find_number(reply, OPTION_TIME_OFFSET, 0);
}

static void print_address(const char *label, uint32_t address) {
  char text[INET_ADDRSTRLEN];
  printf(" %s %s", label, inet_ntop(AF_INET, &address, text, sizeof text));
}

static bool adopt(const Message *reply, const char *client_name, const char *interface) {
  uint32_t mask = find_number(reply, OPTION_MASK, 0);
  uint32_t router = find_number(reply, OPTION_ROUTER, reply->giaddr.s_addr);
  if (rtems_bsdnet_config.gateway) router = inet_addr(rtems_bsdnet_config.gateway);
  uint32_t address = reply->yiaddr.s_addr;
  if (address == INADDR_ANY || _Interface_Configure(NETWORK_INTERFACE_ETHERNET, address, mask) < 0) return false;
  if (router != INADDR_ANY) {
    _Route_Delete(INADDR_ANY, 0);
    _Route_Add(INADDR_ANY, 0, router, false);
  }
  adopt_names(reply);
  adopt_servers(reply);

  flockfile(stdout);
  printf("%s: %s:", client_name, interface);
  print_address("inet", address);
  print_address("mask", mask);
  print_address("gateway", router);
  printf("\n");
  funlockfile(stdout);
  return true;
}

/* Returns 0 or minus an error number. */
static int configure(bool uses_dhcp, bool persists) {
  Interface_Information interface;
  int result = _Interface_Get(NETWORK_INTERFACE_ETHERNET, &interface);
  if (result < 0) return result;
  Client *client = calloc(1, sizeof *client);
  if (!client) return -ENOMEM;
  client->socket = _Socket_Open_client(CLIENT_PORT, 0);
  if (client->socket < 0) {
    free(client);
    return -errno;
  }
  _Socket_Set_option(client->socket, SOCKET_OPTION_BROADCAST, true);
  _Interface_Set(NETWORK_INTERFACE_ETHERNET, true, interface.mtu);
  /* A host that still has an address hears no reply to another, unless that is broadcast. */
  const uint16_t broadcast_flag = 0x8000;
  Message *request = &client->request;
  *request = (Message){.op = BOOTREQUEST, .htype = HARDWARE_ETHERNET, .hlen = ETHER_ADDR_LEN, .cookie = MAGIC_COOKIE};
  request->flags = interface.addresses > 0 ? broadcast_flag : 0;
  request->xid = interface.mac_low ^ rtems_clock_get_ticks_since_boot() << 16;
  rtems_uint16_to_big_endian(interface.mac_high, request->chaddr);
  rtems_uint32_to_big_endian(interface.mac_low, request->chaddr + sizeof(uint16_t));

  do {
    request->xid++;
    bool is_answered = uses_dhcp ? exchange(client, DISCOVER, OFFER) && exchange(client, REQUEST, ACK)
                                 : exchange(client, PLAIN_BOOTP, PLAIN_BOOTP);
    result = is_answered && adopt(&client->reply, uses_dhcp ? "dhcpc" : "bootpc", interface.name) ? 0 : -ETIMEDOUT;
    if (result < 0 && persists) sleep(1);
  } while (result < 0 && persists);
  close(client->socket);
  free(client);
  return result;
}

static void insist(bool uses_dhcp) {
  int result = configure(uses_dhcp, true);
  const char *remedy = result == -ENFILE ? "Raise CONFIGURE_MAXIMUM_FILE_DESCRIPTORS" : "Check rtems_bsdnet_config.ifconfig";
  if (result < 0) rtems_panic("Can't ask for an address: %s. %s.\n", strerror(-result), remedy);
}

void rtems_bsdnet_do_bootp(void) { insist(false); }
void rtems_bsdnet_do_dhcp(void) { insist(true); }
int rtems_bsdnet_do_dhcp_timeout(void) { return or_errno(configure(true, false)); }
