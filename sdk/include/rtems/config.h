/* The application's configuration. <rtems/confdefs.h> makes it. */
#pragma once

#include <rtems/extension.h>
#include <rtems/io.h>
#include <rtems/rtems/mp.h>

#define rtems_resource_unlimited(block) ((block) | RTEMS_UNLIMITED_OBJECTS)
#define rtems_resource_is_unlimited(maximum) (((maximum) & RTEMS_UNLIMITED_OBJECTS) != 0)
#define rtems_resource_maximum_per_allocation(maximum) ((maximum) & ~RTEMS_UNLIMITED_OBJECTS)

typedef void (*rtems_stack_allocate_init_hook)(size_t stack_space_size);
typedef void *(*rtems_stack_allocate_hook)(size_t size);
typedef void (*rtems_stack_free_hook)(void *stack);

/*
 * The CPU table of RTEMS 4.6. An application may define `Cpu_table`; what it sets there wins over the CONFIGURE_
 * options. The three hooks run with interrupts off.
 */
typedef struct {
  /* Before any task exists, the idle task included. */
  void (*pretasking_hook)(void);
  /* Before and after the drivers and the MPCI are initialized. */
  void (*predriver_hook)(void);
  void (*postdriver_hook)(void);
  void (*idle_task)(void);
  bool do_zero_of_workspace;
  uint32_t idle_task_stack_size;
  uint32_t interrupt_stack_size;
  uint32_t extra_mpci_receive_server_stack;
  rtems_stack_allocate_hook stack_allocate_hook;
  rtems_stack_free_hook stack_free_hook;
} rtems_cpu_table;

extern rtems_cpu_table Cpu_table;
#define rtems_cpu_configuration_get_table() (&Cpu_table)

typedef struct {
  uint32_t maximum_tasks;
  bool notepads_enabled;
  uint32_t maximum_timers;
  uint32_t maximum_semaphores;
  uint32_t maximum_message_queues;
  uint32_t maximum_partitions;
  uint32_t maximum_regions;
  uint32_t maximum_ports;
  uint32_t maximum_periods;
  uint32_t maximum_barriers;
  uint32_t number_of_initialization_tasks;
  const rtems_initialization_tasks_table *User_initialization_tasks_table;
} rtems_api_configuration_table;

/* What multiprocessing adds to the start-up and the shutdown. */
typedef struct {
  /* Completes `table` and the executive's configuration. */
  void (*configure)(Executive_Configuration *executive);
  void (*start)(void);
  void (*shut_down)(void);
} Multiprocessing_Operations;

typedef struct {
  rtems_api_configuration_table api;
  uint32_t maximum_extensions;
  rtems_task_priority maximum_priority;
  rtems_name scheduler_name;
  uint32_t microseconds_per_tick;
  uint32_t ticks_per_timeslice;
  bool has_clock;

  bool unified_work_area;
  bool do_zero_of_workspace;
  bool dirty_malloc;
  size_t executive_ram_size;
  size_t memory_overhead;
  size_t message_buffer_memory;

  size_t minimum_stack_size;
  /* How many stacks of that size the workspace holds, and how many more bytes. */
  uint32_t stack_count;
  size_t extra_stack_space;
  size_t maximum_tls_size;
  size_t interrupt_stack_size;
  bool stack_checker;
  bool stack_allocator_avoids_work_space;
  rtems_stack_allocate_init_hook stack_allocate_init_hook;
  rtems_stack_allocate_hook stack_allocate_hook;
  rtems_stack_free_hook stack_free_hook;
  void *(*stack_allocate_for_idle_hook)(uint32_t processor, size_t *size);

  void *(*idle_task)(uintptr_t);
  size_t idle_task_stack_size;
  /* If not NULL, the first initialization task is constructed in this storage. */
  void *init_task_storage;

  const rtems_extensions_table *initial_extensions;
  size_t number_of_initial_extensions;
  const rtems_driver_address_table *initial_drivers;
  size_t number_of_initial_drivers;
  rtems_driver_address_table *drivers;
  size_t number_of_drivers;
  struct Descriptor *descriptors;
  size_t number_of_descriptors;

  rtems_multiprocessing_table *multiprocessing;
  const Multiprocessing_Operations *multiprocessing_operations;
} Application_Configuration;

