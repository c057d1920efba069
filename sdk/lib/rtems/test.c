/* Test banners, the test printer and busy waits. */
#include <rtems/bspIo.h>
#include <rtems/test-info.h>
#include <rtems/test-printer.h>
#include <rtems/version.h>

#include "../c/format.h"

static const char *const state_names[] = {
  [RTEMS_TEST_STATE_PASS] = "EXPECTED_PASS",    [RTEMS_TEST_STATE_FAIL] = "EXPECTED_FAIL",
  [RTEMS_TEST_STATE_USER_INPUT] = "USER_INPUT", [RTEMS_TEST_STATE_INDETERMINATE] = "INDETERMINATE",
  [RTEMS_TEST_STATE_BENCHMARK] = "BENCHMARK",
};

rtems_printer rtems_test_printer = {.printer = rtems_printk_printer};

int rtems_test_printf(const char *format, ...) {
  RETURN_WITH_ARGUMENTS(format, rtems_vprintf(&rtems_test_printer, format, arguments));
}

int rtems_test_begin(const char *name, RTEMS_TEST_STATE state) {
  return rtems_test_printf("\n\n*** BEGIN OF TEST %s ***\n"
                           "*** TEST VERSION: %s\n"
                           "*** TEST STATE: %s\n"
                           "*** TEST BUILD:\n"
                           "*** TEST TOOLS: %s\n",
                           name, rtems_version(), state_names[state], __VERSION__);
}

int rtems_test_end(const char *name) { return rtems_test_printf("\n*** END OF TEST %s ***\n\n", name); }

void rtems_test_exit(int status RTEMS_UNUSED) { rtems_shutdown_executive(0); }

void rtems_test_fatal_extension(rtems_fatal_source source RTEMS_UNUSED, bool always_false RTEMS_UNUSED,
                                rtems_fatal_code code RTEMS_UNUSED) {}

void rtems_test_spin_for_ticks(rtems_interval ticks) {
  rtems_interval start = rtems_clock_get_ticks_since_boot();
  while (rtems_clock_get_ticks_since_boot() - start < ticks) continue;
}

void rtems_test_spin_until_next_tick(void) { rtems_test_spin_for_ticks(1); }

/* With -Wl,--wrap=printf,--wrap=puts,--wrap=putchar, as RTEMS links its tests, these calls use the test
 * printer. */

int __wrap_printf(const char *format, ...) RTEMS_ALIAS(rtems_test_printf) RTEMS_PRINTFLIKE(1, 2);
int __wrap_puts(const char *line) { return rtems_test_printf("%s\n", line); }
int __wrap_putchar(int c) { return rtems_test_printf("%c", c); }
