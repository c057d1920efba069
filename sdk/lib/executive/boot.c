/* From the board's start to the first task. */
#include <alloca.h>
#include <fcntl.h>
#include <flatsat/board.h>
#include <flatsat/descriptor.h>
#include <rtems/score/sysstate.h>
#include <string.h>
#include <unistd.h>

#include "executive.h"

#define EXCEPTION_STACK_SIZE (2 * CPU_STACK_MINIMUM_SIZE)
/* What a block of the workspace takes beyond its bytes, at most. */
#define BLOCK_OVERHEAD (2 * sizeof(uintptr_t) + CPU_STACK_ALIGNMENT)

extern char bsp_work_area_begin[];

System_state_Codes _System_state_Current;

static size_t init_stack_excess(void) {
  size_t excess = 0;
  for (uint32_t i = _Configuration.init_task_storage ? 1 : 0; i < _Configuration.api.number_of_initialization_tasks; i++) {
    size_t size = _Configuration.api.User_initialization_tasks_table[i].stack_size;
    if (size > _Configuration.minimum_stack_size) excess += size - _Configuration.minimum_stack_size;
  }
  return excess;
}

uintptr_t rtems_configuration_get_stack_space_size(void) {
  size_t each = _Thread_Storage_size(_Configuration.minimum_stack_size) + BLOCK_OVERHEAD;
  return _Configuration.stack_count * each + _Configuration.extra_stack_space + init_stack_excess();
}

static size_t idle_storage_size(void) { return _Thread_Storage_size(rtems_configuration_get_idle_task_stack_size()); }

static bool has_switch_extension(void) {
  for (size_t i = 0; i < _Configuration.number_of_initial_extensions; i++) {
    if (_Configuration.initial_extensions[i].thread_switch) return true;
  }
  return false;
}

static void call_signal_handler(rtems_asr_entry handler, rtems_signal_set signals) { handler(signals); }

static void initialize_executive(void) {
  const rtems_api_configuration_table *api = &_Configuration.api;
  uintptr_t interrupt_stack = (uintptr_t)bsp_work_area_begin;
  uintptr_t exception_stack = interrupt_stack + rtems_configuration_get_interrupt_stack_size();
  size_t extension_slots = rtems_configuration_get_maximum_extensions() + 1;
  bool has_stack_space = !_Configuration.stack_allocator_avoids_work_space;
  Executive_Configuration executive = {
    .work_area_begin = exception_stack + EXCEPTION_STACK_SIZE,
    .memory_overhead = _Configuration.memory_overhead + idle_storage_size() + BLOCK_OVERHEAD,
    .message_buffer_memory = _Configuration.message_buffer_memory,
    .stack_space_size = has_stack_space ? rtems_configuration_get_stack_space_size() : 0,
    .executive_ram_size = _Configuration.executive_ram_size,
    .unified_work_area = _Configuration.unified_work_area,
    .zero_workspace = rtems_configuration_get_do_zero_of_workspace(),
    .maximum_tasks = api->maximum_tasks,
    .maximum_timers = api->maximum_timers,
    .maximum_semaphores = api->maximum_semaphores,
    .maximum_message_queues = api->maximum_message_queues,
    .maximum_partitions = api->maximum_partitions,
    .maximum_regions = api->maximum_regions,
    .maximum_ports = api->maximum_ports,
    .maximum_periods = api->maximum_periods,
    .maximum_extensions = _Configuration.maximum_extensions,
    .maximum_barriers = api->maximum_barriers,
    .maximum_priority = _Configuration.maximum_priority,
    .microseconds_per_tick = _Configuration.microseconds_per_tick,
    .ticks_per_timeslice = _Configuration.ticks_per_timeslice,
    .stack_checker = _Configuration.stack_checker,
    .has_switch_extension = has_switch_extension(),
    .thread_control_size = sizeof(Thread_Control) + extension_slots * sizeof(void *),
    .tls_data = _Linker_Value(_TLS_Data_begin),
    .tls_data_size = _Linker_Value(_TLS_Data_size),
    .tls_size = _Linker_Value(_TLS_Size),
    .tls_alignment = _Linker_Value(_TLS_Alignment),
    .interrupt_stack_begin = interrupt_stack,
    .interrupt_stack_end = exception_stack,
    .exception_stack_end = exception_stack + EXCEPTION_STACK_SIZE,
    .vector_table = (uintptr_t)_ISR_Vector_table,
    .service_line = BSP_EXECUTIVE_VECTOR,
    .node = 1,
    .thread_handler = (uintptr_t)_Thread_Handler,
    .context_call = (uintptr_t)_CPU_Context_call,
    .isr_handler = (uintptr_t)_ISR_Handler,
    .signal_handler = (uintptr_t)call_signal_handler,
    .switch_handler = (uintptr_t)_Thread_Switch_handler,
    .life_handler = (uintptr_t)_Thread_Life_handler,
    .terminate = (uintptr_t)_Terminate,
  };
  if (_Configuration.multiprocessing) _Configuration.multiprocessing_operations->configure(&executive);
  _Executive_Initialize(&executive);
}

static rtems_task idle_body(rtems_task_argument argument) {
  if (Cpu_table.idle_task) Cpu_table.idle_task();
  else _Configuration.idle_task(argument);
}

