/* Addresses as text. */
#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "network.h"

#define ADDRESS_BYTES 4

/* Up to four numbers in C's notation, of which the last fills the bytes that are left. */
int inet_aton(const char *text, struct in_addr *address) {
  uint32_t value = 0;
  for (int bits_left = 32; bits_left > 0 && isdigit((unsigned char)*text); bits_left -= 8) {
    char *end;
    int saved_error = errno;
    unsigned long long number = strtoull(text, &end, 0);
    errno = saved_error;
    if (*end != '.') {
      if ((*end && !isspace((unsigned char)*end)) || number >> bits_left != 0) return false;
      if (address) address->s_addr = value | number;
      return true;
    }
    if (number > UINT8_MAX) return false;
    value |= number << (bits_left - 8);
    text = end + 1;
  }
  return false;
}

in_addr_t inet_addr(const char *text) {
  struct in_addr address;
  return inet_aton(text, &address) ? address.s_addr : INADDR_NONE;
}

/* Exactly four decimal numbers, with no leading zeros. */
int inet_pton(int family, const char *text, void *address) {
  if (family != AF_INET) return or_errno(-EAFNOSUPPORT);
  uint8_t bytes[ADDRESS_BYTES];
  for (int i = 0; i < ADDRESS_BYTES; i++) {
    size_t digits = strspn(text, "0123456789");
    bool is_number = digits == 1 || (digits > 1 && digits <= 3 && *text != '0' && atoi(text) <= UINT8_MAX);
    if (!is_number || text[digits] != (i == ADDRESS_BYTES - 1 ? '\0' : '.')) return 0;
    bytes[i] = atoi(text);
    text += digits + 1;
  }
  memcpy(address, bytes, sizeof bytes);
  return 1;
}

const char *inet_ntop(int family, const void *address, char *text, socklen_t size) {
  const uint8_t *bytes = address;
  if (family == AF_INET && (socklen_t)snprintf(text, size, "%u.%u.%u.%u", bytes[0], bytes[1], bytes[2], bytes[3]) < size) {
    return text;
  }
  errno = family == AF_INET ? ENOSPC : EAFNOSUPPORT;
  return NULL;
}

char *inet_ntoa(struct in_addr address) {
  static char text[INET_ADDRSTRLEN];
  inet_ntop(AF_INET, &address, text, sizeof text);
  return text;
}
