/* Sets of processors. */
#pragma once

#include <stddef.h>

#define CPU_SETSIZE 32

typedef struct {
  unsigned long __bits;
} cpu_set_t;

#define CPU_ZERO(set) ((void)((set)->__bits = 0))
#define CPU_FILL(set) ((void)((set)->__bits = 0xffffffffUL))
#define CPU_SET(cpu, set) ((void)((set)->__bits |= 1UL << (cpu)))
#define CPU_CLR(cpu, set) ((void)((set)->__bits &= ~(1UL << (cpu))))
#define CPU_ISSET(cpu, set) ((int)((set)->__bits >> (cpu) & 1))
#define CPU_COPY(from, to) ((void)(*(to) = *(from)))
#define CPU_COUNT(set) __builtin_popcountl((set)->__bits)
#define CPU_EMPTY(set) ((set)->__bits == 0)
#define CPU_EQUAL(a, b) ((a)->__bits == (b)->__bits)
#define CPU_AND(result, a, b) ((void)((result)->__bits = (a)->__bits & (b)->__bits))
#define CPU_OR(result, a, b) ((void)((result)->__bits = (a)->__bits | (b)->__bits))
#define CPU_XOR(result, a, b) ((void)((result)->__bits = (a)->__bits ^ (b)->__bits))
