/* Numbers as they are on the network. */
#pragma once

#include <stdint.h>

typedef uint16_t n_short;
typedef uint32_t n_long;
typedef uint32_t n_time;
