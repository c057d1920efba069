/** The numbers that the network's C and TypeScript share. `sdk/lib/net/network.h` describes the calls. */

export const SocketLimit = {
  MAX_DESCRIPTORS: 1024,
  /** As the time-out of `_Socket_Select`. */
  NO_WAIT: 0xffff_ffff,
} as const;

export const NetworkInterface = { ETHERNET: 0, LOOPBACK: 1 } as const;

export const NetworkJob = { NONE: 0, TAP: 1, SEND_WAKEUP: 2, RECEIVE_WAKEUP: 3 } as const;

export const NetworkReport = { INTERFACES: 0, IP: 1, ICMP: 2, UDP: 3, TCP: 4, POOL: 5, ROUTES: 6 } as const;

export const SocketCondition = {
  READABLE: 0,
  WRITABLE: 1,
  /** An attempt to connect is over. */
  SETTLED: 2,
  /** All that was sent is acknowledged. */
  DRAINED: 3,
} as const;

export const SocketReceive = {
  PEEK: 1,
  /** Less than the low-water mark counts as nothing. */
  LOW_WATER: 2,
  /** An error reads as the end, and stays for the next call. */
  KEEP_ERROR: 4,
} as const;

export const SocketOption = {
  SEND_BUFFER: 0,
  RECEIVE_BUFFER: 1,
  SEND_LOW_WATER: 2,
  RECEIVE_LOW_WATER: 3,
  REUSE_ADDRESS: 4,
  REUSE_PORT: 5,
  BROADCAST: 6,
  KEEP_ALIVE: 7,
  NO_DELAY: 8,
  TIME_TO_LIVE: 9,
  TYPE_OF_SERVICE: 10,
  SEND_WAKEUP: 11,
  RECEIVE_WAKEUP: 12,
  SEGMENT_SIZE: 13,
  ERROR: 14,
  LISTENING: 15,
  READABLE_BYTES: 16,
  CAN_ACCEPT: 17,
} as const;

/** Those of `<errno.h>` that the calls return. */
export const Errno = {
  ESRCH: 3,
  ENXIO: 6,
  EBADF: 9,
  EWOULDBLOCK: 11,
  EACCES: 13,
  EFAULT: 14,
  EEXIST: 17,
  EINVAL: 22,
  ENFILE: 23,
  EPIPE: 32,
  EOPNOTSUPP: 95,
  ECONNRESET: 104,
  ENOBUFS: 105,
  ENOPROTOOPT: 109,
  ECONNREFUSED: 111,
  EADDRINUSE: 112,
  ENETUNREACH: 114,
  ENETDOWN: 115,
  ETIMEDOUT: 116,
  EHOSTUNREACH: 118,
  EINPROGRESS: 119,
  EALREADY: 120,
  EDESTADDRREQ: 121,
  EMSGSIZE: 122,
  EPROTONOSUPPORT: 123,
  EADDRNOTAVAIL: 125,
  EISCONN: 127,
  ENOTCONN: 128,
} as const;
