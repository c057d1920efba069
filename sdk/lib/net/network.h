/* What the files of the network library share. The protocols themselves are in the executive. */
#pragma once

#include <errno.h>
#include <flatsat/abi.h>
#include <flatsat/descriptor.h>
#include <netinet/in.h>
#include <rtems.h>
#include <rtems/rtems_bsdnet.h>
#include <stdbool.h>

/* The calls into the executive. None but the last three waits, and a result below 0 is minus an error number. */

typedef struct {
  uintptr_t descriptors;
  uintptr_t mbuf_bytes;
  uintptr_t cluster_bytes;
  uintptr_t efficiency;
  uintptr_t udp_send_bytes;
  uintptr_t udp_receive_bytes;
  uintptr_t tcp_send_bytes;
  uintptr_t tcp_receive_bytes;
} Network_Settings;

typedef struct {
  uint32_t address;
  uint32_t port;
} Socket_Endpoint;

typedef struct {
  Socket_Endpoint sender;
  uint32_t truncated;
} Socket_Receipt;

typedef struct {
  uint32_t address;
  uint32_t mask;
  uint32_t broadcast;
} Interface_Address;

typedef struct {
  char name[IFNAMSIZ];
  uint32_t mac_high;
  uint32_t mac_low;
  uint32_t up;
  uint32_t mtu;
  uint32_t addresses;
} Interface_Information;

/* What the network task is to do in the guest. */
typedef struct {
  uint32_t kind;
  /* A descriptor, or the length of the frame. */
  uint32_t value;
} Network_Job;

int _Network_Initialize(const Network_Settings *);
int _Network_Attach(const char *name, const void *mac, unsigned mtu, bool ignores_broadcasts, unsigned buffers);
int _Network_Set_tap(bool);
int _Network_Deliver(const void *frame, size_t length);
/* Returns the length of the whole text. */
int _Network_Report(unsigned kind, char *text, size_t size);
int _Interface_Get(unsigned index, Interface_Information *);
int _Interface_Set(unsigned index, bool up, unsigned mtu);
int _Interface_Get_address(unsigned index, unsigned place, Interface_Address *);
int _Interface_Set_address(unsigned index, bool is_primary, uint32_t address, uint32_t mask, uint32_t broadcast);
int _Interface_Delete_address(unsigned index, uint32_t address);
int _Route_Add(uint32_t destination, uint32_t mask, uint32_t gateway, bool is_direct);
int _Route_Delete(uint32_t destination, uint32_t mask);

int _Socket_Open(int, unsigned protocol);
int _Socket_Close(int, bool abort);
int _Socket_Bind(int, uint32_t address, unsigned port);
int _Socket_Listen(int, int backlog);
int _Socket_Accept(int listener, int);
int _Socket_Connect(int, uint32_t address, unsigned port);
int _Socket_Shutdown(int, bool receiving, bool sending);
int _Socket_Get_name(int, bool of_peer, Socket_Endpoint *);
int _Socket_Get_option(int, unsigned option);
int _Socket_Set_option(int, unsigned option, unsigned value);
int _Socket_Send(int, const void *, size_t, const Socket_Endpoint *);
int _Socket_Receive(int, void *, size_t, unsigned flags, Socket_Receipt *);

/* RTEMS_OBJECT_WAS_DELETED means that another task has closed the socket. */
rtems_status_code _Socket_Wait(int, unsigned condition, size_t wanted, rtems_interval timeout);
/* RTEMS_INTERRUPTED means that a socket may have become ready. The sets change only with RTEMS_SUCCESSFUL. */
rtems_status_code _Socket_Select(unsigned count, fd_set *reading, fd_set *writing, fd_set *failing,
                                 rtems_interval timeout, uint32_t *ready);
/* Does one piece of the stack's work, or waits for one. */
void _Network_Work(Network_Job *, void *frame);

/* What the executive need not know of a socket. It is all zeros while the descriptor is free. */
struct socket {
  bool is_open;
  bool is_non_blocking;
  int type;
  rtems_interval send_timeout;
  rtems_interval receive_timeout;
  struct linger linger;
  /* The options that change nothing here, such as SO_DEBUG. */
  int idle_options;
  struct sockwakeup send_wakeup;
  struct sockwakeup receive_wakeup;
};

/* By descriptor, from the start of the network. */
extern struct socket *_Socket_Table;

/* Null, with errno set, for a descriptor that is no socket. */
struct socket *_Socket_Get(int descriptor);
/* The `ioctl` of its descriptor. */
int _Socket_Control(Descriptor *, ioctl_command_t, void *argument);
/* Waits for a condition, and returns 0 or minus an error number. */
int _Socket_Block(int descriptor, unsigned condition, size_t wanted, rtems_interval timeout);
/* Returns 0 or minus an error number. */
int _Socket_Read_address(const struct sockaddr *, socklen_t, Socket_Endpoint *);
void _Socket_Write_address(Socket_Endpoint, struct sockaddr *, socklen_t *);
/* Rounds up. Returns false for a time that is negative or malformed. */
bool _Socket_Ticks(const struct timeval *, rtems_interval *);
/* A UDP socket on `port`, or on any if that is 0, whose receives time out. */
int _Socket_Open_client(unsigned port, unsigned timeout_seconds);

/* Returns 0 or minus an error number. */
int _Interface_Control(unsigned long request, void *argument);
/* Gives the frame to the tap, and then to the stack unless the tap has taken it. */
void _Interface_Tap(uint8_t *frame, size_t length);
/* With a mask of 0 it takes that of the address's class. Returns 0 or minus an error number. */
int _Interface_Configure(unsigned index, uint32_t address, uint32_t mask);
/* The interface's index, or minus an error number. */
int _Interface_Find(const char *name);

#define MAX_SERVERS 3
#define MAX_HOST_NAME 255
#define MAX_HOST_ADDRESSES 8

typedef struct {
  char name[MAX_HOST_NAME + 1];
  unsigned count;
  struct in_addr addresses[MAX_HOST_ADDRESSES];
} Resolver_Host;

/* These return 0 or a value for h_errno. */
int _Resolver_Find_name(const char *name, Resolver_Host *);
int _Resolver_Find_address(struct in_addr, Resolver_Host *);

/* Turns a call's result into a C function's. */
static inline int or_errno(int result) {
  if (result >= 0) return result;
  errno = -result;
  return -1;
}

static inline struct sockaddr_in socket_address(uint32_t address, unsigned port) {
  return (struct sockaddr_in){sizeof(struct sockaddr_in), AF_INET, port, {address}, {0}};
}

/* A struct sockaddr may lie at any address. */
static inline uint32_t address_in(const struct sockaddr *address) {
  return rtems_uint32_from_big_endian((const uint8_t *)address + offsetof(struct sockaddr_in, sin_addr));
}
