/* The leon3 machine's console (APBUART), interrupt controller (IRQMP) and clock (GPTIMER). */
#include <bsp.h>
#include <flatsat/board.h>
#include <flatsat/start.h>

typedef struct {
  uint32_t data;
  uint32_t status;
  uint32_t control;
} Apbuart;

#define UART ((volatile Apbuart *)0x80000100)
#define UART_DATA_READY 0x1
#define UART_TRANSMITTER_EMPTY 0x4
#define UART_RECEIVER_ENABLE 0x1
#define UART_TRANSMITTER_ENABLE 0x2

#define IRQMP(offset) (*(volatile uint32_t *)(0x80000200 + (offset)))
#define IRQMP_PENDING IRQMP(0x04)
#define IRQMP_CLEAR IRQMP(0x0c)
#define IRQMP_MASK IRQMP(0x40)
#define IRQMP_FORCE IRQMP(0x80)
#define IRQMP_FORCE_CLEAR_SHIFT 16

typedef struct {
  uint32_t counter;
  uint32_t reload;
  uint32_t control;
} Gptimer_timer;

#define TIMER ((volatile Gptimer_timer *)0x80000310)
#define TIMER_ENABLE 0x1
#define TIMER_RESTART 0x2
#define TIMER_LOAD 0x4
#define TIMER_INTERRUPT 0x8

void bsp_start(void) {
  bsp_zero_bss();
  UART->control |= UART_RECEIVER_ENABLE | UART_TRANSMITTER_ENABLE;
  boot_card();
}

/* Console */

static void output_char(char c) {
  while (!(UART->status & UART_TRANSMITTER_EMPTY)) continue;
  UART->data = (unsigned char)c;
}

static int poll_char(void) { return UART->status & UART_DATA_READY ? (unsigned char)UART->data : -1; }

BSP_output_char_function_type BSP_output_char = output_char;
BSP_polling_getchar_function_type BSP_poll_char = poll_char;

/* Interrupts */

static void set_enabled(rtems_vector_number vector, bool enabled) {
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  IRQMP_MASK = (IRQMP_MASK & ~(1u << vector)) | (uint32_t)enabled << vector;
  rtems_interrupt_local_enable(level);
}

void bsp_interrupt_vector_enable(rtems_vector_number vector) { set_enabled(vector, true); }
void bsp_interrupt_vector_disable(rtems_vector_number vector) { set_enabled(vector, false); }
bool bsp_interrupt_vector_is_enabled(rtems_vector_number vector) { return IRQMP_MASK >> vector & 1; }

void bsp_interrupt_raise(rtems_vector_number vector) { IRQMP_FORCE = 1u << vector; }
bool bsp_interrupt_is_pending(rtems_vector_number vector) {
  return (IRQMP_PENDING | IRQMP_FORCE) >> vector & 1;
}

void bsp_interrupt_clear(rtems_vector_number vector) {
  IRQMP_CLEAR = 1u << vector;
  IRQMP_FORCE = 1u << (vector + IRQMP_FORCE_CLEAR_SHIFT);
}

/* The controller does that itself. */
bool bsp_interrupt_acknowledge(rtems_vector_number vector RTEMS_UNUSED) { return true; }

/* Clock */

static void clock_interrupt(void *argument RTEMS_UNUSED) { rtems_clock_tick(); }

/* The boot loader has set the scaler so that the timers count microseconds. */
void bsp_clock_start(uint32_t microseconds_per_tick) {
  rtems_interrupt_handler_install(BSP_CLOCK_VECTOR, "Clock", RTEMS_INTERRUPT_SHARED, clock_interrupt, NULL);
  TIMER->reload = microseconds_per_tick - 1;
  TIMER->control = TIMER_ENABLE | TIMER_RESTART | TIMER_LOAD | TIMER_INTERRUPT;
}

/* A write to %asr19 powers the CPU down until the next interrupt. */
void *bsp_idle_thread(uintptr_t argument RTEMS_UNUSED) {
  for (;;) __asm__ volatile("wr %g0, %asr19");
}
