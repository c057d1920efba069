/* Interrupts, and that every register survives them and task switches. */
#define CONFIGURE_INIT
#include <rtems/irq-extension.h>
#include <rtems/score/threaddispatch.h>

#include "check.h"

static rtems_id waiter;

static rtems_task await_interrupts(rtems_task_argument unused) {
  for (;;) {
    OK(rtems_event_transient_receive(RTEMS_WAIT, RTEMS_NO_TIMEOUT));
    note('w');
  }
}

/* An interrupt may take a few instructions to arrive. */
static void raise_line(rtems_vector_number line) {
  OK(rtems_interrupt_raise(line));
  for (volatile int i = 0; i < 10; i++) continue;
}

void on_high(void *unused) {
  note('H');
  OK(rtems_event_transient_send(waiter));
}

static void on_low(void *unused) {
  note('(');
  raise_line(HIGH_LINE);
  GIVES(CALLED_FROM_ISR, rtems_task_delete(waiter));
  note(')');
}

static void on_low_too(void *letter) { note((uintptr_t)letter); }

static void nesting_and_dispatch(void) {
  rtems_interrupt_level level;
  bool is_pending;
  waiter = spawn(5, 0, await_interrupts, 0);
  OK(rtems_interrupt_handler_install(HIGH_LINE, "high", RTEMS_INTERRUPT_UNIQUE, on_high, NULL));
  OK(rtems_interrupt_handler_install(LOW_LINE, "low", RTEMS_INTERRUPT_SHARED, on_low, NULL));
  OK(rtems_interrupt_handler_install(LOW_LINE, "low", RTEMS_INTERRUPT_SHARED, on_low_too, (void *)'2'));
  GIVES(TOO_MANY, rtems_interrupt_handler_install(LOW_LINE, "low", RTEMS_INTERRUPT_SHARED, on_low, NULL));
  GIVES(RESOURCE_IN_USE, rtems_interrupt_handler_install(HIGH_LINE, "high", RTEMS_INTERRUPT_SHARED, on_low, NULL));
  raise_line(LOW_LINE);
  NOTED("(H)2w");

  rtems_interrupt_local_disable(level);
  raise_line(HIGH_LINE);
  OK(rtems_interrupt_is_pending(HIGH_LINE, &is_pending));
  note('|');
  rtems_interrupt_local_enable(level);
  CHECK(is_pending);
  NOTED("|Hw");

  Per_CPU_Control *processor = _Thread_Dispatch_disable();
  raise_line(HIGH_LINE);
  note('|');
  _Thread_Dispatch_enable(processor);
  NOTED("H|w");

  OK(rtems_interrupt_vector_disable(HIGH_LINE));
  raise_line(HIGH_LINE);
  note('|');
  OK(rtems_interrupt_vector_enable(HIGH_LINE));
  OK(rtems_task_wake_after(RTEMS_YIELD_PROCESSOR));
  NOTED("|Hw");
  OK(rtems_interrupt_handler_remove(LOW_LINE, on_low, NULL));
  raise_line(LOW_LINE);
  NOTED("2");
}

#ifdef __LP64__
#define FRAME "176"
#define BIAS "2047"
#define DIFFERS "bne %xcc,"
#define FLOATS "0,2,4,6,8,10,12,14,16,18,20,22,24,26,28,30,32,34,36,38,40,42,44,46,48,50,52,54,56,58,60,62"
__asm__(".register %g2, #scratch\n.register %g3, #scratch");
#else
#define FRAME "96"
#define BIAS "0"
#define DIFFERS "bne"
#define FLOATS "0,2,4,6,8,10,12,14,16,18,20,22,24,26,28,30"
#endif
#define INTEGERS "g1,g2,g3,g4,g5,o0,o1,o2,o3,o4,o5,o7,l0,l1,l2,l3,l4,l5,l6,l7,i4,i5"

/*
 * Fills the integer registers, %y, the condition codes and the FPU from `pattern`, and checks them `laps` times. Returns
 * 0 if all kept their values. Register number n holds pattern + n, and so does the upper word of %fn.
 */
