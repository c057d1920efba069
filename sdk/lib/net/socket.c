/* A socket's life, from socket() to close(). */
#include <fcntl.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "network.h"

#define MICROSECONDS_PER_SECOND 1000000

struct socket *_Socket_Table;

static const Descriptor_operations operations;

struct socket *_Socket_Get(int descriptor) {
  const Descriptor *file = _Descriptor_Get(descriptor);
  if (!file) return NULL;
  if (file->operations == &operations && _Socket_Table[descriptor].is_open) return &_Socket_Table[descriptor];
  /* Another task is still opening or closing it. */
  errno = file->operations == &operations ? EBADF : ENOTSOCK;
  return NULL;
}

int _Socket_Block(int descriptor, unsigned condition, size_t wanted, rtems_interval timeout) {
  switch (_Socket_Wait(descriptor, condition, wanted, timeout)) {
    case RTEMS_SUCCESSFUL: return 0;
    case RTEMS_TIMEOUT: return -EWOULDBLOCK;
    default: return -ENXIO;
  }
}

int _Socket_Read_address(const struct sockaddr *address, socklen_t length, Socket_Endpoint *endpoint) {
  struct sockaddr_in copy;
  if (!address) return -EFAULT;
  if (length < sizeof copy) return -EINVAL;
  memcpy(&copy, address, sizeof copy);
  *endpoint = (Socket_Endpoint){copy.sin_addr.s_addr, copy.sin_port};
  /* Old programs leave the family at 0. */
  return copy.sin_family == AF_INET || copy.sin_family == AF_UNSPEC ? 0 : -EAFNOSUPPORT;
}

void _Socket_Write_address(Socket_Endpoint endpoint, struct sockaddr *address, socklen_t *length) {
  if (!address || !length) return;
  struct sockaddr_in whole = socket_address(endpoint.address, endpoint.port);
  *length = MIN(*length, sizeof whole);
  memcpy(address, &whole, *length);
}

bool _Socket_Ticks(const struct timeval *time, rtems_interval *ticks) {
  if (time->tv_sec < 0 || time->tv_usec < 0 || time->tv_usec >= MICROSECONDS_PER_SECOND) return false;
  uint64_t microseconds = MIN(time->tv_sec, UINT32_MAX) * (uint64_t)MICROSECONDS_PER_SECOND + time->tv_usec;
  *ticks = MIN(howmany(microseconds, rtems_configuration_get_microseconds_per_tick()), SOCKET_NO_WAIT - 1);
  return true;
}

/* Returns a descriptor or minus an error number. */
static int allocate(bool is_non_blocking) {
  if (!_Socket_Table) return -ENETDOWN;
  int descriptor = _Descriptor_Allocate(&operations, O_RDWR | (is_non_blocking ? O_NONBLOCK : 0), 0, NULL);
  if (descriptor < 0) return -ENFILE;
  _Descriptor_Get(descriptor)->data0 = descriptor;
  return descriptor;
}

/* Keeps the descriptor if the executive's `result` says that it has put a socket there. */
static int finish_opening(int descriptor, int result, struct socket socket) {
  if (result < 0) {
    _Descriptor_Free(descriptor);
    return result;
  }
  socket.is_open = true;
  _Socket_Table[descriptor] = socket;
  return descriptor;
}

int socket(int domain, int type, int protocol) {
  int usual = type == SOCK_STREAM ? IPPROTO_TCP : type == SOCK_DGRAM ? IPPROTO_UDP : IPPROTO_ICMP;
  bool is_known = domain == AF_INET && type >= SOCK_STREAM && type <= SOCK_RAW;
  if (!is_known) return or_errno(-EPROTONOSUPPORT);
  if (protocol != 0 && protocol != usual) {
    return or_errno(protocol == IPPROTO_TCP || protocol == IPPROTO_UDP ? -EPROTOTYPE : -EPROTONOSUPPORT);
  }
  int descriptor = allocate(false);
  if (descriptor < 0) return or_errno(descriptor);
  return or_errno(finish_opening(descriptor, _Socket_Open(descriptor, usual), (struct socket){.type = type}));
}

int bind(int descriptor, const struct sockaddr *address, socklen_t length) {
  if (!_Socket_Get(descriptor)) return -1;
  Socket_Endpoint local;
  int result = _Socket_Read_address(address, length, &local);
  return or_errno(result < 0 ? result : _Socket_Bind(descriptor, local.address, local.port));
}

int listen(int descriptor, int backlog) {
  return _Socket_Get(descriptor) ? or_errno(_Socket_Listen(descriptor, backlog)) : -1;
}

static int try_accept(int descriptor, const struct socket *listener) {
  if (_Socket_Get_option(descriptor, SOCKET_OPTION_LISTENING) <= 0) return -EINVAL;
  if (_Socket_Get_option(descriptor, SOCKET_OPTION_CAN_ACCEPT) <= 0) return -EWOULDBLOCK;
  struct socket heir = {.type = listener->type,
                        .is_non_blocking = listener->is_non_blocking,
                        .linger = listener->linger,
                        .idle_options = listener->idle_options};
  int accepted = allocate(heir.is_non_blocking);
  return accepted < 0 ? accepted : finish_opening(accepted, _Socket_Accept(descriptor, accepted), heir);
}

