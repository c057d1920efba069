/* The CPU table's hooks, the stack allocator, several initialization tasks, caught traps, and the PPS calls. */
#define CONFIGURE_INIT
#include <errno.h>
#include <fcntl.h>
#include <rtems/endian.h>
#include <rtems/stackchk.h>
#include <sys/timepps.h>

#include "check.h"

static bool count_task(rtems_tcb *task, void *count) { return ++*(int *)count < 0; }

/* Notes the letter if interrupts are off, and then how many tasks there are. */
void note_hook(char letter) {
  rtems_interrupt_level level;
  int tasks = 0;
  rtems_interrupt_local_disable(level);
  rtems_task_iterate(count_task, &tasks);
  note(level == CPU_MAXIMUM_INTERRUPT_LEVEL ? letter : '?');
  note('0' + tasks);
}

static void pretasking(void) { note_hook('T'); }
static void predriver(void) { note_hook('<'); }
static void postdriver(void) { note_hook('>'); }

static rtems_device_driver initialize(rtems_device_major_number major, rtems_device_minor_number minor, void *argument) {
  note_hook('d');
  return RTEMS_SUCCESSFUL;
}

static volatile bool has_idled;

static void idle(void) {
  has_idled = true;
  for (;;) continue;
}

static void *allocate_stack(size_t size) {
  note('s');
  return malloc(size);
}

rtems_cpu_table Cpu_table = {
  pretasking, predriver, postdriver, idle, .do_zero_of_workspace = true, .idle_task_stack_size = 20000,
  .stack_allocate_hook = allocate_stack, .stack_free_hook = free,
};

static rtems_isr on_trap(rtems_vector_number vector) { note(rtems_interrupt_is_in_progress() ? '!' : '?'); }

static void caught_traps(void) {
  rtems_isr_entry old;
  OK(rtems_interrupt_catch(on_trap, SPARC_SYNCHRONOUS_TRAP(SPARC_TRAP_TYPES / 2 + 0x20), &old));
  OK(rtems_interrupt_catch(on_trap, SPARC_ASYNCHRONOUS_TRAP(SPARC_INTERRUPT_TRAP(LOW_LINE)), &old));
  __asm__ volatile("ta 0x20" : : : "memory");
  OK(rtems_interrupt_vector_enable(LOW_LINE));
  OK(rtems_interrupt_raise(LOW_LINE));
  NOTED("!!");
}

/* The test gives the board a source with an edge every 250 ms, exactly. */
static void pulses(void) {
  pps_handle_t handle;
  pps_params_t parameters;
  pps_info_t first, second;
  int capabilities;
  CHECK(time_pps_create(1, &handle) == -1 && errno == EOPNOTSUPP);
  CHECK(time_pps_create(open("/dev/pps0", O_RDWR), &handle) == 0);
  CHECK(time_pps_getcap(handle, &capabilities) == 0 && (capabilities & (PPS_CAPTUREBOTH | PPS_CANWAIT)) == (PPS_CAPTUREASSERT | PPS_CANWAIT));
  CHECK(time_pps_fetch(handle, PPS_TSFMT_TSPEC, &first, NULL) == 0);
  CHECK(first.assert_timestamp.tv_sec == 567993600 && first.assert_timestamp.tv_nsec == 250000000);
  CHECK(time_pps_fetch(handle, PPS_TSFMT_TSPEC, &second, &(struct timespec){0, 100000000}) == -1 && errno == ETIMEDOUT);
  CHECK(time_pps_getparams(handle, &parameters) == 0 && parameters.api_version == PPS_API_VERS_1);
  parameters.mode |= PPS_OFFSETASSERT;
  parameters.assert_offset = (struct timespec){-1, 0};
  CHECK(time_pps_setparams(handle, &parameters) == 0);
  CHECK(time_pps_fetch(handle, PPS_TSFMT_NTPFP, &second, &(struct timespec){1, 0}) == 0);
  CHECK(second.assert_sequence == first.assert_sequence + 1);
  CHECK(second.assert_timestamp_ntpfp.integral == 567993599 + 2208988800u && second.assert_timestamp_ntpfp.fractional == 1u << 31);
  parameters.mode |= PPS_CAPTURECLEAR;
  CHECK(time_pps_setparams(handle, &parameters) == -1 && errno == EINVAL);

  struct pps_state newer = {.ppscap = PPS_CAPTUREASSERT};
  _PPS_Initialize(&newer, PPS_ABI_VERSION + 1);
  CHECK(pps_ioctl(PPS_IOC_GETCAP, &capabilities, &newer) == ENXIO);
}

static rtems_task first_task(rtems_task_argument letter) {
  note(letter);
  rtems_task_exit();
}

static rtems_task second_task(rtems_task_argument unused) {
  NOTED("T0<1d1>1ss1");
  caught_traps();
  pulses();
  CHECK(has_idled && !rtems_stack_checker_is_blown() && rtems_configuration_get_idle_task_stack_size() == 20000);
  uint8_t bytes[4];
  rtems_uint32_to_little_endian(0x11223344, bytes);
  CHECK(bytes[0] == 0x44 && rtems_uint16_from_big_endian(bytes + 1) == 0x3322 && CPU_swap_u16(0x1234) == 0x3412);
  finish();
}

static const rtems_initialization_tasks_table tasks[] = {
  {NAME, 0, 5, 0, second_task, 0, 0},
  {NAME, 0, 4, 0, first_task, 0, '1'},
};

#define CONFIGURE_HAS_OWN_INIT_TASK_TABLE
#define CONFIGURE_INIT_TASK_TABLE tasks
#define CONFIGURE_INIT_TASK_TABLE_SIZE RTEMS_ARRAY_SIZE(tasks)
#define CONFIGURE_APPLICATION_EXTRA_DRIVERS {initialize}
#define CONFIGURE_APPLICATION_NEEDS_PPS_DRIVER
#define CONFIGURE_MAXIMUM_FILE_DESCRIPTORS 4
#define CONFIGURE_MAXIMUM_TASKS 2
#include <rtems/confdefs.h>
