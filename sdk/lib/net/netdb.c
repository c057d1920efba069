/* The functions of <netdb.h>. */
#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "network.h"

_Thread_local int h_errno;

static char *no_aliases[] = {NULL};

static struct hostent *publish(int error, const Resolver_Host *found) {
  static Resolver_Host host;
  static char *addresses[MAX_HOST_ADDRESSES + 1];
  static struct hostent entry = {host.name, no_aliases, AF_INET, sizeof(struct in_addr), addresses};
  h_errno = error;
  if (error) return NULL;
  host = *found;
  for (unsigned i = 0; i <= host.count; i++) addresses[i] = i < host.count ? (char *)&host.addresses[i] : NULL;
  return &entry;
}

struct hostent *gethostbyname(const char *name) {
  Resolver_Host host;
  return publish(_Resolver_Find_name(name, &host), &host);
}

struct hostent *gethostbyaddr(const void *bytes, socklen_t length, int family) {
  Resolver_Host host;
  struct in_addr address;
  if (family != AF_INET || length != sizeof address) {
    errno = family == AF_INET ? EINVAL : EAFNOSUPPORT;
    return publish(NETDB_INTERNAL, NULL);
  }
  memcpy(&address, bytes, sizeof address);
  return publish(_Resolver_Find_address(address, &host), &host);
}

const char *hstrerror(int error) {
  switch (error) {
    case NETDB_SUCCESS: return "No error";
    case HOST_NOT_FOUND: return "Unknown host";
    case TRY_AGAIN: return "Host name lookup failure";
    case NO_RECOVERY: return "Unknown server error";
    case NO_DATA: return "No address associated with name";
    default: return "Resolver internal error";
  }
}

void herror(const char *what) {
  fprintf(stderr, "%s%s%s\n", what ? what : "", what && *what ? ": " : "", hstrerror(h_errno));
}

struct servent *getservbyname(const char *name, const char *protocol) {
  static struct servent services[] = {
    {"echo", no_aliases, 7, "tcp"},    {"echo", no_aliases, 7, "udp"},    {"discard", no_aliases, 9, "tcp"},
    {"discard", no_aliases, 9, "udp"}, {"ftp", no_aliases, 21, "tcp"},    {"telnet", no_aliases, 23, "tcp"},
    {"domain", no_aliases, 53, "udp"}, {"tftp", no_aliases, 69, "udp"},   {"http", no_aliases, 80, "tcp"},
    {"ntp", no_aliases, 123, "udp"},   {"syslog", no_aliases, 514, "udp"},
  };
  for (struct servent *each = services; each < services + RTEMS_ARRAY_SIZE(services); each++) {
    if (strcmp(each->s_name, name) == 0 && (!protocol || strcmp(each->s_proto, protocol) == 0)) return each;
  }
  return NULL;
}

struct protoent *getprotobyname(const char *name) {
  static struct protoent protocols[] = {
    {"ip", no_aliases, IPPROTO_IP},
    {"icmp", no_aliases, IPPROTO_ICMP},
    {"tcp", no_aliases, IPPROTO_TCP},
    {"udp", no_aliases, IPPROTO_UDP},
  };
  for (struct protoent *each = protocols; each < protocols + RTEMS_ARRAY_SIZE(protocols); each++) {
    if (strcasecmp(each->p_name, name) == 0) return each;
  }
  return NULL;
}

/* Returns 0 or a value for gai_strerror(). */
static int find_port(const char *service, int flags, unsigned *port) {
  char *end;
  unsigned long number = service ? strtoul(service, &end, 10) : 0;
  *port = number;
  if (!service || (*service && !*end)) return number <= UINT16_MAX ? 0 : EAI_SERVICE;
  if (flags & AI_NUMERICSERV) return EAI_NONAME;
  const struct servent *entry = getservbyname(service, NULL);
  if (!entry) return EAI_SERVICE;
  *port = entry->s_port;
  return 0;
}

static int find_host(const char *name, int flags, Resolver_Host *host) {
  if (!name) name = flags & AI_PASSIVE ? "0.0.0.0" : "127.0.0.1";
  if ((flags & AI_NUMERICHOST) && !inet_aton(name, NULL)) return EAI_NONAME;
  switch (_Resolver_Find_name(name, host)) {
    case 0: return 0;
    case TRY_AGAIN: return EAI_AGAIN;
    case NO_RECOVERY: return EAI_FAIL;
    case NETDB_INTERNAL: return EAI_MEMORY;
    default: return EAI_NONAME;
  }
}