int accept(int descriptor, struct sockaddr *address, socklen_t *length) {
  const struct socket *listener = _Socket_Get(descriptor);
  if (!listener) return -1;
  int accepted;
  while ((accepted = try_accept(descriptor, listener)) == -EWOULDBLOCK && !listener->is_non_blocking) {
    int result = _Socket_Block(descriptor, SOCKET_CONDITION_READABLE, 1, listener->receive_timeout);
    if (result < 0) return or_errno(result);
  }
  if (accepted < 0) return or_errno(accepted);
  Socket_Endpoint peer = {0};
  _Socket_Get_name(accepted, true, &peer);
  _Socket_Write_address(peer, address, length);
  return accepted;
}

int connect(int descriptor, const struct sockaddr *address, socklen_t length) {
  const struct socket *socket = _Socket_Get(descriptor);
  if (!socket) return -1;
  Socket_Endpoint remote;
  int result = _Socket_Read_address(address, length, &remote);
  if (result == 0) result = _Socket_Connect(descriptor, remote.address, remote.port);
  if ((result != -EINPROGRESS && result != -EALREADY) || socket->is_non_blocking) return or_errno(result);
  result = _Socket_Block(descriptor, SOCKET_CONDITION_SETTLED, 0, socket->receive_timeout);
  if (result < 0) return or_errno(result);
  int error = _Socket_Get_option(descriptor, SOCKET_OPTION_ERROR);
  return or_errno(error > 0 ? -error : error);
}

int shutdown(int descriptor, int how) {
  if (!_Socket_Get(descriptor)) return -1;
  if (how < SHUT_RD || how > SHUT_RDWR) return or_errno(-EINVAL);
  return or_errno(_Socket_Shutdown(descriptor, how != SHUT_WR, how != SHUT_RD));
}

static int get_name(int descriptor, bool of_peer, struct sockaddr *address, socklen_t *length) {
  if (!_Socket_Get(descriptor)) return -1;
  Socket_Endpoint endpoint;
  int result = address && length ? _Socket_Get_name(descriptor, of_peer, &endpoint) : -EFAULT;
  if (result == 0) _Socket_Write_address(endpoint, address, length);
  return or_errno(result);
}

int getsockname(int descriptor, struct sockaddr *address, socklen_t *length) {
  return get_name(descriptor, false, address, length);
}

int getpeername(int descriptor, struct sockaddr *address, socklen_t *length) {
  return get_name(descriptor, true, address, length);
}

static int close_socket(Descriptor *file) {
  int descriptor = file->data0;
  struct socket *socket = _Socket_Get(descriptor);
  if (!socket) return -1;
  struct linger linger = socket->linger;
  if (linger.l_onoff && linger.l_linger > 0 && !socket->is_non_blocking) {
    rtems_interval timeout;
    _Socket_Ticks(&(struct timeval){.tv_sec = linger.l_linger}, &timeout);
    _Socket_Shutdown(descriptor, true, true);
    if (_Socket_Block(descriptor, SOCKET_CONDITION_DRAINED, 0, timeout) == -ENXIO) return or_errno(-EBADF);
  }
  *socket = (struct socket){0};
  return or_errno(_Socket_Close(descriptor, linger.l_onoff && linger.l_linger == 0));
}

static ssize_t read_socket(Descriptor *file, void *bytes, size_t size) { return recv(file->data0, bytes, size, 0); }

static ssize_t write_socket(Descriptor *file, const void *bytes, size_t size) {
  return send(file->data0, bytes, size, 0);
}

static const Descriptor_operations operations = {read_socket, write_socket, _Socket_Control, close_socket};

/* Keeps errno. */
static void discard(int descriptor) {
  int error = errno;
  if (descriptor >= 0) close(descriptor);
  errno = error;
}

/* As in RTEMS, the pair is a TCP connection on the loopback interface. */
int socketpair(int domain __attribute__((unused)), int type, int protocol __attribute__((unused)), int pair[2]) {
  if (type != SOCK_STREAM) return or_errno(-EPROTONOSUPPORT);
  struct sockaddr_in name = socket_address(INADDR_LOOPBACK, 0);
  struct sockaddr *address = (struct sockaddr *)&name;
  socklen_t length = sizeof name;
  int listener = socket(AF_INET, SOCK_STREAM, 0);
  int client = listener < 0 ? -1 : socket(AF_INET, SOCK_STREAM, 0);
  bool is_connected = client >= 0 && bind(listener, address, length) == 0 && listen(listener, 1) == 0 &&
                      getsockname(listener, address, &length) == 0 && connect(client, address, length) == 0;
  int server = is_connected ? accept(listener, NULL, NULL) : -1;
  discard(listener);
  if (server < 0) {
    discard(client);
    return -1;
  }
  pair[0] = client;
  pair[1] = server;
  return 0;
}

int _Socket_Open_client(unsigned port, unsigned timeout_seconds) {
  int descriptor = socket(AF_INET, SOCK_DGRAM, 0);
  if (descriptor < 0) return -1;
  _Socket_Ticks(&(struct timeval){.tv_sec = timeout_seconds}, &_Socket_Table[descriptor].receive_timeout);
  _Socket_Set_option(descriptor, SOCKET_OPTION_REUSE_ADDRESS, true);
  if (or_errno(_Socket_Bind(descriptor, INADDR_ANY, port)) == 0) return descriptor;
  discard(descriptor);
  return -1;
}
