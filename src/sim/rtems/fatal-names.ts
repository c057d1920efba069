/** RTEMS's names for fatal sources and codes, from 4.11 to 6. No core number ever changed its meaning. */

export const Source = {
  CORE: 0,
  RTEMS_API: 1,
  POSIX_API: 2,
  BDBUF: 3,
  APPLICATION: 4,
  EXIT: 5,
  BSP: 6,
  ASSERT: 7,
  STACK_CHECKER: 8,
  EXCEPTION: 9,
  SMP: 10,
  PANIC: 11,
  INVALID_HEAP_FREE: 12,
  HEAP: 13,
  SPURIOUS_INTERRUPT: 14,
} as const;

export const SMP_FATAL_SHUTDOWN_RESPONSE = 5n;

/** The major version; 4 is 4.11. */
export type Version = 4 | 5 | 6;

const CORE_ERRORS: Record<number, [name: string, meaning: string]> = {
  0: ['NO_CONFIGURATION_TABLE', 'the application has no configuration'],
  1: ['NO_CPU_TABLE', 'the application has no CPU table'],
  2: ['TOO_LITTLE_WORKSPACE', 'the configured workspace does not fit into memory'],
  3: ['WORKSPACE_ALLOCATION', 'the workspace ran out during start-up'],
  4: ['INTERRUPT_STACK_TOO_SMALL', 'the interrupt stack is below the minimum size'],
  5: ['THREAD_EXITTED', 'a task returned from its entry function'],
  6: ['INCONSISTENT_MP_INFORMATION', "the nodes' multiprocessing settings disagree"],
  7: ['INVALID_NODE', 'the node number is out of range'],
  8: ['NO_MPCI', 'no multiprocessor communications interface is configured'],
  9: ['BAD_PACKET', 'another node sent an invalid packet'],
  10: ['OUT_OF_PACKETS', 'no multiprocessing packet is left'],
  11: ['OUT_OF_GLOBAL_OBJECTS', 'the table of global objects is full'],
  12: ['OUT_OF_PROXIES', 'no thread proxy is left'],
  13: ['INVALID_GLOBAL_ID', 'a global object is unknown'],
  14: ['BAD_STACK_HOOK', 'only one of the stack allocator and deallocator is configured'],
  15: ['BAD_ATTRIBUTES', 'an object has invalid attributes'],
  16: ['IMPLEMENTATION_KEY_CREATE_INCONSISTENCY', 'a POSIX key could not be set up'],
  18: ['MUTEX_OBTAIN_FROM_BAD_STATE', 'a mutex was obtained where blocking is not allowed'],
  19: ['UNLIMITED_AND_MAXIMUM_IS_0', 'an unlimited object class has an allocation size of 0'],
  21: ['GXX_KEY_ADD_FAILED', 'the C++ runtime could not add a thread key'],
  22: ['GXX_MUTEX_INIT_FAILED', 'the C++ runtime could not create a mutex'],
  23: ['NO_MEMORY_FOR_HEAP', 'no memory is left for the C heap'],
  24: ['CPU_ISR_INSTALL_VECTOR', 'this CPU port cannot install an interrupt vector that way'],
  25: ['RESOURCE_IN_USE', 'a task ended while it held a mutex'],
  26: ['RTEMS_INIT_TASK_ENTRY_IS_NULL', 'the initialization task has no entry function'],
  28: ['THREAD_QUEUE_DEADLOCK', 'waiting for a mutex would deadlock'],
  29: ['THREAD_QUEUE_ENQUEUE_STICKY_FROM_BAD_STATE', 'an MrsP semaphore was obtained with dispatching off'],
  30: ['BAD_THREAD_DISPATCH_DISABLE_LEVEL', 'a call blocked in an interrupt or with dispatching off'],
  31: ['BAD_THREAD_DISPATCH_ENVIRONMENT', 'a task switch was needed while interrupts were off'],
  32: ['RTEMS_INIT_TASK_CREATE_FAILED', 'the initialization task could not be created'],
  33: ['POSIX_INIT_THREAD_CREATE_FAILED', 'the POSIX initialization thread could not be created'],
  36: ['LIBIO_STDOUT_FD_OPEN_FAILED', 'standard output could not be opened'],
  37: ['LIBIO_STDERR_FD_OPEN_FAILED', 'standard error could not be opened'],
  38: [
    'ILLEGAL_USE_OF_FLOATING_POINT_UNIT',
    'an interrupt or a task without RTEMS_FLOATING_POINT used the FPU',
  ],
  39: ['ARC4RANDOM_GETENTROPY_FAIL', 'arc4random() could get no entropy'],
  40: ['NO_MEMORY_FOR_PER_CPU_DATA', 'no memory is left for per-CPU data'],
  41: ['TOO_LARGE_TLS_SIZE', 'thread-local storage exceeds its configured maximum'],
  42: ['RTEMS_INIT_TASK_CONSTRUCT_FAILED', 'the initialization task could not be constructed'],
  43: ['IDLE_THREAD_CREATE_FAILED', 'an idle thread could not be created'],
  44: ['NO_MEMORY_FOR_IDLE_TASK_STORAGE', "no memory is left for an idle task's storage"],
  45: ['IDLE_THREAD_STACK_TOO_SMALL', "an idle thread's stack is too small"],
  46: ['CANNOT_DISABLE_DATA_CACHE', 'the data cache cannot be turned off'],
  47: ['LIBIO_STDIN_FD_OPEN_FAILED', 'standard input could not be opened'],
};

