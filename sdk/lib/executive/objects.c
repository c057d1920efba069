/* Names, classes and the scheduler, and the directives that are small variations of others. */
#include <errno.h>
#include <string.h>

#include "executive.h"

#define NAME_CHARACTERS 4
#define OBJECTS_POSIX_API 3
#define SCHEDULER_ID 0x0f010001

void rtems_name_to_characters(rtems_name name, char *c1, char *c2, char *c3, char *c4) {
  *c1 = name >> 24;
  *c2 = name >> 16;
  *c3 = name >> 8;
  *c4 = name;
}

char *rtems_object_get_name(rtems_id id, size_t size, char *text) {
  rtems_name name;
  if (size == 0 || !text || rtems_object_get_classic_name(id, &name) != RTEMS_SUCCESSFUL) return NULL;
  char characters[NAME_CHARACTERS + 1] = {0};
  rtems_name_to_characters(name, &characters[0], &characters[1], &characters[2], &characters[3]);
  size_t length = strnlen(characters, size - 1);
  for (size_t i = 0; i < length; i++) text[i] = characters[i] >= ' ' && characters[i] <= '~' ? characters[i] : '*';
  text[length] = '\0';
  return text;
}

rtems_status_code rtems_object_set_name(rtems_id id, const char *text) {
  if (!text) return RTEMS_INVALID_ADDRESS;
  char name[NAME_CHARACTERS] = "    ";
  memcpy(name, text, strnlen(text, sizeof name));
  return _Objects_Set_name(id, rtems_build_name(name[0], name[1], name[2], name[3]));
}

int rtems_object_id_api_minimum(void) { return OBJECTS_INTERNAL_API; }
int rtems_object_id_api_maximum(void) { return OBJECTS_POSIX_API; }
int rtems_object_api_minimum_class(int api) { return api >= OBJECTS_INTERNAL_API && api <= OBJECTS_POSIX_API ? 1 : -1; }

int rtems_object_api_maximum_class(int api) {
  if (api == OBJECTS_INTERNAL_API) return OBJECTS_INTERNAL_THREADS;
  return api == OBJECTS_CLASSIC_API ? OBJECTS_RTEMS_BARRIERS : 0;
}

const char *rtems_object_get_api_name(int api) {
  static const char *const names[] = {"BAD CLASS", "Internal", "Classic", "POSIX"};
  return names[rtems_object_api_minimum_class(api) < 0 ? 0 : api];
}

const char *rtems_object_get_api_class_name(int api, int the_class) {
  static const char *const classic[] = {
    [OBJECTS_RTEMS_TASKS] = "Task",
    [OBJECTS_RTEMS_TIMERS] = "Timer",
    [OBJECTS_RTEMS_SEMAPHORES] = "Semaphore",
    [OBJECTS_RTEMS_MESSAGE_QUEUES] = "Message Queue",
    [OBJECTS_RTEMS_PARTITIONS] = "Partition",
    [OBJECTS_RTEMS_REGIONS] = "Region",
    [OBJECTS_RTEMS_PORTS] = "Port",
    [OBJECTS_RTEMS_PERIODS] = "Period",
    [OBJECTS_RTEMS_EXTENSIONS] = "Extension",
    [OBJECTS_RTEMS_BARRIERS] = "Barrier",
  };
  if (rtems_object_api_minimum_class(api) < 0) return "BAD API";
  if (the_class < 1 || the_class > rtems_object_api_maximum_class(api)) return "BAD CLASS";
  return api == OBJECTS_INTERNAL_API ? "Thread" : classic[the_class];
}

int rtems_status_code_to_errno(rtems_status_code code) {
  static const uint8_t numbers[] = {
    [RTEMS_TASK_EXITTED] = EIO,
    [RTEMS_MP_NOT_CONFIGURED] = EIO,
    [RTEMS_INVALID_NAME] = EINVAL,
    [RTEMS_INVALID_ID] = EIO,
    [RTEMS_TOO_MANY] = EIO,
    [RTEMS_TIMEOUT] = ETIMEDOUT,
    [RTEMS_INVALID_NUMBER] = EBADF,
    [RTEMS_RESOURCE_IN_USE] = EBUSY,
    [RTEMS_UNSATISFIED] = ENODEV,
    [RTEMS_INVALID_NODE] = EINVAL,
    [RTEMS_NOT_CONFIGURED] = ENOSYS,
    [RTEMS_NOT_OWNER_OF_RESOURCE] = EPERM,
    [RTEMS_NOT_IMPLEMENTED] = ENOSYS,
    [RTEMS_NO_MEMORY] = ENOMEM,
    [RTEMS_INTERRUPTED] = EINTR,
    [RTEMS_PROXY_BLOCKING] = EIO,
  };
  if (code == RTEMS_SUCCESSFUL) return 0;
  if ((size_t)code >= sizeof numbers) return EINVAL;
  return numbers[code] ? numbers[code] : EIO;
}

rtems_status_code rtems_event_transient_send(rtems_id task) {
  return rtems_event_system_send(task, RTEMS_EVENT_SYSTEM_TRANSIENT);
}

rtems_status_code rtems_event_transient_receive(rtems_option options, rtems_interval timeout) {
  rtems_event_set events;
  return rtems_event_system_receive(RTEMS_EVENT_SYSTEM_TRANSIENT, options, timeout, &events);
}

