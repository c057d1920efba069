/* The message manager. */
#pragma once

#include <rtems/rtems/types.h>

typedef struct {
  uintptr_t words[EXECUTIVE_MESSAGE_HEADER_WORDS];
} CORE_message_queue_Buffer;

/* The type of one buffer, for the storage of rtems_message_queue_construct(). */
#define RTEMS_MESSAGE_QUEUE_BUFFER(maximum_size) \
  struct {                                       \
    CORE_message_queue_Buffer _header;           \
    char _message[maximum_size];                 \
  }

typedef struct {
  rtems_name name;
  uint32_t maximum_pending_messages;
  size_t maximum_message_size;
  void *storage_area;
  size_t storage_size;
  void (*storage_free)(void *);
  rtems_attribute attributes;
} rtems_message_queue_config;

rtems_status_code rtems_message_queue_create(rtems_name name, uint32_t count, size_t maximum_size,
                                             rtems_attribute attributes, rtems_id *id);
rtems_status_code rtems_message_queue_construct(const rtems_message_queue_config *config, rtems_id *id);
rtems_status_code rtems_message_queue_ident(rtems_name name, uint32_t node, rtems_id *id);
rtems_status_code rtems_message_queue_delete(rtems_id id);
rtems_status_code rtems_message_queue_send(rtems_id id, const void *buffer, size_t size);
rtems_status_code rtems_message_queue_urgent(rtems_id id, const void *buffer, size_t size);
rtems_status_code rtems_message_queue_broadcast(rtems_id id, const void *buffer, size_t size, uint32_t *count);
rtems_status_code rtems_message_queue_receive(rtems_id id, void *buffer, size_t *size, rtems_option options,
                                              rtems_interval timeout);
rtems_status_code rtems_message_queue_get_number_pending(rtems_id id, uint32_t *count);
rtems_status_code rtems_message_queue_flush(rtems_id id, uint32_t *count);
