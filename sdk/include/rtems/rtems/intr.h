/* The interrupt manager. */
#pragma once

#include <rtems/rtems/types.h>

typedef uint32_t rtems_vector_number;
typedef uint32_t rtems_interrupt_level;
typedef void rtems_isr;
typedef rtems_isr (*rtems_isr_entry)(rtems_vector_number);

#define rtems_interrupt_local_disable(level) ((void)((level) = _CPU_ISR_Swap_level(CPU_MAXIMUM_INTERRUPT_LEVEL)))
#define rtems_interrupt_local_enable(level) ((void)_CPU_ISR_Swap_level(level))
#define rtems_interrupt_disable(level) rtems_interrupt_local_disable(level)
#define rtems_interrupt_enable(level) rtems_interrupt_local_enable(level)
#define rtems_interrupt_flash(level) ((void)_CPU_ISR_Swap_level(_CPU_ISR_Swap_level(level)))

uint32_t _ISR_Get_nest_level(void);
#define rtems_interrupt_is_in_progress() (_ISR_Get_nest_level() != 0)

/* With one processor, a lock only holds off interrupts. */
typedef struct {
  char unused;
} rtems_interrupt_lock;

typedef struct {
  rtems_interrupt_level level;
} rtems_interrupt_lock_context;

#define RTEMS_INTERRUPT_LOCK_INITIALIZER(name) {0}
#define RTEMS_INTERRUPT_LOCK_DECLARE(specifier, lock) specifier rtems_interrupt_lock lock;
#define RTEMS_INTERRUPT_LOCK_DEFINE(specifier, lock, name) specifier rtems_interrupt_lock lock RTEMS_UNUSED;
#define RTEMS_INTERRUPT_LOCK_MEMBER(lock) rtems_interrupt_lock lock;
#define RTEMS_INTERRUPT_LOCK_REFERENCE(pointer, target) rtems_interrupt_lock *pointer = target;
#define rtems_interrupt_lock_initialize(lock, name) ((void)(lock))
#define rtems_interrupt_lock_destroy(lock) ((void)(lock))
#define rtems_interrupt_lock_interrupt_disable(context) rtems_interrupt_local_disable((context)->level)
#define rtems_interrupt_lock_acquire(lock, context) ((void)(lock), rtems_interrupt_lock_interrupt_disable(context))
#define rtems_interrupt_lock_release(lock, context) ((void)(lock), rtems_interrupt_local_enable((context)->level))
#define rtems_interrupt_lock_acquire_isr(lock, context) ((void)(lock), (void)(context))
#define rtems_interrupt_lock_release_isr(lock, context) ((void)(lock), (void)(context))

/* Here the vector is a trap type: see SPARC_ASYNCHRONOUS_TRAP() and SPARC_SYNCHRONOUS_TRAP(). */
rtems_status_code rtems_interrupt_catch(rtems_isr_entry handler, rtems_vector_number vector, rtems_isr_entry *old);

/* From here on, the vector is an interrupt line. */

typedef void (*rtems_interrupt_handler)(void *);
typedef void (*rtems_interrupt_per_handler_routine)(void *, const char *, rtems_option, rtems_interrupt_handler,
                                                    void *);

#define RTEMS_INTERRUPT_SHARED 0x0
#define RTEMS_INTERRUPT_UNIQUE 0x1
#define RTEMS_INTERRUPT_REPLACE 0x2
#define RTEMS_INTERRUPT_IS_SHARED(options) (!RTEMS_INTERRUPT_IS_UNIQUE(options))
#define RTEMS_INTERRUPT_IS_UNIQUE(options) ((options) & RTEMS_INTERRUPT_UNIQUE)
#define RTEMS_INTERRUPT_IS_REPLACE(options) ((options) & RTEMS_INTERRUPT_REPLACE)

typedef struct rtems_interrupt_entry {
  rtems_interrupt_handler handler;
  void *arg;
  struct rtems_interrupt_entry *next;
  const char *info;
} rtems_interrupt_entry;

#define RTEMS_INTERRUPT_ENTRY_INITIALIZER(handler, argument, info) {handler, argument, NULL, info}

void rtems_interrupt_entry_initialize(rtems_interrupt_entry *entry, rtems_interrupt_handler handler,
                                      void *argument, const char *info);
rtems_status_code rtems_interrupt_entry_install(rtems_vector_number vector, rtems_option options,
                                                rtems_interrupt_entry *entry);
rtems_status_code rtems_interrupt_entry_remove(rtems_vector_number vector, rtems_interrupt_entry *entry);
rtems_status_code rtems_interrupt_handler_install(rtems_vector_number vector, const char *info,
                                                  rtems_option options, rtems_interrupt_handler handler,
                                                  void *argument);
rtems_status_code rtems_interrupt_handler_remove(rtems_vector_number vector, rtems_interrupt_handler handler,
                                                 void *argument);
rtems_status_code rtems_interrupt_handler_iterate(rtems_vector_number vector,
                                                  rtems_interrupt_per_handler_routine routine, void *argument);

rtems_status_code rtems_interrupt_vector_enable(rtems_vector_number vector);
rtems_status_code rtems_interrupt_vector_disable(rtems_vector_number vector);
rtems_status_code rtems_interrupt_vector_is_enabled(rtems_vector_number vector, bool *enabled);
rtems_status_code rtems_interrupt_is_pending(rtems_vector_number vector, bool *pending);
rtems_status_code rtems_interrupt_raise(rtems_vector_number vector);
rtems_status_code rtems_interrupt_clear(rtems_vector_number vector);