extern const Application_Configuration _Configuration;

#define _RTEMS_MAXIMUM(maximum) rtems_resource_maximum_per_allocation(_Configuration.maximum)
#define rtems_configuration_get_maximum_tasks() _RTEMS_MAXIMUM(api.maximum_tasks)
#define rtems_configuration_get_maximum_timers() _RTEMS_MAXIMUM(api.maximum_timers)
#define rtems_configuration_get_maximum_semaphores() _RTEMS_MAXIMUM(api.maximum_semaphores)
#define rtems_configuration_get_maximum_message_queues() _RTEMS_MAXIMUM(api.maximum_message_queues)
#define rtems_configuration_get_maximum_partitions() _RTEMS_MAXIMUM(api.maximum_partitions)
#define rtems_configuration_get_maximum_regions() _RTEMS_MAXIMUM(api.maximum_regions)
#define rtems_configuration_get_maximum_ports() _RTEMS_MAXIMUM(api.maximum_ports)
#define rtems_configuration_get_maximum_periods() _RTEMS_MAXIMUM(api.maximum_periods)
#define rtems_configuration_get_maximum_barriers() _RTEMS_MAXIMUM(api.maximum_barriers)
#define rtems_configuration_get_maximum_extensions() _RTEMS_MAXIMUM(maximum_extensions)
#define rtems_configuration_get_maximum_processors() 1u
#define rtems_configuration_get_rtems_api_configuration() (&_Configuration.api)

#define rtems_configuration_get_microseconds_per_tick() (_Configuration.microseconds_per_tick)
#define rtems_configuration_get_milliseconds_per_tick() (_Configuration.microseconds_per_tick / 1000)
#define rtems_configuration_get_nanoseconds_per_tick() (_Configuration.microseconds_per_tick * 1000)
#define rtems_configuration_get_ticks_per_timeslice() (_Configuration.ticks_per_timeslice)
#define rtems_configuration_get_unified_work_area() (_Configuration.unified_work_area)
#define rtems_configuration_get_idle_task() (_Configuration.idle_task)
#define rtems_configuration_get_number_of_initial_extensions() (_Configuration.number_of_initial_extensions)
#define rtems_configuration_get_user_extension_table() (_Configuration.initial_extensions)
#define rtems_configuration_get_user_multiprocessing_table() (_Configuration.multiprocessing)
#define rtems_configuration_get_stack_allocate_init_hook() (_Configuration.stack_allocate_init_hook)
#define rtems_configuration_get_stack_allocate_for_idle_hook() (_Configuration.stack_allocate_for_idle_hook)
#define rtems_configuration_get_stack_allocator_avoids_work_space() \
  (_Configuration.stack_allocator_avoids_work_space)

#define _RTEMS_SETTING(field) (Cpu_table.field ? Cpu_table.field : _Configuration.field)
#define rtems_configuration_get_do_zero_of_workspace() _RTEMS_SETTING(do_zero_of_workspace)
#define rtems_configuration_get_idle_task_stack_size() _RTEMS_SETTING(idle_task_stack_size)
#define rtems_configuration_get_interrupt_stack_size() _RTEMS_SETTING(interrupt_stack_size)
#define rtems_configuration_get_stack_allocate_hook() _RTEMS_SETTING(stack_allocate_hook)
#define rtems_configuration_get_stack_free_hook() _RTEMS_SETTING(stack_free_hook)

uintptr_t rtems_configuration_get_work_space_size(void);
uintptr_t rtems_configuration_get_stack_space_size(void);
const char *rtems_get_version_string(void);
const char *rtems_get_copyright_notice(void);
