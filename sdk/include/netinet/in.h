#pragma once

#include <rtems/endian.h>
#include <sys/socket.h>

typedef uint32_t in_addr_t;
typedef uint16_t in_port_t;

struct in_addr {
  in_addr_t s_addr;
};

struct sockaddr_in {
  uint8_t sin_len;
  sa_family_t sin_family;
  in_port_t sin_port;
  struct in_addr sin_addr;
  char sin_zero[8];
};

#define IPPROTO_IP 0
#define IPPROTO_ICMP 1
#define IPPROTO_TCP 6
#define IPPROTO_UDP 17
#define IPPROTO_RAW 255

#define IP_TOS 3
#define IP_TTL 4

#define IPPORT_RESERVED 1024

#define INADDR_ANY ((in_addr_t)0)
#define INADDR_LOOPBACK ((in_addr_t)0x7f000001)
#define INADDR_BROADCAST ((in_addr_t)0xffffffff)
#define INADDR_NONE ((in_addr_t)0xffffffff)
#define INET_ADDRSTRLEN 16

#define IN_CLASSA(address) ((in_addr_t)(address) >> 31 == 0)
#define IN_CLASSB(address) ((in_addr_t)(address) >> 30 == 2)
#define IN_CLASSC(address) ((in_addr_t)(address) >> 29 == 6)
#define IN_MULTICAST(address) ((in_addr_t)(address) >> 28 == 14)
#define IN_CLASSA_NET 0xff000000
#define IN_CLASSB_NET 0xffff0000
#define IN_CLASSC_NET 0xffffff00
