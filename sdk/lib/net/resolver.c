/* A DNS stub resolver (RFC 1035). */
#include <arpa/inet.h>
#include <netdb.h>
#include <rtems/bsdnet/servers.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "network.h"

#define DNS_PORT 53
#define MAX_MESSAGE_BYTES 512
#define MAX_LABEL_BYTES 63
#define TIMEOUT_SECONDS 2
#define ROUNDS 4
#define POINTER 0xc0
#define FLAG_RESPONSE 0x8000
#define FLAG_RECURSION_DESIRED 0x0100
#define CODE_MASK 0xf

enum { TYPE_A = 1, TYPE_PTR = 12, CLASS_INTERNET = 1 };
enum { NO_ERROR = 0, SERVER_FAILURE = 2, NAME_ERROR = 3 };
/* Offsets in the header, and in what follows the name of a question or a record. */
enum { ID = 0, FLAGS = 2, QUESTIONS = 4, ANSWERS = 6, HEADER_BYTES = 12 };
enum { TYPE = 0, CLASS = 2, QUESTION_BYTES = 4, DATA_LENGTH = 8, RECORD_BYTES = 10 };

typedef struct {
  uint8_t bytes[MAX_MESSAGE_BYTES];
  size_t length;
} Message;

static unsigned get16(const Message *message, size_t at) { return rtems_uint16_from_big_endian(message->bytes + at); }
static void put16(Message *message, size_t at, unsigned value) { rtems_uint16_to_big_endian(value, message->bytes + at); }

/* False for a name that DNS cannot hold. */
static bool write_query(Message *query, const char *name, unsigned type) {
  static uint16_t last_id;
  if (strlen(name) >= MAX_HOST_NAME - 1) return false;
  memset(query, 0, sizeof *query);
  put16(query, ID, ++last_id);
  put16(query, FLAGS, FLAG_RECURSION_DESIRED);
  put16(query, QUESTIONS, 1);
  size_t at = HEADER_BYTES;
  do {
    size_t length = strcspn(name, ".");
    if (length == 0 || length > MAX_LABEL_BYTES) return false;
    query->bytes[at] = length;
    memcpy(query->bytes + at + 1, name, length);
    at += 1 + length;
    name += length + (name[length] == '.');
  } while (*name);
  put16(query, ++at + TYPE, type);
  put16(query, at + CLASS, CLASS_INTERNET);
  query->length = at + QUESTION_BYTES;
  return true;
}

/* Returns where the name ends in the message, or 0 if it is malformed. */
static size_t read_name(const Message *message, size_t at, char name[MAX_HOST_NAME + 1]) {
  size_t end = 0;
  size_t used = 0;
  /* Pointers may form a loop, which the count of steps ends. */
  for (unsigned steps = 0; at < message->length && steps < MAX_MESSAGE_BYTES; steps++) {
    size_t length = message->bytes[at];
    if (length == 0) {
      name[used] = '\0';
      return end ? end : at + 1;
    }
    if (length >= POINTER && at + 2 <= message->length) {
      if (!end) end = at + 2;
      at = get16(message, at) & ~(POINTER << 8);
      continue;
    }
    if (length > MAX_LABEL_BYTES || at + 1 + length > message->length || used + 1 + length > MAX_HOST_NAME) break;
    if (used > 0) name[used++] = '.';
    memcpy(name + used, message->bytes + at + 1, length);
    used += length;
    at += 1 + length;
  }
  return 0;
}

