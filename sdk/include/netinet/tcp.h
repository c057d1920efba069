/* TCP's socket options, and its header (RFC 9293). */
#pragma once

#include <stdint.h>

#define TCP_NODELAY 1
#define TCP_MAXSEG 2

#define TH_FIN 0x01
#define TH_SYN 0x02
#define TH_RST 0x04
#define TH_PUSH 0x08
#define TH_ACK 0x10
#define TH_URG 0x20

typedef uint32_t tcp_seq;

struct tcphdr {
  uint16_t th_sport;
  uint16_t th_dport;
  tcp_seq th_seq;
  tcp_seq th_ack;
  unsigned th_off : 4;
  unsigned th_x2 : 4;
  uint8_t th_flags;
  uint16_t th_win;
  uint16_t th_sum;
  uint16_t th_urp;
};
