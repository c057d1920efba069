/* Has the names that RTEMS's kernel has, in a layout that no RTEMS has: only debug information can tell it. */
#include <stdarg.h>

#include "runtime.h"

#define RTEMS_FATAL_SOURCE_PANIC 11

typedef struct {
  char padding[44];
  struct {
    union {
      const char *name_p;
      uint32_t name_u32;
    } name;
    uint32_t id;
  } Object;
  struct {
    int lock;
    struct {
      const char *name;
    } Queue;
  } Join_queue;
} Thread_Control;

Thread_Control thread = {.Object = {.id = 0x0a010007, .name.name_u32 = 'N' << 24 | 'A' << 16 | 'V' << 8 | 1}};

struct {
  struct {
    char padding[20];
    Thread_Control *executing;
  } per_cpu;
  char padding[100];
} _Per_CPU_Information[1] = {{.per_cpu.executing = &thread}};

__attribute__((noipa)) void consume(va_list arguments) {
}

/* Prints nothing, so the text can only come from the arguments. */
__attribute__((noipa)) _Noreturn void panic(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  consume(arguments);
  va_end(arguments);
  terminate(RTEMS_FATAL_SOURCE_PANIC, (uintptr_t)format);
}

int main(void) {
  if (getchar() == 'l') thread.Join_queue.Queue.name = "navigation";
  panic("%s: %d of %u at %p, %c%c, %lld, %04X\n", "tank", -3, 4000000000u, (void *)0x1234, 'o', 'k', -1LL << 40, 0xab);
}
