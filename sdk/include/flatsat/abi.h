/* Generated from src/sim/kernel/abi. To update it: npx vitest run test/kernel/abi.test.ts --update */
#pragma once

#define EXECUTIVE_NOTE_OWNER "flatsat"
#define EXECUTIVE_NOTE_TYPE 1
#define EXECUTIVE_ABI_VERSION 1
#define EXECUTIVE_TRAP 0x81b88800
#define EXECUTIVE_CALL 0x81b88880
#define EXECUTIVE_MESSAGE_HEADER_WORDS 3
#define RTEMS_UNLIMITED_OBJECTS 0x80000000

#define RTEMS_FLOATING_POINT 1
#define RTEMS_GLOBAL 2
#define RTEMS_PRIORITY 4
#define RTEMS_BINARY_SEMAPHORE 0x10
#define RTEMS_SIMPLE_BINARY_SEMAPHORE 0x20
#define RTEMS_SEMAPHORE_CLASS 0x30
#define RTEMS_INHERIT_PRIORITY 0x40
#define RTEMS_PRIORITY_CEILING 0x80
#define RTEMS_MULTIPROCESSOR_RESOURCE_SHARING 0x100
#define RTEMS_BARRIER_AUTOMATIC_RELEASE 0x200
#define RTEMS_SYSTEM_TASK 0x8000

#define RTEMS_INTERRUPT_MASK 0xf
#define RTEMS_NO_PREEMPT 0x100
#define RTEMS_TIMESLICE 0x200
#define RTEMS_NO_ASR 0x400

#define RTEMS_NO_WAIT 1
#define RTEMS_EVENT_ANY 2

#define RTEMS_EVENT_SYSTEM_SERVER 0x40000000
#define RTEMS_EVENT_SYSTEM_TRANSIENT 0x80000000

#define RTEMS_SEARCH_ALL_NODES 0
#define RTEMS_SEARCH_OTHER_NODES 0x7ffffffe
#define RTEMS_SEARCH_LOCAL_NODE 0x7fffffff

#define OBJECTS_INTERNAL_API 1
#define OBJECTS_CLASSIC_API 2

#define OBJECTS_RTEMS_TASKS 1
#define OBJECTS_RTEMS_TIMERS 2
#define OBJECTS_RTEMS_SEMAPHORES 3
#define OBJECTS_RTEMS_MESSAGE_QUEUES 4
#define OBJECTS_RTEMS_PARTITIONS 5
#define OBJECTS_RTEMS_REGIONS 6
#define OBJECTS_RTEMS_PORTS 7
#define OBJECTS_RTEMS_PERIODS 8
#define OBJECTS_RTEMS_EXTENSIONS 9
#define OBJECTS_RTEMS_BARRIERS 0xa

#define OBJECTS_NODE_START_BIT 0x10
#define OBJECTS_API_START_BIT 0x18
#define OBJECTS_CLASS_START_BIT 0x1b

#define TIMER_DORMANT 0
#define TIMER_INTERVAL 4
#define TIMER_TIME_OF_DAY 5
#define TIMER_INTERVAL_ON_TASK 6
#define TIMER_TIME_OF_DAY_ON_TASK 7

#define RATE_MONOTONIC_INACTIVE 0
#define RATE_MONOTONIC_ACTIVE 1
#define RATE_MONOTONIC_EXPIRED 2

#define EXECUTIVE_CLOCK_UPTIME 0
#define EXECUTIVE_CLOCK_REALTIME 1
#define EXECUTIVE_CLOCK_BOOT_TIME 2
#define EXECUTIVE_CLOCK_COARSE_UPTIME 3
#define EXECUTIVE_CLOCK_COARSE_REALTIME 4

#define MP_PACKET_MPCI_INTERNAL 0
#define MP_PACKET_TASKS 1
#define MP_PACKET_MESSAGE_QUEUE 2
#define MP_PACKET_SEMAPHORE 3
#define MP_PACKET_PARTITION 4
#define MP_PACKET_REGION 5
#define MP_PACKET_EVENT 6
#define MP_PACKET_SIGNAL 7

#define NETWORK_INTERFACE_ETHERNET 0
#define NETWORK_INTERFACE_LOOPBACK 1