/** Names for consecutive numbers. */
function series(prefix: string, words: string): string[] {
  return words
    .trim()
    .split(/\s+/)
    .map((word) => prefix + word);
}

const STATUS_CODES = series(
  'RTEMS_',
  `SUCCESSFUL TASK_EXITTED MP_NOT_CONFIGURED INVALID_NAME INVALID_ID TOO_MANY TIMEOUT OBJECT_WAS_DELETED
   INVALID_SIZE INVALID_ADDRESS INVALID_NUMBER NOT_DEFINED RESOURCE_IN_USE UNSATISFIED INCORRECT_STATE
   ALREADY_SUSPENDED ILLEGAL_ON_SELF ILLEGAL_ON_REMOTE_OBJECT CALLED_FROM_ISR INVALID_PRIORITY INVALID_CLOCK
   INVALID_NODE NOT_CONFIGURED NOT_OWNER_OF_RESOURCE NOT_IMPLEMENTED INTERNAL_ERROR NO_MEMORY IO_ERROR
   INTERRUPTED PROXY_BLOCKING`,
);

const SMP_CODES = series(
  'SMP_FATAL_',
  `BOOT_PROCESSOR_NOT_ASSIGNED_TO_SCHEDULER MANDATORY_PROCESSOR_NOT_PRESENT
   MULTITASKING_START_ON_INVALID_PROCESSOR MULTITASKING_START_ON_UNASSIGNED_PROCESSOR SHUTDOWN
   SHUTDOWN_RESPONSE START_OF_MANDATORY_PROCESSOR_FAILED SCHEDULER_PIN_OR_UNPIN_NOT_SUPPORTED
   WRONG_CPU_STATE_TO_PERFORM_JOBS SCHEDULER_REQUIRES_EXACTLY_ONE_PROCESSOR
   MULTITASKING_START_ON_NOT_ONLINE_PROCESSOR`,
);

const HEAP_ERRORS = series(
  'HEAP_ERROR_',
  'BROKEN_PROTECTOR FREE_PATTERN DOUBLE_FREE BAD_USED_BLOCK BAD_FREE_BLOCK',
);

