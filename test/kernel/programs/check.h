/* What the test programs share. Those that need nothing of flatsat's own also run on real RTEMS. */
#pragma once

#include <rtems.h>
#include <rtems/bspIo.h>
#include <rtems/score/thread.h>
#include <stdlib.h>
#include <string.h>

extern int checks, failures;
extern char notes[256];

#define CHECK(condition) check(__FILE__, __LINE__, condition, #condition)
#define GIVES(status, call) check_status(__FILE__, __LINE__, RTEMS_##status, call)
#define OK(call) GIVES(SUCCESSFUL, call)
/* What has been noted since the last time. */
#define NOTED(expected) check_notes(__FILE__, __LINE__, expected)

#define NAME rtems_build_name('T', 'E', 'S', 'T')
#define INIT_PRIORITY 10
/* An interrupt line that no device has, and a higher one. */
#define LOW_LINE 5
#define HIGH_LINE 7

static inline void note(char c) { notes[strlen(notes)] = c; }

static inline void check(const char *file, int line, bool holds, const char *condition) {
  checks++;
  if (!holds) failures++, printk("FAIL %s:%d %s\n", file, line, condition);
}

static inline void check_status(const char *file, int line, rtems_status_code expected, rtems_status_code status) {
  checks++;
  if (status == expected) return;
  failures++;
  printk("FAIL %s:%d %s, not %s\n", file, line, rtems_status_text(status), rtems_status_text(expected));
}

static inline void check_notes(const char *file, int line, const char *expected) {
  checks++;
  if (strcmp(notes, expected) != 0) failures++, printk("FAIL %s:%d noted \"%s\", not \"%s\"\n", file, line, notes, expected);
  memset(notes, 0, sizeof notes);
}

static inline rtems_id spawn(rtems_task_priority priority, rtems_mode modes, rtems_task_entry entry, uintptr_t argument) {
  rtems_id id;
  OK(rtems_task_create(NAME, priority, 2 * RTEMS_MINIMUM_STACK_SIZE, modes, RTEMS_FLOATING_POINT, &id));
  OK(rtems_task_start(id, entry, argument));
  return id;
}

static inline rtems_task_priority priority_of(rtems_id task) {
  rtems_task_priority priority = 0;
  OK(rtems_task_set_priority(task, RTEMS_CURRENT_PRIORITY, &priority));
  return priority;
}

static inline rtems_interval now(void) { return rtems_clock_get_ticks_since_boot(); }

static inline RTEMS_NO_RETURN void finish(void) {
  printk("%d checks, %d failed\n", checks, failures);
  exit(failures != 0);
}

#ifdef CONFIGURE_INIT
int checks, failures;
char notes[256];

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_APPLICATION_NEEDS_SIMPLE_CONSOLE_DRIVER
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT_TASK_PRIORITY INIT_PRIORITY
#define CONFIGURE_INIT_TASK_INITIAL_MODES RTEMS_DEFAULT_MODES
#define CONFIGURE_INIT_TASK_ATTRIBUTES RTEMS_FLOATING_POINT
#define CONFIGURE_INIT_TASK_STACK_SIZE (4 * RTEMS_MINIMUM_STACK_SIZE)
#endif
