/* The steps of a task's life at which the application's stack allocator and extensions are called. */
#include <rtems/score/sysstate.h>
#include <rtems/score/threadimpl.h>

#include "executive.h"

rtems_id _Thread_Constructor;

const rtems_extensions_table *_User_extensions_Step(Extension_Walk *walk) {
  size_t initial = _Configuration.number_of_initial_extensions;
  if (!walk->backward && walk->initial_done < initial) return &_Configuration.initial_extensions[walk->initial_done++];
  bool may_have_more = _Configuration.maximum_extensions > 0 && !(walk->backward && walk->initial_done > 0);
  const rtems_extensions_table *created = may_have_more ? _User_extensions_Next(&walk->cursor, walk->backward) : NULL;
  if (created || walk->initial_done == initial) return created;
  return &_Configuration.initial_extensions[initial - ++walk->initial_done];
}

size_t _Thread_Storage_size(size_t stack_size) {
  size_t alignment = _Linker_Value(_TLS_Alignment);
  size_t rounding = alignment > CPU_STACK_ALIGNMENT ? alignment : 0;
  size_t tls = RTEMS_ALIGN_UP(_Linker_Value(_TLS_Size), CPU_STACK_ALIGNMENT) + rounding;
  size_t stack = stack_size < _Configuration.minimum_stack_size ? _Configuration.minimum_stack_size : stack_size;
  return stack > SIZE_MAX / 2 ? SIZE_MAX : RTEMS_ALIGN_UP(stack, CPU_STACK_ALIGNMENT) + tls;
}

static void free_to_workspace(void *area) { _Workspace_Release(area); }

static void free_thread(Thread_Control *thread) {
  CALL_EXTENSIONS(BACKWARD, thread_delete, _Thread_Get_executing(), thread);
  if (thread->Start.stack_free) thread->Start.stack_free(thread->Start.Initial_stack.area);
  _Thread_Free(thread->Object.id);
}

void _Thread_Kill_zombies(void) {
  for (Thread_Control *zombie; (zombie = _Thread_Next_zombie());) free_thread(zombie);
}

static bool run_create_extensions(Thread_Control *thread) {
  Extension_Walk walk = FORWARD;
  for (const rtems_extensions_table *table; (table = _User_extensions_Step(&walk));) {
    if (table->thread_create && !table->thread_create(_Thread_Get_executing(), thread)) return false;
  }
  return true;
}

/* Without a storage area in `config`, it allocates one. */
static rtems_status_code make_locked(const rtems_task_config *config, bool is_internal, rtems_id *id) {
  _Thread_Kill_zombies();
  Thread_Control *thread;
  rtems_status_code status = _Thread_Allocate(config->name, config->initial_priority, config->initial_modes,
                                              config->attributes, is_internal, &thread);
  if (status != RTEMS_SUCCESSFUL) return status;

  void *area = config->storage_area;
  thread->Start.stack_free = config->storage_free;
  if (!area) {
    rtems_stack_allocate_hook hook = is_internal ? NULL : rtems_configuration_get_stack_allocate_hook();
    area = hook ? hook(config->storage_size) : _Workspace_Allocate(config->storage_size);
    thread->Start.stack_free = hook ? rtems_configuration_get_stack_free_hook() : free_to_workspace;
  }
  status = area ? _Thread_Set_storage(thread->Object.id, area, config->storage_size) : RTEMS_UNSATISFIED;
  if (status != RTEMS_SUCCESSFUL) {
    _Thread_Free(thread->Object.id);
    return status;
  }
  thread->Start.Initial_stack.area = area;
  thread->Start.Initial_stack.size = config->storage_size;
  thread->is_fp = config->attributes & RTEMS_FLOATING_POINT;
  thread->extensions = (void **)(thread + 1);
  if (!run_create_extensions(thread)) {
    free_thread(thread);
    return RTEMS_UNSATISFIED;
  }
  *id = thread->Object.id;
  _Thread_Open(thread->Object.id);
  return RTEMS_SUCCESSFUL;
}

static rtems_status_code make(const rtems_task_config *config, bool is_internal, rtems_id *id) {
  if (!rtems_is_name_valid(config->name)) return RTEMS_INVALID_NAME;
  if (!id) return RTEMS_INVALID_ADDRESS;
  _RTEMS_Lock_allocator();
  rtems_status_code status = make_locked(config, is_internal, id);
  _RTEMS_Unlock_allocator();
  return status;
}

rtems_status_code rtems_task_create(rtems_name name, rtems_task_priority priority, size_t stack_size,
                                    rtems_mode modes, rtems_attribute attributes, rtems_id *id) {
  rtems_task_config config = {name, priority, .storage_size = _Thread_Storage_size(stack_size),
                              .initial_modes = modes, .attributes = attributes};
  return make(&config, false, id);
}

