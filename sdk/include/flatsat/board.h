/* What the SDK needs of each board. A vector is an interrupt line, from 1 to 15. */
#pragma once

#include <rtems.h>

/* The executive raises this line to wake a task from outside, such as when a packet arrives. */
#define BSP_EXECUTIVE_VECTOR 13

/* The board calls this when its console works. */
RTEMS_NO_RETURN void boot_card(void);

void bsp_interrupt_vector_enable(rtems_vector_number vector);
void bsp_interrupt_vector_disable(rtems_vector_number vector);
bool bsp_interrupt_vector_is_enabled(rtems_vector_number vector);
bool bsp_interrupt_is_pending(rtems_vector_number vector);
void bsp_interrupt_raise(rtems_vector_number vector);
void bsp_interrupt_clear(rtems_vector_number vector);
/* For an interrupt that the CPU has just taken. Returns whether its handlers are to run. */
bool bsp_interrupt_acknowledge(rtems_vector_number vector);

/* From now on, calls rtems_clock_tick() at this interval. */
void bsp_clock_start(uint32_t microseconds_per_tick);
void *bsp_idle_thread(uintptr_t argument);