static int read_answers(const Message *reply, size_t at, unsigned type, Resolver_Host *host) {
  unsigned code = get16(reply, FLAGS) & CODE_MASK;
  if (code != NO_ERROR) return code == NAME_ERROR ? HOST_NOT_FOUND : code == SERVER_FAILURE ? TRY_AGAIN : NO_RECOVERY;
  host->count = 0;
  for (unsigned left = get16(reply, ANSWERS); left > 0 && host->count < MAX_HOST_ADDRESSES; left--) {
    size_t record = read_name(reply, at, host->name);
    size_t data = record + RECORD_BYTES;
    if (record == 0 || data > reply->length) return NO_RECOVERY;
    at = data + get16(reply, record + DATA_LENGTH);
    if (at > reply->length) return NO_RECOVERY;
    if (get16(reply, record + TYPE) != type) continue;
    if (type == TYPE_PTR) return read_name(reply, data, host->name) ? 0 : NO_RECOVERY;
    if (at - data == sizeof(struct in_addr)) memcpy(&host->addresses[host->count++], reply->bytes + data, at - data);
  }
  return host->count > 0 ? 0 : NO_DATA;
}

static bool ask_server(struct in_addr server, const Message *query, Message *reply) {
  struct sockaddr_in address = socket_address(server.s_addr, DNS_PORT);
  int client = _Socket_Open_client(0, TIMEOUT_SECONDS);
  if (client < 0) return false;
  bool is_sent = connect(client, (struct sockaddr *)&address, sizeof address) == 0 &&
                 send(client, query->bytes, query->length, 0) > 0;
  ssize_t length = is_sent ? recv(client, reply->bytes, sizeof reply->bytes, 0) : -1;
  close(client);
  reply->length = length;
  return length >= (ssize_t)query->length && get16(reply, ID) == get16(query, ID) && get16(reply, FLAGS) & FLAG_RESPONSE;
}

static int look_up(const char *name, unsigned type, Resolver_Host *host) {
  /* A task's stack may be small. */
  Message *messages = malloc(2 * sizeof *messages);
  if (!messages) return NETDB_INTERNAL;
  Message *query = &messages[0], *reply = &messages[1];
  int servers = rtems_bsdnet_nameserver_count;
  int result = servers > 0 && write_query(query, name, type) ? TRY_AGAIN : HOST_NOT_FOUND;
  for (int tries = 0; result == TRY_AGAIN && tries < ROUNDS * servers; tries++) {
    /* The answers follow the question, which the reply repeats. */
    if (ask_server(rtems_bsdnet_nameserver[tries % servers], query, reply)) result = read_answers(reply, query->length, type, host);
  }
  free(messages);
  return result;
}

static int look_up_in_domain(const char *name, Resolver_Host *host) {
  char *full_name;
  if (!rtems_bsdnet_domain_name) return HOST_NOT_FOUND;
  if (asprintf(&full_name, "%s.%s", name, rtems_bsdnet_domain_name) < 0) return NETDB_INTERNAL;
  int result = look_up(full_name, TYPE_A, host);
  free(full_name);
  return result;
}

int _Resolver_Find_name(const char *name, Resolver_Host *host) {
  bool is_local = strcasecmp(name, "localhost") == 0;
  if (is_local || inet_aton(name, &host->addresses[0])) {
    if (is_local) host->addresses[0].s_addr = INADDR_LOOPBACK;
    host->count = 1;
    strlcpy(host->name, name, sizeof host->name);
    return 0;
  }
  /* A name with a dot is tried as it is first, and one with none in the domain first. */
  bool has_dot = strchr(name, '.') != NULL;
  int result = has_dot ? look_up(name, TYPE_A, host) : look_up_in_domain(name, host);
  if (result != HOST_NOT_FOUND) return result;
  return has_dot ? look_up_in_domain(name, host) : look_up(name, TYPE_A, host);
}

int _Resolver_Find_address(struct in_addr address, Resolver_Host *host) {
  const uint8_t *bytes = (const uint8_t *)&address;
  char name[sizeof "255.255.255.255.in-addr.arpa"];
  snprintf(name, sizeof name, "%u.%u.%u.%u.in-addr.arpa", bytes[3], bytes[2], bytes[1], bytes[0]);
  int result = look_up(name, TYPE_PTR, host);
  host->addresses[0] = address;
  host->count = 1;
  return result;
}
