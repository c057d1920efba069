/* Interfaces, their requests and their tap, and routes. */
#include <net/ethernet.h>
#include <net/route.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mbuf.h>

#include "network.h"

#define INTERFACES (NETWORK_INTERFACE_LOOPBACK + 1)

/* What the executive need not know of an interface. */
static struct {
  struct ifnet ifnet;
  /* A mask that was set before the address. */
  uint32_t mask;
} interfaces[INTERFACES];

int _Interface_Find(const char *name) {
  for (int index = 0; index < INTERFACES; index++) {
    Interface_Information information;
    if (_Interface_Get(index, &information) == 0 && strncmp(information.name, name, IFNAMSIZ) == 0) return index;
  }
  return -ENXIO;
}

unsigned if_nametoindex(const char *name) { return or_errno(_Interface_Find(name)) + 1; }

char *if_indextoname(unsigned index, char *name) {
  Interface_Information information;
  return or_errno(_Interface_Get(index - 1, &information)) < 0 ? NULL : strcpy(name, information.name);
}

static int flags_of(unsigned index, const Interface_Information *information) {
  int kind = index == NETWORK_INTERFACE_LOOPBACK ? IFF_LOOPBACK : IFF_BROADCAST | IFF_SIMPLEX;
  return kind | (information->up ? IFF_UP | IFF_RUNNING : 0);
}

static int set_address(unsigned index, bool is_primary, uint32_t address, uint32_t mask, uint32_t broadcast) {
  if (mask == 0) mask = IN_CLASSA(address) ? IN_CLASSA_NET : IN_CLASSB(address) ? IN_CLASSB_NET : IN_CLASSC_NET;
  return _Interface_Set_address(index, is_primary, address, mask, broadcast ? broadcast : address | ~mask);
}

int _Interface_Configure(unsigned index, uint32_t address, uint32_t mask) {
  return set_address(index, true, address, mask, 0);
}

static int put_address(struct ifreq *request, uint32_t address) {
  struct sockaddr_in whole = socket_address(address, 0);
  memcpy(&request->ifr_addr, &whole, sizeof whole);
  return 0;
}

static int list_addresses(struct ifconf *list) {
  int length = 0;
  for (unsigned index = 0; index < INTERFACES; index++) {
    Interface_Information information;
    Interface_Address own = {0};
    if (_Interface_Get(index, &information) < 0) continue;
    /* An interface with no address is listed once, with 0.0.0.0. */
    for (unsigned place = 0; _Interface_Get_address(index, place, &own) == 0 || place == 0; place++) {
      struct ifreq entry = {0};
      if (length + (int)sizeof entry > list->ifc_len) break;
      strcpy(entry.ifr_name, information.name);
      put_address(&entry, own.address);
      memcpy(list->ifc_buf + length, &entry, sizeof entry);
      length += sizeof entry;
    }
  }
  list->ifc_len = length;
  return 0;
}

/* A request that reads may name an alias. Otherwise it means the first address. */
static bool find_address(unsigned index, uint32_t wanted, Interface_Address *own) {
  for (unsigned place = 0; _Interface_Get_address(index, place, own) == 0; place++) {
    if (own->address == wanted) return true;
  }
  return _Interface_Get_address(index, 0, own) == 0;
}

static int control_address(unsigned index, unsigned long command, struct ifreq *request) {
  uint32_t given = address_in(&request->ifr_addr);
  Interface_Address own = {.mask = interfaces[index].mask};
  bool has_address = find_address(index, command & IOC_OUT ? given : INADDR_ANY, &own);
  switch (command) {
    case SIOCSIFADDR:
      if (given != INADDR_ANY) return _Interface_Configure(index, given, own.mask);
      return has_address ? _Interface_Delete_address(index, own.address) : 0;
    case SIOCSIFNETMASK:
      interfaces[index].mask = given;
      return has_address ? _Interface_Configure(index, own.address, given) : 0;
    case SIOCSIFDSTADDR:
    case SIOCGIFDSTADDR: return -EINVAL;
    case SIOCSIFBRDADDR:
    case SIOCGIFBRDADDR:
      if (index == NETWORK_INTERFACE_LOOPBACK) return -EINVAL;
      if (!has_address) return -EADDRNOTAVAIL;
      if (command == SIOCGIFBRDADDR) return put_address(request, own.broadcast);
      return set_address(index, true, own.address, own.mask, given);
    case SIOCGIFADDR: return has_address ? put_address(request, own.address) : -EADDRNOTAVAIL;
    case SIOCGIFNETMASK: return has_address ? put_address(request, own.mask) : -EADDRNOTAVAIL;
    case SIOCDIFADDR: return _Interface_Delete_address(index, given ? given : own.address);
    default: return -EOPNOTSUPP;
  }
}

static int add_alias(unsigned index, const struct ifaliasreq *alias) {
  uint32_t address = address_in(&alias->ifra_addr);
  if (address == INADDR_ANY) return -EINVAL;
  return set_address(index, false, address, address_in(&alias->ifra_mask), address_in(&alias->ifra_broadaddr));
}

