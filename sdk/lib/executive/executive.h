/* The calls into the executive that only the SDK makes, and what the SDK's own files share. */
#pragma once

#include <rtems.h>
#include <rtems/score/apimutex.h>
#include <rtems/score/threaddispatch.h>

void _Executive_Initialize(const Executive_Configuration *configuration);
RTEMS_NO_RETURN void _Executive_Start_multitasking(void);
void _Executive_Service(void *unused);
void _Executive_Note_fatal(rtems_fatal_source source, rtems_fatal_code code);
RTEMS_NO_RETURN void _Executive_Halt(rtems_fatal_source source, rtems_fatal_code code);

void *_Workspace_Allocate(size_t size);
bool _Workspace_Release(void *block);
void _Workspace_Get_information(Heap_Information_block *information, bool with_used);
void _Malloc_Free(void *block);
bool _Malloc_Resize(void *block, size_t size);
size_t _Malloc_Usable_size(void *block);
void _Malloc_Get_information(Heap_Information_block *information, bool with_used);

rtems_status_code _Objects_Set_name(rtems_id id, rtems_name name);

/* A thread is allocated, given its storage, and then opened for directives to find. */
rtems_status_code _Thread_Allocate(rtems_name name, rtems_task_priority priority, rtems_mode modes,
                                   rtems_attribute attributes, bool is_internal, Thread_Control **thread);
rtems_status_code _Thread_Set_storage(rtems_id id, void *area, size_t size);
void _Thread_Open(rtems_id id);
void _Thread_Free(rtems_id id);
Thread_Control *_Thread_Next_zombie(void);
rtems_status_code _Thread_Start(rtems_id id, Thread_Control **thread);
rtems_status_code _Thread_Restart(rtems_id id, Thread_Control **thread);
RTEMS_NO_RETURN void _Thread_Finish_life_change(bool terminates);
Thread_Control *_Thread_Get_next(rtems_id after);
rtems_status_code _Thread_Get_current_priority(rtems_id id, rtems_task_priority *priority);
void _Thread_Sleep(const struct timespec *duration);

typedef struct {
  struct timespec cpu_time;
  struct timespec time_since_reset;
  void *stack_area;
  size_t stack_size;
  void *stack_pointer;
  size_t stack_used;
} Thread_Usage;

rtems_status_code _Thread_Get_usage(rtems_id id, Thread_Usage *usage);

typedef struct {
  rtems_timer_service_routine_entry routine;
  void *data;
  rtems_id id;
} Timer_Call;

rtems_status_code _TOD_Set(const rtems_time_of_day *time);
bool _TOD_Is_set(void);
void _Timecounter_Get(uint32_t clock, struct timespec *time);
/* These three return whether there is a routine to call. */
bool _Watchdog_Tick(Timer_Call *call);
bool _Watchdog_Next_routine(Timer_Call *call);
bool _Timer_Server_next_routine(Timer_Call *call);
void _Timer_Server_set(rtems_id task);

rtems_status_code _Semaphore_Set_ceiling(rtems_id id, rtems_task_priority ceiling, rtems_task_priority *old);

typedef struct {
  void (*free)(void *);
  void *area;
} Message_Storage;

/* Serves one task of a queue on this node, or all of one on another. */
rtems_status_code _Message_queue_Broadcast_step(rtems_id id, const void *buffer, size_t size, uint32_t *served);
rtems_status_code _Message_queue_Delete(rtems_id id, Message_Storage *storage);

const rtems_extensions_table *_User_extensions_Next(uint32_t *cursor, bool backward);

void _MPCI_Start(void);
bool _MPCI_Await_announcement(void);
bool _MPCI_Has_packet(void);
/* Returns the node that the packet is for. */
uint32_t _MPCI_Fill_packet(rtems_packet_prefix *packet);
void _MPCI_Process_packet(rtems_packet_prefix *packet);

uint32_t _Link_Get_node(void);
uint32_t _Link_Get_nodes(void);
bool _Link_Send(uint32_t node, const void *bytes, uint32_t length);
uint32_t _Link_Receive(void *bytes, uint32_t size);
void *_Link_Get_shared_memory(size_t *size);

rtems_vector_number _Pulse_Get_line(uint32_t source);
/* Returns how many edges there have been. */
uint32_t _Pulse_Get_capture(uint32_t source, struct timespec *latest);
rtems_status_code _Pulse_Wait(rtems_interval timeout);
void _Pulse_Wake_all(void);

/* What the executive calls. */

void _CPU_Context_call(void);
RTEMS_NO_RETURN void _Thread_Handler(Thread_Control *thread);
RTEMS_NO_RETURN void _Thread_Life_handler(Thread_Control *thread, bool terminates);
void _Thread_Switch_handler(Thread_Control *previous, Thread_Control *heir);
void _ISR_Handler(rtems_vector_number vector, rtems_vector_number line);
extern rtems_isr_entry _ISR_Vector_table[];

/* The SDK's own. */

/* From the link script. Their addresses are their values. */
extern char _TLS_Data_begin[], _TLS_Data_size[], _TLS_Size[], _TLS_Alignment[], _TLS_Sdk_size[];

static __inline__ uintptr_t _Linker_Value(const char *symbol) {
  /* The compiler takes it that no symbol is at 0. */
  RTEMS_OBFUSCATE_VARIABLE(symbol);
  return (uintptr_t)symbol;
}

/* What the SDK has of thread-local data, such as errno. It does not count against the application's maximum. */
#define SDK_TLS_BYTES (_Linker_Value(_TLS_Sdk_size) + _Linker_Value(_TLS_Alignment))

/* The task that runs the global constructors. */
extern rtems_id _Thread_Constructor;

/* A thread's storage for a stack of this size, with its thread-local data. */
size_t _Thread_Storage_size(size_t stack_size);
/* Makes and starts one of the executive's own threads. `area` may be NULL. */
rtems_status_code _Thread_Start_internal(rtems_name name, rtems_task_priority priority, rtems_mode modes, void *area,
                                         size_t size, rtems_task_entry entry);
/* The caller holds the allocator's lock. */
void _Thread_Kill_zombies(void);

typedef struct {
  bool backward;
  size_t initial_done;
  uint32_t cursor;
} Extension_Walk;

const rtems_extensions_table *_User_extensions_Step(Extension_Walk *walk);

#define FORWARD {.backward = false}
#define BACKWARD {.backward = true, .cursor = UINT32_MAX}

/* Calls one entry of every extension that has it. */
#define CALL_EXTENSIONS(direction, entry, ...)                                               \
  do {                                                                                       \
    Extension_Walk walk = direction;                                                         \
    for (const rtems_extensions_table *table; (table = _User_extensions_Step(&walk));) {     \
      if (table->entry) table->entry(__VA_ARGS__);                                           \
    }                                                                                        \
  } while (0)

void _IO_Initialize_all_drivers(void);
void __libc_init_array(void);