#define NETWORK_JOB_NONE 0
#define NETWORK_JOB_TAP 1
#define NETWORK_JOB_SEND_WAKEUP 2
#define NETWORK_JOB_RECEIVE_WAKEUP 3

#define NETWORK_REPORT_INTERFACES 0
#define NETWORK_REPORT_IP 1
#define NETWORK_REPORT_ICMP 2
#define NETWORK_REPORT_UDP 3
#define NETWORK_REPORT_TCP 4
#define NETWORK_REPORT_POOL 5
#define NETWORK_REPORT_ROUTES 6

#define SOCKET_MAX_DESCRIPTORS 0x400
#define SOCKET_NO_WAIT 0xffffffff

#define SOCKET_CONDITION_READABLE 0
#define SOCKET_CONDITION_WRITABLE 1
#define SOCKET_CONDITION_SETTLED 2
#define SOCKET_CONDITION_DRAINED 3

#define SOCKET_RECEIVE_PEEK 1
#define SOCKET_RECEIVE_LOW_WATER 2
#define SOCKET_RECEIVE_KEEP_ERROR 4

#define SOCKET_OPTION_SEND_BUFFER 0
#define SOCKET_OPTION_RECEIVE_BUFFER 1
#define SOCKET_OPTION_SEND_LOW_WATER 2
#define SOCKET_OPTION_RECEIVE_LOW_WATER 3
#define SOCKET_OPTION_REUSE_ADDRESS 4
#define SOCKET_OPTION_REUSE_PORT 5
#define SOCKET_OPTION_BROADCAST 6
#define SOCKET_OPTION_KEEP_ALIVE 7
#define SOCKET_OPTION_NO_DELAY 8
#define SOCKET_OPTION_TIME_TO_LIVE 9
#define SOCKET_OPTION_TYPE_OF_SERVICE 0xa
#define SOCKET_OPTION_SEND_WAKEUP 0xb
#define SOCKET_OPTION_RECEIVE_WAKEUP 0xc
#define SOCKET_OPTION_SEGMENT_SIZE 0xd
#define SOCKET_OPTION_ERROR 0xe
#define SOCKET_OPTION_LISTENING 0xf
#define SOCKET_OPTION_READABLE_BYTES 0x10
#define SOCKET_OPTION_CAN_ACCEPT 0x11

#define RTEMS_STATUS_CODES(X) \
  X(RTEMS_SUCCESSFUL, 0) \
  X(RTEMS_TASK_EXITTED, 1) \
  X(RTEMS_MP_NOT_CONFIGURED, 2) \
  X(RTEMS_INVALID_NAME, 3) \
  X(RTEMS_INVALID_ID, 4) \
  X(RTEMS_TOO_MANY, 5) \
  X(RTEMS_TIMEOUT, 6) \
  X(RTEMS_OBJECT_WAS_DELETED, 7) \
  X(RTEMS_INVALID_SIZE, 8) \
  X(RTEMS_INVALID_ADDRESS, 9) \
  X(RTEMS_INVALID_NUMBER, 10) \
  X(RTEMS_NOT_DEFINED, 11) \
  X(RTEMS_RESOURCE_IN_USE, 12) \
  X(RTEMS_UNSATISFIED, 13) \
  X(RTEMS_INCORRECT_STATE, 14) \
  X(RTEMS_ALREADY_SUSPENDED, 15) \
  X(RTEMS_ILLEGAL_ON_SELF, 16) \
  X(RTEMS_ILLEGAL_ON_REMOTE_OBJECT, 17) \
  X(RTEMS_CALLED_FROM_ISR, 18) \
  X(RTEMS_INVALID_PRIORITY, 19) \
  X(RTEMS_INVALID_CLOCK, 20) \
  X(RTEMS_INVALID_NODE, 21) \
  X(RTEMS_NOT_CONFIGURED, 22) \
  X(RTEMS_NOT_OWNER_OF_RESOURCE, 23) \
  X(RTEMS_NOT_IMPLEMENTED, 24) \
  X(RTEMS_INTERNAL_ERROR, 25) \
  X(RTEMS_NO_MEMORY, 26) \
  X(RTEMS_IO_ERROR, 27) \
  X(RTEMS_INTERRUPTED, 28) \
  X(RTEMS_PROXY_BLOCKING, 29)

