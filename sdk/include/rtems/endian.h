/* Byte swapping, and integers at any address in a stated byte order. */
#pragma once

#include <machine/endian.h>
#include <stdint.h>

#define CPU_swap_u16(value) __builtin_bswap16(value)
#define CPU_swap_u32(value) __builtin_bswap32(value)

/* Network order is the CPU's own. */
#define htons(value) ((uint16_t)(value))
#define htonl(value) ((uint32_t)(value))
#define ntohs(value) htons(value)
#define ntohl(value) htonl(value)

/* Defines rtems_uint32_from_little_endian(bytes), rtems_uint32_to_little_endian(value, bytes) and so on. */
#define _ENDIAN_ACCESSORS(type, order, swap)                                         \
  static __inline__ type##_t rtems_##type##_from_##order(const uint8_t *bytes) {     \
    type##_t value;                                                                  \
    __builtin_memcpy(&value, bytes, sizeof value);                                   \
    return swap(value);                                                              \
  }                                                                                  \
  static __inline__ void rtems_##type##_to_##order(type##_t value, uint8_t *bytes) { \
    value = swap(value);                                                             \
    __builtin_memcpy(bytes, &value, sizeof value);                                   \
  }

_ENDIAN_ACCESSORS(uint16, big_endian, (uint16_t))
_ENDIAN_ACCESSORS(uint32, big_endian, (uint32_t))
_ENDIAN_ACCESSORS(uint64, big_endian, (uint64_t))
_ENDIAN_ACCESSORS(uint16, little_endian, __builtin_bswap16)
_ENDIAN_ACCESSORS(uint32, little_endian, __builtin_bswap32)
_ENDIAN_ACCESSORS(uint64, little_endian, __builtin_bswap64)