static void start_idle_thread(void) {
  size_t size = idle_storage_size();
  void *area = NULL;
  if (_Configuration.stack_allocate_for_idle_hook) {
    area = _Configuration.stack_allocate_for_idle_hook(0, &size);
    if (!area) _Internal_error(INTERNAL_ERROR_NO_MEMORY_FOR_IDLE_TASK_STORAGE);
  }
  rtems_name name = rtems_build_name('I', 'D', 'L', 'E');
  if (_Thread_Start_internal(name, _Configuration.maximum_priority, RTEMS_PREEMPT, area, size, idle_body)) {
    _Internal_error(INTERNAL_ERROR_IDLE_THREAD_CREATE_FAILED);
  }
}

static rtems_id construct_init_task(const rtems_initialization_tasks_table *task) {
  rtems_task_config config = {
    .name = task->name,
    .initial_priority = task->initial_priority,
    .storage_area = _Configuration.init_task_storage,
    .storage_size = task->stack_size,
    .maximum_thread_local_storage_size = _Linker_Value(_TLS_Size),
    .initial_modes = task->mode_set,
    .attributes = task->attribute_set,
  };
  rtems_id id;
  if (rtems_task_construct(&config, &id)) _Internal_error(INTERNAL_ERROR_RTEMS_INIT_TASK_CONSTRUCT_FAILED);
  return id;
}

static void start_init_tasks(void) {
  for (uint32_t i = 0; i < _Configuration.api.number_of_initialization_tasks; i++) {
    const rtems_initialization_tasks_table *task = &_Configuration.api.User_initialization_tasks_table[i];
    rtems_id id;
    if (i == 0 && _Configuration.init_task_storage) {
      id = construct_init_task(task);
    } else if (rtems_task_create(task->name, task->initial_priority, task->stack_size, task->mode_set,
                                 task->attribute_set, &id)) {
      _Internal_error(INTERNAL_ERROR_RTEMS_INIT_TASK_CREATE_FAILED);
    }
    if (i == 0) _Thread_Constructor = id;
    if (rtems_task_start(id, task->entry_point, task->argument)) {
      _Internal_error(INTERNAL_ERROR_RTEMS_INIT_TASK_ENTRY_IS_NULL);
    }
  }
}

static void start_drivers(void) {
  static rtems_interrupt_entry service = RTEMS_INTERRUPT_ENTRY_INITIALIZER(_Executive_Service, NULL, "Executive");
  rtems_interrupt_entry_install(BSP_EXECUTIVE_VECTOR, RTEMS_INTERRUPT_SHARED, &service);
  if (_Configuration.has_clock) bsp_clock_start(_Configuration.microseconds_per_tick);
  _IO_Initialize_all_drivers();
  if (_Configuration.multiprocessing) _Configuration.multiprocessing_operations->start();
}

static void run_hook(void (*hook)(void)) {
  if (hook) hook();
}

void boot_card(void) {
  /* Hooks and drivers may use errno before any thread exists. */
  size_t tls_size = _Linker_Value(_TLS_Size), tls_alignment = _Linker_Value(_TLS_Alignment);
  uintptr_t tls_end = RTEMS_ALIGN_DOWN((uintptr_t)alloca(tls_size + tls_alignment) + tls_size + tls_alignment,
                                       tls_alignment);
  memcpy(memset((char *)tls_end - tls_size, 0, tls_size), _TLS_Data_begin, _Linker_Value(_TLS_Data_size));
  __asm__ volatile("mov %0, %%g7" : : "r"(tls_end) : "memory");

  for (int number = STDIN_FILENO; number <= STDERR_FILENO; number++) {
    _Descriptor_Allocate(&_Console_Operations, number == STDIN_FILENO ? O_RDONLY : O_WRONLY, 0, NULL);
  }
  initialize_executive();
  if (_Configuration.maximum_tls_size > 0 && tls_size > _Configuration.maximum_tls_size + SDK_TLS_BYTES) {
    _Internal_error(INTERNAL_ERROR_TOO_LARGE_TLS_SIZE);
  }
  if (!rtems_configuration_get_stack_allocate_hook() != !rtems_configuration_get_stack_free_hook()) {
    _Internal_error(INTERNAL_ERROR_BAD_STACK_HOOK);
  }
  if (_Configuration.stack_allocate_init_hook) {
    _Configuration.stack_allocate_init_hook(rtems_configuration_get_stack_space_size());
  }
  run_hook(Cpu_table.pretasking_hook);
  start_idle_thread();
  _System_state_Set(SYSTEM_STATE_BEFORE_MULTITASKING);
  run_hook(Cpu_table.predriver_hook);
  start_drivers();
  if (!_Descriptor_Get(STDOUT_FILENO)) _Internal_error(INTERNAL_ERROR_LIBIO_STDOUT_FD_OPEN_FAILED);
  if (!_Descriptor_Get(STDERR_FILENO)) _Internal_error(INTERNAL_ERROR_LIBIO_STDERR_FD_OPEN_FAILED);
  run_hook(Cpu_table.postdriver_hook);
  start_init_tasks();
  _System_state_Set(SYSTEM_STATE_UP);
  _Executive_Start_multitasking();
}
