/* The receive server, the calls of the MPCI driver, and the default driver. */
#include "executive.h"

#define NANOSECONDS_PER_MICROSECOND 1000
/* Other nodes' clocks may be up to a tick behind. */
#define LINGER_TICKS 2
#define MINIMUM_NODES 2

static const rtems_mpci_table *driver(void) { return _Configuration.multiprocessing->User_mpci_table; }

/* The executive calls this, with dispatching disabled, when it has packets to send. */
static void send_packets(void) {
  do {
    rtems_packet_prefix *packet = NULL;
    driver()->get_packet(&packet);
    driver()->send_packet(_MPCI_Fill_packet(packet), packet);
  } while (_MPCI_Has_packet());
}

static rtems_task receive_packets(rtems_task_argument argument RTEMS_UNUSED) {
  for (;;) {
    rtems_packet_prefix *packet = NULL;
    driver()->receive_packet(&packet);
    if (packet) {
      /* The packet goes back before the reply needs one. */
      Per_CPU_Control *processor = _Thread_Dispatch_disable();
      _MPCI_Process_packet(packet);
      driver()->return_packet(packet);
      _Thread_Dispatch_enable(processor);
    } else {
      while (!_MPCI_Await_announcement()) continue;
    }
  }
}

static size_t server_storage_size(void) {
  size_t extra = _Configuration.multiprocessing->extra_mpci_receive_server_stack + Cpu_table.extra_mpci_receive_server_stack;
  return _Thread_Storage_size(_Configuration.minimum_stack_size + extra);
}

static void configure(Executive_Configuration *executive) {
  rtems_multiprocessing_table *table = _Configuration.multiprocessing;
  uint32_t nodes = _Link_Get_nodes();
  if (!driver()) _Internal_error(INTERNAL_ERROR_NO_MPCI);
  if (table->node == 0) table->node = _Link_Get_node();
  if (table->maximum_nodes == 0) table->maximum_nodes = nodes > MINIMUM_NODES ? nodes : MINIMUM_NODES;
  executive->node = table->node;
  executive->maximum_nodes = table->maximum_nodes;
  executive->maximum_global_objects = table->maximum_global_objects;
  executive->maximum_proxies = table->maximum_proxies;
  executive->maximum_packet_size = driver()->maximum_packet_size;
  executive->default_timeout = driver()->default_timeout;
  executive->memory_overhead += server_storage_size() + CPU_CACHE_LINE_BYTES;
  executive->packet_sender = (uintptr_t)send_packets;
}

static void start(void) {
  if (driver()->initialization) driver()->initialization();
  _MPCI_Start();
  rtems_name name = rtems_build_name('M', 'P', 'C', 'I');
  if (_Thread_Start_internal(name, 0, RTEMS_NO_PREEMPT, NULL, server_storage_size(), receive_packets)) {
    _Internal_error(INTERNAL_ERROR_TOO_LITTLE_WORKSPACE);
  }
}

/* A real board takes a while to go down. Meanwhile only the server runs, and answers what is under way. */
static void shut_down(void) {
  if (!_Thread_Dispatch_is_enabled()) return;
  rtems_mode modes;
  rtems_task_mode(RTEMS_NO_PREEMPT | RTEMS_NO_ASR, RTEMS_PREEMPT_MASK | RTEMS_ASR_MASK, &modes);
  uint64_t tick = (uint64_t)rtems_configuration_get_microseconds_per_tick() * NANOSECONDS_PER_MICROSECOND;
  uint64_t end = rtems_clock_get_uptime_nanoseconds() + LINGER_TICKS * tick;
  while (rtems_clock_get_uptime_nanoseconds() < end) continue;
}

const Multiprocessing_Operations _Multiprocessing_Operations = {configure, start, shut_down};

void *bsp_get_shared_memory(size_t *size) { return _Link_Get_shared_memory(size); }

/* The default driver. The link copies each packet, so one buffer for each direction is enough. */

#define LINK_PACKET_BYTES 4096
#define LINK_TIMEOUT_TICKS 1000

static union {
  rtems_packet_prefix prefix;
  char bytes[LINK_PACKET_BYTES];
} outgoing, incoming;

static void link_initialize(void) {
  bool is_misplaced = _Link_Get_nodes() > 1 && _Link_Get_node() != _Configuration.multiprocessing->node;
  if (is_misplaced) _Internal_error(INTERNAL_ERROR_INVALID_NODE);
}

static void link_get_packet(rtems_packet_prefix **packet) { *packet = &outgoing.prefix; }
static void link_return_packet(rtems_packet_prefix *packet RTEMS_UNUSED) {}

static void link_send_packet(uint32_t node, rtems_packet_prefix *packet) {
  if (!_Link_Send(node, packet, packet->length)) _Internal_error(INTERNAL_ERROR_OUT_OF_PACKETS);
}

static void link_receive_packet(rtems_packet_prefix **packet) {
  *packet = _Link_Receive(&incoming, sizeof incoming) > 0 ? &incoming.prefix : NULL;
}

rtems_mpci_table MPCI_table = {
  .default_timeout = LINK_TIMEOUT_TICKS,
  .maximum_packet_size = LINK_PACKET_BYTES,
  .initialization = link_initialize,
  .get_packet = link_get_packet,
  .return_packet = link_return_packet,
  .send_packet = link_send_packet,
  .receive_packet = link_receive_packet,
};
