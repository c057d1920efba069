/* The RTEMS release whose API the executive follows, and the sizes of its types. */
#pragma once

#define __RTEMS_MAJOR__ 6
#define __RTEMS_MINOR__ 2
#define __RTEMS_REVISION__ 0

#define __RTEMS_SIZEOF_MODE_T__ 4
#define __RTEMS_SIZEOF_OFF_T__ 8
#define __RTEMS_SIZEOF_TIME_T__ 8
