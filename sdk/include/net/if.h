/* Network interfaces, and the arguments of the requests in <sys/sockio.h>. */
#pragma once

#include <sys/socket.h>
#include <sys/time.h>

#define IFNAMSIZ 16
#define IF_NAMESIZE IFNAMSIZ

#define IFF_UP 0x1
#define IFF_BROADCAST 0x2
#define IFF_DEBUG 0x4
#define IFF_LOOPBACK 0x8
#define IFF_POINTOPOINT 0x10
#define IFF_RUNNING 0x40
#define IFF_NOARP 0x80
#define IFF_PROMISC 0x100
#define IFF_SIMPLEX 0x800
#define IFF_MULTICAST 0x8000

struct ether_header;
struct mbuf;

/* What a tap is told of its interface. "eth0" has the name "eth" and the unit 0. */
struct ifnet {
  char *if_name;
  short if_unit;
  unsigned short if_index;
  int if_flags;
  unsigned long if_mtu;
  unsigned long if_metric;
  int (*if_tap)(struct ifnet *, struct ether_header *, struct mbuf *);
};

struct ifreq {
  char ifr_name[IFNAMSIZ];
  __extension__ union {
    struct sockaddr ifr_addr;
    struct sockaddr ifr_dstaddr;
    struct sockaddr ifr_broadaddr;
    short ifr_flags;
    short ifr_index;
    int ifr_metric;
    int ifr_mtu;
    caddr_t ifr_data;
    int (*ifr_tap)(struct ifnet *, struct ether_header *, struct mbuf *);
  };
};

struct ifaliasreq {
  char ifra_name[IFNAMSIZ];
  struct sockaddr ifra_addr;
  struct sockaddr ifra_broadaddr;
  struct sockaddr ifra_mask;
} __attribute__((__aligned__(4)));

struct ifconf {
  int ifc_len;
  __extension__ union {
    caddr_t ifc_buf;
    struct ifreq *ifc_req;
  };
};

/* Every entry of SIOCGIFCONF has the same size. */
#define _SIZEOF_ADDR_IFREQ(request) sizeof(struct ifreq)

unsigned if_nametoindex(const char *);
char *if_indextoname(unsigned, char *);
