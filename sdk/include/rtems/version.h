/* The RTEMS release whose API the executive follows. */
#pragma once

#include <stdbool.h>

const char *rtems_version(void);
int rtems_version_major(void);
int rtems_version_minor(void);
int rtems_version_revision(void);
const char *rtems_version_control_key(void);
bool rtems_version_control_key_is_valid(const char *key);
const char *rtems_board_support_package(void);
