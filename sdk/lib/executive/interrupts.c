/* The handlers of each interrupt line. */
#include <flatsat/board.h>
#include <stdlib.h>

#include "executive.h"

#define LINES (CPU_MAXIMUM_INTERRUPT_LEVEL + 1)

rtems_isr_entry _ISR_Vector_table[CPU_INTERRUPT_NUMBER_OF_VECTORS];

static rtems_interrupt_entry *first_entry[LINES];
static bool is_unique[LINES];

/* `line` is 0 for a synchronous trap. */
void _ISR_Handler(rtems_vector_number vector, rtems_vector_number line) {
  if (line != 0 && !bsp_interrupt_acknowledge(line)) return;
  if (_ISR_Vector_table[vector]) {
    _ISR_Vector_table[vector](vector);
    return;
  }
  if (!first_entry[line]) rtems_fatal(RTEMS_FATAL_SOURCE_SPURIOUS_INTERRUPT, line);
  for (rtems_interrupt_entry *entry = first_entry[line]; entry; entry = entry->next) entry->handler(entry->arg);
}

rtems_status_code rtems_interrupt_catch(rtems_isr_entry handler, rtems_vector_number vector, rtems_isr_entry *old) {
  if (vector >= CPU_INTERRUPT_NUMBER_OF_VECTORS) return RTEMS_INVALID_NUMBER;
  if (!handler || !old) return RTEMS_INVALID_ADDRESS;
  *old = __atomic_exchange_n(&_ISR_Vector_table[vector], handler, __ATOMIC_SEQ_CST);
  return RTEMS_SUCCESSFUL;
}

static bool is_line(rtems_vector_number vector) { return vector >= 1 && vector < LINES; }

static rtems_status_code check_change(rtems_vector_number vector, rtems_interrupt_handler handler) {
  if (!handler) return RTEMS_INVALID_ADDRESS;
  if (!is_line(vector)) return RTEMS_INVALID_ID;
  return rtems_interrupt_is_in_progress() ? RTEMS_CALLED_FROM_ISR : RTEMS_SUCCESSFUL;
}

/* The link that points to the entry with this argument and handler, or else the one at the end. NULL is any handler. */
static rtems_interrupt_entry **find(rtems_vector_number vector, rtems_interrupt_handler handler, void *argument) {
  rtems_interrupt_entry **link = &first_entry[vector];
  while (*link && !((*link)->arg == argument && (!handler || (*link)->handler == handler))) link = &(*link)->next;
  return link;
}

static rtems_status_code append(rtems_vector_number vector, bool unique, rtems_interrupt_entry *entry) {
  if (first_entry[vector] && (unique || is_unique[vector])) return RTEMS_RESOURCE_IN_USE;
  rtems_interrupt_entry **link = find(vector, entry->handler, entry->arg);
  if (*link) return RTEMS_TOO_MANY;
  entry->next = NULL;
  *link = entry;
  is_unique[vector] = unique;
  bsp_interrupt_vector_enable(vector);
  return RTEMS_SUCCESSFUL;
}

/* Returns the entry, or NULL if there is none. */
static rtems_interrupt_entry *extract(rtems_vector_number vector, rtems_interrupt_handler handler, void *argument) {
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  rtems_interrupt_entry **link = find(vector, handler, argument), *entry = *link;
  if (entry) *link = entry->next;
  if (entry && !first_entry[vector]) bsp_interrupt_vector_disable(vector);
  rtems_interrupt_local_enable(level);
  return entry;
}

void rtems_interrupt_entry_initialize(rtems_interrupt_entry *entry, rtems_interrupt_handler handler,
                                      void *argument, const char *info) {
  *entry = (rtems_interrupt_entry)RTEMS_INTERRUPT_ENTRY_INITIALIZER(handler, argument, info);
}

rtems_status_code rtems_interrupt_entry_install(rtems_vector_number vector, rtems_option options,
                                                rtems_interrupt_entry *entry) {
  rtems_status_code status = check_change(vector, entry ? entry->handler : NULL);
  if (status != RTEMS_SUCCESSFUL) return status;
  if (RTEMS_INTERRUPT_IS_REPLACE(options)) return RTEMS_INVALID_NUMBER;
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  status = append(vector, RTEMS_INTERRUPT_IS_UNIQUE(options), entry);
  rtems_interrupt_local_enable(level);
  return status;
}