#define RTEMS_FATAL_SOURCES(X) \
  X(INTERNAL_ERROR_CORE, 0) \
  X(INTERNAL_ERROR_RTEMS_API, 1) \
  X(INTERNAL_ERROR_POSIX_API, 2) \
  X(RTEMS_FATAL_SOURCE_BDBUF, 3) \
  X(RTEMS_FATAL_SOURCE_APPLICATION, 4) \
  X(RTEMS_FATAL_SOURCE_EXIT, 5) \
  X(RTEMS_FATAL_SOURCE_BSP, 6) \
  X(RTEMS_FATAL_SOURCE_ASSERT, 7) \
  X(RTEMS_FATAL_SOURCE_STACK_CHECKER, 8) \
  X(RTEMS_FATAL_SOURCE_EXCEPTION, 9) \
  X(RTEMS_FATAL_SOURCE_SMP, 10) \
  X(RTEMS_FATAL_SOURCE_PANIC, 11) \
  X(RTEMS_FATAL_SOURCE_INVALID_HEAP_FREE, 12) \
  X(RTEMS_FATAL_SOURCE_HEAP, 13) \
  X(RTEMS_FATAL_SOURCE_SPURIOUS_INTERRUPT, 14)

#define INTERNAL_ERRORS(X) \
  X(INTERNAL_ERROR_NO_CONFIGURATION_TABLE, 0) \
  X(INTERNAL_ERROR_NO_CPU_TABLE, 1) \
  X(INTERNAL_ERROR_TOO_LITTLE_WORKSPACE, 2) \
  X(INTERNAL_ERROR_WORKSPACE_ALLOCATION, 3) \
  X(INTERNAL_ERROR_INTERRUPT_STACK_TOO_SMALL, 4) \
  X(INTERNAL_ERROR_THREAD_EXITTED, 5) \
  X(INTERNAL_ERROR_INCONSISTENT_MP_INFORMATION, 6) \
  X(INTERNAL_ERROR_INVALID_NODE, 7) \
  X(INTERNAL_ERROR_NO_MPCI, 8) \
  X(INTERNAL_ERROR_BAD_PACKET, 9) \
  X(INTERNAL_ERROR_OUT_OF_PACKETS, 10) \
  X(INTERNAL_ERROR_OUT_OF_GLOBAL_OBJECTS, 11) \
  X(INTERNAL_ERROR_OUT_OF_PROXIES, 12) \
  X(INTERNAL_ERROR_INVALID_GLOBAL_ID, 13) \
  X(INTERNAL_ERROR_BAD_STACK_HOOK, 14) \
  X(INTERNAL_ERROR_BAD_ATTRIBUTES, 15) \
  X(INTERNAL_ERROR_IMPLEMENTATION_KEY_CREATE_INCONSISTENCY, 16) \
  X(INTERNAL_ERROR_MUTEX_OBTAIN_FROM_BAD_STATE, 18) \
  X(INTERNAL_ERROR_UNLIMITED_AND_MAXIMUM_IS_0, 19) \
  X(INTERNAL_ERROR_GXX_KEY_ADD_FAILED, 21) \
  X(INTERNAL_ERROR_GXX_MUTEX_INIT_FAILED, 22) \
  X(INTERNAL_ERROR_NO_MEMORY_FOR_HEAP, 23) \
  X(INTERNAL_ERROR_CPU_ISR_INSTALL_VECTOR, 24) \
  X(INTERNAL_ERROR_RESOURCE_IN_USE, 25) \
  X(INTERNAL_ERROR_RTEMS_INIT_TASK_ENTRY_IS_NULL, 26) \
  X(INTERNAL_ERROR_THREAD_QUEUE_DEADLOCK, 28) \
  X(INTERNAL_ERROR_THREAD_QUEUE_ENQUEUE_STICKY_FROM_BAD_STATE, 29) \
  X(INTERNAL_ERROR_BAD_THREAD_DISPATCH_DISABLE_LEVEL, 30) \
  X(INTERNAL_ERROR_BAD_THREAD_DISPATCH_ENVIRONMENT, 31) \
  X(INTERNAL_ERROR_RTEMS_INIT_TASK_CREATE_FAILED, 32) \
  X(INTERNAL_ERROR_POSIX_INIT_THREAD_CREATE_FAILED, 33) \
  X(INTERNAL_ERROR_LIBIO_STDOUT_FD_OPEN_FAILED, 36) \
  X(INTERNAL_ERROR_LIBIO_STDERR_FD_OPEN_FAILED, 37) \
  X(INTERNAL_ERROR_ILLEGAL_USE_OF_FLOATING_POINT_UNIT, 38) \
  X(INTERNAL_ERROR_ARC4RANDOM_GETENTROPY_FAIL, 39) \
  X(INTERNAL_ERROR_NO_MEMORY_FOR_PER_CPU_DATA, 40) \
  X(INTERNAL_ERROR_TOO_LARGE_TLS_SIZE, 41) \
  X(INTERNAL_ERROR_RTEMS_INIT_TASK_CONSTRUCT_FAILED, 42) \
  X(INTERNAL_ERROR_IDLE_THREAD_CREATE_FAILED, 43) \
  X(INTERNAL_ERROR_NO_MEMORY_FOR_IDLE_TASK_STORAGE, 44) \
  X(INTERNAL_ERROR_IDLE_THREAD_STACK_TOO_SMALL, 45)

