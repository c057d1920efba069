/* The timer manager. */
#pragma once

#include <rtems/rtems/types.h>

typedef void rtems_timer_service_routine;
typedef rtems_timer_service_routine (*rtems_timer_service_routine_entry)(rtems_id, void *);

/* One of the TIMER_ constants in <flatsat/abi.h>. */
typedef uint32_t Timer_Classes;

typedef struct {
  Timer_Classes the_class;
  Watchdog_Interval initial;
  Watchdog_Interval start_time;
  Watchdog_Interval stop_time;
} rtems_timer_information;

#define RTEMS_TIMER_SERVER_DEFAULT_PRIORITY ((rtems_task_priority)-1)

rtems_status_code rtems_timer_create(rtems_name name, rtems_id *id);
rtems_status_code rtems_timer_ident(rtems_name name, rtems_id *id);
rtems_status_code rtems_timer_delete(rtems_id id);
rtems_status_code rtems_timer_cancel(rtems_id id);
rtems_status_code rtems_timer_reset(rtems_id id);
rtems_status_code rtems_timer_get_information(rtems_id id, rtems_timer_information *information);

/* These routines run in the clock's interrupt. */
rtems_status_code rtems_timer_fire_after(rtems_id id, rtems_interval ticks,
                                         rtems_timer_service_routine_entry routine, void *data);
rtems_status_code rtems_timer_fire_when(rtems_id id, const rtems_time_of_day *time,
                                        rtems_timer_service_routine_entry routine, void *data);

/* These run in the server's task, and may block. */
rtems_status_code rtems_timer_initiate_server(rtems_task_priority priority, size_t stack_size,
                                              rtems_attribute attributes);
rtems_status_code rtems_timer_server_fire_after(rtems_id id, rtems_interval ticks,
                                                rtems_timer_service_routine_entry routine, void *data);
rtems_status_code rtems_timer_server_fire_when(rtems_id id, const rtems_time_of_day *time,
                                               rtems_timer_service_routine_entry routine, void *data);
