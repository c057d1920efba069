/* Turns the CONFIGURE_ options into the application's configuration, in the one file that defines CONFIGURE_INIT. */
#pragma once

#include <rtems.h>

/* What a block of the workspace takes beyond its bytes, at most. */
#define _CONFIGURE_BLOCK_OVERHEAD (2 * sizeof(uintptr_t) + CPU_STACK_ALIGNMENT)
#define CONFIGURE_MESSAGE_BUFFERS_FOR_QUEUE(count, size)                                        \
  ((count) * (sizeof(CORE_message_queue_Buffer) + RTEMS_ALIGN_UP((size_t)(size), sizeof(uintptr_t))) + \
   _CONFIGURE_BLOCK_OVERHEAD)

#ifdef CONFIGURE_INIT

#include <flatsat/board.h>
#include <flatsat/descriptor.h>
#include <rtems/confdefs/defaults.h>
#include <rtems/console.h>
#include <rtems/devnull.h>
#include <rtems/devzero.h>
#ifdef CONFIGURE_APPLICATION_NEEDS_PPS_DRIVER
#include <rtems/pps.h>
#endif

#define _CONFIGURE_LARGER(a, b) ((a) > (b) ? (a) : (b))

_Static_assert(CONFIGURE_MICROSECONDS_PER_TICK > 0, "CONFIGURE_MICROSECONDS_PER_TICK must be positive");
_Static_assert(CONFIGURE_MAXIMUM_PRIORITY >= 3 && CONFIGURE_MAXIMUM_PRIORITY <= 255,
               "CONFIGURE_MAXIMUM_PRIORITY must be from 3 to 255");

#if defined(CONFIGURE_HAS_OWN_INIT_TASK_TABLE)
#define _CONFIGURE_INIT_TASKS CONFIGURE_INIT_TASK_TABLE
#define _CONFIGURE_INIT_TASK_COUNT CONFIGURE_INIT_TASK_TABLE_SIZE
#elif defined(CONFIGURE_RTEMS_INIT_TASKS_TABLE)
#ifndef CONFIGURE_INIT_TASK_ENTRY_POINT
rtems_task Init(rtems_task_argument);
#define CONFIGURE_INIT_TASK_ENTRY_POINT Init
#endif
#ifdef CONFIGURE_INIT_TASK_CONSTRUCT_STORAGE_SIZE
#undef CONFIGURE_INIT_TASK_STACK_SIZE
#define CONFIGURE_INIT_TASK_STACK_SIZE CONFIGURE_INIT_TASK_CONSTRUCT_STORAGE_SIZE
static RTEMS_ALIGNED(CPU_STACK_ALIGNMENT) char _Configuration_Init_storage[CONFIGURE_INIT_TASK_STACK_SIZE];
#endif
static const rtems_initialization_tasks_table _Configuration_Init_task = {
  .name = CONFIGURE_INIT_TASK_NAME,
  .stack_size = CONFIGURE_INIT_TASK_STACK_SIZE,
  .initial_priority = CONFIGURE_INIT_TASK_PRIORITY,
  .attribute_set = CONFIGURE_INIT_TASK_ATTRIBUTES,
  .entry_point = CONFIGURE_INIT_TASK_ENTRY_POINT,
  .mode_set = CONFIGURE_INIT_TASK_INITIAL_MODES,
  .argument = CONFIGURE_INIT_TASK_ARGUMENTS,
};
#define _CONFIGURE_INIT_TASKS (&_Configuration_Init_task)
#define _CONFIGURE_INIT_TASK_COUNT 1
#else
#define _CONFIGURE_INIT_TASKS NULL
#define _CONFIGURE_INIT_TASK_COUNT 0
#endif

#ifdef CONFIGURE_INITIAL_EXTENSIONS
static const rtems_extensions_table _Configuration_Extensions[] = {CONFIGURE_INITIAL_EXTENSIONS};
#endif

/* The standard streams work without the console driver, as with RTEMS's simple one. */
static const rtems_driver_address_table _Configuration_Initial_drivers[] = {
#ifdef CONFIGURE_APPLICATION_PREREQUISITE_DRIVERS
  CONFIGURE_APPLICATION_PREREQUISITE_DRIVERS,
#endif
#ifdef CONFIGURE_APPLICATION_NEEDS_CONSOLE_DRIVER
  CONSOLE_DRIVER_TABLE_ENTRY,
#endif
#ifdef CONFIGURE_APPLICATION_NEEDS_STUB_DRIVER
  DEVNULL_DRIVER_TABLE_ENTRY,
#endif
#ifdef CONFIGURE_APPLICATION_NEEDS_ZERO_DRIVER
  DEVZERO_DRIVER_TABLE_ENTRY,
#endif
#ifdef CONFIGURE_APPLICATION_NEEDS_PPS_DRIVER
  PPS_DRIVER_TABLE_ENTRY,
#endif
#ifdef CONFIGURE_APPLICATION_EXTRA_DRIVERS
  CONFIGURE_APPLICATION_EXTRA_DRIVERS,
#endif
#ifdef CONFIGURE_APPLICATION_NEEDS_NULL_DRIVER
  {0},
#endif
  /* Not counted. It keeps the array from being empty. */
  {0},
};

#define _CONFIGURE_INITIAL_DRIVERS (RTEMS_ARRAY_SIZE(_Configuration_Initial_drivers) - 1)
static rtems_driver_address_table
  _Configuration_Drivers[_CONFIGURE_LARGER(_CONFIGURE_LARGER(CONFIGURE_MAXIMUM_DRIVERS, 1), _CONFIGURE_INITIAL_DRIVERS)];

