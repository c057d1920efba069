#include <inttypes.h>
#include <rtems.h>
#include <rtems/bspIo.h>

#define REGISTER " = 0x%0*" PRIxPTR "\n"
#define DIGITS ((int)(2 * sizeof(uintptr_t)))

#ifdef __LP64__
#define STATE_NAME "TSTATE"
#define WINDOWS_NAME "CANRESTORE"
static const char *const trap_names[] = {
  [0x08] = "instruction access exception",
  [0x10] = "illegal instruction",
  [0x11] = "privileged instruction",
  [0x20] = "fp disabled",
  [0x21] = "fp exception",
  [0x22] = "fp exception",
  [0x23] = "tag overflow",
  [0x28] = "division by zero",
  [0x30] = "data access exception",
  [0x32] = "data access error",
  [0x34] = "memory address not aligned",
};
#else
#define STATE_NAME "PSR"
#define WINDOWS_NAME "WIM"
static const char *const trap_names[] = {
  [0x01] = "instruction access exception",
  [0x02] = "illegal instruction",
  [0x03] = "privileged instruction",
  [0x04] = "fp disabled",
  [0x05] = "window overflow",
  [0x06] = "window underflow",
  [0x07] = "memory address not aligned",
  [0x08] = "fp exception",
  [0x09] = "data access exception",
  [0x0a] = "tag overflow",
  [0x24] = "cp disabled",
  [0x28] = "cp exception",
  [0x2a] = "division by zero",
};
#endif

static const char *trap_name(uintptr_t type) {
  if (type >= SPARC_INTERRUPT_TRAP(1) && type <= SPARC_INTERRUPT_TRAP(CPU_MAXIMUM_INTERRUPT_LEVEL)) {
    return "external interrupt";
  }
  return type < RTEMS_ARRAY_SIZE(trap_names) ? trap_names[type] : NULL;
}

static void print_bank(char letter, const uintptr_t bank[8], size_t window) {
  for (int i = 0; i < 8; i++) printk("%c%d[CWP - %zu]" REGISTER, letter, i, window, DIGITS, bank[i]);
}

void rtems_exception_frame_print(const rtems_exception_frame *frame) {
  const char *name = trap_name(SPARC_REAL_TRAP_NUMBER(frame->trap));
  printk("\nunexpected trap %" PRIuPTR, frame->trap);
  if (name) printk(" (%s)", name);
  printk("\n" STATE_NAME REGISTER, DIGITS, frame->psr);
  printk("PC" REGISTER "nPC" REGISTER, DIGITS, frame->pc, DIGITS, frame->npc);
  printk(WINDOWS_NAME REGISTER "Y" REGISTER, DIGITS, frame->wim, DIGITS, frame->y);
  for (size_t i = 0; i < RTEMS_ARRAY_SIZE(frame->global); i++)
    printk("g%zu" REGISTER, i, DIGITS, frame->global[i]);
  print_bank('o', frame->output, 0);
  for (size_t i = 0; i < RTEMS_ARRAY_SIZE(frame->windows); i++) {
    print_bank('l', frame->windows[i].local, i);
    print_bank('i', frame->windows[i].input, i);
  }
}
