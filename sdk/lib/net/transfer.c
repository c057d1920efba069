/* Sending and receiving. The executive moves what it can at once, and these wait for the rest. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "network.h"

#define MAX_VECTORS 1024

static bool may_wait(const struct socket *socket, int flags) {
  return !socket->is_non_blocking && !(flags & MSG_DONTWAIT);
}

ssize_t sendto(int descriptor, const void *bytes, size_t size, int flags, const struct sockaddr *address,
               socklen_t length) {
  const struct socket *socket = _Socket_Get(descriptor);
  if (!socket) return -1;
  Socket_Endpoint to;
  bool has_address = address && length > 0 && socket->type != SOCK_STREAM;
  int result = has_address ? _Socket_Read_address(address, length, &to) : 0;
  if (flags & MSG_OOB) result = -EOPNOTSUPP;
  if (size > INT_MAX) result = -EINVAL;

  size_t sent = 0;
  while (result >= 0) {
    result = _Socket_Send(descriptor, (const char *)bytes + sent, size - sent, has_address ? &to : NULL);
    if (result < 0 && result != -EWOULDBLOCK) break;
    if (result >= 0 && (sent += result) == size) return sent;
    if (!may_wait(socket, flags)) result = -EWOULDBLOCK;
    else result = _Socket_Block(descriptor, SOCKET_CONDITION_WRITABLE, 0, socket->send_timeout);
  }
  return result == -EWOULDBLOCK && sent > 0 ? (ssize_t)sent : or_errno(result);
}

ssize_t send(int descriptor, const void *bytes, size_t size, int flags) {
  return sendto(descriptor, bytes, size, flags, NULL, 0);
}

static ssize_t receive(int descriptor, char *bytes, size_t size, int flags, Socket_Receipt *receipt) {
  const struct socket *socket = _Socket_Get(descriptor);
  if (!socket) return -1;
  if (flags & MSG_OOB) return or_errno(socket->type == SOCK_STREAM ? -EINVAL : -EOPNOTSUPP);
  if (size > INT_MAX) return or_errno(-EINVAL);
  bool waits = may_wait(socket, flags);
  bool wants_all = (flags & MSG_WAITALL) && !(flags & MSG_PEEK) && socket->type == SOCK_STREAM;
  unsigned how = (flags & MSG_PEEK ? SOCKET_RECEIVE_PEEK : 0) | (waits ? SOCKET_RECEIVE_LOW_WATER : 0);

  for (size_t received = 0;;) {
    int result = _Socket_Receive(descriptor, bytes + received, size - received, how, receipt);
    if (result >= 0) {
      received += result;
      if (result == 0 || received == size || !wants_all) return received;
      how |= SOCKET_RECEIVE_KEEP_ERROR;
      continue;
    }
    if (result == -EWOULDBLOCK && waits) {
      result = _Socket_Block(descriptor, SOCKET_CONDITION_READABLE, size - received, socket->receive_timeout);
    }
    /* After a time-out, less than the low-water mark is better than nothing. */
    if (result == -EWOULDBLOCK && waits) {
      waits = false;
      how &= ~SOCKET_RECEIVE_LOW_WATER;
    } else if (result < 0) {
      return received > 0 ? (ssize_t)received : or_errno(result);
    }
  }
}

ssize_t recvfrom(int descriptor, void *bytes, size_t size, int flags, struct sockaddr *address, socklen_t *length) {
  Socket_Receipt receipt = {0};
  ssize_t count = receive(descriptor, bytes, size, flags, &receipt);
  if (count >= 0) _Socket_Write_address(receipt.sender, address, length);
  return count;
}

ssize_t recv(int descriptor, void *bytes, size_t size, int flags) {
  return recvfrom(descriptor, bytes, size, flags, NULL, NULL);
}

/* The pieces of a message go through one buffer, so that a datagram stays whole. */
typedef struct {
  char *bytes;
  size_t size;
} Buffer;