#define EXECUTIVE_CALLS(X) \
  X(_Executive_Initialize, 0) \
  X(_Executive_Start_multitasking, 1) \
  X(_Executive_Service, 2) \
  X(_Executive_Note_fatal, 3) \
  X(_Executive_Halt, 4) \
  X(_Context_Return, 5) \
  X(_ISR_Get_nest_level, 6) \
  X(_Thread_Dispatch_disable, 7) \
  X(_Thread_Dispatch_enable, 8) \
  X(_Thread_Dispatch_get_disable_level, 9) \
  X(_Mutex_recursive_Acquire, 64) \
  X(_Mutex_recursive_Release, 65) \
  X(_RTEMS_Lock_allocator, 66) \
  X(_RTEMS_Unlock_allocator, 67) \
  X(_RTEMS_Allocator_is_owner, 68) \
  X(_Workspace_Allocate, 128) \
  X(_Workspace_Release, 129) \
  X(_Workspace_Get_information, 130) \
  X(rtems_configuration_get_work_space_size, 131) \
  X(rtems_heap_allocate_aligned_with_boundary, 132) \
  X(_Malloc_Free, 133) \
  X(_Malloc_Resize, 134) \
  X(_Malloc_Usable_size, 135) \
  X(_Malloc_Get_information, 136) \
  X(rtems_object_get_classic_name, 192) \
  X(_Objects_Set_name, 193) \
  X(rtems_object_get_class_information, 194) \
  X(rtems_object_get_local_node, 195) \
  X(_Thread_Allocate, 256) \
  X(_Thread_Set_storage, 257) \
  X(_Thread_Open, 258) \
  X(_Thread_Free, 259) \
  X(_Thread_Next_zombie, 260) \
  X(_Thread_Start, 261) \
  X(_Thread_Restart, 262) \
  X(_Thread_Finish_life_change, 263) \
  X(rtems_task_delete, 264) \
  X(rtems_task_exit, 265) \
  X(rtems_task_ident, 320) \
  X(rtems_task_self, 321) \
  X(rtems_task_suspend, 322) \
  X(rtems_task_resume, 323) \
  X(rtems_task_is_suspended, 324) \
  X(rtems_task_set_priority, 325) \
  X(rtems_task_mode, 326) \
  X(rtems_task_wake_after, 327) \
  X(_Thread_Get_executing, 328) \
  X(_Thread_Get_next, 329) \
  X(_Thread_Get_current_priority, 330) \
  X(_Thread_Get_usage, 331) \
  X(rtems_cpu_usage_reset, 332) \
  X(rtems_stack_checker_is_blown, 333) \
  X(_TOD_Set, 384) \
  X(rtems_clock_get_tod, 385) \
  X(rtems_task_wake_when, 386) \
  X(_TOD_Is_set, 387) \
  X(_Timecounter_Get, 388) \
  X(_Thread_Sleep, 389) \
  X(_Watchdog_Tick, 390) \
  X(_Watchdog_Next_routine, 391) \
  X(rtems_timer_create, 448) \
  X(rtems_timer_ident, 449) \
  X(rtems_timer_delete, 450) \
  X(rtems_timer_cancel, 451) \
  X(rtems_timer_reset, 452) \
  X(rtems_timer_fire_after, 453) \
  X(rtems_timer_fire_when, 454) \
  X(rtems_timer_server_fire_after, 455) \
  X(rtems_timer_server_fire_when, 456) \
  X(rtems_timer_get_information, 457) \
  X(_Timer_Server_set, 458) \
  X(_Timer_Server_next_routine, 459) \
  X(rtems_semaphore_create, 512) \
  X(rtems_semaphore_ident, 513) \
  X(rtems_semaphore_delete, 514) \
  X(rtems_semaphore_obtain, 515) \
  X(rtems_semaphore_release, 516) \
  X(rtems_semaphore_flush, 517) \
  X(_Semaphore_Set_ceiling, 518) \
  X(rtems_message_queue_create, 576) \
  X(rtems_message_queue_construct, 577) \
  X(rtems_message_queue_ident, 578) \
  X(_Message_queue_Delete, 579) \
  X(rtems_message_queue_send, 580) \
  X(rtems_message_queue_urgent, 581) \
  X(_Message_queue_Broadcast_step, 582) \
  X(rtems_message_queue_receive, 583) \
  X(rtems_message_queue_get_number_pending, 584) \
  X(rtems_message_queue_flush, 585) \
  X(rtems_event_send, 640) \
  X(rtems_event_receive, 641) \
  X(rtems_event_system_send, 642) \
  X(rtems_event_system_receive, 643) \
  X(rtems_signal_catch, 704) \
  X(rtems_signal_send, 705) \
  X(rtems_barrier_create, 768) \
  X(rtems_barrier_ident, 769) \
  X(rtems_barrier_delete, 770) \
  X(rtems_barrier_wait, 771) \
  X(rtems_barrier_release, 772) \
  X(rtems_barrier_get_number_waiting, 773) \
  X(rtems_rate_monotonic_create, 832) \
  X(rtems_rate_monotonic_ident, 833) \
  X(rtems_rate_monotonic_cancel, 834) \
  X(rtems_rate_monotonic_delete, 835) \
  X(rtems_rate_monotonic_period, 836) \
  X(rtems_rate_monotonic_get_status, 837) \
  X(rtems_rate_monotonic_get_statistics, 838) \
  X(rtems_rate_monotonic_reset_statistics, 839) \
  X(rtems_rate_monotonic_reset_all_statistics, 840) \
  X(rtems_partition_create, 896) \
  X(rtems_partition_ident, 897) \
  X(rtems_partition_delete, 898) \
  X(rtems_partition_get_buffer, 899) \
  X(rtems_partition_return_buffer, 900) \
  X(rtems_region_create, 960) \
  X(rtems_region_ident, 961) \
  X(rtems_region_delete, 962) \
  X(rtems_region_extend, 963) \
  X(rtems_region_get_segment, 964) \
  X(rtems_region_return_segment, 965) \
  X(rtems_region_resize_segment, 966) \
  X(rtems_region_get_segment_size, 967) \
  X(rtems_region_get_information, 968) \
  X(rtems_region_get_free_information, 969) \
  X(rtems_port_create, 1024) \
  X(rtems_port_ident, 1025) \
  X(rtems_port_delete, 1026) \
  X(rtems_port_external_to_internal, 1027) \
  X(rtems_port_internal_to_external, 1028) \
  X(rtems_extension_create, 1088) \
  X(rtems_extension_ident, 1089) \
  X(rtems_extension_delete, 1090) \
  X(_User_extensions_Next, 1091) \
  X(rtems_multiprocessing_announce, 1152) \
  X(_MPCI_Start, 1153) \
  X(_MPCI_Await_announcement, 1154) \
  X(_MPCI_Has_packet, 1155) \
  X(_MPCI_Fill_packet, 1156) \
  X(_MPCI_Process_packet, 1157) \
  X(_Link_Get_node, 1216) \
  X(_Link_Get_nodes, 1217) \
  X(_Link_Send, 1218) \
  X(_Link_Receive, 1219) \
  X(_Link_Get_shared_memory, 1220) \
  X(_Pulse_Get_line, 1280) \
  X(_Pulse_Get_capture, 1281) \
  X(_Pulse_Wait, 1282) \
  X(_Pulse_Wake_all, 1283) \
  X(_Network_Initialize, 1344) \
  X(_Network_Attach, 1345) \
  X(_Network_Set_tap, 1346) \
  X(_Network_Work, 1347) \
  X(_Network_Deliver, 1348) \
  X(_Network_Report, 1349) \
  X(_Interface_Get, 1350) \
  X(_Interface_Set, 1351) \
  X(_Interface_Get_address, 1352) \
  X(_Interface_Set_address, 1353) \
  X(_Interface_Delete_address, 1354) \
  X(_Route_Add, 1355) \
  X(_Route_Delete, 1356) \
  X(_Socket_Open, 1408) \
  X(_Socket_Close, 1409) \
  X(_Socket_Bind, 1410) \
  X(_Socket_Listen, 1411) \
  X(_Socket_Accept, 1412) \
  X(_Socket_Connect, 1413) \
  X(_Socket_Shutdown, 1414) \
  X(_Socket_Get_name, 1415) \
  X(_Socket_Get_option, 1416) \
  X(_Socket_Set_option, 1417) \
  X(_Socket_Send, 1418) \
  X(_Socket_Receive, 1419) \
  X(_Socket_Wait, 1420) \
  X(_Socket_Select, 1421)

