#pragma once

#include <limits.h>
#include <machine/endian.h>
#include <sys/types.h>

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define howmany(value, unit) (((value) + (unit) - 1) / (unit))
#define roundup(value, unit) (howmany(value, unit) * (unit))
