/* The niagara machine. An interrupt's vector is its level, 1 to 15. */
#pragma once

#include <flatsat/ethernet.h>
#include <rtems.h>
#include <rtems/bspIo.h>
#include <rtems/console.h>

#define BSP_NAME "niagara"
#define BSP_CLOCK_VECTOR 14
