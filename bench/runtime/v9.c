/* The least that a workload needs on V9: on Linux, or on Open Firmware with gem5's exit. */
#include <stddef.h>
#include <stdint.h>

int main(void);

#ifdef LINUX

#define SYSTEM_EXIT 1
#define SYSTEM_WRITE 4
#define STANDARD_OUTPUT 1

static void system_call(long number, long first, const void *second, long third) {
  register long g1 __asm__("g1") = number;
  register long o0 __asm__("o0") = first;
  register const void *o1 __asm__("o1") = second;
  register long o2 __asm__("o2") = third;
  __asm__ volatile("ta 0x6d" : "+r"(o0) : "r"(g1), "r"(o1), "r"(o2) : "memory", "cc");
}

static void write_byte(const char *byte) { system_call(SYSTEM_WRITE, STANDARD_OUTPUT, byte, 1); }

void _start(void) { system_call(SYSTEM_EXIT, main(), NULL, 0); }

#else

#define MAX_ARGUMENTS 4
#define M5_EXIT ".word 0x81b81080"

typedef struct {
  const char *service;
  uint64_t argument_count, result_count, cells[MAX_ARGUMENTS + 1];
} Call;

static int (*client_interface)(Call *);
static uint32_t console;

static uint64_t call_firmware(Call call) {
  client_interface(&call);
  return call.cells[call.argument_count];
}

static void write_byte(const char *byte) { call_firmware((Call){"write", 3, 1, {console, (uintptr_t)byte, 1}}); }

/* The firmware's entry comes in %o4. */
void _start(long o0, long o1, long o2, long o3, int (*o4)(Call *)) {
  (void)o0, (void)o1, (void)o2, (void)o3;
  client_interface = o4;
  uint64_t chosen = call_firmware((Call){"finddevice", 1, 1, {(uintptr_t) "/chosen"}});
  call_firmware((Call){"getprop", 4, 1, {chosen, (uintptr_t) "stdout", (uintptr_t)&console, sizeof console}});
  main();
  __asm__ volatile("clr %%o0\n" M5_EXIT : : : "o0");
}

#endif

int putchar(int character) {
  char byte = character;
  write_byte(&byte);
  return character;
}

void *memcpy(void *to, const void *from, size_t size) {
  for (size_t i = 0; i < size; i++) ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
  return to;
}

void *memset(void *to, int value, size_t size) {
  for (size_t i = 0; i < size; i++) ((uint8_t *)to)[i] = value;
  return to;
}