static int set_tap(unsigned index, const Interface_Information *information, const struct ifreq *request) {
  struct ifnet *ifnet = &interfaces[index].ifnet;
  if (!ifnet->if_name) {
    size_t letters = strcspn(information->name, "0123456789");
    ifnet->if_name = strndup(information->name, letters);
    ifnet->if_unit = atoi(information->name + letters);
    ifnet->if_index = index + 1;
  }
  ifnet->if_flags = flags_of(index, information);
  ifnet->if_mtu = information->mtu;
  ifnet->if_tap = request->ifr_tap;
  return index == NETWORK_INTERFACE_ETHERNET ? _Network_Set_tap(request->ifr_tap != NULL) : 0;
}

int _Interface_Control(unsigned long command, void *argument) {
  if (IOCGROUP(command) != IOCGROUP(SIOCGIFCONF)) return -EOPNOTSUPP;
  if (command == SIOCGIFCONF) return list_addresses(argument);
  struct ifreq *request = argument;
  int index = _Interface_Find(argument);
  if (index < 0) return index;
  Interface_Information information;
  _Interface_Get(index, &information);
  struct ifnet *ifnet = &interfaces[index].ifnet;
  switch (command) {
    case SIOCAIFADDR: return add_alias(index, argument);
    case SIOCSIFFLAGS: return _Interface_Set(index, request->ifr_flags & IFF_UP, information.mtu);
    case SIOCSIFMTU: return _Interface_Set(index, information.up, request->ifr_mtu);
    case SIOCSIFTAP: return set_tap(index, &information, request);
    case SIOCSIFMETRIC: ifnet->if_metric = request->ifr_metric; return 0;
    case SIOCGIFFLAGS: request->ifr_flags = flags_of(index, &information); return 0;
    case SIOCGIFMTU: request->ifr_mtu = information.mtu; return 0;
    case SIOCGIFTAP: request->ifr_tap = ifnet->if_tap; return 0;
    case SIOCGIFMETRIC: request->ifr_metric = ifnet->if_metric; return 0;
    case SIOCGIFINDEX: request->ifr_index = index + 1; return 0;
    default: return control_address(index, command, request);
  }
}

void _Interface_Tap(uint8_t *frame, size_t length) {
  struct ifnet *ifnet = &interfaces[NETWORK_INTERFACE_ETHERNET].ifnet;
  struct ether_header *header = (struct ether_header *)frame;
  int size = length - sizeof *header;
  struct mbuf packet = {.m_data = (caddr_t)(header + 1),
                        .m_len = size,
                        .m_flags = M_PKTHDR | (header->ether_dhost[0] & 1 ? M_BCAST : 0),
                        .m_pkthdr = {ifnet, size}};
  /* Another task may take the tap away at any time. */
  __auto_type tap = __atomic_load_n(&ifnet->if_tap, __ATOMIC_RELAXED);
  if (!tap || !tap(ifnet, header, &packet)) _Network_Deliver(frame, length);
}

/* The size of the value that rtems_bsdnet_ifconfig() takes for a request. */
static size_t value_size(uint32_t command) {
  if (command == SIOCSIFFLAGS || command == SIOCGIFFLAGS || command == SIOCGIFINDEX) return sizeof(short);
  if (command == SIOCSIFMTU || command == SIOCGIFMTU) return sizeof(int);
  if (command == SIOCSIFTAP || command == SIOCGIFTAP) return sizeof(void (*)(void));
  return command == SIOCSIFMETRIC || command == SIOCGIFMETRIC ? sizeof(int) : sizeof(struct sockaddr);
}

int rtems_bsdnet_ifconfig(const char *name, uint32_t command, void *value) {
  if (!name || !value) return or_errno(-EFAULT);
  if (command == SIOCAIFADDR || command == SIOCDIFADDR) return or_errno(_Interface_Control(command, value));
  if (command == SIOCGIFCONF) return or_errno(-EOPNOTSUPP);
  struct ifreq request = {0};
  strlcpy(request.ifr_name, name, sizeof request.ifr_name);
  bool reads = (command & IOC_OUT) || command == SIOCGIFTAP;
  if (!reads) memcpy(&request.ifr_addr, value, value_size(command));
  int result = _Interface_Control(command, &request);
  if (result == 0 && reads) memcpy(value, &request.ifr_addr, value_size(command));
  return or_errno(result);
}

int rtems_bsdnet_rtrequest(int request, struct sockaddr *destination, struct sockaddr *gateway,
                           struct sockaddr *mask, int flags, struct rtentry **entry) {
  if (entry) *entry = NULL;
  if (!destination || (request == RTM_ADD && !gateway)) return or_errno(-EINVAL);
  uint32_t bits = (flags & RTF_HOST) || !mask ? UINT32_MAX : address_in(mask);
  if (request == RTM_DELETE) return or_errno(_Route_Delete(address_in(destination), bits));
  if (request != RTM_ADD) return or_errno(-EOPNOTSUPP);
  return or_errno(_Route_Add(address_in(destination), bits, address_in(gateway), !(flags & RTF_GATEWAY)));
}