int hold_registers(uintptr_t pattern, uintptr_t laps);
__asm__(".text\n.align 4\nhold_registers: save %sp, -" FRAME " - 16, %sp\n"
        "  .irp n," FLOATS "\n add %i0, \\n, %i2\n st %i2, [%fp + " BIAS " - 8]\n st %i0, [%fp + " BIAS " - 4]\n"
        "  ldd [%fp + " BIAS " - 8], %f\\n\n .endr\n"
        "  .set .Ln, 0\n .irp r," INTEGERS "\n add %i0, .Ln, %\\r\n .set .Ln, .Ln + 1\n .endr\n"
        "  wr %i0, %y\n"
        "1:.set .Ln, 0\n .irp r," INTEGERS "\n add %i0, .Ln, %i2\n cmp %i2, %\\r\n nop\n " DIFFERS " 2f\n nop\n"
        "  .set .Ln, .Ln + 1\n .endr\n"
        "  .irp n," FLOATS "\n std %f\\n, [%fp + " BIAS " - 8]\n ld [%fp + " BIAS " - 8], %i3\n add %i0, \\n, %i2\n"
        "  cmp %i2, %i3\n bne 2f\n nop\n .endr\n"
        "  rd %y, %i2\n cmp %i2, %i0\n bne 2f\n nop\n"
        "  subcc %i1, 1, %i1\n bne 1b\n nop\n"
        "2:ret\n restore %i1, 0, %o0\n");

static volatile double scratch = 1.5;
static volatile int finished, signals;

static void spoil_floats(rtems_signal_set set) {
  signals++;
#ifdef __flatsat__
  CHECK(hold_registers(0x5555, 1) == 0);
#endif
}

/* Each depth has the windows stand differently. */
static int __attribute__((noipa)) at_depth(int depth, uintptr_t pattern) {
  int lost = depth == 0 ? hold_registers(pattern, 300) : at_depth(depth - 1, pattern + 1);
  return lost + (pattern == 0);
}

static rtems_task keep_registers(rtems_task_argument pattern) {
  OK(rtems_signal_catch(spoil_floats, RTEMS_NO_ASR));
  for (int depth = 0; depth < 10; depth++) CHECK(at_depth(depth, pattern) == 0);
  finished++;
  rtems_task_suspend(RTEMS_SELF);
}

static rtems_task without_floats(rtems_task_argument unused) {
  for (;;) rtems_task_wake_after(1);
}

static void send_signal(rtems_id timer, void *task) {
  rtems_signal_send((uintptr_t)task, RTEMS_SIGNAL_0);
  rtems_timer_reset(timer);
}

static void registers(void) {
  rtems_id timer, plain, first = spawn(20, RTEMS_TIMESLICE, keep_registers, (uintptr_t)0x1234567812345600);
  spawn(20, RTEMS_TIMESLICE, keep_registers, (uintptr_t)0xfedcba987edcba00);
  OK(rtems_task_create(NAME, 15, 0, 0, RTEMS_NO_FLOATING_POINT, &plain));
  OK(rtems_task_start(plain, without_floats, 0));
  OK(rtems_timer_create(NAME, &timer));
  OK(rtems_timer_fire_after(timer, 3, send_signal, (void *)(uintptr_t)first));
  rtems_interval start = now();
  while (finished < 2) {
    OK(rtems_task_wake_after(7));
    scratch *= 1.01;
  }
  CHECK(now() - start > 50 && signals > 10);
}

rtems_task Init(rtems_task_argument argument) {
  nesting_and_dispatch();
  registers();
  finish();
}

#define CONFIGURE_UNIFIED_WORK_AREAS
#define CONFIGURE_UNLIMITED_OBJECTS
#define CONFIGURE_MICROSECONDS_PER_TICK 200
#define CONFIGURE_TICKS_PER_TIMESLICE 1
#include <rtems/confdefs.h>
