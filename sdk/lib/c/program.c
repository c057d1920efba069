/* What runs before and after the application: constructors, exit handlers and destructors. */
#include <assert.h>
#include <rtems.h>
#include <rtems/bspIo.h>
#include <stdlib.h>
#include <unistd.h>

typedef void Routine(void);

/* From the link script. */
extern Routine *const __init_array_start[], *const __init_array_end[];
extern Routine *const __fini_array_start[], *const __fini_array_end[];

static Routine *exit_handlers[ATEXIT_MAX];
static size_t exit_handler_count;

void __libc_init_array(void) {
  for (Routine *const *routine = __init_array_start; routine != __init_array_end; routine++) (*routine)();
}

int atexit(Routine *handler) {
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  bool has_room = exit_handler_count < ATEXIT_MAX;
  if (has_room) exit_handlers[exit_handler_count++] = handler;
  rtems_interrupt_local_enable(level);
  return has_room ? 0 : -1;
}

void exit(int status) {
  while (exit_handler_count > 0) exit_handlers[--exit_handler_count]();
  for (Routine *const *routine = __fini_array_end; routine != __fini_array_start;) (*--routine)();
  _exit(status);
}

void _exit(int status) { rtems_shutdown_executive(status); }

void _Exit(int status) { _exit(status); }

/* There are no POSIX signals, so this ends as on an RTEMS without them. */
void abort(void) { _exit(EXIT_FAILURE); }

void __assert_func(const char *file, int line, const char *function, const char *condition) {
  printk("assertion \"%s\" failed: file \"%s\", line %d", condition, file, line);
  if (function) printk(", function: %s", function);
  printk("\n");
  rtems_assert_context context = {file, line, function, condition};
  rtems_fatal(RTEMS_FATAL_SOURCE_ASSERT, (rtems_fatal_code)&context);
}

/* For -fstack-protector. */
void __stack_chk_fail(void) { rtems_panic("stack smashing detected\n"); }
