/* What applications may know of the CPU. */
#pragma once

#include <rtems/score/basedefs.h>

#define CPU_HARDWARE_FP TRUE
#define RTEMS_HAS_HARDWARE_FP TRUE
#define CPU_SIMPLE_VECTORED_INTERRUPTS TRUE
#define CPU_ENABLE_ROBUST_THREAD_DISPATCH FALSE
#define CPU_SIZEOF_POINTER __SIZEOF_POINTER__
#define CPU_ALIGNMENT 8
#define CPU_CACHE_LINE_BYTES 64
#define CPU_STRUCTURE_ALIGNMENT RTEMS_ALIGNED(CPU_CACHE_LINE_BYTES)
#define CPU_MODES_INTERRUPT_MASK 0xf
#define CPU_MAXIMUM_INTERRUPT_LEVEL 15

#ifdef __LP64__
/* The compiler may use the FPU's registers in any code. */
#define CPU_ALL_TASKS_ARE_FP TRUE
#define CPU_STACK_MINIMUM_SIZE 8192
#define CPU_STACK_ALIGNMENT 16
#define SPARC_TRAP_TYPES 0x200
#define SPARC_INTERRUPT_TRAP(line) (0x40 + (line))
#else
#define CPU_ALL_TASKS_ARE_FP FALSE
/* By RTEMS's name for it: the FPU's registers are switched late, and using them without leave is an internal error. */
#define SPARC_USE_LAZY_FP_SWITCH
#define CPU_STACK_MINIMUM_SIZE 4096
#define CPU_STACK_ALIGNMENT 8
#define SPARC_TRAP_TYPES 0x100
#define SPARC_INTERRUPT_TRAP(line) (0x10 + (line))
#endif
#define CPU_HEAP_ALIGNMENT CPU_STACK_ALIGNMENT

/* The vectors of rtems_interrupt_catch(). After a synchronous trap, the next instruction follows. */
#define SPARC_ASYNCHRONOUS_TRAP(type) (type)
#define SPARC_SYNCHRONOUS_TRAP(type) ((type) + SPARC_TRAP_TYPES)
#define SPARC_REAL_TRAP_NUMBER(vector) ((vector) % SPARC_TRAP_TYPES)
#define CPU_INTERRUPT_NUMBER_OF_VECTORS (2 * SPARC_TRAP_TYPES)
#define CPU_INTERRUPT_MAXIMUM_VECTOR_NUMBER (CPU_INTERRUPT_NUMBER_OF_VECTORS - 1)

typedef struct {
  uintptr_t local[8];
  uintptr_t input[8];
} SPARC_Register_window;

/* On V9, `psr` holds TSTATE and `wim` CANRESTORE. Windows that are not in the CPU are zeros. */
typedef struct {
  uintptr_t psr;
  uintptr_t pc;
  uintptr_t npc;
  uintptr_t trap;
  uintptr_t wim;
  uintptr_t y;
  uintptr_t global[8];
  uintptr_t output[8];
  SPARC_Register_window windows[7];
} CPU_Exception_frame;

/* Masks the interrupts up to this level, and returns the level before. */
uint32_t _CPU_ISR_Swap_level(uint32_t level);