const BSP_BLOCK_SIZE = 256;
/** By block. */
const BSP_CODES: Record<number, string[]> = {
  0: series(
    'BSP_FATAL_',
    `INTERRUPT_INITIALIZATION SPURIOUS_INTERRUPT CONSOLE_MULTI_INIT CONSOLE_NO_MEMORY_0 CONSOLE_NO_MEMORY_1
     CONSOLE_NO_MEMORY_2 CONSOLE_NO_MEMORY_3 CONSOLE_REGISTER_DEV_0 CONSOLE_REGISTER_DEV_1 CONSOLE_NO_DEV
     CONSOLE_INSTALL_0 CONSOLE_INSTALL_1 CONSOLE_REGISTER_DEV_2 HEAP_EXTEND_ERROR MEMORY_ECC_ERROR`,
  ),
  2: series(
    'LEON3_FATAL_',
    `NO_IRQMP_CONTROLLER CONSOLE_REGISTER_DEV CLOCK_INITIALIZATION INVALID_CACHE_CONFIG_BOOT_PROCESSOR
     INVALID_CACHE_CONFIG_SECONDARY_PROCESSOR`,
  ),
  14: ['GRLIB_FATAL_CLOCK_NO_IRQMP_TIMESTAMP_SUPPORT'],
};
const BSP_CODES_BY_VERSION: Record<Version, Record<number, string>> = {
  4: { 515: 'LEON3_FATAL_INVALID_CACHE_CONFIG_MAIN_PROCESSOR' },
  5: {
    515: 'LEON3_FATAL_INVALID_CACHE_CONFIG_MAIN_PROCESSOR',
    517: 'LEON3_FATAL_CLOCK_NO_IRQMP_TIMESTAMP_SUPPORT',
  },
  6: { 517: 'LEON3_FATAL_IPI_INITIALIZATION' },
};

const BDBUF_COMMON = `CACHE_WAIT_2 CACHE_WAIT_TO CACHE_WAKE PREEMPT_DIS PREEMPT_RST RA_WAKE_UP RECYCLE SO_WAKE_1
  SO_WAKE_2 STATE_0 STATE_2 STATE_4 STATE_5 STATE_6 STATE_7 STATE_8 STATE_9 STATE_10 STATE_11 SWAPOUT_RE`;
const BDBUF_CODES = series('RTEMS_BDBUF_FATAL_', `${BDBUF_COMMON} TREE_RM WAIT_EVNT WAIT_TRANS_EVNT`);
const BDBUF_CODES_4_11 = series(
  'RTEMS_BDBUF_FATAL_',
  `CACHE_LOCK CACHE_UNLOCK ${BDBUF_COMMON} SYNC_LOCK SYNC_UNLOCK TREE_RM WAIT_EVNT WAIT_TRANS_EVNT ONCE
   MTX_ATTR_INIT MTX_ATTR_SETPROTO CV_WAIT CV_BROADCAST`,
);
/** The bits above hold the buffer's state. */
const BDBUF_CODE_MASK = 0xffff;

export function sourceName(source: number): string | undefined {
  const name = Object.entries(Source).find(([, value]) => value === source)?.[0];
  return name && `${source <= Source.POSIX_API ? 'INTERNAL_ERROR' : 'RTEMS_FATAL_SOURCE'}_${name}`;
}

/** Undefined for a code that has no name, or whose name depends on a version that is not known. */
export function codeName(source: number, code: number, version: Version | undefined): string | undefined {
  switch (source) {
    case Source.CORE:
      return CORE_ERRORS[code] && `INTERNAL_ERROR_${CORE_ERRORS[code][0]}`;
    case Source.RTEMS_API:
      return STATUS_CODES[code];
    case Source.SMP:
      return SMP_CODES[code];
    case Source.BDBUF:
      return version && (version === 4 ? BDBUF_CODES_4_11 : BDBUF_CODES)[code & BDBUF_CODE_MASK];
    case Source.BSP:
      return (
        (version && BSP_CODES_BY_VERSION[version][code]) ??
        BSP_CODES[Math.floor(code / BSP_BLOCK_SIZE)]?.[code % BSP_BLOCK_SIZE]
      );
    default:
      return undefined;
  }
}

export function coreErrorMeaning(code: number): string | undefined {
  return CORE_ERRORS[code]?.[1];
}

export function heapErrorName(reason: number): string | undefined {
  return HEAP_ERRORS[reason];
}
