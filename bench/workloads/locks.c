/* Four CPUs take jobs from one queue and add up their results, under a ticket lock. */
#include "leon3.h"
#include "workload.h"

#define CPUS 4
#define JOBS 1000
#define STEPS_IN_JOB 40
#define STACK_BYTES 1024
#define FRAME_BYTES 96
#define NOP 0x01000000
#define CALL 0x40000000

static uint32_t next_ticket, now_serving;
static volatile uint32_t next_job, last_job, finished_jobs, total;

static void lock(void) {
  uint32_t ticket = __atomic_fetch_add(&next_ticket, 1, __ATOMIC_RELAXED);
  while (__atomic_load_n(&now_serving, __ATOMIC_ACQUIRE) != ticket) continue;
}

static void unlock(void) { __atomic_store_n(&now_serving, now_serving + 1, __ATOMIC_RELEASE); }

/* The sum does not depend on who does which job. */
static void do_a_job(void) {
  lock();
  uint32_t job = next_job;
  int found = job < last_job;
  next_job = job + found;
  unlock();
  if (!found) return;
  for (int step = 0; step < STEPS_IN_JOB; step++) job = mix(job, step);
  lock();
  total += job;
  finished_jobs++;
  unlock();
}

_Noreturn void work(void) {
  for (;;) do_a_job();
}

uint64_t stacks[CPUS][STACK_BYTES / sizeof(uint64_t)];

#define TEXT(x) #x
#define NUMBER(x) TEXT(x)

/* With traps off and no invalid window, the few frames of work() fit. %asr17 has the CPU's index at its top. */
void start_secondary(void);
__asm__(
    ".text\n"
    "start_secondary:\n"
    "  wr %g0, %wim\n"
    "  rd %asr17, %g1\n"
    "  srl %g1, 28, %g1\n"
    "  umul %g1, " NUMBER(STACK_BYTES) ", %g1\n"
    "  set stacks - " NUMBER(FRAME_BYTES) ", %sp\n"
    "  call work\n"
    "   add %sp, %g1, %sp\n");

/* A CPU starts at the reset vector, so that is turned into a call of start_secondary. */
static void start_cpus(void) {
  extern volatile uint32_t _start[];
  _start[0] = CALL | ((uintptr_t)start_secondary - (uintptr_t)_start) / sizeof(uint32_t);
  _start[1] = NOP;
  PROCESSOR_STATUS = (1 << CPUS) - 2;
}

uint32_t run_round(void) {
  if (last_job == 0) start_cpus();
  last_job += JOBS;
  while (finished_jobs < last_job) do_a_job();
  return total;
}
