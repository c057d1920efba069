/* Atomic operations on objects wider than a word. With one CPU, it is enough to hold off interrupts. */
#include <rtems.h>
#include <string.h>

#include "double-word.h"

#define ATOMICALLY(statements)            \
  do {                                    \
    rtems_interrupt_level level;          \
    rtems_interrupt_local_disable(level); \
    statements;                           \
    rtems_interrupt_local_enable(level);  \
  } while (0)

/* GCC lets no function have a built-in's name, so each gets it as a label. The memory orders that follow are
 * unused. */
#define NAMED(name, declaration) \
  declaration __asm__(name);     \
  declaration

NAMED("__atomic_load", void load(size_t size, const void *object, void *result)) {
  ATOMICALLY(memcpy(result, object, size));
}

NAMED("__atomic_store", void store(size_t size, void *object, const void *value)) {
  ATOMICALLY(memcpy(object, value, size));
}

NAMED("__atomic_exchange", void exchange(size_t size, char *object, const char *value, char *old)) {
  ATOMICALLY(for (size_t i = 0; i < size; i++) {
    char byte = object[i];
    object[i] = value[i];
    old[i] = byte;
  });
}

NAMED("__atomic_compare_exchange",
      bool compare_exchange(size_t size, void *object, void *expected, void *value)) {
  bool equal;
  ATOMICALLY({
    equal = memcmp(object, expected, size) == 0;
    memcpy(equal ? object : expected, equal ? value : object, size);
  });
  return equal;
}

#ifdef __LP64__
#define SIZED(operation) "__atomic_" #operation "_16"
#else
#define SIZED(operation) "__atomic_" #operation "_8"
#endif

NAMED(SIZED(load), Unsigned load_double(const Unsigned *object)) {
  Unsigned value;
  ATOMICALLY(value = *object);
  return value;
}

NAMED(SIZED(store), void store_double(Unsigned *object, Unsigned value)) { ATOMICALLY(*object = value); }

NAMED(SIZED(compare_exchange),
      bool compare_exchange_double(Unsigned *object, void *expected, Unsigned value)) {
  return compare_exchange(sizeof value, object, expected, &value);
}

#define UPDATE(operation, result)                                                          \
  NAMED(SIZED(operation), Unsigned operation##_double(Unsigned *object, Unsigned value)) { \
    Unsigned old;                                                                          \
    ATOMICALLY(old = *object; *object = (result));                                         \
    return old;                                                                            \
  }

UPDATE(exchange, value)
UPDATE(fetch_add, old + value)
UPDATE(fetch_sub, old - value)
UPDATE(fetch_and, old &value)
UPDATE(fetch_or, old | value)
UPDATE(fetch_xor, old ^ value)
UPDATE(fetch_nand, ~(old &value))
