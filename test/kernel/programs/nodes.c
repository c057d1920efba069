/* One image for two nodes. With -DOWN_DRIVER it brings a polled MPCI driver over the cluster's shared memory. */
#define CONFIGURE_INIT
#include "check.h"

#define SERVER_NAME rtems_build_name('S', 'R', 'V', '1')
#define DONE RTEMS_EVENT_9

/* Selects a fatal error. */
volatile uint32_t fault = -1;
static rtems_id semaphore, mutex, queue, partition, server;

#ifdef OWN_DRIVER
#define SLOTS 16

typedef union {
  rtems_packet_prefix prefix;
  char bytes[128];
} Packet;

/* One for each node, with one writer and one reader. */
typedef struct {
  volatile uint32_t written, read;
  Packet packets[SLOTS];
} Ring;

static Packet buffer;

static Ring *ring_of(uint32_t node) { return (Ring *)bsp_get_shared_memory(NULL) + node; }

static void poll(rtems_id timer, void *unused) {
  Ring *ring = ring_of(rtems_object_get_local_node());
  if (ring->read != ring->written) rtems_multiprocessing_announce();
  rtems_timer_reset(timer);
}

static void initialize(void) {
  rtems_id timer;
  OK(rtems_timer_create(NAME, &timer));
  OK(rtems_timer_fire_after(timer, 1, poll, NULL));
}

static void get_packet(rtems_packet_prefix **packet) { *packet = fault == 3 ? NULL : &buffer.prefix; }
static void return_packet(rtems_packet_prefix *packet) { ring_of(rtems_object_get_local_node())->read++; }

void send_packet(uint32_t node, rtems_packet_prefix *packet) {
  Ring *ring = ring_of(3 - rtems_object_get_local_node());
  if (fault == 4) packet->the_class = 99;
  if (fault == 5 && packet->id > 0xffff) packet->id |= 0xff0000;
  memcpy(&ring->packets[ring->written % SLOTS], packet, packet->length);
  ring->written++;
}

static void receive_packet(rtems_packet_prefix **packet) {
  Ring *ring = ring_of(rtems_object_get_local_node());
  *packet = ring->read == ring->written ? NULL : &ring->packets[ring->read % SLOTS].prefix;
}

static rtems_mpci_table driver = {0, sizeof(Packet), initialize, get_packet, return_packet, send_packet, receive_packet};
#define CONFIGURE_MP_MPCI_TABLE_POINTER (&driver)
#endif

static void on_signals(rtems_signal_set signals) { note('0' + signals); }

static rtems_task serve(rtems_task_argument unused) {
  rtems_event_set events;
  OK(rtems_signal_catch(on_signals, 0));
  OK(rtems_event_receive(RTEMS_EVENT_0, RTEMS_WAIT, RTEMS_NO_TIMEOUT, &events));
  OK(rtems_task_wake_after(20));
  OK(rtems_message_queue_send(queue, "late", 4));
  OK(rtems_event_receive(RTEMS_EVENT_0, RTEMS_WAIT, RTEMS_NO_TIMEOUT, &events));
  OK(rtems_task_wake_after(20));
  OK(rtems_semaphore_delete(semaphore));
  OK(rtems_event_receive(DONE, RTEMS_WAIT, RTEMS_NO_TIMEOUT, &events));
  NOTED("3");
  CHECK(priority_of(RTEMS_SELF) == 7);
  finish();
}

static void offer(void) {
  char *shared = bsp_get_shared_memory(NULL);
  OK(rtems_semaphore_create(NAME, 0, RTEMS_GLOBAL | RTEMS_PRIORITY, 0, &semaphore));
  OK(rtems_semaphore_create(NAME + 1, 1, RTEMS_GLOBAL | RTEMS_BINARY_SEMAPHORE, 0, &mutex));
  OK(rtems_message_queue_create(NAME, 2, 8, RTEMS_GLOBAL, &queue));
  OK(rtems_partition_create(NAME, shared + 0x10000, 64, 32, RTEMS_GLOBAL, &partition));
  OK(rtems_task_create(SERVER_NAME, 5, 0, 0, RTEMS_GLOBAL, &server));
  OK(rtems_task_start(server, serve, 0));
  rtems_task_exit();
}

static rtems_task await_semaphore(rtems_task_argument unused) {
  rtems_semaphore_obtain(semaphore, RTEMS_WAIT, RTEMS_NO_TIMEOUT);
  note('?');
  rtems_task_exit();
}

