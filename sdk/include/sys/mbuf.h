/* A packet as a tap sees it. It is always in one piece, so m_next is null. */
#pragma once

#include <sys/types.h>

#define MSIZE 128
#define MCLBYTES 2048

#define M_PKTHDR 0x0002
#define M_BCAST 0x0100

struct ifnet;

struct pkthdr {
  struct ifnet *rcvif;
  int len;
};

struct mbuf {
  struct mbuf *m_next;
  struct mbuf *m_nextpkt;
  caddr_t m_data;
  int m_len;
  int m_flags;
  struct pkthdr m_pkthdr;
};

#define mtod(buffer, type) ((type)(buffer)->m_data)
