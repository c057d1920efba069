#pragma once

#include <rtems/rtems/intr.h>
