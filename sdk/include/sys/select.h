/* select() works on sockets only. */
#pragma once

#include <stdint.h>
#include <sys/time.h>

#ifndef FD_SETSIZE
#define FD_SETSIZE 256
#endif

typedef uint32_t fd_mask;
#define NFDBITS 32

typedef struct fd_set {
  fd_mask fds_bits[(FD_SETSIZE + NFDBITS - 1) / NFDBITS];
} fd_set;

#define __FD_BIT(descriptor) ((fd_mask)1 << (descriptor) % NFDBITS)
#define FD_SET(descriptor, set) ((void)((set)->fds_bits[(descriptor) / NFDBITS] |= __FD_BIT(descriptor)))
#define FD_CLR(descriptor, set) ((void)((set)->fds_bits[(descriptor) / NFDBITS] &= ~__FD_BIT(descriptor)))
#define FD_ISSET(descriptor, set) (((set)->fds_bits[(descriptor) / NFDBITS] & __FD_BIT(descriptor)) != 0)
#define FD_ZERO(set) ((void)__builtin_memset(set, 0, sizeof *(set)))
#define FD_COPY(from, to) ((void)(*(to) = *(from)))

struct timeval;
int select(int, fd_set *__restrict, fd_set *__restrict, fd_set *__restrict, struct timeval *__restrict);
