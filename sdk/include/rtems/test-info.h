/* The banners by which `flatsat test` and `rtems-test` judge a test. */
#pragma once

#include <rtems.h>
/* RTEMS's test header brings this in, and tests count on it. */
#include <unistd.h>

/* The test defines this. */
extern const char rtems_test_name[];

typedef enum {
  RTEMS_TEST_STATE_PASS,
  RTEMS_TEST_STATE_FAIL,
  RTEMS_TEST_STATE_USER_INPUT,
  RTEMS_TEST_STATE_INDETERMINATE,
  RTEMS_TEST_STATE_BENCHMARK
} RTEMS_TEST_STATE;

/* A build says what to expect of a test with a flag such as -DTEST_STATE_EXPECTED_FAIL=1. */
#if TEST_STATE_EXPECTED_FAIL
#define TEST_STATE RTEMS_TEST_STATE_FAIL
#elif TEST_STATE_USER_INPUT
#define TEST_STATE RTEMS_TEST_STATE_USER_INPUT
#elif TEST_STATE_INDETERMINATE
#define TEST_STATE RTEMS_TEST_STATE_INDETERMINATE
#elif TEST_STATE_BENCHMARK
#define TEST_STATE RTEMS_TEST_STATE_BENCHMARK
#else
#define TEST_STATE RTEMS_TEST_STATE_PASS
#endif

int rtems_test_begin(const char *name, RTEMS_TEST_STATE state);
int rtems_test_end(const char *name);
/* Shuts down with status 0 whatever it is given: the end banner decides the verdict. */
RTEMS_NO_RETURN void rtems_test_exit(int status);

/* Busy waits. */
void rtems_test_spin_for_ticks(rtems_interval ticks);
void rtems_test_spin_until_next_tick(void);

/* Only an RTEMS built for profiling has anything to report here. */
void rtems_test_fatal_extension(rtems_fatal_source source, bool always_false, rtems_fatal_code code);
#define RTEMS_TEST_INITIAL_EXTENSION {.fatal = rtems_test_fatal_extension}