/* One block holds the entry, its address and its name. */
static struct addrinfo *new_entry(struct sockaddr_in address, int type, int protocol, const char *name) {
  struct {
    struct addrinfo entry;
    struct sockaddr_in address;
    char name[];
  } *block = malloc(sizeof *block + (name ? strlen(name) + 1 : 0));
  if (!block) return NULL;
  block->address = address;
  block->entry = (struct addrinfo){.ai_family = AF_INET,
                                   .ai_socktype = type,
                                   .ai_protocol = protocol,
                                   .ai_addrlen = sizeof address,
                                   .ai_addr = (struct sockaddr *)&block->address,
                                   .ai_canonname = name ? strcpy(block->name, name) : NULL};
  return &block->entry;
}

int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints, struct addrinfo **list) {
  static const int protocols[] = {[SOCK_STREAM] = IPPROTO_TCP, [SOCK_DGRAM] = IPPROTO_UDP, [SOCK_RAW] = IPPROTO_ICMP};
  const struct addrinfo wanted = hints ? *hints : (struct addrinfo){0};
  if (!name && !service) return EAI_NONAME;
  if (wanted.ai_family != AF_UNSPEC && wanted.ai_family != AF_INET) return EAI_FAMILY;
  unsigned port;
  Resolver_Host host;
  int error = find_port(service, wanted.ai_flags, &port);
  if (!error) error = find_host(name, wanted.ai_flags, &host);
  if (error) return error;

  *list = NULL;
  struct addrinfo **link = list;
  for (unsigned i = 0; i < host.count; i++) {
    for (int type = SOCK_STREAM; type <= SOCK_RAW; type++) {
      if (wanted.ai_socktype ? type != wanted.ai_socktype : type == SOCK_RAW) continue;
      if (wanted.ai_protocol && wanted.ai_protocol != protocols[type]) continue;
      const char *canonical = link == list && (wanted.ai_flags & AI_CANONNAME) ? host.name : NULL;
      *link = new_entry(socket_address(host.addresses[i].s_addr, port), type, protocols[type], canonical);
      if (!*link) {
        freeaddrinfo(*list);
        return EAI_MEMORY;
      }
      link = &(*link)->ai_next;
    }
  }
  return *list ? 0 : EAI_SOCKTYPE;
}

void freeaddrinfo(struct addrinfo *list) {
  for (struct addrinfo *next; list; list = next) {
    next = list->ai_next;
    free(list);
  }
}

/* A service is always given as its number. */
int getnameinfo(const struct sockaddr *address, socklen_t length, char *name, size_t name_size, char *service,
                size_t service_size, int flags) {
  Socket_Endpoint endpoint;
  if (_Socket_Read_address(address, length, &endpoint) < 0) return EAI_FAMILY;
  if (name && name_size > 0) {
    Resolver_Host host;
    if ((flags & NI_NUMERICHOST) || _Resolver_Find_address((struct in_addr){endpoint.address}, &host) != 0) {
      if (flags & NI_NAMEREQD) return EAI_NONAME;
      inet_ntop(AF_INET, &endpoint.address, host.name, sizeof host.name);
    }
    if (strlcpy(name, host.name, name_size) >= name_size) return EAI_OVERFLOW;
  }
  if (!service || service_size == 0) return 0;
  return (size_t)snprintf(service, service_size, "%u", (unsigned)endpoint.port) < service_size ? 0 : EAI_OVERFLOW;
}

const char *gai_strerror(int error) {
  switch (error) {
    case 0: return "Success";
    case EAI_AGAIN: return "The name server does not answer";
    case EAI_FAIL: return "The name server has failed";
    case EAI_FAMILY: return "The address family is not AF_INET";
    case EAI_MEMORY: return "Not enough memory";
    case EAI_NONAME: return "Name or service not known";
    case EAI_SERVICE: return "Unknown service";
    case EAI_SOCKTYPE: return "Unknown socket type";
    case EAI_OVERFLOW: return "The buffer is too small";
    default: return "Unknown error";
  }
}