rtems_status_code rtems_task_construct(const rtems_task_config *config, rtems_id *id) {
  if (!config) return RTEMS_INVALID_ADDRESS;
  if (!rtems_is_name_valid(config->name)) return RTEMS_INVALID_NAME;
  if (!id) return RTEMS_INVALID_ADDRESS;
  size_t tls = config->maximum_thread_local_storage_size;
  bool is_small = config->storage_size < tls || config->storage_size - tls < _Configuration.minimum_stack_size;
  if (is_small || tls + SDK_TLS_BYTES < _Linker_Value(_TLS_Size)) return RTEMS_INVALID_SIZE;
  return config->storage_area ? make(config, false, id) : RTEMS_INVALID_ADDRESS;
}

rtems_status_code _Thread_Start_internal(rtems_name name, rtems_task_priority priority, rtems_mode modes, void *area,
                                         size_t size, rtems_task_entry entry) {
  rtems_task_config config = {name, priority, area, size, .initial_modes = modes, .attributes = RTEMS_SYSTEM_TASK};
  rtems_id id;
  rtems_status_code status = make(&config, true, &id);
  return status == RTEMS_SUCCESSFUL ? rtems_task_start(id, entry, 0) : status;
}

rtems_status_code rtems_task_start(rtems_id id, rtems_task_entry entry, rtems_task_argument argument) {
  if (!entry) return RTEMS_INVALID_ADDRESS;
  Thread_Control *thread;
  Per_CPU_Control *processor = _Thread_Dispatch_disable();
  rtems_status_code status = _Thread_Start(id, &thread);
  if (status == RTEMS_SUCCESSFUL) {
    thread->Start.entry = entry;
    thread->Start.argument = argument;
    CALL_EXTENSIONS(FORWARD, thread_start, _Thread_Get_executing(), thread);
  }
  _Thread_Dispatch_enable(processor);
  return status;
}

rtems_status_code rtems_task_restart(rtems_id id, rtems_task_argument argument) {
  Thread_Control *thread;
  Per_CPU_Control *processor = _Thread_Dispatch_disable();
  rtems_status_code status = _Thread_Restart(id, &thread);
  if (status == RTEMS_SUCCESSFUL) thread->Start.argument = argument;
  _Thread_Dispatch_enable(processor);
  return status;
}

void _Thread_Handler(Thread_Control *thread) {
  CALL_EXTENSIONS(FORWARD, thread_begin, thread);
  if (thread->Object.id == _Thread_Constructor) {
    _Thread_Constructor = RTEMS_ID_NONE;
    __libc_init_array();
  }
  thread->Start.entry(thread->Start.argument);
  CALL_EXTENSIONS(FORWARD, thread_exitted, thread);
  _Internal_error(INTERNAL_ERROR_THREAD_EXITTED);
}

void _Thread_Life_handler(Thread_Control *thread, bool terminates) {
  if (terminates) CALL_EXTENSIONS(BACKWARD, thread_terminate, thread);
  else CALL_EXTENSIONS(FORWARD, thread_restart, thread, thread);
  _Thread_Finish_life_change(terminates);
}

void _Thread_Switch_handler(Thread_Control *previous, Thread_Control *heir) {
  CALL_EXTENSIONS(FORWARD, thread_switch, previous, heir);
}

void rtems_task_iterate(rtems_task_visitor visitor, void *argument) {
  _RTEMS_Lock_allocator();
  Thread_Control *thread = _Thread_Get_next(0);
  while (thread && !visitor(thread, argument)) thread = _Thread_Get_next(thread->Object.id);
  _RTEMS_Unlock_allocator();
}

Priority_Control _Thread_Get_priority(const Thread_Control *thread) {
  rtems_task_priority priority = 0;
  _Thread_Get_current_priority(thread->Object.id, &priority);
  return priority;
}

rtems_task_priority _RTEMS_Maximum_priority(void) { return _Configuration.maximum_priority; }

/* The end */

Internal_errors_Information _Internal_errors_What_happened;

/* The simulator watches these two by name, so they must stay functions. */
__attribute__((noipa)) void _Terminate(rtems_fatal_source source, rtems_fatal_code code) {
  _Executive_Note_fatal(source, code);
  CALL_EXTENSIONS(FORWARD, fatal, source, false, code);
  _Internal_errors_What_happened = (Internal_errors_Information){source, code};
  _System_state_Set(SYSTEM_STATE_TERMINATED);
  _Executive_Halt(source, code);
}

__attribute__((noipa)) void _Internal_error(Internal_errors_Core_list error) { _Terminate(INTERNAL_ERROR_CORE, error); }

void rtems_fatal_error_occurred(uint32_t code) { _Terminate(INTERNAL_ERROR_RTEMS_API, code); }

void rtems_shutdown_executive(uint32_t status) {
  if (_Configuration.multiprocessing) _Configuration.multiprocessing_operations->shut_down();
  _Terminate(RTEMS_FATAL_SOURCE_EXIT, status);
}