rtems_status_code rtems_interrupt_entry_remove(rtems_vector_number vector, rtems_interrupt_entry *entry) {
  rtems_status_code status = check_change(vector, entry ? entry->handler : NULL);
  if (status != RTEMS_SUCCESSFUL) return status;
  return extract(vector, entry->handler, entry->arg) ? RTEMS_SUCCESSFUL : RTEMS_UNSATISFIED;
}

static rtems_status_code replace(rtems_vector_number vector, const char *info, rtems_interrupt_handler handler,
                                 void *argument) {
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  rtems_interrupt_entry *entry = *find(vector, NULL, argument);
  if (entry) *entry = (rtems_interrupt_entry){handler, argument, entry->next, info};
  rtems_interrupt_local_enable(level);
  return entry ? RTEMS_SUCCESSFUL : RTEMS_UNSATISFIED;
}

rtems_status_code rtems_interrupt_handler_install(rtems_vector_number vector, const char *info,
                                                  rtems_option options, rtems_interrupt_handler handler,
                                                  void *argument) {
  rtems_status_code status = check_change(vector, handler);
  if (status != RTEMS_SUCCESSFUL) return status;
  if (RTEMS_INTERRUPT_IS_REPLACE(options)) return replace(vector, info, handler, argument);
  rtems_interrupt_entry *entry = malloc(sizeof *entry);
  if (!entry) return RTEMS_NO_MEMORY;
  rtems_interrupt_entry_initialize(entry, handler, argument, info);
  status = rtems_interrupt_entry_install(vector, options, entry);
  if (status != RTEMS_SUCCESSFUL) free(entry);
  return status;
}

rtems_status_code rtems_interrupt_handler_remove(rtems_vector_number vector, rtems_interrupt_handler handler,
                                                 void *argument) {
  rtems_status_code status = check_change(vector, handler);
  if (status != RTEMS_SUCCESSFUL) return status;
  rtems_interrupt_entry *entry = extract(vector, handler, argument);
  free(entry);
  return entry ? RTEMS_SUCCESSFUL : RTEMS_UNSATISFIED;
}

rtems_status_code rtems_interrupt_handler_iterate(rtems_vector_number vector,
                                                  rtems_interrupt_per_handler_routine routine, void *argument) {
  if (!routine) return RTEMS_INVALID_ADDRESS;
  if (!is_line(vector)) return RTEMS_INVALID_ID;
  if (rtems_interrupt_is_in_progress()) return RTEMS_CALLED_FROM_ISR;
  rtems_option options = is_unique[vector] ? RTEMS_INTERRUPT_UNIQUE : RTEMS_INTERRUPT_SHARED;
  for (rtems_interrupt_entry *entry = first_entry[vector]; entry; entry = entry->next) {
    routine(argument, entry->info, options, entry->handler, entry->arg);
  }
  return RTEMS_SUCCESSFUL;
}

static rtems_status_code act(rtems_vector_number vector, void (*action)(rtems_vector_number)) {
  if (!is_line(vector)) return RTEMS_INVALID_ID;
  action(vector);
  return RTEMS_SUCCESSFUL;
}

static rtems_status_code ask(rtems_vector_number vector, bool (*question)(rtems_vector_number), bool *answer) {
  if (!answer) return RTEMS_INVALID_ADDRESS;
  if (!is_line(vector)) return RTEMS_INVALID_ID;
  *answer = question(vector);
  return RTEMS_SUCCESSFUL;
}

rtems_status_code rtems_interrupt_vector_enable(rtems_vector_number vector) {
  return act(vector, bsp_interrupt_vector_enable);
}

rtems_status_code rtems_interrupt_vector_disable(rtems_vector_number vector) {
  return act(vector, bsp_interrupt_vector_disable);
}

rtems_status_code rtems_interrupt_raise(rtems_vector_number vector) { return act(vector, bsp_interrupt_raise); }
rtems_status_code rtems_interrupt_clear(rtems_vector_number vector) { return act(vector, bsp_interrupt_clear); }

rtems_status_code rtems_interrupt_vector_is_enabled(rtems_vector_number vector, bool *enabled) {
  return ask(vector, bsp_interrupt_vector_is_enabled, enabled);
}

rtems_status_code rtems_interrupt_is_pending(rtems_vector_number vector, bool *pending) {
  return ask(vector, bsp_interrupt_is_pending, pending);
}