static bool allocate(Buffer *buffer, const struct iovec *vectors, int count) {
  buffer->size = 0;
  bool is_valid = count >= 0 && count <= MAX_VECTORS;
  for (int i = 0; is_valid && i < count; i++) {
    is_valid = vectors[i].iov_len <= INT_MAX - buffer->size;
    buffer->size += vectors[i].iov_len;
  }
  buffer->bytes = is_valid ? malloc(MAX(buffer->size, 1)) : NULL;
  if (!buffer->bytes) errno = is_valid ? ENOBUFS : EINVAL;
  return buffer->bytes != NULL;
}

static bool gather(Buffer *buffer, const struct iovec *vectors, int count) {
  if (!allocate(buffer, vectors, count)) return false;
  char *end = buffer->bytes;
  for (int i = 0; i < count; i++) end = mempcpy(end, vectors[i].iov_base, vectors[i].iov_len);
  return true;
}

/* Frees the buffer, and returns `filled`. */
static ssize_t scatter(Buffer *buffer, ssize_t filled, const struct iovec *vectors) {
  for (ssize_t done = 0; done < filled; done += vectors++->iov_len) {
    memcpy(vectors->iov_base, buffer->bytes + done, MIN(vectors->iov_len, (size_t)(filled - done)));
  }
  free(buffer->bytes);
  return filled;
}

ssize_t sendmsg(int descriptor, const struct msghdr *message, int flags) {
  Buffer buffer;
  if (!gather(&buffer, message->msg_iov, message->msg_iovlen)) return -1;
  ssize_t count = sendto(descriptor, buffer.bytes, buffer.size, flags, message->msg_name, message->msg_namelen);
  free(buffer.bytes);
  return count;
}

ssize_t recvmsg(int descriptor, struct msghdr *message, int flags) {
  Buffer buffer;
  if (!allocate(&buffer, message->msg_iov, message->msg_iovlen)) return -1;
  Socket_Receipt receipt = {0};
  ssize_t count = receive(descriptor, buffer.bytes, buffer.size, flags, &receipt);
  if (count >= 0) _Socket_Write_address(receipt.sender, message->msg_name, &message->msg_namelen);
  message->msg_controllen = 0;
  message->msg_flags = receipt.truncated ? MSG_TRUNC : 0;
  return scatter(&buffer, count, message->msg_iov);
}

ssize_t writev(int descriptor, const struct iovec *vectors, int count) {
  Buffer buffer;
  if (!gather(&buffer, vectors, count)) return -1;
  ssize_t written = write(descriptor, buffer.bytes, buffer.size);
  free(buffer.bytes);
  return written;
}

ssize_t readv(int descriptor, const struct iovec *vectors, int count) {
  Buffer buffer;
  if (!allocate(&buffer, vectors, count)) return -1;
  return scatter(&buffer, read(descriptor, buffer.bytes, buffer.size), vectors);
}

int select(int count, fd_set *reading, fd_set *writing, fd_set *failing, struct timeval *timeout) {
  rtems_interval ticks = 0;
  if (count < 0 || (timeout && !_Socket_Ticks(timeout, &ticks))) return or_errno(-EINVAL);
  rtems_interval start = rtems_clock_get_ticks_since_boot();
  for (;;) {
    rtems_interval spent = rtems_clock_get_ticks_since_boot() - start;
    rtems_interval left = !timeout ? RTEMS_NO_TIMEOUT : spent < ticks ? ticks - spent : SOCKET_NO_WAIT;
    uint32_t ready;
    rtems_status_code status = _Socket_Select(count, reading, writing, failing, left, &ready);
    if (status == RTEMS_SUCCESSFUL) return ready;
    if (status == RTEMS_INVALID_ID) return or_errno(-EBADF);
    if (status == RTEMS_INVALID_ADDRESS) return or_errno(-EFAULT);
    if (status != RTEMS_INTERRUPTED && status != RTEMS_TIMEOUT) return or_errno(-ENETDOWN);
  }
}