/* With none configured, the standard streams still work. */
static Descriptor
  _Configuration_Descriptors[(CONFIGURE_MAXIMUM_FILE_DESCRIPTORS) > 0 ? CONFIGURE_MAXIMUM_FILE_DESCRIPTORS : 3];

#ifdef CONFIGURE_MP_APPLICATION
extern const Multiprocessing_Operations _Multiprocessing_Operations;
static rtems_multiprocessing_table _Configuration_Multiprocessing = {
  .node = CONFIGURE_MP_NODE_NUMBER,
  .maximum_nodes = CONFIGURE_MP_MAXIMUM_NODES,
  .maximum_global_objects = CONFIGURE_MP_MAXIMUM_GLOBAL_OBJECTS,
  .maximum_proxies = CONFIGURE_MP_MAXIMUM_PROXIES,
  .extra_mpci_receive_server_stack = CONFIGURE_EXTRA_MPCI_RECEIVE_SERVER_STACK,
  .User_mpci_table = CONFIGURE_MP_MPCI_TABLE_POINTER,
};
#endif

const Application_Configuration _Configuration = {
  .api = {
    .maximum_tasks = CONFIGURE_MAXIMUM_TASKS,
    .maximum_timers = CONFIGURE_MAXIMUM_TIMERS,
    .maximum_semaphores = CONFIGURE_MAXIMUM_SEMAPHORES,
    .maximum_message_queues = CONFIGURE_MAXIMUM_MESSAGE_QUEUES,
    .maximum_partitions = CONFIGURE_MAXIMUM_PARTITIONS,
    .maximum_regions = CONFIGURE_MAXIMUM_REGIONS,
    .maximum_ports = CONFIGURE_MAXIMUM_PORTS,
    .maximum_periods = CONFIGURE_MAXIMUM_PERIODS,
    .maximum_barriers = CONFIGURE_MAXIMUM_BARRIERS,
    .number_of_initialization_tasks = _CONFIGURE_INIT_TASK_COUNT,
    .User_initialization_tasks_table = _CONFIGURE_INIT_TASKS,
  },
  .maximum_extensions = CONFIGURE_MAXIMUM_USER_EXTENSIONS,
  .maximum_priority = CONFIGURE_MAXIMUM_PRIORITY,
  .scheduler_name = CONFIGURE_SCHEDULER_NAME,
  .microseconds_per_tick = CONFIGURE_MICROSECONDS_PER_TICK,
  .ticks_per_timeslice = CONFIGURE_TICKS_PER_TIMESLICE,
  .has_clock = _CONFIGURE_HAS_CLOCK,

  .unified_work_area = _CONFIGURE_UNIFIED,
  .do_zero_of_workspace = _CONFIGURE_ZERO,
  .dirty_malloc = _CONFIGURE_DIRTY_MALLOC,
  .executive_ram_size = CONFIGURE_EXECUTIVE_RAM_SIZE,
  .memory_overhead = (CONFIGURE_MEMORY_OVERHEAD) * 1024,
  .message_buffer_memory = CONFIGURE_MESSAGE_BUFFER_MEMORY,

  .minimum_stack_size = CONFIGURE_MINIMUM_TASK_STACK_SIZE,
  .stack_count = rtems_resource_maximum_per_allocation(CONFIGURE_MAXIMUM_TASKS) -
                 (CONFIGURE_MINIMUM_TASKS_WITH_USER_PROVIDED_STORAGE),
  .extra_stack_space = CONFIGURE_EXTRA_TASK_STACKS,
  .maximum_tls_size = CONFIGURE_MAXIMUM_THREAD_LOCAL_STORAGE_SIZE,
  .interrupt_stack_size = CONFIGURE_INTERRUPT_STACK_SIZE,
  .stack_checker = _CONFIGURE_STACK_CHECKER,
  .stack_allocator_avoids_work_space = _CONFIGURE_AVOIDS_WORK_SPACE,
  .stack_allocate_init_hook = CONFIGURE_TASK_STACK_ALLOCATOR_INIT,
  .stack_allocate_hook = CONFIGURE_TASK_STACK_ALLOCATOR,
  .stack_free_hook = CONFIGURE_TASK_STACK_DEALLOCATOR,
  .stack_allocate_for_idle_hook = CONFIGURE_TASK_STACK_ALLOCATOR_FOR_IDLE,

  .idle_task = CONFIGURE_IDLE_TASK_BODY,
  .idle_task_stack_size = CONFIGURE_IDLE_TASK_STACK_SIZE,
#ifdef CONFIGURE_INIT_TASK_CONSTRUCT_STORAGE_SIZE
  .init_task_storage = _Configuration_Init_storage,
#endif

#ifdef CONFIGURE_INITIAL_EXTENSIONS
  .initial_extensions = _Configuration_Extensions,
  .number_of_initial_extensions = RTEMS_ARRAY_SIZE(_Configuration_Extensions),
#endif
  .initial_drivers = _Configuration_Initial_drivers,
  .number_of_initial_drivers = _CONFIGURE_INITIAL_DRIVERS,
  .drivers = _Configuration_Drivers,
  .number_of_drivers = RTEMS_ARRAY_SIZE(_Configuration_Drivers),
  .descriptors = _Configuration_Descriptors,
  .number_of_descriptors = RTEMS_ARRAY_SIZE(_Configuration_Descriptors),

#ifdef CONFIGURE_MP_APPLICATION
  .multiprocessing = &_Configuration_Multiprocessing,
  .multiprocessing_operations = &_Multiprocessing_Operations,
#endif
};

#endif
