/* The niagara machine's console (Open Firmware), interrupts (SOFTINT) and clock (STICK). */
#include <bsp.h>
#include <flatsat/board.h>
#include <flatsat/start.h>

#define READ_ASR(name)                                   \
  ({                                                     \
    uint64_t value;                                      \
    __asm__ volatile("rd %%" name ", %0" : "=r"(value)); \
    value;                                               \
  })
#define WRITE_ASR(name, value) __asm__ volatile("wr %0, 0, %%" name : : "r"((uint64_t)(value)) : "memory")

#define SET_SOFTINT "asr20"
#define CLEAR_SOFTINT "asr21"
#define SOFTINT "asr22"
#define STICK "asr24"
#define STICK_COMPARE "asr25"
#define SOFTINT_STICK 0x10000
#define STICK_COUNT_MASK INT64_MAX

#define MICROSECONDS_PER_SECOND 1000000
/* More than it takes from reading the counter to writing the compare register. */
#define REARM_CYCLES 32

/* Open Firmware (IEEE 1275, chapter 6) */

#define MAX_ARGUMENTS 4

typedef struct {
  const char *service;
  uint64_t argument_count;
  uint64_t result_count;
  /* The arguments, then the result. */
  uint64_t cells[MAX_ARGUMENTS + 1];
} Firmware_call;

typedef int Client_interface(Firmware_call *);

static Client_interface *client_interface;
static uint32_t console_input, console_output, stick_hz;

static int call_firmware(Firmware_call call) {
  call.result_count = 1;
  return client_interface(&call) == 0 ? (int)call.cells[call.argument_count] : -1;
}

static uint32_t get_property(const char *path, const char *name) {
  uint32_t node = call_firmware((Firmware_call){"finddevice", 1, .cells = {(uintptr_t)path}});
  uint32_t value = 0;
  call_firmware(
      (Firmware_call){"getprop", 4, .cells = {node, (uintptr_t)name, (uintptr_t)&value, sizeof value}});
  return value;
}

void bsp_start(Client_interface *firmware) {
  bsp_zero_bss();
  client_interface = firmware;
  console_input = get_property("/chosen", "stdin");
  console_output = get_property("/chosen", "stdout");
  stick_hz = get_property("/", "stick-frequency");
  boot_card();
}

/* Console */

static void output_char(char c) {
  call_firmware((Firmware_call){"write", 3, .cells = {console_output, (uintptr_t)&c, 1}});
}

static int poll_char(void) {
  /* A whole word, because the firmware clears one when there is no input. */
  _Alignas(uint32_t) unsigned char bytes[sizeof(uint32_t)];
  int count = call_firmware((Firmware_call){"read", 3, .cells = {console_input, (uintptr_t)bytes, 1}});
  return count == 1 ? bytes[0] : -1;
}

BSP_output_char_function_type BSP_output_char = output_char;
BSP_polling_getchar_function_type BSP_poll_char = poll_char;

/* Interrupts. SOFTINT has no mask, so a request for a disabled vector is held here until it is enabled. */

static uint32_t enabled, held;

/* Moves the vector's request, old or new, to where it now belongs. */
static void update(rtems_vector_number vector, bool enable, bool request) {
  uint32_t bit = 1u << vector;
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  uint32_t requested = request || bsp_interrupt_is_pending(vector) ? bit : 0;
  enabled = enable ? enabled | bit : enabled & ~bit;
  held = enable ? held & ~bit : held | requested;
  if (enable) WRITE_ASR(SET_SOFTINT, requested);
  else WRITE_ASR(CLEAR_SOFTINT, bit);
  rtems_interrupt_local_enable(level);
}

void bsp_interrupt_vector_enable(rtems_vector_number vector) { update(vector, true, false); }
void bsp_interrupt_vector_disable(rtems_vector_number vector) { update(vector, false, false); }
bool bsp_interrupt_vector_is_enabled(rtems_vector_number vector) { return enabled >> vector & 1; }

void bsp_interrupt_raise(rtems_vector_number vector) { update(vector, enabled >> vector & 1, true); }
bool bsp_interrupt_is_pending(rtems_vector_number vector) { return (READ_ASR(SOFTINT) | held) >> vector & 1; }

void bsp_interrupt_clear(rtems_vector_number vector) {
  __atomic_fetch_and(&held, ~(1u << vector), __ATOMIC_RELAXED);
  WRITE_ASR(CLEAR_SOFTINT, 1u << vector);
}

/* A device sets its bit whether or not the vector is enabled. The clock has a bit of its own. */
bool bsp_interrupt_acknowledge(rtems_vector_number vector) {
  bool is_clock = vector == BSP_CLOCK_VECTOR;
  WRITE_ASR(CLEAR_SOFTINT, 1u << vector | (is_clock ? SOFTINT_STICK : 0));
  if (is_clock || bsp_interrupt_vector_is_enabled(vector)) return true;
  bsp_interrupt_raise(vector);
  return false;
}

/* Clock */

static uint64_t tick_cycles, next_tick;

static uint64_t now(void) { return READ_ASR(STICK) & STICK_COUNT_MASK; }

/* Counts from the last deadline, so ticks do not drift. The compare fires on equality, so it must lie ahead. */
static void arm_clock(void) {
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  do next_tick += tick_cycles;
  while (next_tick < now() + REARM_CYCLES);
  WRITE_ASR(STICK_COMPARE, next_tick);
  rtems_interrupt_local_enable(level);
}

/* Software can raise this level too, which is no tick. */
static void clock_interrupt(void *argument RTEMS_UNUSED) {
  if (now() < next_tick) return;
  arm_clock();
  if (bsp_interrupt_vector_is_enabled(BSP_CLOCK_VECTOR)) rtems_clock_tick();
}

void bsp_clock_start(uint32_t microseconds_per_tick) {
  rtems_interrupt_handler_install(BSP_CLOCK_VECTOR, "Clock", RTEMS_INTERRUPT_SHARED, clock_interrupt, NULL);
  tick_cycles = (uint64_t)microseconds_per_tick * stick_hz / MICROSECONDS_PER_SECOND;
  next_tick = now();
  arm_clock();
}

/* The CPU cannot power down. The simulator skips a branch to itself instead. */
void *bsp_idle_thread(uintptr_t argument RTEMS_UNUSED) {
  for (;;) continue;
}
