#include <bsp.h>
#include <rtems/version.h>

#define CONTROL_KEY "flatsat"
#define VERSION                  \
  RTEMS_XSTRING(__RTEMS_MAJOR__) \
  "." RTEMS_XSTRING(__RTEMS_MINOR__) "." RTEMS_XSTRING(__RTEMS_REVISION__) "." CONTROL_KEY

const char *rtems_version(void) { return VERSION; }
int rtems_version_major(void) { return __RTEMS_MAJOR__; }
int rtems_version_minor(void) { return __RTEMS_MINOR__; }
int rtems_version_revision(void) { return __RTEMS_REVISION__; }
const char *rtems_version_control_key(void) { return CONTROL_KEY; }
bool rtems_version_control_key_is_valid(const char *key) { return *key != '\0'; }
const char *rtems_board_support_package(void) { return BSP_NAME; }

const char *rtems_get_version_string(void) { return "rtems-" VERSION " (SPARC/" BSP_NAME ")"; }
const char *rtems_get_copyright_notice(void) {
  return "flatsat's built-in executive, under the Apache License 2.0";
}