#ifndef __ASSEMBLER__
typedef struct {
  __UINTPTR_TYPE__ work_area_begin;
  __UINTPTR_TYPE__ memory_overhead;
  __UINTPTR_TYPE__ message_buffer_memory;
  __UINTPTR_TYPE__ stack_space_size;
  __UINTPTR_TYPE__ executive_ram_size;
  __UINTPTR_TYPE__ unified_work_area;
  __UINTPTR_TYPE__ zero_workspace;
  __UINTPTR_TYPE__ maximum_tasks;
  __UINTPTR_TYPE__ maximum_timers;
  __UINTPTR_TYPE__ maximum_semaphores;
  __UINTPTR_TYPE__ maximum_message_queues;
  __UINTPTR_TYPE__ maximum_partitions;
  __UINTPTR_TYPE__ maximum_regions;
  __UINTPTR_TYPE__ maximum_ports;
  __UINTPTR_TYPE__ maximum_periods;
  __UINTPTR_TYPE__ maximum_extensions;
  __UINTPTR_TYPE__ maximum_barriers;
  __UINTPTR_TYPE__ maximum_priority;
  __UINTPTR_TYPE__ microseconds_per_tick;
  __UINTPTR_TYPE__ ticks_per_timeslice;
  __UINTPTR_TYPE__ stack_checker;
  __UINTPTR_TYPE__ has_switch_extension;
  __UINTPTR_TYPE__ thread_control_size;
  __UINTPTR_TYPE__ tls_data;
  __UINTPTR_TYPE__ tls_data_size;
  __UINTPTR_TYPE__ tls_size;
  __UINTPTR_TYPE__ tls_alignment;
  __UINTPTR_TYPE__ interrupt_stack_begin;
  __UINTPTR_TYPE__ interrupt_stack_end;
  __UINTPTR_TYPE__ exception_stack_end;
  __UINTPTR_TYPE__ vector_table;
  __UINTPTR_TYPE__ service_line;
  __UINTPTR_TYPE__ maximum_nodes;
  __UINTPTR_TYPE__ node;
  __UINTPTR_TYPE__ maximum_global_objects;
  __UINTPTR_TYPE__ maximum_proxies;
  __UINTPTR_TYPE__ maximum_packet_size;
  __UINTPTR_TYPE__ default_timeout;
  __UINTPTR_TYPE__ thread_handler;
  __UINTPTR_TYPE__ context_call;
  __UINTPTR_TYPE__ isr_handler;
  __UINTPTR_TYPE__ signal_handler;
  __UINTPTR_TYPE__ switch_handler;
  __UINTPTR_TYPE__ life_handler;
  __UINTPTR_TYPE__ packet_sender;
  __UINTPTR_TYPE__ terminate;
} Executive_Configuration;
#endif
