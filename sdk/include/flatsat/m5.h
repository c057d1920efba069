/*
 * gem5's pseudo-instructions, for 32-bit and 64-bit SPARC. It needs no other header and no library, so RTEMS
 * applications and bare-metal programs can use it too. A 32-bit board needs the option m5. See docs/extending.md.
 */
#ifndef FLATSAT_M5_H
#define FLATSAT_M5_H

/* Executes a pseudo-instruction, also a plug-in's, and gives %o0. The number must be a constant. */
#define FLATSAT_PSEUDO(number, a, b, c, d) \
  ((unsigned long)FLATSAT_PSEUDO_WIDE(number, a, b, c, d))

/* For a 64-bit result, whose upper half a 32-bit CPU gets in %o1. */
#define FLATSAT_PSEUDO_WIDE(number, a, b, c, d)                                               \
  __extension__({                                                                             \
    /* An argument may call a function, which would overwrite the registers set before it. */ \
    unsigned long m5_a_ = (unsigned long)(a), m5_b_ = (unsigned long)(b);                     \
    unsigned long m5_c_ = (unsigned long)(c), m5_d_ = (unsigned long)(d);                     \
    register unsigned long m5_o0_ __asm__("o0") = m5_a_;                                      \
    register unsigned long m5_o1_ __asm__("o1") = m5_b_;                                      \
    register unsigned long m5_o2_ __asm__("o2") = m5_c_;                                      \
    register unsigned long m5_o3_ __asm__("o3") = m5_d_;                                      \
    __asm__ volatile(".word 0x81b80000 + (%c4 << 7)"                                          \
                     : "+r"(m5_o0_), "+r"(m5_o1_)                                             \
                     : "r"(m5_o2_), "r"(m5_o3_), "i"(number)                                  \
                     : "memory");                                                             \
    sizeof(long) == 8 ? m5_o0_ : (unsigned long long)m5_o1_ << 32 | m5_o0_;                   \
  })

static inline void m5_quiesce(void) {
  (void)FLATSAT_PSEUDO(0x01, 0, 0, 0, 0);
}

static inline void m5_quiesce_ns(unsigned long ns) {
  (void)FLATSAT_PSEUDO(0x02, ns, 0, 0, 0);
}

static inline void m5_quiesce_cycle(unsigned long cycles) {
  (void)FLATSAT_PSEUDO(0x03, cycles, 0, 0, 0);
}

static inline unsigned long long m5_quiesce_time(void) {
  return FLATSAT_PSEUDO_WIDE(0x04, 0, 0, 0, 0);
}

static inline unsigned long long m5_rpns(void) {
  return FLATSAT_PSEUDO_WIDE(0x07, 0, 0, 0, 0);
}

static inline void m5_wake_cpu(unsigned long cpu) {
  (void)FLATSAT_PSEUDO(0x09, cpu, 0, 0, 0);
}

static inline void m5_exit(unsigned long delay_ns) {
  (void)FLATSAT_PSEUDO(0x21, delay_ns, 0, 0, 0);
}

static inline void m5_fail(unsigned long delay_ns, long code) {
  (void)FLATSAT_PSEUDO(0x22, delay_ns, code, 0, 0);
}

/* The board's initParam, which is the value for the empty key. */
static inline unsigned long long m5_init_param(void) {
  return FLATSAT_PSEUDO_WIDE(0x30, 0, 0, 0, 0);
}

static inline void m5_reset_stats(unsigned long delay_ns, unsigned long period_ns) {
  (void)FLATSAT_PSEUDO(0x40, delay_ns, period_ns, 0, 0);
}

static inline void m5_dump_stats(unsigned long delay_ns, unsigned long period_ns) {
  (void)FLATSAT_PSEUDO(0x41, delay_ns, period_ns, 0, 0);
}

static inline void m5_dump_reset_stats(unsigned long delay_ns, unsigned long period_ns) {
  (void)FLATSAT_PSEUDO(0x42, delay_ns, period_ns, 0, 0);
}

static inline void m5_checkpoint(unsigned long delay_ns, unsigned long period_ns) {
  (void)FLATSAT_PSEUDO(0x43, delay_ns, period_ns, 0, 0);
}

static inline unsigned long m5_write_file(const void *buffer, unsigned long length, unsigned long offset,
                                          const char *name) {
  return FLATSAT_PSEUDO(0x4f, buffer, length, offset, name);
}

static inline unsigned long m5_read_file(void *buffer, unsigned long length, unsigned long offset) {
  return FLATSAT_PSEUDO(0x50, buffer, length, offset, 0);
}

static inline void m5_debug_break(void) {
  (void)FLATSAT_PSEUDO(0x51, 0, 0, 0, 0);
}

static inline void m5_panic(void) {
  (void)FLATSAT_PSEUDO(0x54, 0, 0, 0, 0);
}

static inline void m5_work_begin(unsigned long work_id, unsigned long thread_id) {
  (void)FLATSAT_PSEUDO(0x5a, work_id, thread_id, 0, 0);
}

static inline void m5_work_end(unsigned long work_id, unsigned long thread_id) {
  (void)FLATSAT_PSEUDO(0x5b, work_id, thread_id, 0, 0);
}

#endif
