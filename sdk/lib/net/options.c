/* Socket options, and ioctl(). */
#include <netinet/tcp.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>

#include "network.h"

#define MICROSECONDS_PER_SECOND 1000000

/* The options that are an int, which the executive keeps. BSD reads a flag that is on as its own name. */
static const struct {
  int level;
  int name;
  unsigned option;
  bool is_flag;
} numbers[] = {
  {SOL_SOCKET, SO_SNDBUF, SOCKET_OPTION_SEND_BUFFER, false},
  {SOL_SOCKET, SO_RCVBUF, SOCKET_OPTION_RECEIVE_BUFFER, false},
  {SOL_SOCKET, SO_SNDLOWAT, SOCKET_OPTION_SEND_LOW_WATER, false},
  {SOL_SOCKET, SO_RCVLOWAT, SOCKET_OPTION_RECEIVE_LOW_WATER, false},
  {SOL_SOCKET, SO_ERROR, SOCKET_OPTION_ERROR, false},
  {SOL_SOCKET, SO_REUSEADDR, SOCKET_OPTION_REUSE_ADDRESS, true},
  {SOL_SOCKET, SO_REUSEPORT, SOCKET_OPTION_REUSE_PORT, true},
  {SOL_SOCKET, SO_BROADCAST, SOCKET_OPTION_BROADCAST, true},
  {SOL_SOCKET, SO_KEEPALIVE, SOCKET_OPTION_KEEP_ALIVE, true},
  {SOL_SOCKET, SO_ACCEPTCONN, SOCKET_OPTION_LISTENING, true},
  {IPPROTO_IP, IP_TTL, SOCKET_OPTION_TIME_TO_LIVE, false},
  {IPPROTO_IP, IP_TOS, SOCKET_OPTION_TYPE_OF_SERVICE, false},
  {IPPROTO_TCP, TCP_NODELAY, SOCKET_OPTION_NO_DELAY, true},
  {IPPROTO_TCP, TCP_MAXSEG, SOCKET_OPTION_SEGMENT_SIZE, false},
};

typedef union {
  int number;
  struct timeval time;
  struct linger linger;
  struct sockwakeup wakeup;
} Value;

static size_t size_of(int level, int name) {
  if (level != SOL_SOCKET) return sizeof(int);
  if (name == SO_SNDTIMEO || name == SO_RCVTIMEO) return sizeof(struct timeval);
  if (name == SO_SNDWAKEUP || name == SO_RCVWAKEUP) return sizeof(struct sockwakeup);
  return name == SO_LINGER ? sizeof(struct linger) : sizeof(int);
}

static int find_number(const struct socket *socket, int level, int name) {
  if (level == IPPROTO_TCP && socket->type != SOCK_STREAM) return -EINVAL;
  for (size_t i = 0; i < RTEMS_ARRAY_SIZE(numbers); i++) {
    if (numbers[i].level == level && numbers[i].name == name) return i;
  }
  return -ENOPROTOOPT;
}

static int set(int descriptor, struct socket *socket, int level, int name, const Value *value) {
  switch (level == SOL_SOCKET ? name : 0) {
    case SO_SNDTIMEO: return _Socket_Ticks(&value->time, &socket->send_timeout) ? 0 : -EDOM;
    case SO_RCVTIMEO: return _Socket_Ticks(&value->time, &socket->receive_timeout) ? 0 : -EDOM;
    case SO_LINGER:
      socket->linger = value->linger;
      return 0;
    case SO_SNDWAKEUP:
      socket->send_wakeup = value->wakeup;
      return _Socket_Set_option(descriptor, SOCKET_OPTION_SEND_WAKEUP, value->wakeup.sw_pfn != NULL);
    case SO_RCVWAKEUP:
      socket->receive_wakeup = value->wakeup;
      return _Socket_Set_option(descriptor, SOCKET_OPTION_RECEIVE_WAKEUP, value->wakeup.sw_pfn != NULL);
    case SO_DEBUG:
    case SO_DONTROUTE:
    case SO_OOBINLINE:
      socket->idle_options = (socket->idle_options & ~name) | (value->number ? name : 0);
      return 0;
  }
  int found = find_number(socket, level, name);
  return found < 0 ? found : _Socket_Set_option(descriptor, numbers[found].option, value->number);
}

static struct timeval time_of(rtems_interval ticks) {
  uint64_t microseconds = (uint64_t)ticks * rtems_configuration_get_microseconds_per_tick();
  return (struct timeval){microseconds / MICROSECONDS_PER_SECOND, microseconds % MICROSECONDS_PER_SECOND};
}

static int get(int descriptor, const struct socket *socket, int level, int name, Value *value) {
  switch (level == SOL_SOCKET ? name : 0) {
    case SO_SNDTIMEO: value->time = time_of(socket->send_timeout); return 0;
    case SO_RCVTIMEO: value->time = time_of(socket->receive_timeout); return 0;
    case SO_LINGER: value->linger = socket->linger; return 0;
    case SO_SNDWAKEUP: value->wakeup = socket->send_wakeup; return 0;
    case SO_RCVWAKEUP: value->wakeup = socket->receive_wakeup; return 0;
    case SO_TYPE: value->number = socket->type; return 0;
    case SO_DEBUG:
    case SO_DONTROUTE:
    case SO_OOBINLINE: value->number = socket->idle_options & name; return 0;
  }
  int found = find_number(socket, level, name);
  int number = found < 0 ? found : _Socket_Get_option(descriptor, numbers[found].option);
  if (number < 0) return number;
  value->number = number && numbers[found].is_flag ? name : number;
  return 0;
}

int setsockopt(int descriptor, int level, int name, const void *bytes, socklen_t length) {
  struct socket *socket = _Socket_Get(descriptor);
  if (!socket) return -1;
  if (!bytes || length < size_of(level, name)) return or_errno(-EINVAL);
  Value value;
  memcpy(&value, bytes, size_of(level, name));
  return or_errno(set(descriptor, socket, level, name, &value));
}

int getsockopt(int descriptor, int level, int name, void *bytes, socklen_t *length) {
  const struct socket *socket = _Socket_Get(descriptor);
  if (!socket) return -1;
  Value value;
  int result = bytes && length ? get(descriptor, socket, level, name, &value) : -EFAULT;
  if (result < 0) return or_errno(result);
  *length = MIN(*length, size_of(level, name));
  memcpy(bytes, &value, *length);
  return 0;
}

int _Socket_Control(Descriptor *file, ioctl_command_t request, void *argument) {
  int descriptor = file->data0;
  struct socket *socket = _Socket_Get(descriptor);
  if (!socket) return -1;
  if (!argument) return or_errno(-EFAULT);
  /* A request that was kept in an int has been sign-extended. */
  request = (uint32_t)request;
  if (request == FIONBIO) socket->is_non_blocking = *(int *)argument != 0;
  else if (request == FIONREAD) *(int *)argument = _Socket_Get_option(descriptor, SOCKET_OPTION_READABLE_BYTES);
  else return or_errno(_Interface_Control(request, argument));
  return 0;
}
