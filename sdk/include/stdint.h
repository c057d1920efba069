/* The compiler knows the integer types. */
#pragma once

#include <stdint-gcc.h>