void rtems_event_transient_clear(void) { rtems_event_transient_receive(RTEMS_NO_WAIT, RTEMS_NO_TIMEOUT); }

rtems_status_code rtems_message_queue_broadcast(rtems_id id, const void *buffer, size_t size, uint32_t *count) {
  rtems_status_code status = _Message_queue_Broadcast_step(id, buffer, size, count);
  if (status != RTEMS_SUCCESSFUL || rtems_object_id_get_node(id) != (int)rtems_object_get_local_node()) return status;
  /* A task that has been served may delete the queue. */
  for (uint32_t served = *count; served > 0; *count += served) {
    if (_Message_queue_Broadcast_step(id, buffer, size, &served) != RTEMS_SUCCESSFUL) break;
  }
  return RTEMS_SUCCESSFUL;
}

rtems_status_code rtems_message_queue_delete(rtems_id id) {
  Message_Storage storage;
  rtems_status_code status = _Message_queue_Delete(id, &storage);
  if (status == RTEMS_SUCCESSFUL && storage.free) storage.free(storage.area);
  return status;
}

/* The scheduler */

static rtems_status_code give(bool is_found, rtems_status_code otherwise, uint32_t value, uint32_t *result) {
  if (!result) return RTEMS_INVALID_ADDRESS;
  if (is_found) *result = value;
  return is_found ? RTEMS_SUCCESSFUL : otherwise;
}

static rtems_status_code check_task(rtems_id id) {
  rtems_task_priority priority;
  return _Thread_Get_current_priority(id, &priority);
}

static rtems_status_code give_processors(size_t size, cpu_set_t *set) {
  if (size < sizeof *set) return RTEMS_INVALID_SIZE;
  memset(set, 0, size);
  CPU_SET(0, set);
  return RTEMS_SUCCESSFUL;
}

rtems_status_code rtems_scheduler_ident(rtems_name name, rtems_id *id) {
  return give(name == _Configuration.scheduler_name, RTEMS_INVALID_NAME, SCHEDULER_ID, id);
}

rtems_status_code rtems_scheduler_ident_by_processor(uint32_t processor, rtems_id *id) {
  return give(processor == 0, RTEMS_INVALID_NAME, SCHEDULER_ID, id);
}

rtems_status_code rtems_scheduler_ident_by_processor_set(size_t size, const cpu_set_t *set, rtems_id *id) {
  if (!set || !id) return RTEMS_INVALID_ADDRESS;
  return size < sizeof *set ? RTEMS_INVALID_SIZE : give(CPU_ISSET(0, set), RTEMS_INVALID_NAME, SCHEDULER_ID, id);
}

rtems_status_code rtems_scheduler_get_maximum_priority(rtems_id id, rtems_task_priority *priority) {
  return give(id == SCHEDULER_ID, RTEMS_INVALID_ID, _Configuration.maximum_priority, priority);
}

rtems_status_code rtems_scheduler_get_processor_set(rtems_id id, size_t size, cpu_set_t *set) {
  if (!set) return RTEMS_INVALID_ADDRESS;
  return id == SCHEDULER_ID ? give_processors(size, set) : RTEMS_INVALID_ID;
}

rtems_status_code rtems_task_get_scheduler(rtems_id id, rtems_id *scheduler) {
  rtems_status_code status = check_task(id);
  return give(status == RTEMS_SUCCESSFUL, status, SCHEDULER_ID, scheduler);
}

rtems_status_code rtems_task_set_scheduler(rtems_id id, rtems_id scheduler, rtems_task_priority priority) {
  if (scheduler != SCHEDULER_ID) return RTEMS_INVALID_ID;
  if (priority > _Configuration.maximum_priority) return RTEMS_INVALID_PRIORITY;
  rtems_status_code status = check_task(id);
  return status == RTEMS_SUCCESSFUL ? rtems_task_set_priority(id, priority, &priority) : status;
}

rtems_status_code rtems_task_get_priority(rtems_id id, rtems_id scheduler, rtems_task_priority *priority) {
  if (!priority) return RTEMS_INVALID_ADDRESS;
  return scheduler == SCHEDULER_ID ? _Thread_Get_current_priority(id, priority) : RTEMS_INVALID_ID;
}

rtems_status_code rtems_task_get_affinity(rtems_id id, size_t size, cpu_set_t *set) {
  rtems_status_code status = set ? check_task(id) : RTEMS_INVALID_ADDRESS;
  return status == RTEMS_SUCCESSFUL ? give_processors(size, set) : status;
}

rtems_status_code rtems_task_set_affinity(rtems_id id, size_t size, const cpu_set_t *set) {
  rtems_status_code status = set ? check_task(id) : RTEMS_INVALID_ADDRESS;
  if (status != RTEMS_SUCCESSFUL) return status;
  return size >= sizeof *set && CPU_ISSET(0, set) ? RTEMS_SUCCESSFUL : RTEMS_INVALID_NUMBER;
}

rtems_status_code rtems_semaphore_set_priority(rtems_id id, rtems_id scheduler, rtems_task_priority ceiling,
                                               rtems_task_priority *old) {
  if (!old) return RTEMS_INVALID_ADDRESS;
  return scheduler == SCHEDULER_ID ? _Semaphore_Set_ceiling(id, ceiling, old) : RTEMS_INVALID_ID;
}
