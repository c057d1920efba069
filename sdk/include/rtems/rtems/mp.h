/* The multiprocessing manager, and the interface of its communications driver (MPCI). */
#pragma once

#include <rtems/rtems/types.h>

/* One of the MP_PACKET_ constants in <flatsat/abi.h>. */
typedef uint32_t rtems_mp_packet_classes;

/* A driver must carry `length` bytes from here on. The first `to_convert` of them are 32-bit numbers. */
typedef struct {
  rtems_mp_packet_classes the_class;
  rtems_id id;
  rtems_id source_tid;
  rtems_task_priority source_priority;
  uint32_t return_code;
  uint32_t length;
  uint32_t to_convert;
  rtems_interval timeout;
} rtems_packet_prefix;

#define RTEMS_MINIMUM_PACKET_SIZE 64
#define RTEMS_MINIMUN_HETERO_CONVERSION (sizeof(rtems_packet_prefix) / sizeof(uint32_t))
#define MPCI_ALL_NODES 0

typedef void rtems_mpci_entry;
typedef rtems_mpci_entry (*rtems_mpci_initialization_entry)(void);
typedef rtems_mpci_entry (*rtems_mpci_get_packet_entry)(rtems_packet_prefix **);
typedef rtems_mpci_entry (*rtems_mpci_return_packet_entry)(rtems_packet_prefix *);
/* Takes the packet over. */
typedef rtems_mpci_entry (*rtems_mpci_send_packet_entry)(uint32_t node, rtems_packet_prefix *);
/* Gives a packet that has arrived, or NULL. */
typedef rtems_mpci_entry (*rtems_mpci_receive_packet_entry)(rtems_packet_prefix **);

typedef struct {
  /* How many ticks a task waits for a node that does not answer, or RTEMS_NO_TIMEOUT. */
  uint32_t default_timeout;
  size_t maximum_packet_size;
  rtems_mpci_initialization_entry initialization;
  rtems_mpci_get_packet_entry get_packet;
  rtems_mpci_return_packet_entry return_packet;
  rtems_mpci_send_packet_entry send_packet;
  rtems_mpci_receive_packet_entry receive_packet;
} rtems_mpci_table;

typedef struct {
  uint32_t node;
  uint32_t maximum_nodes;
  uint32_t maximum_global_objects;
  uint32_t maximum_proxies;
  uint32_t extra_mpci_receive_server_stack;
  const rtems_mpci_table *User_mpci_table;
} rtems_multiprocessing_table;

/* The default driver, over the link between the boards of a cluster. */
extern rtems_mpci_table MPCI_table;

/* Tells the receive server that a packet has arrived. An interrupt handler may call it. */
void rtems_multiprocessing_announce(void);

/* The memory that all boards of a cluster have at one address. NULL, with a size of 0, outside a cluster. */
void *bsp_get_shared_memory(size_t *size);
