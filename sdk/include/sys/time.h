#pragma once

#include <sys/select.h>
#include <time.h>

struct timeval {
  time_t tv_sec;
  suseconds_t tv_usec;
};

/* Seconds, and a fraction of one in units of 2^-64. */
struct bintime {
  time_t sec;
  uint64_t frac;
};

int gettimeofday(struct timeval *__restrict, void *__restrict);

#define timerclear(time) ((time)->tv_sec = (time)->tv_usec = 0)
#define timerisset(time) ((time)->tv_sec != 0 || (time)->tv_usec != 0)
#define timercmp(a, b, is) ((a)->tv_sec != (b)->tv_sec ? (a)->tv_sec is(b)->tv_sec : (a)->tv_usec is(b)->tv_usec)

static __inline__ void timeradd(const struct timeval *__a, const struct timeval *__b, struct timeval *__sum) {
  suseconds_t __micros = __a->tv_usec + __b->tv_usec;
  __sum->tv_sec = __a->tv_sec + __b->tv_sec + __micros / 1000000;
  __sum->tv_usec = __micros % 1000000;
}

static __inline__ void timersub(const struct timeval *__a, const struct timeval *__b, struct timeval *__rest) {
  int __borrow = __a->tv_usec < __b->tv_usec;
  __rest->tv_sec = __a->tv_sec - __b->tv_sec - __borrow;
  __rest->tv_usec = __a->tv_usec - __b->tv_usec + __borrow * 1000000;
}
