/* The leon3 machine. An interrupt's vector is its line, 1 to 15. */
#pragma once

#include <flatsat/ethernet.h>
#include <rtems.h>
#include <rtems/bspIo.h>
#include <rtems/console.h>

#define BSP_NAME "leon3"
#define BSP_CLOCK_VECTOR 8
