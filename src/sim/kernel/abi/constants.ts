/** The numbers that C and TypeScript share. `sdk/include/flatsat/abi.h` is generated from this folder. */

/** In the ELF note. Adding a call keeps the version; any other change to this folder needs a new one. */
export const ABI_VERSION = 1;
export const NOTE = { owner: 'flatsat', type: 1 } as const;

/** The pseudo-instructions. A call has its number in `%g1`. */
export const Pseudo = { trap: 0x110, call: 0x111 } as const;

export const Status = {
  SUCCESSFUL: 0,
  TASK_EXITTED: 1,
  MP_NOT_CONFIGURED: 2,
  INVALID_NAME: 3,
  INVALID_ID: 4,
  TOO_MANY: 5,
  TIMEOUT: 6,
  OBJECT_WAS_DELETED: 7,
  INVALID_SIZE: 8,
  INVALID_ADDRESS: 9,
  INVALID_NUMBER: 10,
  NOT_DEFINED: 11,
  RESOURCE_IN_USE: 12,
  UNSATISFIED: 13,
  INCORRECT_STATE: 14,
  ALREADY_SUSPENDED: 15,
  ILLEGAL_ON_SELF: 16,
  ILLEGAL_ON_REMOTE_OBJECT: 17,
  CALLED_FROM_ISR: 18,
  INVALID_PRIORITY: 19,
  INVALID_CLOCK: 20,
  INVALID_NODE: 21,
  NOT_CONFIGURED: 22,
  NOT_OWNER_OF_RESOURCE: 23,
  NOT_IMPLEMENTED: 24,
  INTERNAL_ERROR: 25,
  NO_MEMORY: 26,
  IO_ERROR: 27,
  INTERRUPTED: 28,
  PROXY_BLOCKING: 29,
} as const;

export type Status = (typeof Status)[keyof typeof Status];

/** Those that the executive raises in TypeScript. The header has all of RTEMS's. */
export const InternalError = {
  NO_CONFIGURATION_TABLE: 0,
  TOO_LITTLE_WORKSPACE: 2,
  INCONSISTENT_MP_INFORMATION: 6,
  INVALID_NODE: 7,
  BAD_PACKET: 9,
  OUT_OF_PACKETS: 10,
  OUT_OF_GLOBAL_OBJECTS: 11,
  OUT_OF_PROXIES: 12,
  INVALID_GLOBAL_ID: 13,
  UNLIMITED_AND_MAXIMUM_IS_0: 19,
  NO_MEMORY_FOR_HEAP: 23,
  RESOURCE_IN_USE: 25,
  THREAD_QUEUE_DEADLOCK: 28,
  BAD_THREAD_DISPATCH_DISABLE_LEVEL: 30,
  BAD_THREAD_DISPATCH_ENVIRONMENT: 31,
  ILLEGAL_USE_OF_FLOATING_POINT_UNIT: 38,
} as const;

export const Attribute = {
  FLOATING_POINT: 0x1,
  GLOBAL: 0x2,
  PRIORITY: 0x4,
  BINARY_SEMAPHORE: 0x10,
  SIMPLE_BINARY_SEMAPHORE: 0x20,
  SEMAPHORE_CLASS: 0x30,
  INHERIT_PRIORITY: 0x40,
  PRIORITY_CEILING: 0x80,
  MULTIPROCESSOR_RESOURCE_SHARING: 0x100,
  BARRIER_AUTOMATIC_RELEASE: 0x200,
  SYSTEM_TASK: 0x8000,
} as const;

export const Mode = { INTERRUPT_MASK: 0xf, NO_PREEMPT: 0x100, TIMESLICE: 0x200, NO_ASR: 0x400 } as const;

export const Option = { NO_WAIT: 0x1, EVENT_ANY: 0x2 } as const;

export const SystemEvent = { SERVER: 0x4000_0000, TRANSIENT: 0x8000_0000 } as const;

export const Search = { ALL_NODES: 0, OTHER_NODES: 0x7fff_fffe, LOCAL_NODE: 0x7fff_ffff } as const;

export const Api = { INTERNAL: 1, CLASSIC: 2 } as const;

/** The classes of the Classic API. The internal API has only class 1, its threads. */
export const Class = {
  TASKS: 1,
  TIMERS: 2,
  SEMAPHORES: 3,
  MESSAGE_QUEUES: 4,
  PARTITIONS: 5,
  REGIONS: 6,
  PORTS: 7,
  PERIODS: 8,
  EXTENSIONS: 9,
  BARRIERS: 10,
} as const;

/** The lowest bit of each field of an id. The index is below them. */
export const IdShift = { NODE: 16, API: 24, CLASS: 27 } as const;

/** In a configured maximum: the class grows by this many objects at a time. */
export const UNLIMITED_OBJECTS = 0x8000_0000;

export const TimerClass = {
  DORMANT: 0,
  INTERVAL: 4,
  TIME_OF_DAY: 5,
  INTERVAL_ON_TASK: 6,
  TIME_OF_DAY_ON_TASK: 7,
} as const;

export const PeriodState = { INACTIVE: 0, ACTIVE: 1, EXPIRED: 2 } as const;

/** What `_Timecounter_Get` reads. A coarse clock stands still between ticks. */
export const Clock = { UPTIME: 0, REALTIME: 1, BOOT_TIME: 2, COARSE_UPTIME: 3, COARSE_REALTIME: 4 } as const;

export const PacketClass = {
  MPCI_INTERNAL: 0,
  TASKS: 1,
  MESSAGE_QUEUE: 2,
  SEMAPHORE: 3,
  PARTITION: 4,
  REGION: 5,
  EVENT: 6,
  SIGNAL: 7,
} as const;

/** The words of a message buffer before its data. */
export const MESSAGE_HEADER_WORDS = 3;

/** The fields of `Executive_Configuration`, each one word. */
export const CONFIGURATION_FIELDS = [
  'work_area_begin',
  /** For all but the stacks and the message buffers. */
  'memory_overhead',
  'message_buffer_memory',
  'stack_space_size',
  /** If not 0, the workspace's size whatever the three above say. */
  'executive_ram_size',
  'unified_work_area',
  'zero_workspace',
  'maximum_tasks',
  'maximum_timers',
  'maximum_semaphores',
  'maximum_message_queues',
  'maximum_partitions',
  'maximum_regions',
  'maximum_ports',
  'maximum_periods',
  'maximum_extensions',
  'maximum_barriers',
  'maximum_priority',
  'microseconds_per_tick',
  'ticks_per_timeslice',
  'stack_checker',
  'has_switch_extension',
  'thread_control_size',
  'tls_data',
  'tls_data_size',
  'tls_size',
  'tls_alignment',
  'interrupt_stack_begin',
  'interrupt_stack_end',
  'exception_stack_end',
  'vector_table',
  /** The interrupt line by which the executive asks for the CPU. */
  'service_line',
  /** 0 for a single processor. */
  'maximum_nodes',
  'node',
  'maximum_global_objects',
  'maximum_proxies',
  'maximum_packet_size',
  'default_timeout',
  /** The routines that the executive calls. All but `thread_handler` are entered through `context_call`. */
  'thread_handler',
  'context_call',
  'isr_handler',
  'signal_handler',
  'switch_handler',
  'life_handler',
  'packet_sender',
  'terminate',
] as const;

export type Configuration = Record<(typeof CONFIGURATION_FIELDS)[number], number>;