static void find_objects(void) {
  rtems_id id;
  while (rtems_task_ident(SERVER_NAME, RTEMS_SEARCH_ALL_NODES, &server)) rtems_task_wake_after(1);
  OK(rtems_semaphore_ident(NAME, 1, &semaphore));
  OK(rtems_semaphore_ident(NAME + 1, RTEMS_SEARCH_OTHER_NODES, &mutex));
  OK(rtems_message_queue_ident(NAME, RTEMS_SEARCH_ALL_NODES, &queue));
  OK(rtems_partition_ident(NAME, RTEMS_SEARCH_ALL_NODES, &partition));
  GIVES(INVALID_NAME, rtems_semaphore_ident(NAME, RTEMS_SEARCH_LOCAL_NODE, &id));
  GIVES(INVALID_NODE, rtems_semaphore_ident(NAME, 3, &id));
  CHECK(rtems_object_id_get_node(server) == 1 && rtems_object_id_get_node(rtems_task_self()) == 2);
  GIVES(ILLEGAL_ON_REMOTE_OBJECT, rtems_task_delete(server));
  GIVES(ILLEGAL_ON_REMOTE_OBJECT, rtems_semaphore_flush(semaphore));
}

void __attribute__((noipa)) await_late_message(void) {
  char message[8];
  size_t size;
  OK(rtems_event_send(server, RTEMS_EVENT_0));
  OK(rtems_message_queue_receive(queue, message, &size, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  CHECK(size == 4 && memcmp(message, "late", 4) == 0);
}

static void use(void) {
  rtems_task_priority old;
  uint32_t count;
  char message[8];
  size_t size;
  void *buffer;
  find_objects();
  OK(rtems_task_suspend(server));
  GIVES(ALREADY_SUSPENDED, rtems_task_suspend(server));
  OK(rtems_task_resume(server));
  OK(rtems_task_set_priority(server, 7, &old));
  CHECK(old == 5);
  OK(rtems_signal_send(server, 3));

  GIVES(TIMEOUT, rtems_semaphore_obtain(semaphore, RTEMS_WAIT, 3));
  rtems_id waiter = spawn(5, 0, await_semaphore, 0);
  if (fault == 1) spawn(5, 0, await_semaphore, 0);
  OK(rtems_task_wake_after(3));
  OK(rtems_task_delete(waiter));
  /* The deleted task's proxy must not take this. */
  OK(rtems_semaphore_release(semaphore));
  OK(rtems_semaphore_obtain(semaphore, RTEMS_NO_WAIT, 0));
  GIVES(NOT_OWNER_OF_RESOURCE, rtems_semaphore_release(mutex));
  OK(rtems_semaphore_obtain(mutex, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  OK(rtems_semaphore_release(mutex));

  OK(rtems_message_queue_send(queue, "one", 3));
  OK(rtems_message_queue_urgent(queue, "first", 5));
  GIVES(TOO_MANY, rtems_message_queue_send(queue, "x", 1));
  OK(rtems_message_queue_receive(queue, message, &size, RTEMS_NO_WAIT, 0));
  CHECK(size == 5 && memcmp(message, "first", 5) == 0);
  OK(rtems_message_queue_flush(queue, &count));
  CHECK(count == 1);
  await_late_message();

  OK(rtems_partition_get_buffer(partition, &buffer));
  CHECK(buffer == (char *)bsp_get_shared_memory(NULL) + 0x10000);
  OK(rtems_partition_return_buffer(partition, buffer));

  OK(rtems_event_send(server, RTEMS_EVENT_0));
  GIVES(OBJECT_WAS_DELETED, rtems_semaphore_obtain(semaphore, RTEMS_WAIT, RTEMS_NO_TIMEOUT));
  OK(rtems_task_wake_after(3));
  GIVES(INVALID_ID, rtems_semaphore_release(semaphore));
  OK(rtems_event_send(server, DONE));
  NOTED("");
  finish();
}

rtems_task Init(rtems_task_argument argument) {
  rtems_id id;
  /* Both nodes fill their tables at the same moment. */
  while (fault == 2 && rtems_semaphore_create(NAME, 0, RTEMS_GLOBAL, 0, &id) == RTEMS_SUCCESSFUL) continue;
  if (fault == 2) rtems_task_exit();
  if (rtems_object_get_local_node() == 1) offer();
  else use();
}

#define CONFIGURE_MP_APPLICATION
#define CONFIGURE_MP_MAXIMUM_PROXIES 1
#define CONFIGURE_MP_MAXIMUM_GLOBAL_OBJECTS 8
#define CONFIGURE_UNIFIED_WORK_AREAS
#define CONFIGURE_UNLIMITED_OBJECTS
#include <rtems/confdefs.h>
