/* The UDP header (RFC 768). */
#pragma once

#include <stdint.h>

struct udphdr {
  uint16_t uh_sport;
  uint16_t uh_dport;
  uint16_t uh_ulen;
  uint16_t uh_sum;
};
